use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch3::SYMBOLS;
use crate::spec::lte::pucch3::receiver::{GRADE_SHIFT, GRADES, LIKENESS_BITS, LIKENESS_START, likeness};

pub const GRADE_BITS: usize = GRADES.ilog2() as usize;
const SCORE_BITS: usize = 4;
const SUM_BITS: usize = 9;
const RING_BITS: usize = 5;

word! {
    /// The angle of one of a branch's differences or QPSK symbols.
    pub struct Bearing {
        pub angle: usize = 0..LIKENESS_BITS,
        pub data: bool = 4..5,
        pub second_antenna: bool = 5..6,
        pub valid: bool = 6..7,
    }
}

word! {
    /// The same value on both antennas.
    struct Twins {
        first: usize = 0..4,
        second: usize = 4..8,
        data: bool = 8..9,
        extended: bool = 9..10,
    }
}

fn score(Twins { first, second, data, extended }: Twins) -> usize {
    likeness([first, second], data, extended) as usize % (1 << SCORE_BITS)
}

block! {
    /// Grades how much of their noise two antennas share, from the angles that the meter works out anyway.
    ///
    /// An antenna's 24 differences, or its 24 symbols, come before the next antenna's. They wait in a ring.
    pub struct Likeness {
        pub clock: Signal<In, Clock>,
        /// Comes before a pass.
        pub start: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub bearing: Net<In, Bearing>,
        /// Four clocks after the last bearing.
        pub grade: Wire<Out> = Wire::new(GRADE_BITS),
        ring: Ram<Word> = Ram::new(LIKENESS_BITS, RING_BITS),
        place: Reg = Reg::new(RING_BITS),
        held: Register<Bearing>,
        /// The score of each pair of angles, in two's complement.
        scores: Mapper<Twins> = Mapper::numbers(SCORE_BITS, score),
        counts: Flag,
        score: SignedWire<Local> = SignedWire::new(SCORE_BITS),
        sum: SignedReg = SignedReg::new(SUM_BITS),
        steps: Wire<Local> = Wire::new(SUM_BITS - GRADE_SHIFT),
        graded: Reg = Reg::new(GRADE_BITS),
        back: Constant<Word> = constant(((1 << RING_BITS) - SYMBOLS) as u64),
        grade_bits: Constant<Word> = constant(GRADE_BITS as u64),
        highest: Constant<Word> = constant(GRADES as u64 - 1),
        first_sum: Constant<Int> = Constant::new(Int(LIKENESS_START)),
    } with {
        _shift: usize = GRADE_SHIFT,
        _sign: usize = SUM_BITS - 1,
    }
}

impl Logic for Likeness {
    #[hdl_gen]
    fn update(&mut self) {
        self.ring.write_enable.next = self.bearing.val().valid;
        self.ring.write_address.next = self.place.q.val();
        self.ring.write_data.next = self.bearing.val().angle.into();
        self.ring.read_enable.next = true;
        self.ring.read_address.next = self.place.q.val() + self.back.val();
        self.place.d.next = self.place.q.val() + self.bearing.val().valid.to_bits();
        self.held.d.next = self.bearing.val();

        self.scores.key.next.first = self.ring.read_data.val().into();
        self.scores.key.next.second = self.held.q.val().angle;
        self.scores.key.next.data = self.held.q.val().data;
        self.scores.key.next.extended = self.extended.val();
        self.counts.d.next = self.held.q.val().valid && self.held.q.val().second_antenna;
        self.score.next = self.scores.value.val().into();
        if self.counts.q.val() {
            self.sum.d.next = self.sum.q.val() + self.score.val();
        }
        if self.start.val() {
            self.place.d.next = 0.into();
            self.sum.d.next = self.first_sum.val();
        }

        for shift in self._shift..(self._shift + 1) {
            self.steps.next = (self.sum.q.val() >> shift).into();
        }
        self.graded.d.next = self.steps.val();
        if (self.steps.val() >> self.grade_bits.val()).any() {
            self.graded.d.next = self.highest.val();
        }
        for sign in self._sign..(self._sign + 1) {
            if self.sum.q.val().get_bit(sign) || !self.steps.val().any() {
                self.graded.d.next = self.two_antennas.val().to_bits();
            }
        }
        self.grade.next = self.graded.q.val();
    }
}
