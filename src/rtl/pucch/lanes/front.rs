//! The front end for several subcarriers a clock, with room for several blocks.

use super::control::BANK_BITS;
use crate::rtl::datapath::{Stores, max_tree, sum_tree};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::{Element, Geometry, LONGEST, Sample, coherent, count, gain, mean_of_12, turn_between};
use crate::rtl::pucch::receiver::{Channel, Stream};
use crate::rtl::signal::{Polar, polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch::words::SampleWord;
use crate::spec::receiver::{EIGHTHS, FAINTEST_LEVEL};

pub struct Front {
    valid: Val,
    bank: Val,
    /// Its `k` counts groups of subcarriers.
    at: Element,
    values: Vec<Polar>,
    branch_ends: Val,
    gain: Val,
    /// Two antennas of the latest block hear alike.
    pub alike: Val,
    pub last_sample: Val,
}

impl Front {
    pub fn new(stream: &Stream, bank: Val, channel: &impl Channel, size: &Geometry) -> Self {
        let (prepare, valid) = (stream.prepare.at_stage(0), stream.sample.at_stage(0));
        let groups = SUBCARRIERS / stream.samples.len();
        let [antenna, slot, symbol, block, k] = count(prepare, valid, size, groups);
        let [branch, row, last_row] = channel.place(slot, symbol, block);
        let at = Element { antenna: antenna.index, branch, row, k: k.index, late: false.into() };
        let parts = |word: Val| ["i", "q"].map(|part| word.shaped::<SampleWord>().field(part).at_stage(0).reg());
        let values: Vec<Polar> = stream.samples.iter().map(|&word| polar(parts(word).into())).collect();

        let (row_ends, last_row) = ((valid & k.ending).reg(), last_row.reg());
        let fresh = State::new("first_row", Span::FLAG, row_ends);
        let first_row = fresh.now;
        fresh.set(prepare | row_ends.select(last_row, first_row));
        let levels: Vec<Val> = values.iter().map(|value| value.level).collect();
        let mean = mean_of_12(valid.select(sum_tree(&levels), 0).accumulate(k.starting, groups));
        let most = |value: Val| value.running_max(row_ends, first_row);
        let peak = max_tree(levels.iter().map(|level| level.truncate(2))).running_max(valid, k.starting);
        let gain = gain(most(mean).max(FAINTEST_LEVEL).reg(), most(peak).reg(), (most(peak ^ 63) ^ 63).reg());

        let (branch_ends, last_sample) = (row_ends & last_row, antenna.last);
        let mut front = Self { valid, bank, at, values, branch_ends, gain, alike: false.into(), last_sample };
        front.alike = front.antennas_alike(first_row & k.starting, antenna.first);
        front
    }

    /// From the last sample to a block that can be read.
    pub fn clocks(&self) -> usize {
        self.gain.stage().max(self.alike.stage()) + 1
    }

    fn in_row(&self, row: Val, group: Val) -> Val {
        if self.at.k.constant().is_some() { row } else { row.above(group, self.at.k.span().bits()) }
    }

    fn antennas_alike(&self, branch_starts: Val, block_starts: Val) -> Val {
        let eighths: Vec<Val> = self.values.iter().map(|value| value.angle.truncate(5)).collect();
        let address = |odd: Val| self.in_row(self.at.row, self.at.k).above(odd, 1).beside(eighths[0]);
        let (odd, zero) = (self.at.antenna.bit(0), Val::from(0));
        let store = Stores::read("eighths", &eighths, true, address(!odd));
        let apart: Vec<Val> = eighths.iter().zip(&store.values).map(|(&own, it)| turn_between(own, it.reg())).collect();
        store.write(self.valid, address(odd), &eighths);
        let sum = |term: Val| self.valid.select(term, zero).reg().accumulate(branch_starts, LONGEST / apart.len());
        let part = |p: usize| sum(sum_tree(&Vec::from_iter(apart.iter().map(|it| it.map(|it| EIGHTHS[it][p]).reg()))));
        let found = coherent([part(0), part(1)], sum(apart.len().into())) & self.branch_ends & !self.at.antenna.is(0);
        let alike = State::new("alike", Span::FLAG, found);
        let next = !(self.valid & block_starts) & (alike.now | found);
        alike.set(next)
    }

    /// Whether two antennas of a block hear alike, a stage later.
    pub fn alike_in(&self, bank: Val) -> Val {
        let store = Store::read("alikes", [Span::FLAG], bank);
        let [alike] = store.values;
        store.write(self.valid, self.bank, [self.alike]);
        alike
    }

    /// A block of a shift format takes `bits` of the address. A larger one is alone, and may run round the RAM.
    fn banked(bank: Val, index: Val, most: Val, bits: usize) -> (Val, usize) {
        let all = most.span().bits().max(bits + BANK_BITS);
        ((index + (bank << bits)).wrap(Span::unsigned(all)), all)
    }

    /// What brings a branch to the unit level, a stage later.
    pub fn gain(&self, bank: Val, antenna: Val, branch: Val) -> Val {
        let address = |bank: Val, antenna: Val, branch: Val| {
            let (branch, bits) = Self::banked(bank, branch, self.at.branch, 1);
            antenna.above(branch, bits)
        };
        let store = Store::read("gains", [self.gain.span()], address(bank, antenna, branch));
        let [gain] = store.values;
        store.write(self.branch_ends, address(self.bank, self.at.antenna, self.at.branch), [self.gain]);
        gain
    }

    /// The elements from `at` on, each less its turn. Unless `aligned`, the first may be any of its group.
    pub fn read(&self, bank: Val, at: Element, aligned: bool, turns: &[Val]) -> Vec<Sample> {
        let (lanes, at) = (self.values.len(), at.map(|index| index.ahead_of(turns[0], 4)));
        let address = |bank: Val, at: Element| {
            let (row, bits) = Self::banked(bank, at.row, self.at.row, 4);
            self.in_row(at.antenna.above(row, bits), at.k)
        };
        let group = at.k.map(|k| (k % SUBCARRIERS / lanes) as i64);
        let parts: Vec<Val> = self.values.iter().flat_map(|value| [value.level, value.angle]).collect();
        let store = Stores::read("samples", &parts, true, address(bank, Element { k: group, ..at }).reg());
        let mut values: Vec<Val> = store.values.iter().map(|value| value.reg()).collect();
        store.write(self.valid, address(self.bank, self.at), &parts);
        for part in (0..2).filter(|_| !aligned) {
            let all: Vec<Val> = values.iter().copied().skip(part).step_by(2).collect();
            values[part] = at.k.map(|k| (k % lanes) as i64).choose(&all).reg();
        }
        let gain = self.gain(bank.beside(at.row).reg(), at.antenna, at.branch).reg();
        let sample = |(parts, &turn): (&[Val], &Val)| Sample::new([parts[0], parts[1]], gain, turn);
        values.chunks(2).zip(turns).map(sample).collect()
    }
}
