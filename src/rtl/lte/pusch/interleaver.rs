//! What each symbol of the channel interleaver holds, from its column and row alone.

use super::allocation::{Allocation, PERIODS};
use crate::rtl::datapath::sum_tree;
use crate::rtl::prelude::*;
use crate::rtl::pucch::pair;
use crate::rtl::signal::gold_stream;
use crate::spec::lte::pusch::{MAX_ELEMENTS, bundling_mask, columns};

pub struct Symbol {
    pub is_control: Val,
    /// Which of the allocation's fields it then belongs to.
    pub field: Val,
    /// Its number in that field modulo the field's period, or its position.
    pub residue: Val,
    /// It has a number among the data's symbols, even if an ACK has punctured it.
    pub is_data: Val,
    pub number: Val,
    /// What scrambling and the bundling mask add to its bits.
    pub flips: Val,
    /// It lies in an ACK column of the first slot, or of the second.
    pub ack_column: [Val; 2],
}

/// A number modulo each of [`PERIODS`]. Its hexadecimal digits add up to the same as it modulo 15.
fn residues(number: Val) -> [Val; 3] {
    let fifteenth = sum_tree(&[0, 4, 8, 12].map(|low| number.bits(low..low + 4))).map(|sum| sum as i64 % 15).reg();
    let solve = |period: usize| {
        let (even, odd) = (1 << period.trailing_zeros(), period >> period.trailing_zeros());
        let fits = move |key: usize, n: &usize| n % even == key / 16 && n % odd == key % 16 % odd;
        let key = number.bits(0..even.ilog2() as usize).above(fifteenth, 4);
        key.map(|key| (0..period).find(|n| fits(key, n)).unwrap_or(0) as i64).reg()
    };
    [number.bits(0..4), solve(PERIODS[1]), solve(PERIODS[2])]
}

/// The sequence restarts on `load`, and moves on by Qm with each symbol. It is at the stage after `valid`.
fn scrambling(allocation: &Allocation, load: Val, valid: Val) -> Val {
    let (load, steps) = (load.steady(), (valid | load.steady()).reg().steady());
    gold_stream(allocation.seed, load.reg(), steps, allocation.pairs).at_stage(valid.stage() + 1)
}

/// Of the positions, the ACK takes just the one that `is_taken`.
pub fn symbol(
    allocation: &Allocation,
    load: Val,
    [valid, column, row]: [Val; 3],
    is_taken: impl Fn(Val) -> Val,
) -> Symbol {
    let [q_ack, q_ri, q_cqi] = allocation.sizes;
    let of_column = |property: &dyn Fn([[usize; 4]; 2], usize) -> usize| {
        allocation.extended.above(column, 4).map(|key| property(columns(key >= 16), key % 16) as i64).reg()
    };
    let ack_column = [0, 2].map(|first| of_column(&|sets, column| sets[0][first..first + 2].contains(&column).into()));
    let ri_column = of_column(&|sets, column| sets[1].contains(&column).into());
    let turn = of_column(&|sets, column| sets.concat().iter().position(|&it| it == column).unwrap_or(0) * 3 % 4);

    // ACK and RI symbol i lies i / 4 rows from the bottom, in column 3 i modulo 4 of its set.
    let height = (allocation.last_row - row).within(row.span()).reg();
    let (i, each) = (height.above(turn, 2), allocation.part_size);
    let ends = [each, allocation.dual.select(q_ack, each << 1).reg(), ((each << 1) + each).reg(), each << 2];
    let passed = ends.into_iter().rev().fold(Val::from(0), |passed, end| passed.above(i.ge(end).reg(), 1));
    let part = passed.map(|passed| passed.count_ones().into()).reg();
    let is_ack = ((ack_column[0] | ack_column[1]) & part.lt(allocation.parts) & is_taken(part)).reg();
    let is_ri = (ri_column & i.lt(q_ri)).reg();
    let second = (allocation.dual & passed.bit(0) & !ri_column).reg();

    // CQI and data fill the rest row by row: place = row N + column - the RI symbols before.
    let left = (q_ri - (height << 2)).reg();
    let above = (left - 4).reg().saturate(Span::unsigned(q_ri.span().bits())).reg();
    let before = of_column(&|sets, column| sets[1].iter().filter(|&&it| it < column).count());
    let in_row = |key: usize| (0..key % 8).filter(|j| 3 * j % 4 < key / 8).count() as i64;
    let beside = left.saturate(0..=4).reg().above(before, 3).map(in_row).reg();
    let place = (((row.times(allocation.columns) + column).reg() - above).reg() - beside).reg();
    let place = place.within(0..=MAX_ELEMENTS as i64 - 1);
    let number = (place - q_cqi).reg();

    let field = is_ack.select(second, is_ri.select(2, 3)).reg();
    let n = (is_ack | is_ri).select((i - second.select(each, 0)).within(i.span()).reg(), place).reg();
    let residue = allocation.of(field, |it| it.period).reg().choose(&residues(n));
    let residue = (is_ack & allocation.by_position).reg().select(part, residue).reg();

    // The placeholder y repeats the bit before it, unless the bundling mask takes its place.
    let [n_bundled, two] = [allocation.n_bundled, allocation.fields[0].k.bit(1)];
    let mask = two.above(n_bundled.bits(0..2), 2).map(|key| bundling_mask(key % 4, key >= 4) as i64).reg();
    let masked = (is_ack & !n_bundled.is(0).reg()).reg();
    let repeats = ((is_ack | is_ri) & allocation.of(field, |it| it.k.is(1).reg()) & !masked).reg();
    let mask = masked.select(pair(mask, residue), 0);
    let c = scrambling(allocation, load, valid.ahead_of(mask, 1));
    let flips = (c.truncate(2).above(repeats.select(c.bit(0), c.bit(1)), 1).above(c, 1) ^ mask).reg();
    let (is_control, is_data) = ((is_ack | is_ri | number.is_negative()).reg(), (!is_ri & !number.is_negative()).reg());
    names!(height, part, is_ack, is_ri, place, field, residue, flips, is_control, is_data);
    Symbol { is_control, field, residue, is_data, number: number.within(place.span()), flips, ack_column }
}
