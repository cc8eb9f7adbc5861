use super::leakage::Leakage;
use super::reader::Cut;
use super::tables::{self, Called, Pair};
use super::testimony::{Gap, Testimony};
use super::words::{Bin, LEVEL_BITS, METRIC_BITS, Mode, int};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{CERTAIN, HIGHEST_TERM, METRIC_UNIT};
use crate::spec::signal::{ANGLE_BITS, OCTAVE};

pub const TERM_BITS: usize = (HIGHEST_TERM as usize + 1) / OCTAVE;

block! {
    /// What one branch adds to the metric of each of the four ACK symbols, in logarithms: four clocks a branch.
    ///
    /// The comments count clocks from `gives`. Levels are over the noise.
    pub struct Weigher {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        pub gives: Signal<In, Bit>,
        /// The terminal's own shift on clock 0, the one below on clock 1, and the one above on clock 2.
        pub pilot: Net<In, Bin>,
        pub data: Net<In, Bin>,
        /// On clocks 0 to 3.
        pub witness: Wire<In> = Wire::new(8),
        pub called: Net<In, Called>,
        pub minus_noise: SignedWire<In> = SignedWire::new(LEVEL_BITS),
        /// On clock 0.
        pub loud: Signal<In, Bit>,
        /// On clock 1.
        pub cut: Net<In, Cut>,
        /// The levels of the terms for 0, 2, 1 and 3 quarter turns, from clock [`Self::LATENCY`].
        pub term: Wire<Out> = Wire::new(METRIC_BITS),
        /// The term is 0.
        pub silent: Signal<Out, Bit>,
        later: Reg = Reg::new(8),
        /// Bit n is set on clock n.
        beats: Wire<Local> = Wire::new(9),
        /// Of the reference row, the data row and the witness.
        doubled: Vec<SignedWire<Local>> = wires(3, LEVEL_BITS),
        levels: Vec<SignedReg> = regs(3, LEVEL_BITS),
        angles: Vec<Wire<Local>> = wires(2, ANGLE_BITS),
        /// The own angles, inverted, from clock 1; and the own levels, from clock 2.
        minus_own: Vec<Reg> = regs(2, ANGLE_BITS),
        own: Vec<SignedReg> = regs(2, LEVEL_BITS),
        leakage: Leakage,
        testimony: Testimony,
        raised: SignedReg = SignedReg::new(LEVEL_BITS),
        // The sum of the two rows.
        difference: SignedReg = SignedReg::new(LEVEL_BITS),
        gap: Gap,
        larger: SignedReg = SignedReg::new(LEVEL_BITS),
        held_larger: SignedReg = SignedReg::new(LEVEL_BITS),
        /// The data's angle less the reference's, from clock 2; and less each ACK symbol's, on clocks 6 to 9.
        apart: Reg = Reg::new(ANGLE_BITS),
        known: Reg = Reg::new(2),
        fine: Reg = Reg::new(ANGLE_BITS - 2),
        quarters: Reg = Reg::new(2),
        angle: Wire<Local> = Wire::new(ANGLE_BITS),
        folded: Wire<Local> = Wire::new(ANGLE_BITS - 1),
        pair: Register<Pair>,
        /// The level of a sum of two values, over that of the larger; in two's complement.
        sums: Mapper<Pair, Word> = Mapper::new(&tables::sums()),
        gain: SignedWire<Local> = SignedWire::new(8),
        /// Clocks 9 to 12.
        fit: SignedReg = SignedReg::new(LEVEL_BITS),
        plain: SignedReg = SignedReg::new(LEVEL_BITS),
        guarded: SignedReg = SignedReg::new(LEVEL_BITS),
        /// Both sums are silence: from clock 1, 5 and 9.
        empty: Vec<Flag> = regs(3, 1),
        vetoed: Flag,
        was_vetoed: Flag,
        chosen: SignedWire<Local> = SignedWire::new(LEVEL_BITS),
        scaled: SignedReg = SignedReg::new(LEVEL_BITS),
        clamped: SignedReg = SignedReg::new(LEVEL_BITS),
        muted: Flag,
        /// A level in steps of [`CERTAIN`], which is all that its two tests need.
        coarse: SignedWire<Local> = SignedWire::new(LEVEL_BITS - 6),
        quarter_bits: Constant<Word> = constant(ANGLE_BITS as u64 - 2),
        too_high: Constant<Int> = int((HIGHEST_TERM + 1) / CERTAIN),
        unit: Constant<Int> = int(METRIC_UNIT),
        highest: Constant<Int> = int(HIGHEST_TERM),
        zero: Constant<Int> = int(0),
    } where {
        const { assert!(CERTAIN == 1 << 6 && (HIGHEST_TERM + 1) % CERTAIN == 0) };
    }
}

impl Weigher {
    pub const LATENCY: usize = 12;
}

impl Logic for Weigher {
    #[hdl_gen]
    fn update(&mut self) {
        self.beats.next = (self.later.q.val() << 1) | self.gives.val().to_bits();
        self.later.d.next = self.beats.val();
        self.doubled[0].next = (self.pilot.val().size.to_bits() << 1).into();
        self.doubled[1].next = (self.data.val().size.to_bits() << 1).into();
        self.doubled[2].next = (self.witness.val() << 1).into();
        self.angles[0].next = self.pilot.val().angle.into();
        self.angles[1].next = self.data.val().angle.into();
        for lane in 0..3 {
            self.levels[lane].d.next = self.doubled[lane].val() + self.minus_noise.val();
        }
        for p in 0..2 {
            if self.beats.val().get_bit(0) {
                self.minus_own[p].d.next = !self.angles[p].val();
            }
            if self.beats.val().get_bit(1) {
                self.own[p].d.next = self.levels[p].q.val();
            }
            self.leakage.angles[p].next = self.angles[p].val();
            self.leakage.minus_own[p].next = self.minus_own[p].q.val();
            self.leakage.levels[p].next = self.levels[p].q.val();
        }
        self.leakage.mode.next = self.mode.val();
        self.leakage.beats.next = self.beats.val();
        self.leakage.loud.next = self.loud.val();
        self.testimony.mode.next = self.mode.val();
        self.testimony.beats.next = self.beats.val();
        self.testimony.called.next = self.called.val();
        self.testimony.level.next = self.levels[2].q.val();
        self.testimony.short.next = self.cut.val().short;
        self.testimony.pilot.next = self.own[0].q.val();
        self.testimony.data.next = self.own[1].q.val();
        if self.beats.val().get_bit(8) {
            self.raised.d.next = self.testimony.rival.val();
            if self.leakage.leak.val() > self.testimony.rival.val() {
                self.raised.d.next = self.leakage.leak.val();
            }
        }

        self.difference.d.next = self.own[0].q.val() - self.own[1].q.val();
        self.gap.difference.next = self.difference.q.val();
        if self.beats.val().get_bit(1) {
            self.apart.d.next = self.minus_own[0].q.val() - self.minus_own[1].q.val();
            self.known.d.next = self.cut.val().quarters.into();
        }
        if self.beats.val().get_bit(4) {
            self.larger.d.next = self.own[0].q.val();
            if self.gap.negative.val() {
                self.larger.d.next = self.own[1].q.val();
            }
        }
        self.quarters.d.next = self.quarters.q.val() ^ 2;
        if self.beats.val().get_bit(7) {
            self.quarters.d.next = self.quarters.q.val() + 1;
            self.held_larger.d.next = self.larger.q.val();
        }
        if self.beats.val().get_bit(5) {
            self.fine.d.next = self.apart.q.val();
            self.quarters.d.next = (self.apart.q.val() >> self.quarter_bits.val()) - self.known.q.val();
        }
        self.angle.next = (self.quarters.q.val() << self.quarter_bits.val()) | self.fine.q.val();
        self.folded.next = self.angle.val();
        if self.quarters.q.val().get_bit(1) {
            self.folded.next = !self.angle.val();
        }
        self.pair.d.next.spread = (self.folded.val() >> 1).into();
        if self.beats.val().get_bit(6) {
            self.pair.d.next.gap = self.gap.gap.val().into();
        }
        self.sums.key.next = self.pair.q.val();
        self.gain.next = self.sums.value.val().into();
        self.fit.d.next = self.held_larger.q.val() + self.gain.val();

        self.plain.d.next = self.fit.q.val();
        self.guarded.d.next = self.fit.q.val() - self.raised.q.val();
        if self.beats.val().get_bit(0) {
            self.empty[0].d.next = (self.pilot.val().size == 0) && (self.data.val().size == 0);
        }
        for later in 1..3 {
            if self.beats.val().get_bit(4 * later) {
                self.empty[later].d.next = self.empty[later - 1].q.val();
            }
        }
        self.vetoed.d.next =
            self.empty[2].q.val() || (self.testimony.alarm.val() && (self.fit.q.val() < self.testimony.least.val()));
        self.chosen.next = self.guarded.q.val();
        self.coarse.next = self.guarded.q.val() >> 6;
        if self.coarse.val() > self.zero.val() {
            self.chosen.next = self.plain.q.val();
        }
        self.scaled.d.next = self.chosen.val() + self.unit.val();
        self.was_vetoed.d.next = self.vetoed.q.val();
        self.clamped.d.next = self.scaled.q.val();
        self.coarse.next = self.scaled.q.val() >> 6;
        if self.coarse.val() >= self.too_high.val() {
            self.clamped.d.next = self.highest.val();
        }
        self.muted.d.next = self.was_vetoed.q.val() || (self.scaled.q.val() < self.zero.val());
        self.term.next = self.clamped.q.val().into();
        self.silent.next = self.muted.q.val();
    }
}
