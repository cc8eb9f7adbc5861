use super::words::{LEVEL_BITS, Mode, int};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{
    ADJACENT_STRONG, ADJACENT_WEAK, DOUBT_NOISE, DOUBT_STRONG, LEAK_ANGLE, LEAK_OF_STRONG, LEAK_OF_WEAK,
};
use crate::spec::signal::ANGLE_BITS;

const EIGHTH: i64 = 1 << (ANGLE_BITS - 3);

block! {
    /// The level, over the noise, of what the neighbouring shifts may have leaked into a terminal's.
    ///
    /// The comments count clocks as those of the weigher do.
    pub struct Leakage {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        /// Bit n is set on clock n.
        pub beats: Wire<In> = Wire::new(5),
        /// On clock 0.
        pub loud: Signal<In, Bit>,
        /// Those of the two rows: on clock 1 for the shift below, and on clock 2 for that above.
        pub angles: Vec<Wire<In>> = wires(2, ANGLE_BITS),
        /// The terminal's own, inverted, on both clocks.
        pub minus_own: Vec<Wire<In>> = wires(2, ANGLE_BITS),
        /// A clock after their angles.
        pub levels: Vec<SignedWire<In>> = wires(2, LEVEL_BITS),
        /// On clock 8.
        pub leak: SignedWire<Out> = SignedWire::new(LEVEL_BITS),
        adjacent: Flag,
        // The angles.
        steps: Vec<Reg> = regs(2, ANGLE_BITS),
        usual: Wire<Local> = Wire::new(ANGLE_BITS),
        turned: Wire<Local> = Wire::new(ANGLE_BITS),
        quarters: Vec<Reg> = regs(2, 2),
        in_line: Signal<Local, Bit>,
        below_in_line: Flag,
        below_quarters: Reg = Reg::new(2),
        round_trip: Wire<Local> = Wire::new(2),
        was_loud: Flag,
        /// From clock 5: one side is in line; the whole bound holds; or the doubt limits it.
        either: Flag,
        sure: Flag,
        doubted: Flag,
        // The levels.
        both: SignedWire<Local> = SignedWire::new(LEVEL_BITS + 1),
        side: SignedReg = SignedReg::new(LEVEL_BITS),
        side_before: SignedReg = SignedReg::new(LEVEL_BITS),
        stronger: SignedReg = SignedReg::new(LEVEL_BITS),
        weaker: SignedReg = SignedReg::new(LEVEL_BITS),
        shares: Vec<SignedWire<Local>> = wires(2, 8),
        of_strong: SignedReg = SignedReg::new(LEVEL_BITS),
        of_weak: SignedReg = SignedReg::new(LEVEL_BITS),
        in_doubt: SignedReg = SignedReg::new(LEVEL_BITS),
        least_doubt: SignedWire<Local> = SignedWire::new(8),
        bound: SignedReg = SignedReg::new(LEVEL_BITS),
        doubt: SignedReg = SignedReg::new(LEVEL_BITS),
        result: SignedReg = SignedReg::new(LEVEL_BITS),
        /// What centres the usual step in a quarter, below and above; one more, for the inverse.
        centres: Vec<Constant<Word>> = [LEAK_ANGLE, -LEAK_ANGLE].map(|by| constant((EIGHTH + by + 1) as u64)).into(),
        quarter_bits: Constant<Word> = constant(ANGLE_BITS as u64 - 2),
        apart: Vec<Constant<Int>> = vec![int(LEAK_OF_STRONG), int(LEAK_OF_WEAK)],
        close: Vec<Constant<Int>> = vec![int(ADJACENT_STRONG), int(ADJACENT_WEAK)],
        doubt_strong: Constant<Int> = int(DOUBT_STRONG),
        doubt_noise: Constant<Int> = int(DOUBT_NOISE),
        zero: Constant<Int> = int(0),
        one: Constant<Int> = int(1),
    }
}

impl Logic for Leakage {
    #[hdl_gen]
    fn update(&mut self) {
        self.adjacent.d.next = self.mode.val().decoded || (self.mode.val().delta_shift == 1);
        self.usual.next = self.centres[1].val();
        if self.beats.val().get_bit(2) {
            self.usual.next = self.centres[0].val();
        }
        for p in 0..2 {
            self.steps[p].d.next = self.angles[p].val() + self.minus_own[p].val();
            self.turned.next = self.steps[p].q.val() + self.usual.val();
            self.quarters[p].d.next = self.turned.val() >> self.quarter_bits.val();
            self.shares[p].next = self.apart[p].val();
            if self.adjacent.q.val() {
                self.shares[p].next = self.close[p].val();
            }
        }
        self.in_line.next = self.quarters[0].q.val() == self.quarters[1].q.val();
        self.below_in_line.d.next = self.in_line.val();
        self.below_quarters.d.next = self.quarters[0].q.val();
        self.round_trip.next = self.below_quarters.q.val() + self.quarters[0].q.val();
        if self.beats.val().get_bit(0) {
            self.was_loud.d.next = self.loud.val();
        }
        if self.beats.val().get_bit(4) {
            self.either.d.next = self.below_in_line.q.val() || self.in_line.val();
            self.doubted.d.next = self.was_loud.q.val() && !self.mode.val().symbols;
            self.sure.d.next = self.was_loud.q.val();
            if self.adjacent.q.val() {
                self.sure.d.next = self.below_in_line.q.val()
                    && self.in_line.val()
                    && !self.round_trip.val().any()
                    && !(self.was_loud.q.val() && self.below_quarters.q.val().any());
            }
            if self.mode.val().symbols {
                self.sure.d.next = false;
            }
        }

        // The two levels share their lowest bit. nextpnr may fail to route one net to both operands, and a 1 in the
        // place of one gives the same carry.
        self.both.next = (self.levels[0].val() | self.one.val()) + self.levels[1].val();
        self.side.d.next = self.both.val() >> 1;
        self.side_before.d.next = self.side.q.val();
        self.stronger.d.next = self.side.q.val();
        self.weaker.d.next = self.side_before.q.val();
        if self.side.q.val() < self.side_before.q.val() {
            self.stronger.d.next = self.side_before.q.val();
            self.weaker.d.next = self.side.q.val();
        }
        self.of_strong.d.next = self.stronger.q.val() + self.shares[0].val();
        self.of_weak.d.next = self.weaker.q.val() + self.shares[1].val();
        self.in_doubt.d.next = self.stronger.q.val() + self.doubt_strong.val();

        // Empty neighbours each raise the leakage; those that may be terminals each bound it.
        self.bound.d.next = self.of_strong.q.val();
        if (self.of_weak.q.val() < self.of_strong.q.val()) == self.adjacent.q.val() {
            self.bound.d.next = self.of_weak.q.val();
        }
        self.least_doubt.next = self.doubt_noise.val();
        if self.mode.val().decoded {
            self.least_doubt.next = self.zero.val();
        }
        self.doubt.d.next = self.least_doubt.val();
        if self.either.q.val() && (self.in_doubt.q.val() > self.least_doubt.val()) {
            self.doubt.d.next = self.in_doubt.q.val();
        }

        self.result.d.next = self.bound.q.val();
        if !self.sure.q.val() && (self.doubt.q.val() < self.bound.q.val()) {
            self.result.d.next = self.doubt.q.val();
        }
        if !self.sure.q.val() && !self.doubted.q.val() {
            self.result.d.next = self.zero.val();
        }
        self.leak.next = self.result.q.val();
    }
}
