//! NR uplink control information of 1 to 11 bits, from the tables of TS 38.212 5.3.3.

use crate::model::correlator::{Decision, detect};
use crate::model::dtx::{Verdict, blind_limit, given_limit};
use crate::model::encoder::encode as encode_block;
use crate::spec::dtx::{Rule, Tests};
use crate::spec::nr::uci::{COMBINED_BITS, LENGTH_CLASSES, MAX_E, MAX_K, ORDERS, Symbol, class_lengths, two_bit_code};
use crate::spec::reed_muller::rm32;
use crate::spec::signed_range;
use std::ops::AddAssign;

#[derive(Clone, Copy)]
enum Place {
    Bit(usize),
    X,
    Y,
}

/// One period of the coded sequence; `None` if there is no such code or `e` is out of range.
fn period(k: usize, qm: usize, e: usize) -> Option<Vec<Place>> {
    let symbol = |pair: [Place; 2]| pair.into_iter().chain(std::iter::repeat(Place::X)).take(qm);
    let places = match (k, qm) {
        (1, _) => symbol([Place::Bit(0), Place::Y]).collect(),
        (2, 1) => (0..3).map(Place::Bit).collect(),
        (2, _) => [[0, 1], [2, 0], [1, 2]].into_iter().flat_map(|pair| symbol(pair.map(Place::Bit))).collect(),
        _ => (0..32).map(Place::Bit).collect(),
    };
    ((1..=MAX_K).contains(&k) && ORDERS.contains(&qm) && (1..=MAX_E).contains(&e)).then_some(places)
}

pub fn encode(k: usize, qm: usize, e: usize, message: u64) -> Option<Vec<Symbol>> {
    let period = period(k, qm, e)?;
    let word = if k <= 2 { encode_block(&two_bit_code(), k, message) } else { encode_block(&rm32(), k, message) }?;
    let symbol = |place: &Place| match *place {
        Place::Bit(i) if word >> i & 1 == 1 => Symbol::One,
        Place::Bit(_) => Symbol::Zero,
        Place::X => Symbol::X,
        Place::Y => Symbol::Y,
    };
    Some(period.iter().cycle().take(e).map(symbol).collect())
}

/// The sum of each code bit's repeats. A `y` counts as a repeat of the bit before it; an `x` says nothing.
pub fn combine<T: Copy + Default + AddAssign>(k: usize, qm: usize, soft: &[T]) -> Option<Vec<T>> {
    let mut sums = vec![T::default(); if k <= 2 { 3 } else { 32 }];
    for (place, &value) in period(k, qm, soft.len())?.iter().cycle().zip(soft) {
        match *place {
            Place::Bit(i) => sums[i] += value,
            Place::Y => sums[0] += value,
            Place::X => {}
        }
    }
    Some(sums)
}

/// The values that say something: all but those at an `x`.
pub fn informative<T: Copy>(k: usize, qm: usize, soft: &[T]) -> Option<Vec<T>> {
    let places = period(k, qm, soft.len())?.into_iter().cycle();
    Some(places.zip(soft).filter(|(place, _)| !matches!(place, Place::X)).map(|(_, &value)| value).collect())
}

/// Halves all sums until they fit, and counts the halvings. An inexact result is made odd, which has no bias and never
/// makes a sum 0.
pub fn rescale(sums: &[i64]) -> (Vec<i64>, u32) {
    let (mut sums, mut shift) = (sums.to_vec(), 0);
    while sums.iter().any(|sum| !signed_range(COMBINED_BITS).contains(sum)) {
        sums.iter_mut().for_each(|sum| *sum = *sum >> 1 | *sum & 1);
        shift += 1;
    }
    (sums, shift)
}

/// The best message for sums from [`combine`].
pub fn decide(k: usize, sums: &[i64]) -> Option<Decision> {
    detect(&if k <= 2 { two_bit_code() } else { rm32() }, k, sums, 0)
}

/// The constants of the DTX tests for a frame with this many informative values.
pub fn dtx_tests(rule: Rule, k: usize, length: usize) -> Tests {
    let lengths = (0..LENGTH_CLASSES).map(class_lengths).find(|lengths| length <= lengths[1]);
    rule.tests_for_lengths(lengths.expect("no frame is longer than the last class"), 1 << k)
}

/// The highest metric that is DTX, for a frame's informative values.
pub fn limit(rule: Rule, k: usize, values: &[i64], noise: u64) -> i64 {
    if rule.given {
        given_limit(rule, 1 << k, noise, values.len())
    } else {
        blind_limit(dtx_tests(rule, k, values.len()), values)
    }
}

/// The message, which is `None` for DTX, and the verdict; `None` for a format that does not exist.
pub fn receive(k: usize, qm: usize, soft: &[i64], rule: Rule, noise: u64) -> Option<(Option<u64>, Verdict)> {
    let ((sums, shift), limit) = (rescale(&combine(k, qm, soft)?), limit(rule, k, &informative(k, qm, soft)?, noise));
    let Decision { message, metric } = decide(k, &sums)?;
    let verdict = Verdict { heard: metric << shift > limit, metric: metric << shift, limit };
    Some((message.filter(|_| verdict.heard), verdict))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::seeded;
    use rand::Rng;

    #[test]
    fn rescaling_loses_nothing_where_saturating_would() {
        let (mut rng, mut saturated_errors) = (seeded(1), 0);
        for _ in 0..200 {
            // Up to 12 positions are weakly wrong, which only their sizes can show.
            let (message, mut strength) = (rng.random_range(0..2048), [25_i64; 32]);
            (0..12).for_each(|_| strength[rng.random_range(0..32)] = -6);
            let symbols = encode(11, 2, 4096, message).unwrap();
            let value = |(i, symbol)| {
                (if symbol == Symbol::One { -1 } else { 1 }) * strength[i % 32] + rng.random_range(-6..=6_i64)
            };
            let sums = combine(11, 2, &symbols.into_iter().enumerate().map(value).collect::<Vec<_>>()).unwrap();
            let exact = decide(11, &sums).unwrap().message;
            assert_eq!(decide(11, &rescale(&sums).0).unwrap().message, exact);
            let saturated: Vec<i64> = sums.iter().map(|sum| *sum.clamp(&-128, &127)).collect();
            saturated_errors += usize::from(decide(11, &saturated).unwrap().message != exact);
        }
        assert!(saturated_errors > 100);
    }
}
