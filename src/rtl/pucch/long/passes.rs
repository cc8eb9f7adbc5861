//! The terms of the four passes: the halves of each block's reference values, their mean in each stretch, what that
//! leaves of them, and the data.

use super::Format;
use crate::rtl::datapath::{Loop, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::{Element, Geometry};
use crate::spec::nr::pucch::precoded::{comb, reciprocal};
use crate::spec::nr::pucch::{Allocation, DATA, PILOTS, SUBCARRIERS};
use crate::spec::receiver::long::{DOUBLED, TWIDDLE_BITS};
use crate::spec::receiver::metric_of;
use crate::spec::signal::ANGLE_BITS;

pub struct Pass {
    pub valid: Val,
    /// Its first term and its last.
    pub first: Val,
    pub last: Val,
}

pub struct Passes {
    pub halves: Pass,
    pub channel: Pass,
    pub residual: Pass,
    pub data: Pass,
    pub element: Element,
    /// Its stretch on an antenna, and its subcarrier in that.
    pub stretch: Val,
    pub place: Val,
    /// It does not count: past the last block, or off the cover's comb.
    pub absent: Val,
    /// It is the first of a sum, or the last.
    pub first: Val,
    pub ends: Val,
    /// From the level of a sum of reference values to that of their mean.
    pub mean_loss: Val,
    /// It is of an upper half; and of a stretch's first antenna, or last.
    pub upper: Val,
    pub antenna: Loop,
    /// The loops of the data: the symbol, the row of the DFT or format 2's block, and the subcarrier.
    pub value: [Loop; 3],
    pub twiddle: Val,
    /// Steady: the reference values of a half and of a whole stretch, and the parts less one.
    pub half_values: Val,
    pub values: Val,
    pub last_part: Val,
    starts: [State; 2],
    again: State,
}

/// Format 2 for the lengths that only it has.
pub fn shaped(shape: usize) -> Allocation {
    let (n_symbols, hopping, add_dmrs) = (shape % 16, shape & 16 > 0, shape >= 32);
    Allocation { format: if n_symbols > 2 { 3 } else { 2 }, n_symbols, hopping, add_dmrs, ..Allocation::default() }
}

/// Its reference symbols, or its data symbols.
fn symbols(shape: usize, is_data: bool) -> Vec<usize> {
    let allocation = shaped(shape);
    if is_data || !allocation.is_precoded() { allocation.data_symbols() } else { allocation.pilot_symbols().into() }
}

impl Format {
    pub(super) fn by_shape(&self, number: impl Fn(usize) -> usize) -> Val {
        let is_built = |shape: usize| {
            shaped(shape).fits_slot() && self.precoded.span().holds(Span::of([shaped(shape).is_precoded().into()]))
        };
        self.shape.map(|shape| if is_built(shape) { number(shape) as i64 } else { 0 }).reg()
    }

    pub(super) fn last_data_symbol(&self) -> Val {
        self.by_shape(|shape| symbols(shape, true).len() - 1)
    }
}

impl Passes {
    pub fn new(start: Val, format: &Format, size: &Geometry) -> Self {
        let (precoded, last_block, last_antenna) = (format.precoded, size.last_block, size.last_antenna());
        let last_part = format.by_shape(|shape| shaped(shape).branches().len() - 1);
        let last_pilot = format.by_shape(|shape| symbols(shape, false).len() / shaped(shape).branches().len() - 1);
        let (pairs, either) = ((!precoded & !last_block.is(0)).reg(), |a: usize, b: usize| precoded.select(a, b));
        let starts = ["pilots", "data"].map(|name| State::new(name, Span::FLAG, 0.into()).with_reset());
        let again = State::new("again", Span::FLAG, 0.into());

        let outer = |middle: Val| [("part", last_part), ("block", middle), ("antenna", last_antenna)];
        let inner = |[a, b, c]: [(&'static str, Val); 3], fourth: Val, last: Val| {
            [a, b, c, ("half", fourth), ("pilot", last_pilot), ("k", last)]
        };
        let (halves, h) =
            walk(start, inner(outer(last_block), 1.into(), either(SUBCARRIERS / 2 - 1, PILOTS.len() / 2 - 1)));
        let last_stretch = precoded.select(last_block, last_block.truncate(1)).reg();
        let (pilots, p) =
            walk(starts[0].now, inner(outer(last_stretch), pairs, either(SUBCARRIERS - 1, PILOTS.len() - 1)));
        let loops = [
            ("symbol", format.last_data_symbol()),
            ("row", last_block),
            ("k", either(SUBCARRIERS - 1, DATA.len() - 1)),
        ];
        let (data, d) = walk(
            starts[1].now,
            [loops[0], loops[1], loops[2], ("block", precoded.select(last_block, 0)), ("antenna", last_antenna)],
        );
        let pick =
            |[of_halves, of_pilots, of_data]: [Val; 3]| data.select(of_data, halves.select(of_halves, of_pilots)).reg();

        let of_pilots = |loops: &[Loop; 6]| loops[0].index.select(last_pilot + 1, 0) + loops[4].index;
        let key = format.shape.above(data, 1).above(pick([of_pilots(&h), of_pilots(&p), d[0].index]), 4);
        let entry = |key: usize| {
            let symbol = symbols(key >> 5, key & 16 > 0).get(key % 16).copied().unwrap_or(0);
            [
                symbol as i64,
                shaped(key >> 5).branches().iter().position(|part| part.contains(&symbol)).unwrap_or(0) as i64,
            ]
        };
        let [symbol, part] = key.lookup_all("symbols", "Each reference or data symbol, and its hop.", entry);
        let range = last_block.span();
        let in_pair = precoded.select(p[1].index, p[1].index.above(p[3].index, 1)).within(0..=range.high | 1);
        let block = pick([h[1].index, in_pair, precoded.select(d[3].index, d[1].index)]);
        let of_half = h[3].index.select(either(SUBCARRIERS / 2, PILOTS.len() / 2), 0) + h[5].index;
        let k = precoded
            .above(data, 1)
            .above(pick([of_half, p[5].index, d[2].index]), 4)
            .map(|key| match key / 16 {
                0 => PILOTS[key % PILOTS.len()],
                1 => DATA[key % DATA.len()],
                _ => key % 16 % SUBCARRIERS,
            } as i64)
            .reg();
        let stretch = part.above(precoded.select(block, block.truncate(1)), format.block_bits);
        let branch = precoded.select(part, part.above(block.truncate(1), 3));
        let antenna = pick([h[2].index, p[2].index, d[4].index]);
        let element = Element { antenna, branch, row: symbol.above(block, format.block_bits), k, late: false.into() };

        let combs = |key: usize| (key % 4 % (1 << (key >> 4)) != comb(1 << (key >> 4), key >> 2 & 3)).into();
        let off_comb = data & format.spread.above(format.cover, 2).above(k, 2).map(combs);
        let wide = precoded.select(last_block, 0).map(|last| reciprocal(SUBCARRIERS * (last + 1), TWIDDLE_BITS)).reg();
        let product = ((block * SUBCARRIERS).reg() + k).reg().times(precoded.select(d[1].index, 0));
        let twiddle = (product * wide).reg().bits(TWIDDLE_BITS - ANGLE_BITS..TWIDDLE_BITS).reg();

        // An odd block at the end of format 2 has half the values.
        let per_pilot =
            |full: usize, of_2: usize| precoded.select(last_pilot.map(|last| (full * (last + 1)) as i64), of_2).reg();
        let (half_values, one_block) =
            (per_pilot(SUBCARRIERS / 2, PILOTS.len() / 2), per_pilot(SUBCARRIERS, PILOTS.len()));
        let values = pairs.select(one_block << 1, one_block).within(0..=4 * SUBCARRIERS as i64).reg();
        let count = halves.select(half_values, (p[1].ending & !last_block.bit(0)).select(one_block, values)).reg();
        let pass = |valid: Val, all: Loop| Pass { valid, first: valid & all.first, last: valid & all.last };
        Self {
            halves: pass(halves, h[0]),
            channel: pass(pilots & !again.now, p[0]),
            residual: pass(pilots & again.now, p[0]),
            data: pass(data, d[0]),
            element,
            stretch,
            place: (!precoded & block.bit(0)).select(SUBCARRIERS, 0) + k,
            absent: (block.gt(last_block) | off_comb).reg(),
            first: pick([h[4].first, p[3].first, d[3].first]),
            ends: ((halves & h[4].last) | (pilots & !again.now & p[3].last) | (data & d[3].last)).reg(),
            mean_loss: count.map(|count| DOUBLED + metric_of(count.max(1))).reg(),
            upper: h[3].ending,
            antenna: p[2],
            value: [d[0], d[1], d[2]],
            twiddle,
            half_values,
            values,
            last_part,
            starts,
            again,
        }
    }

    /// With the end of each of the first three passes.
    pub fn close(self, [tilted, stored, measured]: [Val; 3]) {
        let ([pilots, data], next) = (self.starts, !tilted & (self.again.now | stored));
        pilots.set(tilted | stored);
        data.set(measured);
        self.again.set(next);
    }
}
