//! The arithmetic of the two DTX rules, exact and rounded down. `search` picks a rule's constants from a table.

use crate::rtl::datapath::Pace;
use crate::rtl::prelude::*;
use crate::spec::dtx::{Clipping, FRACTION_BITS, GIVEN_FRACTION_BITS, RATIO_FRACTION_BITS, Tests};

/// With two bits a clock, the widest constant is done within the shortest frame.
const DIGIT_BITS: usize = 2;

/// Up to here a table of squares is not worth a block RAM.
const TABLE_BITS: usize = 6;

/// What a value of this size adds to a frame's energy, and the part of that which is for its clipping.
pub fn energy_terms(size: Val, clipping: Clipping) -> [Val; 2] {
    let excess = (size.is(clipping.0) | size.is(clipping.0 + 1)).reg().select(clipping.excess(clipping.0), 0);
    let energy = |size: usize| (size * size) as i64 + clipping.excess(size as i64);
    let table = if size.span().bits() <= TABLE_BITS { Val::lookup_in_logic } else { Val::lookup };
    [table(size, "square", "The squares, and more for a clipped value.", energy), excess]
}

/// What a value of this size adds to a frame's magnitude. A zero counts as 1.
pub fn counted_size(size: Val, ceiling: Option<u64>) -> Val {
    let size = (size | size.is(0)).within(size.span());
    ceiling.map_or(size, |ceiling| size.min(ceiling as i64))
}

/// `min(sqrt(factor * energy), ratio * magnitude)`
pub fn blind(pace: Pace, [energy, excess, magnitude]: [Val; 3], search: Val, tests: impl Fn(usize) -> Tests) -> Val {
    let search = pace.carry(search, energy.stage().saturating_sub(1));
    let factor = search.lookup("factor", "The energy test's factor for each search.", |n| tests(n).factor as i64);
    let ratio = search.lookup("ratio", "The magnitude test's ratio for each search.", |n| tests(n).ratio as i64);
    let contents = "Whether each search leaves out the excess of clipped values.";
    let plain = search.lookup("plain", contents, |n| (tests(n).factor > 0 && tests(n).clipping.0 == 0).into());
    let energy = match plain.constant() {
        Some(0) => energy,
        Some(_) => (energy - excess).reg(),
        // Where the search comes later, the difference is ready by then.
        None if plain.stage() > energy.stage() => {
            plain.choose(&[energy, (energy - excess).reg()].map(|it| pace.carry(it, plain.stage())))
        }
        None => (energy - plain.select(excess, 0)).reg(),
    };
    let (energy, factor) = (energy.within(0..=energy.span().high), factor.beside(energy));
    let by_energy = pace.root(pace.product(energy, factor, FRACTION_BITS, DIGIT_BITS));
    let by_magnitude = pace.product(magnitude, ratio, RATIO_FRACTION_BITS, DIGIT_BITS);
    names!(by_energy, by_magnitude);
    if by_energy.constant() == Some(0) {
        return by_energy;
    }
    let by_magnitude = pace.keep(by_magnitude, by_energy.stage(), 2);
    by_magnitude.lt(by_energy).reg().select(by_magnitude, by_energy).within(by_energy.span())
}

/// `noise * root * sigmas`, where `root` is that of the frame's length.
pub fn given(pace: Pace, noise: Val, root: Val, search: Val, sigmas: impl Fn(usize) -> u64) -> Val {
    let deviation = pace.product(root, noise, 0, DIGIT_BITS).named("deviation");
    let search = pace.carry(search, deviation.stage() - 1);
    let sigmas = search.lookup("sigmas", "Each search's limit in standard deviations.", |n| sigmas(n) as i64);
    pace.product(deviation, sigmas, GIVEN_FRACTION_BITS, DIGIT_BITS)
}
