use super::ballot::Ballot;
use super::census::Census;
use super::counters::Branches;
use super::tables::{self, Meaning, SurveyKey};
use super::words::{Bin, Branch, LEVEL_BITS, Mode, NOISE_BITS, Site, int};
use crate::rtl::lte::pucch::tables::Spots;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Exp, Log};
use crate::spec::lte::pucch::receiver::{CLIPPED_RANGE, DYNAMIC_RANGE, FAINTEST, LOUD, ROWS, SAMPLE_SHIFT};
use crate::spec::word::Fields;

/// The bits of a bin's energy, and of the sum of a branch's samples.
pub const ENERGY_BITS: usize = 31;
/// Clocks from a bin to the sum that holds it, and to that sum's level of noise.
const SUMMED: usize = 2 + Exp::LATENCY + 1;
const SCALED: usize = SUMMED + 1 + Log::latency(ENERGY_BITS) + 1;

block! {
    /// Measures the noise of each branch while the first pass of its bins goes by.
    ///
    /// The unused cover comes first, so one sum gives its energy and then that of all samples.
    pub struct Meter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub mode: Net<In, Mode>,
        pub n_cs: Wire<In> = Wire::new(3),
        pub spots: Net<In, Spots>,
        pub clipped: Wire<In> = Wire::new(4),
        pub start: Signal<In, Bit>,
        pub busy: Signal<Out, Bit>,
        pub valid: Signal<In, Bit>,
        pub last: Signal<In, Bit>,
        pub row: Wire<In> = Wire::new(3),
        pub site: Net<In, Site>,
        pub bin: Net<In, Bin>,
        /// Asks for `level` and `loud`, which follow a clock later.
        pub branch: Net<In, Branch>,
        pub level: Wire<Out> = Wire::new(NOISE_BITS),
        pub loud: Signal<Out, Bit>,
        /// The mean of the branches' levels.
        pub mean: Wire<Out> = Wire::new(NOISE_BITS),
        /// How many samples each had.
        pub class: Wire<Out> = Wire::new(3),
        pub alike: Signal<Out, Bit>,
        pub sparse: Signal<Out, Bit>,
        // The receiver's one [`Exp`] and one [`Log`] are the meter's while it is busy.
        pub to_exp: Wire<Out> = Wire::new(NOISE_BITS),
        pub muted: Signal<Out, Bit>,
        pub energy: Wire<In> = Wire::new(ENERGY_BITS),
        pub to_log: Wire<Out> = Wire::new(ENERGY_BITS),
        pub from_log: Wire<In> = Wire::new(NOISE_BITS),
        census: Census,
        ballot: Ballot,
        size: Reg = Reg::new(8),
        /// 0 for a bin that is not present.
        seen: Reg = Reg::new(8),
        sample: Wire<Local> = Wire::new(ENERGY_BITS),
        sum: Reg = Reg::new(ENERGY_BITS),
        /// Bit n is set n + 1 clocks after a branch's first row or its last.
        ended: Reg = Reg::new(SCALED),
        /// The same for its last row alone.
        branch_ended: Reg = Reg::new(SUMMED - 1),
        /// The sum now runs to the branch's end.
        summing_all: Flag,
        new_peak: Flag,
        new_sum: Flag,
        /// The exponentials are still those of a query.
        idle: Delay<bool> = Delay::new(1, Exp::LATENCY),
        /// Bit n is set n + 1 clocks after `total` was taken.
        closing: Reg = Reg::new(3),
        branches: Branches,
        key: Register<SurveyKey>,
        /// What each sum means.
        meanings: Mapper<SurveyKey, Meaning> = Mapper::new(&tables::meanings()),
        scale: SignedWire<Local> = SignedWire::new(LEVEL_BITS),
        wide: SignedWire<Local> = SignedWire::new(LEVEL_BITS),
        scaled: SignedReg = SignedReg::new(LEVEL_BITS),
        cap: SignedReg = SignedReg::new(LEVEL_BITS),
        capped: Flag,
        total: SignedReg = SignedReg::new(LEVEL_BITS),
        lower: SignedReg = SignedReg::new(LEVEL_BITS),
        peak: Reg = Reg::new(8),
        top: SignedReg = SignedReg::new(LEVEL_BITS),
        range: SignedReg = SignedReg::new(LEVEL_BITS),
        under_top: SignedReg = SignedReg::new(LEVEL_BITS),
        floor: SignedReg = SignedReg::new(LEVEL_BITS),
        quiet: SignedReg = SignedReg::new(LEVEL_BITS),
        found: SignedReg = SignedReg::new(LEVEL_BITS),
        found_level: Wire<Local> = Wire::new(NOISE_BITS),
        number: Wire<Local> = Wire::new(Branch::BITS),
        asked: Wire<Local> = Wire::new(Branch::BITS),
        levels: Vec<Reg> = regs(4, NOISE_BITS),
        louds: Vec<Flag> = regs(4, 1),
        read_level: Reg = Reg::new(NOISE_BITS),
        read_loud: Flag,
        /// Four times the mean, and a half to round it.
        levels_sum: Reg = Reg::new(NOISE_BITS + 2),
        found_class: Reg = Reg::new(3),
        working: Flag,
        last_row: Constant<Word> = constant(ROWS as u64 - 1),
        sample_shift: Constant<Word> = constant(SAMPLE_SHIFT as u64),
        ranges: Vec<Constant<Int>> = vec![int(-DYNAMIC_RANGE), int(-CLIPPED_RANGE)],
        faintest: Constant<Int> = int(FAINTEST),
        loudness: Constant<Int> = int(-LOUD),
    } with {
        _summed: usize = SUMMED,
        _scaled: usize = SCALED,
    }
}

impl Meter {
    /// Clocks from the last bin of the first pass to the end of `busy`.
    pub const LATENCY: usize = SCALED + 4;
}

impl Logic for Meter {
    #[hdl_gen]
    fn update(&mut self) {
        self.census.mode.next = self.mode.val();
        self.census.n_cs.next = self.n_cs.val();
        self.census.spots.next = self.spots.val();
        self.census.valid.next = self.valid.val();
        self.census.row.next = self.row.val();
        self.census.site.next = self.site.val();
        self.size.d.next = self.bin.val().size.into();
        self.seen.d.next = 0.into();
        if self.census.present.val() {
            self.seen.d.next = self.size.q.val();
        }
        self.ballot.mode.next = self.mode.val();
        self.ballot.start.next = self.start.val();
        self.ballot.valid.next = self.valid.val();
        self.ballot.row.next = self.row.val();
        self.ballot.site.next = self.site.val();
        self.ballot.bin.next = self.bin.val();
        self.ballot.present.next = self.census.present.val();
        self.ballot.size.next = self.seen.q.val();
        self.ballot.level.next = self.read_level.q.val();
        self.alike.next = self.ballot.alike.val();
        self.sparse.next = self.ballot.sparse.val();
        self.ended.d.next = (self.ended.q.val() << 1)
            | (self.last.val()
                && (self.site.val().pass == 0)
                && (!self.row.val().any() || (self.row.val() == self.last_row.val())))
            .to_bits();

        self.branch_ended.d.next =
            (self.branch_ended.q.val() << 1) | (self.last.val() && (self.row.val() == self.last_row.val())).to_bits();
        self.new_peak.d.next = self.start.val() || self.branch_ended.q.val().get_bit(1);
        if self.new_peak.q.val() || (self.seen.q.val() > self.peak.q.val()) {
            self.peak.d.next = self.seen.q.val();
        }
        if self.new_peak.q.val() {
            self.top.d.next = (self.peak.q.val() << 1).into();
        }
        self.to_exp.next = self.seen.q.val() << 1;
        self.muted.next = !self.census.counts.val();
        self.idle.x.next = !self.working.q.val();
        self.sample.next = self.energy.val() >> self.sample_shift.val();
        self.sum.d.next = self.sum.q.val() + self.sample.val();
        if self.new_sum.q.val() {
            self.sum.d.next = self.sample.val();
        }
        for at in self._summed..(self._summed + 1) {
            self.new_sum.d.next = self.idle.y.val() || self.branch_ended.q.val().get_bit(at - 2);
        }
        self.to_log.next = self.sum.q.val();

        self.key.d.next.all = self.summing_all.q.val();
        self.key.d.next.extended = self.mode.val().extended;
        self.key.d.next.short = self.mode.val().shortened && self.branches.branch.val().slot;
        self.key.d.next.delta_shift = self.mode.val().delta_shift;
        self.key.d.next.n_cs = 0;
        if self.mode.val().mixed {
            self.key.d.next.n_cs = self.n_cs.val().into();
        }
        if self.mode.val().symbols || self.mode.val().decoded {
            self.key.d.next.delta_shift = 0;
            self.key.d.next.n_cs =
                (self.mode.val().decoded.to_bits() | (self.mode.val().has_ack.to_bits() << 1)).into();
        }
        self.meanings.key.next = self.key.q.val();
        self.scale.next = self.meanings.value.val().scale.into();
        self.wide.next = self.from_log.val().into();
        self.scaled.d.next = self.wide.val() + self.scale.val();
        self.closing.d.next = self.closing.q.val() << 1;
        for at in self._scaled..(self._scaled + 1) {
            if self.ended.q.val().get_bit(at - 1) {
                self.summing_all.d.next = !self.summing_all.q.val();
                self.closing.d.next = self.summing_all.q.val().to_bits();
                self.total.d.next = self.scaled.q.val();
                self.found_class.d.next = self.meanings.value.val().class.into();
                // A decoded word may only lower the noise that its symbols gave, unless the block is sparse.
                if !self.summing_all.q.val() {
                    self.cap.d.next = self.scaled.q.val();
                    if self.mode.val().decoded {
                        self.cap.d.next = self.read_level.q.val().into();
                    }
                    self.capped.d.next = self.meanings.value.val().counts || self.mode.val().decoded;
                }
            }
        }

        self.number.next = self.branches.branch.val().into();
        self.range.d.next = self.ranges[0].val();
        if (self.clipped.val() >> self.number.val()).get_bit(0) {
            self.range.d.next = self.ranges[1].val();
        }
        self.under_top.d.next = self.top.q.val() + self.range.q.val();
        self.floor.d.next = self.under_top.q.val();
        if self.under_top.q.val() < self.faintest.val() {
            self.floor.d.next = self.faintest.val();
        }
        self.quiet.d.next = self.top.q.val() + self.loudness.val();
        self.lower.d.next = self.total.q.val();
        if self.capped.q.val() && !self.ballot.sparse.val() && (self.cap.q.val() < self.total.q.val()) {
            self.lower.d.next = self.cap.q.val();
        }
        self.found.d.next = self.lower.q.val();
        if self.lower.q.val() < self.floor.q.val() {
            self.found.d.next = self.floor.q.val();
        }
        self.found_level.next = self.found.q.val().into();

        self.branches.clear.next = self.start.val();
        self.branches.advance.next = self.closing.q.val().get_bit(2);
        self.branches.two_antennas.next = self.mode.val().two_antennas;
        self.asked.next = self.branch.val().into();
        // The ballot goes on after the first pass, against the levels that were found in it.
        if self.valid.val() {
            self.asked.next = self.site.val().antenna.to_bits() | (self.site.val().slot.to_bits() << 1);
        }
        if self.working.q.val() {
            self.asked.next = self.number.val();
        }
        for b in 0..4 {
            if self.closing.q.val().get_bit(2) && (self.number.val() == b) {
                self.levels[b].d.next = self.found_level.val();
                self.louds[b].d.next = self.quiet.q.val() > self.found.q.val();
            }
            if self.asked.val() == b {
                self.read_level.d.next = self.levels[b].q.val();
                self.read_loud.d.next = self.louds[b].q.val();
            }
        }
        if self.closing.q.val().get_bit(2) {
            self.levels_sum.d.next =
                self.levels_sum.q.val() + (self.found_level.val() << (!self.mode.val().two_antennas).to_bits());
            self.working.d.next = !self.branches.last.val();
        }
        if self.start.val() {
            self.levels_sum.d.next = 2.into();
            self.summing_all.d.next = false;
            self.working.d.next = true;
        }
        if self.reset.val() {
            self.ended.d.next = 0.into();
            self.closing.d.next = 0.into();
            self.working.d.next = false;
        }

        self.busy.next = self.working.q.val();
        self.level.next = self.read_level.q.val();
        self.loud.next = self.read_loud.q.val();
        self.mean.next = self.levels_sum.q.val() >> 2;
        self.class.next = self.found_class.q.val();
    }
}
