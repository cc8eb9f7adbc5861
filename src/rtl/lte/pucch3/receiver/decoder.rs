use super::meter::SUM_BITS;
use super::program::soft_order;
use crate::rtl::correlator::{Detector, plan::Plan};
use crate::rtl::lte::pucch3::tables::Size;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch::receiver::SOFT_BITS;
use crate::spec::lte::pucch3::receiver::SUM_FRACTION;
use crate::spec::lte::pucch3::{CODE_BITS, HALF_BITS, MAX_BITS};

word! {
    /// A soft value's number in its routine, and the routine's order.
    struct Arrival {
        count: usize = 0..6,
        dual: bool = 6..7,
        twice: bool = 7..8,
    }
}

word! {
    /// What to do with a soft value.
    pub struct Duty {
        /// Its QPSK symbol's place. Both copies of a word that is sent twice have the first's.
        pub bin: usize = 0..4,
        pub slot: bool = 4..5,
        /// It completes its pair.
        pub imaginary: bool = 5..6,
        /// It repeats the value two before it; and no repeat of it follows.
        pub repeats: bool = 6..7,
        pub complete: bool = 7..8,
        pub ends_frame: bool = 8..9,
    }
}

word! {
    /// The soft values of a QPSK symbol.
    pub struct Pair {
        pub i: i64 = 0..SOFT_BITS,
        pub q: i64 = SOFT_BITS..2 * SOFT_BITS,
    }
}

fn duty(Arrival { count, dual, twice }: Arrival) -> Duty {
    let (order, n) = (soft_order(dual, twice), count % CODE_BITS / 2);
    // A repeat comes straight after its first, from further on than a neighbour.
    let repeats = |n: usize| n > 0 && order.get(n).is_some_and(|&symbol| symbol >= order[n - 1] + SUBCARRIERS);
    Duty {
        bin: order[n] % SUBCARRIERS,
        slot: order[n] >= SUBCARRIERS && !twice,
        imaginary: count % 2 == 1,
        repeats: repeats(n),
        complete: !repeats(n + 1),
        ends_frame: (count + 1) % if dual { HALF_BITS } else { CODE_BITS } == 0,
    }
}

block! {
    /// Limits a number to the range of a soft value. No register.
    struct Limiter(bits: usize) {
        pub x: SignedWire<In> = SignedWire::new(bits),
        pub y: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        magnitude: Wire<Local> = Wire::new(bits),
        highest: Constant<Int> = Constant::new(Int(ones(SOFT_BITS - 1) as i64)),
        magnitude_bits: Constant<Word> = constant(SOFT_BITS as u64 - 1),
    }
}

impl Logic for Limiter {
    #[hdl_gen]
    fn update(&mut self) {
        for top in (self.x.width() - 1)..self.x.width() {
            self.sign.next = self.x.val().get_bit(top).into();
        }
        self.magnitude.next = (self.x.val() ^ self.sign.val()).into();
        self.y.next = self.x.val();
        if (self.magnitude.val() >> self.magnitude_bits.val()).any() {
            self.y.next = self.highest.val() ^ self.sign.val();
        }
    }
}

block! {
    /// Takes the soft values as they come, adds up repeats, and runs the correlator bank on each word.
    ///
    /// The dual code's second word is gathered while its first is searched.
    pub struct Decoder(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Comes before the first value.
        pub start: Signal<In, Bit>,
        pub size: Net<In, Size>,
        /// `sum` is the next soft value.
        pub arrives: Signal<In, Bit>,
        pub sum: SignedWire<In> = SignedWire::new(SUM_BITS),
        /// A pair to keep for the report.
        pub write: Signal<Out, Bit>,
        pub duty: Net<Out, Duty>,
        pub pair: Net<Out, Pair>,
        pub done: Signal<Out, Bit>,
        /// 0 for a raw codeword.
        pub message: Wire<Out> = Wire::new(MAX_BITS),
        count: Reg = Reg::new(6),
        /// The duty of each soft value.
        duties: Mapper<Arrival, Duty> = Mapper::of(duty),
        rounded: Limiter = Limiter::new(SUM_BITS - SUM_FRACTION),
        /// A bit for each of the three stages that follow.
        valid: Reg = Reg::new(3),
        value: SignedReg = SignedReg::new(SOFT_BITS),
        newer: SignedReg = SignedReg::new(SOFT_BITS),
        older: SignedReg = SignedReg::new(SOFT_BITS),
        total: SignedReg = SignedReg::new(SOFT_BITS + 1),
        limited: Limiter = Limiter::new(SOFT_BITS + 1),
        merged: SignedReg = SignedReg::new(SOFT_BITS),
        kept: Register<Pair>,
        late_duty: Delay<Duty> = Delay::by(2),
        completes: Flag,
        shifting: Flag,
        frame: Vec<SignedReg> = regs(plan.code.n(), SOFT_BITS),
        offering: Flag,
        k: Reg = Reg::new(4),
        detector: Detector = Detector::new(plan),
        /// The decoded bits at the even places.
        spread: Wire<Local> = Wire::new(MAX_BITS),
        has_first: Flag,
        decoded: Reg = Reg::new(MAX_BITS),
        finished: Flag,
    } with {
        _fraction: usize = SUM_FRACTION,
        _half: usize = HALF_BITS,
    }
}

impl Decoder {
    /// Clocks from a raw codeword's last value to `done`, and from a frame's to its offer.
    pub const LATENCY: usize = 4;
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.duties.key.next.count = self.count.q.val().into();
        self.duties.key.next.dual = self.size.val().dual;
        self.duties.key.next.twice = self.size.val().twice;
        if self.arrives.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
        for fraction in self._fraction..(self._fraction + 1) {
            self.rounded.x.next = self.sum.val() >> fraction;
        }
        self.value.d.next = self.rounded.y.val();
        self.valid.d.next = (self.valid.q.val() << 1) | self.arrives.val().to_bits();
        self.late_duty.x.next = self.duties.value.val();
        self.completes.d.next = self.valid.q.val().get_bit(0) && self.duties.value.val().complete;
        self.shifting.d.next = self.completes.q.val();

        self.total.d.next = self.value.q.val();
        if self.duties.value.val().repeats {
            self.total.d.next = self.value.q.val() + self.older.q.val();
        }
        if self.valid.q.val().get_bit(0) {
            self.newer.d.next = self.value.q.val();
            self.older.d.next = self.newer.q.val();
        }
        self.limited.x.next = self.total.q.val();
        self.merged.d.next = self.limited.y.val();
        if self.valid.q.val().get_bit(1) {
            self.kept.d.next.i = self.kept.q.val().q;
            self.kept.d.next.q = self.newer.q.val().into();
            if self.size.val().twice {
                self.kept.d.next.q = self.limited.y.val().into();
            }
        }
        self.write.next = self.valid.q.val().get_bit(2) && self.late_duty.y.val().imaginary;
        self.duty.next = self.late_duty.y.val();
        self.pair.next = self.kept.q.val();

        // A word of the dual code enters further down, under zeros.
        if self.shifting.q.val() {
            for i in 1..self.frame.len() {
                self.frame[i - 1].d.next = self.frame[i].q.val();
            }
            for top in (self.frame.len() - 1)..self.frame.len() {
                self.frame[top].d.next = self.merged.q.val();
                if self.size.val().dual {
                    self.frame[top].d.next = 0.into();
                    for half in self._half..(self._half + 1) {
                        self.frame[half - 1].d.next = self.merged.q.val();
                    }
                }
            }
        }
        for i in 0..self.frame.len() {
            self.detector.soft[i].next = self.frame[i].q.val();
        }
        self.detector.in_valid.next = self.offering.q.val();
        self.detector.k.next = self.k.q.val();
        self.detector.threshold.next = 0.into();
        self.detector.out_ready.next = true;
        if self.offering.q.val() && self.detector.in_ready.val() {
            self.offering.d.next = false;
            self.k.d.next = self.size.val().second_k.into();
        }
        self.finished.d.next = false;
        if self.valid.q.val().get_bit(2) && self.late_duty.y.val().ends_frame {
            self.offering.d.next = !self.size.val().raw;
            self.finished.d.next = self.size.val().raw;
        }

        self.spread.next = 0.into();
        for i in 0..self.detector.decoded.width() {
            self.spread.next = self.spread.val() | (self.detector.decoded.val().get_bit(i).to_bits() << (2 * i));
        }
        if self.detector.out_valid.val() {
            self.has_first.d.next = true;
            self.finished.d.next = self.has_first.q.val() || !self.size.val().dual;
            if self.has_first.q.val() {
                self.decoded.d.next = self.decoded.q.val() | (self.spread.val() << 1);
            } else if self.size.val().dual {
                self.decoded.d.next = self.spread.val();
            } else {
                self.decoded.d.next = self.detector.decoded.val();
            }
        }
        if self.start.val() {
            self.count.d.next = 0.into();
            self.k.d.next = self.size.val().first_k.into();
            self.has_first.d.next = false;
            self.decoded.d.next = 0.into();
        }
        if self.reset.val() {
            self.valid.d.next = 0.into();
            self.offering.d.next = false;
            self.finished.d.next = false;
        }
        self.done.next = self.finished.q.val();
        self.message.next = self.decoded.q.val();
    }
}
