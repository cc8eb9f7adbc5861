use super::judge::SUM_BITS;
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{SOFT_BITS, SOFT_SHIFT};
use crate::spec::lte::pucch::{CODE_BITS, MAX_CQI_BITS};

block! {
    /// The report of format 2: rounds and descrambles its soft values, and decodes them on the correlator.
    pub struct Report(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// While this is low, the next value is a codeword's first.
        pub collecting: Signal<In, Bit>,
        /// Takes the difference of two sums, which is in the frame 4 clocks later.
        pub take: Signal<In, Bit>,
        pub for_zero: Wire<In> = Wire::new(SUM_BITS),
        pub for_one: Wire<In> = Wire::new(SUM_BITS),
        pub scrambling: Wire<In> = Wire::new(CODE_BITS),
        pub decode: Signal<In, Bit>,
        pub cqi_len: Wire<In> = Wire::new(4),
        /// `cqi` and `codeword` are ready one clock after this.
        pub decoded: Signal<Out, Bit>,
        pub cqi: Wire<Out> = Wire::new(MAX_CQI_BITS),
        pub codeword: Wire<Out> = Wire::new(CODE_BITS),
        /// Moves `soft` on to the frame's next value.
        pub advance: Signal<In, Bit>,
        pub soft: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        taken: Reg = Reg::new(3),
        count: Reg = Reg::new(5),
        flipped: Flag,
        difference: SignedReg = SignedReg::new(SUM_BITS + 1),
        sign: SignedWire<Local> = SignedWire::new(1),
        scaled: Wire<Local> = Wire::new(SUM_BITS - SOFT_SHIFT),
        size: Reg = Reg::new(SOFT_BITS - 1),
        over: Flag,
        nonzero: Flag,
        negative: Flag,
        magnitude: SignedReg = SignedReg::new(SOFT_BITS),
        negated: Flag,
        frame: Vec<SignedReg> = regs(CODE_BITS, SOFT_BITS),
        detector: Detector = Detector::new(&Plan { steady: true, ..plan.clone() }),
        message: Reg = Reg::new(MAX_CQI_BITS),
        encoder: Encoder = Encoder::new(&plan.code),
        size_bits: Constant<Word> = constant(SOFT_BITS as u64 - 1),
        largest: Constant<Word> = constant(ones(SOFT_BITS - 1)),
        zero: Constant<Int> = Constant::new(Int(0)),
    } with {
        _top: usize = SUM_BITS,
        _shift: usize = SOFT_SHIFT,
    }
}

impl Logic for Report {
    #[hdl_gen]
    fn update(&mut self) {
        self.taken.d.next = (self.taken.q.val() << 1) | self.take.val().to_bits();
        self.count.d.next = self.count.q.val() + self.take.val().to_bits();
        if !self.collecting.val() {
            self.count.d.next = 0.into();
        }
        self.flipped.d.next = (self.scrambling.val() >> self.count.q.val()).get_bit(0);
        self.difference.d.next = (self.for_zero.val() - self.for_one.val()).into();

        for top in self._top..(self._top + 1) {
            self.sign.next = self.difference.q.val().get_bit(top).into();
            self.negative.d.next = self.difference.q.val().get_bit(top) != self.flipped.q.val();
        }
        for shift in self._shift..(self._shift + 1) {
            self.scaled.next = ((self.difference.q.val() ^ self.sign.val()) >> shift).into();
        }
        self.size.d.next = self.scaled.val();
        self.over.d.next = (self.scaled.val() >> self.size_bits.val()).any();
        self.nonzero.d.next = self.difference.q.val() != self.zero.val();

        // A weak value keeps its sign.
        self.magnitude.d.next =
            (self.size.q.val() | (self.nonzero.q.val() && !self.size.q.val().any()).to_bits()).into();
        if self.over.q.val() {
            self.magnitude.d.next = self.largest.val().into();
        }
        self.negated.d.next = self.negative.q.val();
        self.sign.next = self.negated.q.val().into();
        if self.taken.q.val().get_bit(2) || self.advance.val() {
            for i in 1..self.frame.len() {
                self.frame[i - 1].d.next = self.frame[i].q.val();
            }
            for length in self.frame.len()..(self.frame.len() + 1) {
                self.frame[length - 1].d.next = (self.magnitude.q.val() + self.sign.val()) ^ self.sign.val();
            }
        }
        for i in 0..self.frame.len() {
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
        self.cqi.next = self.message.q.val();
        self.codeword.next = self.encoder.codeword.val();
    }
}
