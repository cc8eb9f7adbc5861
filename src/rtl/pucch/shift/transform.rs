//! From a branch's samples to P and D of every cover and shift.

use super::{Layout, Row, Shape};
use crate::rtl::datapath::{Loop, Stores, nest, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::{Element, Geometry, Sample};
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::{Polar, bounded, cartesian, dft_input, dft12};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::{Hop, SUM_SHIFT, Symbol, attenuation};
use crate::spec::signal::{ANGLE_BITS, Multiplier, TURN};
use std::array::from_fn;

/// The covers that one pass over a branch sums.
pub const COVERS: usize = 3;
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
    /// Its cover is that of the pass.
    pub row: Row,
    /// The last item of a transform.
    pub last: Val,
    restart: Val,
    valid: Val,
    /// What the symbol's entry says.
    empty: Val,
    ends: Val,
    attenuation: Val,
    chips: Val,
    drift: Val,
}

/// The sums of each cover of a pass in turn: those of P, then those of D.
pub struct Sums {
    pub valid: Val,
    pub cover: Loop,
    pub data: Loop,
    /// With one lane, the clocks of the DFT; with several, `row` counts groups of subcarriers.
    pub column: Loop,
    pub row: Loop,
    pub x: Vec<Complex>,
    /// The last item of a pass, at the stage of the clock before its first sums leave.
    pub filled: Val,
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
    /// `restart` clears the counts of what is on its way. It makes only the late banks, or both, or neither.
    pub fn new(
        [start, restart]: [Val; 2],
        layout: &Layout,
        size: &Geometry,
        [only_late, both]: [Val; 2],
        lanes: usize,
    ) -> Self {
        let last_pass = layout.last_cover().map(|cover| (cover / COVERS) as i64).reg();
        let (valid, [antenna, hop, late, offset, pass, k, i]) = walk(
            start,
            [
                ("antenna", size.last_antenna()),
                ("hop", layout.last_hop()),
                ("late", both),
                ("offset", layout.last_offset()),
                ("pass", last_pass),
                ("k", (SUBCARRIERS / lanes - 1).into()),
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
        let (late, k) =
            (late.index | only_late, if lanes == 1 { k.index } else { k.index.map(|k| (k * lanes) as i64) });
        Self {
            element: Element { antenna: antenna.index, branch: hop.index, row, k, late },
            row: Row { antenna: antenna.index, hop: hop.index, late, offset: offset.index, cover: pass.index },
            last: valid & antenna.last,
            drift: drift(layout, offset.index, own_row),
            restart,
            valid,
            empty,
            ends: valid & ends,
            attenuation,
            chips,
        }
    }

    /// By cover and lane, the sum over the symbols; and the flag of a finished one.
    fn accumulate(&self, layout: &Layout, samples: &[Sample], multiplier: Multiplier) -> (Vec<Vec<Complex>>, Val) {
        let level = |sample: &Sample| bounded((sample.value.level - self.attenuation).reg(), sample.muted | self.empty);
        let angle = |sample: &Sample| (sample.value.angle - self.drift).bits(0..ANGLE_BITS).reg();
        let (samples, lists) = (Vec::from_iter(samples.iter().map(|it| (level(it), angle(it)))), chip_lists(layout));
        let chip = |key: usize| from_fn(|cover| *lists[key >> 2].get(key % 4 * COVERS + cover).unwrap_or(&0));
        let key = self.chips.above(self.row.cover, 2).ahead_of(samples[0].1, 1);
        let chips: [Val; COVERS] = key.lookup_all("chips", "The angle that each cover adds.", chip);
        let term = |chip: Val, (level, angle): (Val, Val)| {
            cartesian(level.beside(samples[0].0), (angle - chip).bits(0..ANGLE_BITS).reg(), multiplier)
        };
        let terms = chips.map(|chip| Vec::from_iter(samples.iter().map(|&sample| term(chip, sample))));
        let first = (self.ends | !self.valid).beside(terms[0][0].re).previous();
        let sum = |term: &Complex| term.map(|part| part.accumulate(first, LONGEST)).named("sum");
        let covers = terms.iter().take(layout.last_cover().span().high as usize + 1);
        let sums: Vec<Vec<_>> = covers.map(|terms| terms.iter().map(sum).collect()).collect();
        let ends = self.ends.beside(sums[0][0].re);
        (sums, ends)
    }

    pub fn sums(&self, layout: &Layout, samples: &[Sample], multiplier: Multiplier) -> Sums {
        let (sums, ends) = scope("despread", || self.accumulate(layout, samples, multiplier));
        let (restart, groups, is_serial) = (self.restart, SUBCARRIERS / samples.len(), samples.len() == 1);
        // The covers' sums leave one after the other, for one RAM with a half for each pass in turn.
        let queued = |lane: usize| {
            let queue =
                sums.iter().map(|it| it[lane]).rev().reduce(|behind, own| own.or(ends, behind.map(Val::previous)));
            queue.expect("there is a cover").reg().map(|part| part.round(SUM_SHIFT).reg()).parts()
        };
        let parts: Vec<Val> = (0..samples.len()).flat_map(queued).collect();
        let turn = State::new("turn", 0..=COVERS as i64, ends);
        let next = ends.select(0, turn.now.map(|turn| (turn + 1).min(COVERS) as i64));
        let turn = turn.set(next);
        let [half, k, part] = nest(restart, ends, [("half", 1.into()), ("k", (groups - 1).into()), ("part", 1.into())]);
        let k_bits = groups.next_power_of_two().ilog2() as usize;
        let address = |half: Val, turn: Val, part: Val, k: Val| half.above(turn, 2).above(part, 1).above(k, k_bits);
        let written = address(half.index.hold(ends), turn, part.index.hold(ends), k.index.hold(ends));

        let filled = ends & k.last;
        let running = State::new("running", 0..=1, restart.at_stage(0)).with_reset();
        let [columns, rows] = if is_serial { [3, 2] } else { [0, groups - 1] }.map(Val::from);
        let loops = [("cover", layout.last_cover()), ("data", 1.into()), ("column", columns), ("row", rows)];
        let (valid, [cover, data, column, row]) = (running.now, nest(restart, running.now, loops));
        let turn_read = cover.index.map(|cover| (cover % COVERS) as i64);
        let stops = valid & data.last & (cover.ending | turn_read.is(COVERS - 1));
        running.set(filled.steady() | (valid & !stops));
        let [half] = nest(restart, stops, [("half_read", 1.into())]);
        let in_order = || column.index.above(row.index, 2).map(|clock| dft_input(clock / 4 * 3 + clock % 4) as i64);
        let read = address(half.index, turn_read, data.index, if is_serial { in_order() } else { row.index }).reg();
        let store = Stores::read("sums", &parts, true, read);
        let x = store.values.chunks(2).map(|parts| Complex::from([parts[0], parts[1]]).reg()).collect();
        store.write(turn.lt(sums.len()), written, &parts);
        Sums { valid, cover, data, column, row, x, filled }
    }

    /// With one lane.
    pub fn finish(self, layout: &Layout, shared: &Shared<'_>) -> Rows {
        scope("rows", || {
            let Sums { valid, column, row, x, filled, .. } =
                self.sums(layout, &[shared.sample], shared.build.multiplier);
            let bin = shared.polar.of(valid, dft12(x[0], valid, column.index, row.index));
            let valid = valid.ahead_of(bin.level, 1);
            let [data, clock] = nest(self.restart, valid, [("part_out", 1.into()), ("clock_out", 11.into())]);
            Rows { valid, data: data.index, clock: clock.index, last: clock.ending, bin, lag: filled.stage() }
        })
    }
}
