//! From the sums over the covers to P and D of each row, in the order of the shifts; and the ways to look along a row.

use crate::rtl::datapath::max_tree;
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::Sample;
use crate::rtl::pucch::shift::transform::{Despreader, Sums};
use crate::rtl::pucch::shift::{Layout, Row};
use crate::rtl::signal::{Polar, dft12_at_once, polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::signal::Multiplier;
use std::array::from_fn;

/// A row is some *items* without a gap, each with a bin on every lane.
pub struct Rows {
    pub valid: Val,
    pub item: Val,
    pub first: Val,
    pub last: Val,
    pub row: Row,
    pub last_cover: Val,
    pub bank: Val,
    /// The last item of a transform.
    pub finished: Val,
    /// P and D on each lane.
    pub bins: Vec<[Polar; 2]>,
    /// From the last item of a pass to stage 0 of the clock before its first row.
    pub lag: usize,
}

/// The value of the item so many clocks before.
pub fn earlier(value: Val, clocks: usize) -> Val {
    (0..clocks).fold(value, |value, _| value.previous())
}

/// And after.
fn later(value: Val, clocks: usize) -> Val {
    if value.constant().is_some() { value } else { value.at_stage(value.stage() + clocks) }
}

impl Rows {
    pub fn new(despreader: Despreader, bank: Val, layout: &Layout, samples: &[Sample], multiplier: Multiplier) -> Self {
        let (pass, ends, groups) = (despreader.row, despreader.last, SUBCARRIERS / samples.len());
        let Sums { valid, cover, data, row: group, x, filled, .. } = despreader.sums(layout, samples, multiplier);
        let kept = |value: Val| value.hold(filled).at_stage(0);
        let whole: [Complex; SUBCARRIERS] =
            from_fn(|k| x[k % x.len()].map(|part| earlier(part, groups - 1 - k / x.len())));
        let bins = dft12_at_once(whole);
        let item = data.index.select(groups, 0) + group.index;
        let mut rows = Self {
            valid,
            item,
            first: data.first,
            last: data.last,
            row: Row { cover: cover.index, ..pass.map(kept) },
            last_cover: cover.ending,
            bank: kept(bank),
            finished: valid & cover.last & kept(ends),
            bins: vec![[Polar { level: item, angle: item }; 2]; x.len() / 2],
            lag: filled.stage(),
        };
        let pilots = bins.map(|bin| bin.map(|part| part.hold(!data.index & group.ending).at_stage(part.stage())));
        let lane = |all: [Complex; SUBCARRIERS], lane: usize| {
            let own = all.iter().skip(lane).step_by(rows.bins.len());
            let part = |p: usize| item.choose(&Vec::from_iter(own.clone().map(|bin| rows.whole(bin.parts()[p])))).reg();
            polar([part(0), part(1)].into())
        };
        rows.bins = (0..rows.bins.len()).map(|n| [lane(pilots, n), lane(bins, n)]).collect();
        rows
    }

    pub fn items(&self) -> usize {
        SUBCARRIERS / self.bins.len()
    }

    /// What the last item of a row has, for all its items.
    pub fn whole(&self, value: Val) -> Val {
        self.kept(value, true.into())
    }

    /// The same for the rows that follow, until the next one that has `load`.
    pub fn kept(&self, value: Val, load: Val) -> Val {
        later(value.hold(self.valid & self.last & load), self.items() - 1)
    }

    pub fn greatest(&self, values: impl IntoIterator<Item = Val>) -> Val {
        self.whole(max_tree(values).running_max(true.into(), self.first))
    }

    /// Each lane's value for the next shift. A row goes round.
    pub fn above(&self, values: &[Val]) -> Vec<Val> {
        let wrapped = self.last.select(earlier(values[0], self.items() - 1), later(values[0], 1)).reg();
        [&values[1..], &[wrapped]].concat()
    }

    /// And for the shift before.
    pub fn below(&self, values: &[Val]) -> Vec<Val> {
        let (&highest, others) = values.split_last().expect("there is a lane");
        [&[self.first.select(later(highest, self.items() - 1), earlier(highest, 1)).reg()], others].concat()
    }
}
