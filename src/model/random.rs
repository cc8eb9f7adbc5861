//! Seeded random numbers, and the one source of Gaussian noise in software.

use crate::spec::signed_range;
use rand::{Rng as _, SeedableRng};

/// Gives the same numbers on every machine.
pub type Rng = rand_chacha::ChaCha8Rng;

pub fn seeded(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// A Gaussian value of mean 0 and variance 1.
pub fn normal(rng: &mut Rng) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}

/// A received value, rounded and saturated to a signed number of `bits` bits.
pub fn sample(value: f64, bits: usize) -> i64 {
    let range = signed_range(bits);
    (value.round() as i64).clamp(*range.start(), *range.end())
}
