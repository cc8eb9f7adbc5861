//! Seeded test signals that several cores share.

use crate::spec::signed_range;
use rand::{Rng as _, SeedableRng};
use rand_distr::StandardNormal;

/// Gives the same numbers on every machine.
pub type Rng = rand_chacha::ChaCha8Rng;

pub fn seeded(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// The lowest `n` bits of a word.
pub fn bits_of(word: u64, n: usize) -> Vec<bool> {
    (0..n).map(|i| word >> i & 1 == 1).collect()
}

/// Bits sent as ±1 through Gaussian noise at -4 to 6 dB, quantised as a receiver would.
pub fn noisy(bits: &[bool], soft_bits: usize, rng: &mut Rng) -> Vec<i64> {
    let range = signed_range(soft_bits);
    let (amplitude, sigma) = (-*range.start() as f64 / 3.0, rng.random_range(0.5..1.6));
    let receive = |&bit: &bool| {
        let sample = if bit { -1.0 } else { 1.0 } + sigma * rng.sample::<f64, _>(StandardNormal);
        ((amplitude * sample).round() as i64).clamp(*range.start(), *range.end())
    };
    bits.iter().map(receive).collect()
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
