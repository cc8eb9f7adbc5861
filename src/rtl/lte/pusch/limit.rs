//! The square root of t V, which the metric of an ACK must pass.

use super::allocation::Allocation;
use super::interleaver::Symbol;
use crate::rtl::datapath::{Pace, sum_tree};
use crate::rtl::prelude::*;
use crate::spec::lte::pusch::dtx::{FEW_SYMBOLS, RATIO_FRACTION, energy, short_ratio, word_ratio};
use crate::spec::lte::pusch::{BLOCK_BITS, MAX_ELEMENTS};

/// Two packets end further apart than any of the steps takes.
const SPACING: usize = 64;

/// The energy in each slot's two ACK columns, of the bits that the ACK uses.
fn energies(allocation: &Allocation, [clear, valid]: [Val; 2], symbol: &Symbol, soft: &[Val], bits: usize) -> [Val; 2] {
    let term = |(n, value): (usize, &Val)| {
        let used = if n < 2 { true.into() } else { (allocation.pairs.gt(n / 2) & !allocation.fields[0].short).reg() };
        let key = used.above(allocation.pairs.bit(1), 1).above(*value, bits);
        let size = |key: usize| (key as i64).rem_euclid(1 << bits).min((-(key as i64)).rem_euclid(1 << bits));
        let energy = |key: usize| if key >> bits < 2 { 0 } else { energy(size(key), key >> bits == 3, bits) };
        key.lookup_in_ram("energy", "The squares, and more for clipped QAM.", energy)
    };
    let term = sum_tree(&soft.iter().enumerate().map(term).collect::<Vec<_>>());
    symbol.ack_column.map(|column| {
        let sum = State::new("energy", 0..=term.span().high * MAX_ELEMENTS as i64 / 6, term);
        let next = (valid & column).reg().select((sum.now + term).within(sum.now.span()), sum.now);
        sum.set(clear.steady().select(0, next))
    })
}

fn ratio(allocation: &Allocation) -> Val {
    let (ack, few) = (allocation.fields[0], allocation.part_size.le(FEW_SYMBOLS).reg());
    let short = ack.k.bit(1).above(allocation.pairs.bit(1), 1).above(few, 1);
    let short = short.map(|key| short_ratio(key >= 4, key & 2 > 0, key & 1 > 0)).reg();
    let key = allocation.dual.above(allocation.by_position.select(4, ack.k), 4).reg();
    let long = key.map(|key| word_ratio((key % 16).min(BLOCK_BITS), key >= 16)).reg();
    (ack.short & !allocation.by_position).select(short, long).reg()
}

/// The limit, which stays, and a flag on the clock from which it does.
pub fn limit(allocation: &Allocation, [clear, valid, ended]: [Val; 3], symbol: &Symbol, soft: &[Val]) -> (Val, Val) {
    let [first, second] = energies(allocation, [clear, valid], symbol, soft, soft[0].span().bits());
    let (total, apart) = ((first + second).reg(), (first - second).reg().abs().reg());
    let (pace, symbols) = (Pace::new(ended.beside(total), SPACING), allocation.part_size);

    // The slots share a word's symbols evenly, but for one or two. The columns have 48 for each resource block.
    let twice = allocation.dual | allocation.by_position;
    let uneven = twice.select(apart.truncate(3), symbols.bit(0).select(apart.truncate(4), 0)).reg().steady();
    let weighted = pace.product(total.steady(), symbols, 4, 1).add_with_carry(uneven, true.into()).reg();
    let variance = pace.quotient(weighted, ((allocation.n_prb << 1) + allocation.n_prb).reg());
    let variance = (variance.within(total.span().plus(total.span())) + 1).reg();
    let limit = pace.root(pace.product(variance, ratio(allocation), RATIO_FRACTION, 1));
    names!(total, apart, weighted, variance);
    (limit.hold(pace.at(limit.stage())).steady().named("limit"), pace.at(limit.stage() + 1))
}
