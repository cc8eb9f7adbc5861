use super::detector::Detector;
use super::plan::Plan;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

word! {
    /// A result.
    struct Found {
        error: bool = 0..1,
        dtx: bool = 1..2,
        decoded: usize = 2..18,
        metric: i64 = 18..34,
        coset: usize = 34..38,
    }
}

block! {
    /// A detector that never stalls, with a queue for its results.
    ///
    /// A stall would have to reach every register of the bank within one clock, and in a wide bank that is the slowest
    /// path. So a frame is taken only while the queue has room for its result.
    pub struct BufferedDetector(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub k: Wire<In> = Wire::new(detector.k.width()),
        pub threshold: Wire<In> = Wire::new(detector.threshold.width()),
        pub soft: Vec<SignedWire<In>> = wires(plan.code.n(), plan.soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(detector.decoded.width()),
        pub metric: SignedWire<Out> = SignedWire::new(detector.metric.width()),
        pub coset: Optional<Wire<Out>> =
            Optional::when(detector.coset.count() == 1, || Wire::new(detector.coset.width())),
        detector: Detector = detector,
        found: Net<Local, Found>,
        arrived: Flag,
        entry: Register<Found>,
        queue: Ram<Found> = Ram::new(Found::BITS, address_bits),
        // Counts of the frames taken, and of the results written and read.
        taken: Reg = Reg::new(address_bits),
        written: Reg = Reg::new(address_bits),
        read: Reg = Reg::new(address_bits),
        /// The frames whose results have not been read, a clock ago. None is taken once the queue is half promised.
        owed: Reg = Reg::new(address_bits),
        took: Flag,
        room: Signal<Local, Bit>,
        waiting: Signal<Local, Bit>,
        valid: Delay<bool> = Delay::new(1, 2),
        leaving: Register<Found>,
    } where {
        let detector = Detector::new(plan);
        let address_bits = 1 + bits_for(Self::latency(plan));
    }
}

impl BufferedDetector {
    /// Clocks from a request to its result, for a search of one pass.
    pub fn latency(plan: &Plan) -> u64 {
        Detector::latency(plan) + 4
    }
}

impl Logic for BufferedDetector {
    #[hdl_gen]
    fn update(&mut self) {
        for top in (self.owed.q.width() - 1)..self.owed.q.width() {
            self.room.next = !self.owed.q.val().get_bit(top);
        }
        self.detector.in_valid.next = self.in_valid.val() && self.room.val();
        self.in_ready.next = self.detector.in_ready.val() && self.room.val();
        self.detector.k.next = self.k.val();
        self.detector.threshold.next = self.threshold.val();
        for i in 0..self.soft.len() {
            self.detector.soft[i].next = self.soft[i].val();
        }
        self.took.d.next = self.in_valid.val() && self.in_ready.val();
        self.taken.d.next = self.taken.q.val() + self.took.q.val().to_bits();
        self.owed.d.next = self.taken.q.val() - self.read.q.val();

        self.detector.out_ready.next = true;
        self.found.next = false.into();
        self.found.next.error = self.detector.error.val();
        self.found.next.dtx = self.detector.dtx.val();
        self.found.next.decoded = self.detector.decoded.val().into();
        self.found.next.metric = self.detector.metric.val().into();
        for _present in 0..self.coset.count() {
            self.found.next.coset = self.detector.coset.val().into();
        }
        self.entry.d.next = self.found.val();
        self.arrived.d.next = self.detector.out_valid.val();
        self.queue.write_enable.next = self.arrived.q.val();
        self.queue.write_address.next = self.written.q.val();
        self.queue.write_data.next = self.entry.q.val();
        self.written.d.next = self.written.q.val() + self.arrived.q.val().to_bits();

        self.waiting.next = self.read.q.val() != self.written.q.val();
        self.queue.read_enable.next = self.out_ready.val();
        self.queue.read_address.next = self.read.q.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.waiting.val();
        if self.out_ready.val() {
            self.leaving.d.next = self.queue.read_data.val();
            if self.waiting.val() {
                self.read.d.next = self.read.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.took.d.next = false;
            self.arrived.d.next = false;
            self.taken.d.next = 0.into();
            self.written.d.next = 0.into();
            self.read.d.next = 0.into();
            self.owed.d.next = 0.into();
        }

        self.out_valid.next = self.valid.y.val();
        self.error.next = self.leaving.q.val().error;
        self.dtx.next = self.leaving.q.val().dtx;
        self.decoded.next = self.leaving.q.val().decoded.into();
        self.metric.next = self.leaving.q.val().metric.into();
        for _present in 0..self.coset.count() {
            self.coset.next = self.leaving.q.val().coset.into();
        }
    }
}
