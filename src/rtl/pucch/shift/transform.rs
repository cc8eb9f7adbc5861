//! From a branch's samples to P and D of every cover and shift.

use super::{Layout, Shape};
use crate::rtl::datapath::{nest, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::{Element, Geometry};
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::{Polar, bounded, cartesian, dft_input, dft12};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::{Hop, SUM_SHIFT, Symbol, attenuation};
use crate::spec::signal::{ANGLE_BITS, TURN};
use std::array::from_fn;

/// The covers that one pass over a branch sums.
pub const LANES: usize = 3;
/// The most symbols in a sum.
const LONGEST: usize = 7;

/// The clocks that a pass takes for a subcarrier.
pub fn symbols(hops: &[Hop]) -> usize {
    hops.iter().map(|[pilots, data]| pilots.len() + data.len().max(1)).max().unwrap_or(0)
}

/// For each of those clocks, its symbol, what that is turned down by, and whether it ends P or D.
fn schedule(hops: &[Hop], hop: usize) -> Vec<(Option<&Symbol>, i64, bool)> {
    let mut clocks = Vec::new();
    for (own, other) in [(0, 1), (1, 0)].map(|(own, other)| (&hops[hop][own], &hops[hop][other])) {
        let (length, gain) = (own.len().max(1), attenuation(own.len(), other.len()));
        clocks.extend((0..length).map(|i| (own.get(i), gain, i + 1 == length)));
    }
    [vec![(None, 0, false); symbols(hops) - clocks.len()], clocks].concat()
}

/// The symbols' chips, each list once.
fn chip_lists(layout: &Layout) -> Vec<&[i64]> {
    let mut lists: Vec<&[i64]> = Vec::new();
    for symbol in layout.shapes.iter().flat_map(|shape| &shape.hops).flatten().flatten() {
        match lists.iter_mut().find(|list| list.iter().zip(&symbol.chips).all(|(a, b)| a == b)) {
            Some(list) if list.len() < symbol.chips.len() => *list = &symbol.chips,
            Some(_) => {}
            None => lists.push(&symbol.chips),
        }
    }
    lists
}

/// The angle by which the frequency error that is tried has turned a row.
fn drift(layout: &Layout, offset: Val, row: Val) -> Val {
    let angle = |shape: &Shape| shape.offsets.map(|offsets| offsets.angle);
    let mut angles: Vec<i64> = layout.shapes.iter().filter_map(angle).collect();
    angles.dedup();
    if angles.is_empty() {
        return 0.into();
    }
    let kind = layout.by_shape(|shape| angles.iter().position(|&it| Some(it) == angle(shape)).unwrap_or(0) as i64);
    let turned = |key: usize| ([0, 1, -1, 0][key >> 3 & 3] * angles[key >> 5] * (key % 8) as i64) & (TURN - 1);
    kind.above(offset, 2).above(row, 3).map(turned)
}

pub struct Despreader {
    pub element: Element,
    start: Val,
    valid: Val,
    pass: Val,
    /// What the symbol's entry says.
    empty: Val,
    ends: Val,
    attenuation: Val,
    chips: Val,
    drift: Val,
}

/// P and then D of each row, in the order of the DFT.
pub struct Rows {
    pub valid: Val,
    /// It is D; and which of its 12 clocks.
    pub data: Val,
    pub clock: Val,
    pub last: Val,
    pub bin: Polar,
    /// From the last item of a pass to stage 0 of the clock before its first row.
    pub lag: usize,
}

impl Despreader {
    pub fn new(start: Val, layout: &Layout, size: &Geometry, searched: Val) -> Self {
        let last_pass = layout.last_cover().map(|cover| (cover / LANES) as i64).reg();
        let (valid, [antenna, hop, late, offset, pass, k, i]) = walk(
            start,
            [
                ("antenna", size.last_antenna()),
                ("hop", layout.last_hop()),
                ("late", searched.reg()),
                ("offset", layout.last_offset()),
                ("pass", last_pass),
                ("k", (SUBCARRIERS - 1).into()),
                ("i", layout.of(|hops| symbols(hops) - 1)),
            ],
        );
        let lists = chip_lists(layout);
        let entry = |key: usize| {
            let Shape { hops, second_row, .. } = &layout.shapes[key >> 4];
            let hop = key >> 3 & (hops.len() - 1);
            let (symbol, gain, ends) = schedule(hops, hop).get(key % 16 - 8 * hop).copied().unwrap_or((None, 0, false));
            let (row, chips) = symbol.map_or((0, &[][..]), |symbol| (symbol.row, &symbol.chips));
            let list = lists.iter().position(|list| list.starts_with(chips)).unwrap_or(0);
            [(hop * second_row + row) as i64, symbol.is_none().into(), ends.into(), gain, list as i64]
        };
        let key = layout.shape.above((hop.index << 3) | i.index, 4);
        let contents =
            "For each clock of a sum over a cover: its row, whether it is empty or last, its gain and its chips.";
        let [row, empty, ends, attenuation, chips] = key.lookup_all("symbols", contents, entry).map(Val::reg);
        let own_row = row - hop.index.select(layout.by_shape(|shape| shape.second_row as i64), 0);
        Self {
            element: Element { antenna: antenna.index, branch: hop.index, row, k: k.index, late: late.index },
            drift: drift(layout, offset.index, own_row),
            start,
            valid,
            pass: pass.index,
            empty,
            ends: valid & ends,
            attenuation,
            chips,
        }
    }

    /// Each lane's sum over its cover, and the flag of a finished one.
    fn sums(&self, layout: &Layout, shared: &Shared<'_>) -> (Vec<Complex>, Val) {
        let (sample, lists) = (&shared.sample, chip_lists(layout));
        let level = bounded((sample.value.level - self.attenuation).reg(), sample.muted | self.empty);
        let angle = (sample.value.angle - self.drift).bits(0..ANGLE_BITS).reg();
        let chip = |key: usize| from_fn(|lane| *lists[key >> 2].get(key % 4 * LANES + lane).unwrap_or(&0));
        let chips: [Val; LANES] = self.chips.above(self.pass, 2).ahead_of(angle, 1).lookup_all(
            "chips",
            "The angle that each cover adds.",
            chip,
        );
        let terms =
            chips.map(|chip| cartesian(level, (angle - chip).bits(0..ANGLE_BITS).reg(), shared.build.multiplier));
        let first = (self.ends | !self.valid).beside(terms[0].re).previous();
        let lanes = terms.iter().take(layout.last_cover().span().high as usize + 1);
        let sums: Vec<_> = lanes.map(|term| term.map(|part| part.accumulate(first, LONGEST)).named("sum")).collect();
        let ends = self.ends.beside(sums[0].re);
        (sums, ends)
    }

    pub fn finish(self, layout: &Layout, shared: &Shared<'_>) -> Rows {
        let (sums, ends) = scope("despread", || self.sums(layout, shared));
        scope("rows", || {
            // The lanes' sums leave one after the other, for one RAM with a half for each pass in turn.
            let queue = sums.iter().copied().rev().reduce(|behind, own| own.or(ends, behind.map(Val::previous)));
            let sum = queue.expect("there is a lane").reg().map(|part| part.round(SUM_SHIFT).reg());
            let lane = State::new("lane", 0..=LANES as i64, ends);
            let next = ends.select(0, lane.now.map(|lane| (lane + 1).min(LANES) as i64));
            let lane = lane.set(next);
            let [half, k, part] = nest(self.start, ends, [("half", 1.into()), ("k", 11.into()), ("part", 1.into())]);
            let address = |half: Val, lane: Val, part: Val, k: Val| half.above(lane, 2).above(part, 1).above(k, 4);
            let written = address(half.index.hold(ends), lane, part.index.hold(ends), k.index.hold(ends));

            let filled = (ends & k.last).steady();
            let running = State::new("running", 0..=1, self.start.at_stage(0)).with_reset();
            let loops = [("cover", layout.last_cover()), ("data", 1.into()), ("column", 3.into()), ("row", 2.into())];
            let (valid, [cover, data, column, row]) = (running.now, nest(self.start, running.now, loops));
            let lane_read = cover.index.map(|cover| (cover % LANES) as i64);
            let stops = valid & data.last & (cover.ending | lane_read.is(LANES - 1));
            running.set(filled | (valid & !stops));
            let [half] = nest(self.start, stops, [("half_read", 1.into())]);
            let clock = column.index.above(row.index, 2);
            let k = clock.map(|clock| dft_input(clock / 4 * 3 + clock % 4) as i64);
            let read = address(half.index, lane_read, data.index, k).reg();
            let store = Store::read("sums", [sum.re.span(); 2], read);
            let x = Complex::from(store.values).reg();
            store.write(lane.lt(sums.len()), written, sum.parts());

            let bins = dft12(x, valid, column.index, row.index);
            let bin = shared.polar.of(valid, bins);
            let valid = valid.ahead_of(bin.level, 1);
            let [data, clock] = nest(self.start, valid, [("part_out", 1.into()), ("clock_out", 11.into())]);
            Rows { valid, data: data.index, clock: clock.index, last: clock.ending, bin, lag: ends.stage() }
        })
    }
}
