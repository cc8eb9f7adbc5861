use super::products::{METRIC_BITS, PART_BITS};
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::pucch::receiver::SOFT_BITS;
use crate::spec::pucch::{CODE_BITS, MAX_CQI_BITS};

/// Shifts that bring bit 6 of the reference to the top.
const SHIFTS: usize = METRIC_BITS - 7;

block! {
    /// The report of format 2: scales and descrambles its soft values, two per pass, and decodes them on the
    /// correlator.
    pub struct Report(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// The next pair is a codeword's first.
        pub restart: Signal<In, Bit>,
        /// Takes a pair of values, which is in the frame before another pass can end.
        pub take: Signal<In, Bit>,
        pub sizes: Vec<Wire<In>> = wires(2, PART_BITS - 1),
        pub negative: Wire<In> = Wire::new(2),
        /// Sets the scale.
        pub reference: Wire<In> = Wire::new(METRIC_BITS),
        pub scrambling: Wire<In> = Wire::new(CODE_BITS),
        pub decode: Signal<In, Bit>,
        pub cqi_len: Wire<In> = Wire::new(4),
        /// `cqi` is ready one clock after this, and `codeword` two.
        pub decoded: Signal<Out, Bit>,
        pub cqi: Wire<Out> = Wire::new(MAX_CQI_BITS),
        pub codeword: Wire<Out> = Wire::new(CODE_BITS),
        /// Moves `soft` on to the frame's next value.
        pub advance: Signal<In, Bit>,
        pub soft: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        count: Reg = Reg::new(4),
        flips: Reg = Reg::new(2),
        signs: Reg = Reg::new(2),
        /// For each of the pair: it is not 0, and so must keep its sign however weak it is.
        alive: Vec<Flag> = regs(2, 1),
        /// It and the values shift left together until its top bit is set.
        scale: Reg = Reg::new(METRIC_BITS),
        /// The top bit stays set once a value has overflowed into it.
        values: Vec<Reg> = regs(2, PART_BITS),
        clipped: SignedWire<Local> = SignedWire::new(SOFT_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        scaled: Delay<bool> = Delay::new(1, SHIFTS + 2),
        /// The frame, and then the pair that is to enter it.
        frame: Vec<SignedReg> = regs(CODE_BITS + 2, SOFT_BITS),
        detector: Detector = Detector::new(plan),
        message: Reg = Reg::new(MAX_CQI_BITS),
        encoder: Encoder = Encoder::new(&plan.code),
        encoded: Reg = Reg::new(CODE_BITS),
    }
}

impl Logic for Report {
    #[hdl_gen]
    fn update(&mut self) {
        self.flips.d.next = self.scrambling.val() >> (self.count.q.val() << 1);
        if !self.scale.q.val().get_bit(31) {
            self.scale.d.next = self.scale.q.val() << 1;
        }
        if self.take.val() {
            self.scale.d.next = self.reference.val() | 64;
            self.signs.d.next = self.negative.val() ^ self.flips.q.val();
            self.count.d.next = self.count.q.val() + 1;
        }
        if self.restart.val() {
            self.count.d.next = 0.into();
        }
        for p in 0..2 {
            if !self.scale.q.val().get_bit(31) {
                self.values[p].d.next = (self.values[p].q.val() << 1) | (self.values[p].q.val() & (1 << 30));
            }
            if self.take.val() {
                self.values[p].d.next = self.sizes[p].val();
                self.alive[p].d.next = self.sizes[p].val().any() || self.negative.val().get_bit(p);
            }
            self.clipped.next = self.values[p].q.val().get_bits::<5>(25).into();
            if self.alive[p].q.val() && !self.values[p].q.val().get_bits::<4>(26).any() {
                self.clipped.next = 1.into();
            }
            if self.values[p].q.val().get_bit(30) {
                self.clipped.next = 31.into();
            }
            self.sign.next = self.signs.q.val().get_bit(p).into();
            self.frame[20 + p].d.next = (self.clipped.val() + self.sign.val()) ^ self.sign.val();
        }
        self.scaled.clear.next = self.reset.val();
        self.scaled.x.next = self.take.val();
        for i in 0..20 {
            if self.advance.val() {
                self.frame[i].d.next = self.frame[i + 1].q.val();
            }
            if self.scaled.y.val() {
                self.frame[i].d.next = self.frame[i + 2].q.val();
            }
            self.detector.soft[i].next = self.frame[i].q.val();
        }
        self.soft.next = self.frame[0].q.val();

        self.detector.in_valid.next = self.decode.val();
        self.detector.k.next = self.cqi_len.val();
        self.detector.threshold.next = 0.into();
        self.detector.out_ready.next = true;
        self.decoded.next = self.detector.out_valid.val();
        if self.detector.out_valid.val() {
            self.message.d.next = self.detector.decoded.val();
        }
        self.encoder.message.next = self.message.q.val();
        self.encoded.d.next = self.encoder.codeword.val();
        self.cqi.next = self.message.q.val();
        self.codeword.next = self.encoded.q.val();
    }
}
