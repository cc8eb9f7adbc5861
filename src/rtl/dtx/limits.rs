//! The arithmetic of the two DTX rules, exact and rounded down. `search` picks a rule's constants from a table.

use crate::rtl::datapath::Pace;
use crate::rtl::prelude::*;
use crate::spec::dtx::{FRACTION_BITS, GIVEN_FRACTION_BITS, RATIO_FRACTION_BITS, Tests};

/// With two bits a clock, the widest constant is done within the shortest frame.
const DIGIT_BITS: usize = 2;

/// What a value of this size adds to a frame's magnitude. A zero counts as 1.
pub fn counted_size(size: Val, ceiling: Option<u64>) -> Val {
    let size = (size | size.is(0)).within(size.span());
    ceiling.map_or(size, |ceiling| size.min(ceiling as i64))
}

/// `min(sqrt(factor * energy), ratio * magnitude)`
pub fn blind(pace: Pace, [energy, magnitude]: [Val; 2], search: Val, tests: impl Fn(usize) -> Tests) -> Val {
    let search = pace.carry(search, energy.stage().saturating_sub(1));
    let factor = search.lookup("factor", "The energy test's factor for each search.", |n| tests(n).factor as i64);
    let ratio = search.lookup("ratio", "The magnitude test's ratio for each search.", |n| tests(n).ratio as i64);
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
