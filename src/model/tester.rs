//! The on-chip tester: seeded messages through an encoder, Gaussian noise and a detector.

use super::encoder::encode;
use crate::spec::code::Code;
use crate::spec::noise::{FRACTION_BITS, OCTAVE_BITS, SEED_BIT, STEP_BITS, TAUSWORTHE, XORSHIFT, magnitudes};
use crate::spec::{ones, signed_range};
use std::sync::LazyLock;

static MAGNITUDES: LazyLock<Vec<u64>> = LazyLock::new(magnitudes);

/// A Gaussian value from a uniform word.
pub fn gaussian(word: u32) -> i64 {
    let octave = ((word << 1).leading_zeros() as usize).min(OCTAVE_BITS);
    let magnitude = MAGNITUDES[(octave << STEP_BITS) + word as usize % (1 << STEP_BITS)] as i64;
    if word >> 31 == 1 { -magnitude } else { magnitude }
}

/// The seed itself gives the first word.
pub fn uniform_words(seed: [u32; 3]) -> impl Iterator<Item = u32> {
    let step = |state: &[u32; 3]| {
        let part = |i: usize| {
            let ((k, q, s), z) = (TAUSWORTHE[i], state[i]);
            (z & u32::MAX << (32 - k)) << s ^ (z << q ^ z) >> (k - s)
        };
        Some([0, 1, 2].map(part))
    };
    std::iter::successors(Some(seed.map(|word| word | SEED_BIT as u32)), step).map(|[a, b, c]| a ^ b ^ c)
}

/// Each frame's message and soft values; full scale is four sigma. `None` if the code has no such `k`.
pub fn frames(
    code: &Code,
    k: usize,
    amplitude: i64,
    soft_bits: usize,
    seed: [u32; 4],
) -> Option<impl Iterator<Item = (u64, Vec<i64>)>> {
    encode(code, k, 0)?;
    let step = |&x: &u32| {
        let x = x ^ x << XORSHIFT[0];
        let x = x ^ x >> XORSHIFT[1];
        Some(x ^ x << XORSHIFT[2])
    };
    let mut noise = uniform_words([seed[0], seed[1], seed[2]]).map(gaussian);
    let (range, lsb) = (signed_range(soft_bits), (8 << FRACTION_BITS) >> soft_bits);
    Some(std::iter::successors(Some(seed[3] | SEED_BIT as u32), step).map(move |state| {
        let message = u64::from(state) & ones(k);
        let word = encode(code, k, message).unwrap_or_default();
        let receive = |(i, noise): (usize, i64)| {
            let sample = noise + if word >> i & 1 == 1 { -amplitude } else { amplitude };
            (sample + lsb / 2).div_euclid(lsb).clamp(*range.start(), *range.end())
        };
        (message, (0..code.n()).zip(&mut noise).map(receive).collect())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::noise::tail;

    const SIGMA: f64 = (1 << FRACTION_BITS) as f64;

    /// Exact, by going through every class of words that give the same value.
    #[test]
    fn the_tails_are_within_two_percent_to_five_sigma() {
        let mut values = Vec::new();
        for (zeros, step) in (0..=OCTAVE_BITS).flat_map(|zeros| (0..64).map(move |step| (zeros, step))) {
            let leading_one = if zeros < OCTAVE_BITS { 1 << (30 - zeros) } else { 0 };
            let chance = 0.5_f64.powi((zeros + 1).min(OCTAVE_BITS) as i32) / 64.0;
            assert_eq!(gaussian(1 << 31 | leading_one | step), -gaussian(leading_one | step));
            values.push((gaussian(leading_one | step) as f64 / SIGMA, chance));
        }
        assert!((values.iter().map(|(value, chance)| value * value * chance).sum::<f64>() - 1.0).abs() < 1e-3);
        for sigmas in (0..=500).map(|i| f64::from(i) / 100.0) {
            let beyond: f64 = values.iter().filter(|(value, _)| *value > sigmas).map(|(_, chance)| chance).sum();
            assert!((beyond / tail(sigmas) - 1.0).abs() < 0.02, "{sigmas} sigma");
        }
    }

    #[test]
    fn the_generator_fills_those_tails_and_has_no_memory() {
        let (count, mut beyond, mut lagged, mut last) = (100_000_000, [0.0_f64; 6], 0, 0);
        for value in uniform_words([1, 2, 3]).take(count).map(gaussian) {
            beyond[((value.abs() >> FRACTION_BITS) as usize).min(5)] += 1.0;
            (lagged, last) = (lagged + value * last, value);
        }
        for sigmas in 1..=5 {
            let expected = count as f64 * tail(sigmas as f64);
            let seen: f64 = beyond[sigmas..].iter().sum();
            assert!((seen - expected).abs() < 4.0 * expected.sqrt() + 0.01 * expected, "{seen} beyond {sigmas} sigma");
        }
        assert!((lagged as f64 / SIGMA.powi(2)).abs() < 4.0 * (count as f64).sqrt());
    }
}
