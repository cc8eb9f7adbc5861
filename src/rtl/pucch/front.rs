//! The front end: it stores a block in polar form, and gives any element at its branch's level with its phase undone.

use super::receiver::{Channel, Stream};
use crate::rtl::datapath::{Loop, enabled_by, nest};
use crate::rtl::prelude::*;
use crate::rtl::signal::{Polar, PolarUnit};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch::words::SampleWord;
use crate::spec::receiver::{
    CALM_PEAK, COHERENCE_MARGIN, EIGHTHS, FAINTEST_LEVEL, FITTING_PEAK, SILENT_LEVEL, UNSTEADY_PEAK,
};
use crate::spec::signal::{ANGLE_BITS, TOP_LEVEL, UNIT_LEVEL};
use std::array::from_fn;

/// The size of the stored block, as the last index of each loop over its samples.
#[derive(Clone, Copy)]
pub struct Geometry {
    /// log2 of the antennas.
    pub antenna_bits: Val,
    pub last_slot: Val,
    pub last_symbol: Val,
    pub last_block: Val,
    /// The rows of 12 elements on one antenna.
    pub rows: Val,
}

impl Geometry {
    pub fn last_antenna(&self) -> Val {
        self.antenna_bits.map(|bits| (1 << bits) - 1).reg()
    }
}

/// Where a resource element lies. The channel numbers the branches and the rows of an antenna.
#[derive(Clone, Copy)]
pub struct Element {
    pub antenna: Val,
    pub branch: Val,
    pub row: Val,
    pub k: Val,
    /// A delay of half a shift is to be undone too.
    pub late: Val,
}

impl Element {
    fn zip(self, other: Self, function: impl Fn(Val, Val) -> Val) -> Self {
        let indices = |at: Self| [at.antenna, at.branch, at.row, at.k, at.late];
        let [antenna, branch, row, k, late] = from_fn(|n| function(indices(self)[n], indices(other)[n]));
        Self { antenna, branch, row, k, late }
    }

    pub fn map(self, function: impl Fn(Val) -> Val) -> Self {
        self.zip(self, |index, _| function(index))
    }

    /// `self` if the flag is set.
    pub fn or(self, flag: Val, other: Self) -> Self {
        self.zip(other, |own, other| flag.select(own, other).reg())
    }
}

/// What a channel knows of an element.
pub struct Known {
    /// Its own, and those of the further lanes.
    pub angles: Vec<Val>,
    /// In a coded format: the number of its QPSK symbol, and the two bits that scramble that.
    pub symbol: Val,
    pub bits: Val,
}

#[derive(Clone, Copy)]
pub struct Sample {
    pub value: Polar,
    /// It counts as 0: a tone, or silence.
    pub muted: Val,
}

impl Sample {
    /// From its stored level and angle.
    pub fn new([level, angle]: [Val; 2], gain: Val, turn: Val) -> Self {
        let scaled = (level + gain).reg();
        let silent = level.lt(SILENT_LEVEL).reg();
        let muted = (silent | scaled.is_negative() | !scaled.truncate(TOP_LEVEL.count_ones() as usize).is(0)).reg();
        let turned = (angle.reg() - turn).bits(0..ANGLE_BITS).reg();
        Self { value: Polar { level: scaled.within(0..=TOP_LEVEL), angle: turned }, muted }
    }
}

pub struct Front {
    /// Each sample in polar form, with its place.
    valid: Val,
    at: Element,
    value: Polar,
    branch_starts: Val,
    branch_ends: Val,
    /// What brings its branch to the unit level, with the branch's last sample.
    gain: Val,
    prepare: Val,
    has_ram_to_spare: bool,
    pub last_sample: Val,
    /// The whole block can be read, so many clocks after its last sample.
    pub loaded: Val,
    pub clocks: usize,
}

/// The most elements of a branch.
pub const LONGEST: usize = 14 * SUBCARRIERS;

/// The loops over a block whose rows take so many clocks.
pub fn count(restart: Val, step: Val, size: &Geometry, clocks: usize) -> [Loop; 5] {
    let outer = [("antenna", size.last_antenna()), ("slot", size.last_slot), ("symbol", size.last_symbol)];
    nest(restart, step, [outer[0], outer[1], outer[2], ("block", size.last_block), ("k", (clocks - 1).into())])
}

pub fn mean_of_12(sum: Val) -> Val {
    let by_five = (sum.truncate(2) + sum).reg();
    (by_five.truncate(4) + by_five).truncate(4).reg()
}

/// What brings a branch to the unit level, from its loudest row's geometric mean and its rows' highest and lowest peak.
///
/// Terminals that are in phase give peaks like a tone's, but not in every row. Those get room.
pub fn gain(scale: Val, highest: Val, lowest: Val) -> Val {
    let (fitting, calm) = ((highest - FITTING_PEAK).reg(), (lowest - CALM_PEAK).reg());
    let has_no_tone = (highest - lowest).ge(UNSTEADY_PEAK).reg() | calm.le(scale.truncate(2));
    let scale = (has_no_tone & fitting.gt(scale.truncate(2))).select(fitting.bits(0..6) << 2, scale).reg();
    (Val::from(UNIT_LEVEL) - scale).reg().named("gain")
}

/// In eighths of a turn.
pub fn turn_between(own: Val, before: Val) -> Val {
    (own - before).bits(0..3).reg()
}

/// Whether the sum of so many of [`EIGHTHS`] is more than chance gives.
pub fn coherent(sum: [Val; 2], count: Val) -> Val {
    let [i, q] = sum.map(|part| part.inverted_if(part.is_negative()).within(0..=3 * LONGEST as i64).reg());
    let length = ((i + q.truncate(1)).reg(), (q + i.truncate(1)).reg());
    let limit = (count.beside(i) + COHERENCE_MARGIN).reg();
    (length.0.gt(limit) | length.1.gt(limit)).reg()
}

impl Front {
    pub fn new(stream: &Stream, channel: &impl Channel, size: &Geometry, polar: &PolarUnit) -> Self {
        let (prepare, taken) = (stream.prepare.at_stage(0), stream.sample.at_stage(0));
        let last_sample = scope("arrival", || count(prepare, taken, size, SUBCARRIERS)[0].last);
        scope("front", || {
            let word = stream.word.at_stage(0);
            let value = polar.of(taken, ["i", "q"].map(|part| word.shaped::<SampleWord>().field(part)).into());
            let (valid, restart) = (taken.beside(value.level), prepare.beside(value.level));
            let [antenna, slot, symbol, block, k] = count(restart, valid, size, SUBCARRIERS);
            let [branch, row, last_row] = channel.place(slot, symbol, block);
            let at = Element { antenna: antenna.index, branch, row, k: k.index, late: false.into() };
            let branch_ends = (valid & k.ending & last_row).reg();
            let branch_starts =
                (restart.reg() | branch_ends).hold((restart | valid).reg()).at_stage(branch_ends.stage());

            // The loudest row's geometric mean, which a tone hardly moves.
            let mean = mean_of_12(valid.select(value.level, 0).accumulate(k.starting, SUBCARRIERS));
            let (row_ends, over) = ((valid & k.ending).beside(mean), branch_ends.beside(mean).previous());
            let scale = State::new("scale", Span::unsigned(8), mean);
            let (before, fresh) = (scale.now, over | restart);
            let scale = scale.set(fresh.select(FAINTEST_LEVEL, (row_ends & mean.gt(before)).select(mean, before)));

            let peak = value.level.truncate(2).running_max(valid, k.starting);
            let (ends, fresh) = ((valid & k.ending).beside(peak), branch_ends.previous() | restart);
            // Rows end a dozen clocks apart, so the comparison can have a clock of its own.
            let later = peak.reg();
            let [highest, lowest] = [0, 63].map(|start| {
                let kept = State::new("peak", Span::unsigned(6), later);
                let before = kept.now.at_stage(peak.stage());
                let better = if start == 0 { peak.gt(before) } else { peak.lt(before) };
                let next = (ends & better).reg().select(later, kept.now);
                kept.set(fresh.select(start, next))
            });
            let gain = gain(scale, highest, lowest);

            let done = (valid & antenna.last).beside(gain);
            let loaded = State::new("loaded", 0..=1, 0.into());
            let next = !stream.prepare & (loaded.now | done.steady()) & !restart.beside(gain).steady();
            let (loaded, clocks) = (loaded.set(next), done.stage() + 1);
            let (prepare, has_ram_to_spare) = (restart, channel.shifts().is_none());
            Self {
                valid,
                at,
                value,
                branch_starts,
                branch_ends,
                gain,
                prepare,
                has_ram_to_spare,
                last_sample,
                loaded,
                clocks,
            }
        })
    }

    /// What brings a branch to the unit level, a stage later.
    pub fn gain(&self, antenna: Val, branch: Val) -> Val {
        let address = |antenna: Val, branch: Val| antenna.above(branch, self.at.branch.span().bits());
        let store = Store::read("gains", [self.gain.span()], address(antenna, branch));
        let store = if self.has_ram_to_spare { store.in_block() } else { store };
        let ([gain], place) = (store.values, address(self.at.antenna, self.at.branch));
        // A branch is longer than the way to its gain, so its address need only be held.
        let write = |store: Store<1>| {
            let place = place.hold(self.branch_ends).steady();
            store.write(self.branch_ends, place, [self.gain]);
        };
        enabled_by(true, || write(store));
        gain
    }

    /// The element less `turn`, and whether two antennas hear alike.
    ///
    /// While a block arrives, the one port reads the antenna before.
    pub fn read(&self, at: Element, turn: Val) -> (Sample, Val) {
        scope("front", || {
            let at = at.map(|index| index.ahead_of(turn, 3));
            let address = |at: Element| at.antenna.above(at.row, self.at.row.span().bits()).above(at.k, 4);
            let before = Element { antenna: (self.at.antenna - 1).within(self.at.antenna.span()), ..self.at };
            let wanted = self.valid.steady().select(address(before).steady(), address(at)).reg();
            let store = Store::read("samples", [self.value.level.span(), Span::unsigned(ANGLE_BITS)], wanted);
            let [level, angle] = store.values;
            store.write(self.valid, address(self.at), [self.value.level, self.value.angle]);

            let sample = Sample::new([level, angle], self.gain(at.antenna, at.branch).reg(), turn);
            (sample, self.alike(angle.at_stage(self.valid.stage() + 2)))
        })
    }

    /// In some branch, the angle from the antenna before is much the same from sample to sample.
    fn alike(&self, before: Val) -> Val {
        let apart = turn_between(self.value.angle.truncate(5), before.truncate(5));
        let sum = |term: Val| self.valid.select(term, 0).reg().accumulate(self.branch_starts, LONGEST);
        let parts = [0, 1].map(|part| sum(apart.map(|apart| EIGHTHS[apart][part])));
        let found = coherent(parts, sum(1.into())) & self.branch_ends & !self.at.antenna.is(0);
        let alike = State::new("alike", 0..=1, found);
        let next = !self.prepare & (alike.now | found);
        alike.set(next).steady()
    }
}
