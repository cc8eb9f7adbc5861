use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::nr::uci::MAX_K;

/// Holds more than the frames that can be between the reader and the result.
pub const FLIGHT_BITS: usize = 5;

block! {
    /// Scales a detector's metric back to the units of the soft values, and holds it against its frame's limit.
    pub struct Verdict(metric_bits: usize, scaled_bits: usize, shift_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// A frame is on its way to a detector.
        pub sent: Signal<In, Bit>,
        pub shift: Wire<In> = Wire::new(shift_bits),
        pub frame_limit: Wire<In> = Wire::new(metric_bits),
        pub enable: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_error: Signal<In, Bit>,
        pub message: Wire<In> = Wire::new(MAX_K),
        pub scaled: Wire<In> = Wire::new(scaled_bits),
        pub out_valid: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(MAX_K),
        pub metric: Wire<Out> = Wire::new(metric_bits),
        pub limit: Wire<Out> = Wire::new(metric_bits),
        /// The limit above the shift, for each frame on its way.
        queue: Ram<Word> = Ram::new(metric_bits + shift_bits, FLIGHT_BITS),
        written: Reg = Reg::new(FLIGHT_BITS),
        read: Reg = Reg::new(FLIGHT_BITS),
        late_shift: Wire<Local> = Wire::new(shift_bits),
        late_scaled: Delay<Word> = Delay::new(scaled_bits, 1),
        whole: Reg = Reg::new(metric_bits),
        its_limit: Reg = Reg::new(metric_bits),
        heard: Flag,
        last_metric: Reg = Reg::new(metric_bits),
        last_limit: Reg = Reg::new(metric_bits),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY),
        refused: Delay<bool> = Delay::new(1, Self::LATENCY),
        messages: Delay<Word> = Delay::new(MAX_K, Self::LATENCY),
    }
}

impl Verdict {
    pub const LATENCY: usize = 3;
}

impl Logic for Verdict {
    #[hdl_gen]
    fn update(&mut self) {
        self.queue.write_enable.next = self.sent.val();
        self.queue.write_address.next = self.written.q.val();
        self.queue.read_enable.next = self.enable.val();
        self.queue.read_address.next = self.read.q.val();
        self.late_shift.next = self.queue.read_data.val();
        self.late_scaled.x.next = self.scaled.val();
        for bits in self.shift.width()..(self.shift.width() + 1) {
            self.queue.write_data.next = (self.frame_limit.val() << bits) | self.shift.val();
            if self.enable.val() {
                self.its_limit.d.next = self.queue.read_data.val() >> bits;
            }
        }
        if self.sent.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.enable.val() {
            self.read.d.next = self.read.q.val() + self.in_valid.val().to_bits();
            self.whole.d.next = self.late_scaled.y.val() << self.late_shift.val();
            self.heard.d.next = self.whole.q.val() > self.its_limit.q.val();
            self.last_metric.d.next = self.whole.q.val();
            self.last_limit.d.next = self.its_limit.q.val();
        }
        if self.reset.val() {
            self.written.d.next = 0.into();
            self.read.d.next = 0.into();
        }

        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.refused.x.next = self.in_error.val();
        self.messages.x.next = self.message.val();
        self.out_valid.next = self.valid.y.val();
        self.error.next = self.refused.y.val();
        self.dtx.next = !self.heard.q.val();
        self.decoded.next = 0.into();
        if self.heard.q.val() {
            self.decoded.next = self.messages.y.val();
        }
        self.metric.next = self.last_metric.q.val();
        self.limit.next = self.last_limit.q.val();
    }
}
