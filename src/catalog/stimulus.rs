//! Seeded test signals that several cores share.

use crate::model::random::{Rng, normal, sample};
use crate::spec::signed_range;
use rand::Rng as _;

/// One of the choices, at random.
pub fn pick<T: Clone>(choices: &[T], rng: &mut Rng) -> T {
    choices[rng.random_range(0..choices.len())].clone()
}

/// The values, and then zeros.
pub fn padded<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
    std::array::from_fn(|i| values.get(i).copied().unwrap_or_default())
}

/// Bits sent as ±1 through Gaussian noise at -4 to 6 dB, quantised as a receiver would.
pub fn noisy(bits: &[bool], soft_bits: usize, rng: &mut Rng) -> Vec<i64> {
    let (amplitude, sigma) = (f64::from(1 << (soft_bits - 1)) / 3.0, rng.random_range(0.5..1.6));
    bits.iter()
        .map(|&bit| sample(amplitude * (if bit { -1.0 } else { 1.0 } + sigma * normal(rng)), soft_bits))
        .collect()
}

/// Bits at the two ends of the soft range, where a sum that is too narrow wraps.
pub fn full_scale(bits: &[bool], soft_bits: usize) -> Vec<i64> {
    let range = signed_range(soft_bits);
    bits.iter().map(|&bit| if bit { *range.start() } else { *range.end() }).collect()
}

/// Frames that carry no codeword: silence, both rails, rails at random, and faint ones full of ties.
pub fn extreme_frames(n: usize, soft_bits: usize, rng: &mut Rng) -> Vec<Vec<i64>> {
    let range = signed_range(soft_bits);
    let rails: Vec<bool> = (0..n).map(|_| rng.random()).collect();
    let mut frames = vec![vec![0; n], vec![*range.start(); n], vec![*range.end(); n], full_scale(&rails, soft_bits)];
    for lit in [1, 2, 4, n] {
        let mut faint = vec![0; n];
        for _ in 0..lit {
            faint[rng.random_range(0..n)] = if rng.random() { 1 } else { -1 };
        }
        frames.push(faint);
    }
    frames
}
