//! Logarithms, in sixteenths of an octave.

use crate::spec::signal::{
    ANGLE_BITS, Iq, MANTISSA_BITS, OCTAVE, POLAR_BITS, exp_mantissa, log_fraction, polar_fraction,
};
use std::array::from_fn;
use std::sync::LazyLock;

const HALF: usize = 1 << (POLAR_BITS - 1);

static LOGS: LazyLock<[u64; 1 << MANTISSA_BITS]> = LazyLock::new(|| from_fn(log_fraction));
static MANTISSAS: LazyLock<[u64; OCTAVE]> = LazyLock::new(|| from_fn(exp_mantissa));
static POLARS: LazyLock<[[[u64; 2]; 2 * HALF]; HALF]> =
    LazyLock::new(|| from_fn(|larger| from_fn(|smaller| polar_fraction(HALF + larger, smaller))));

/// 16 log2 of a number below 2^58; 0 counts as 1.
pub fn log(value: u64) -> i64 {
    let octave = (value | 1).ilog2();
    let mantissa = (value << MANTISSA_BITS >> octave) as usize % LOGS.len();
    OCTAVE as i64 * i64::from(octave) + LOGS[mantissa] as i64
}

/// 2^(level / 16), rounded down; 0 for a negative level.
pub fn exp(level: i64) -> u64 {
    usize::try_from(level).map_or(0, |level| MANTISSAS[level % OCTAVE] << (level / OCTAVE) >> MANTISSA_BITS)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Polar {
    /// 16 log2 of the magnitude, which is half the level of the energy.
    pub size: i64,
    /// In 64ths of a turn.
    pub angle: i64,
}

/// A negative part is inverted, not negated: each number stands for the middle of the step above it.
#[inline]
pub fn polar(value: Iq) -> Polar {
    let [i, q] = value.map(|part| part ^ (part >> 63));
    let octave = (i | q | 1).ilog2();
    let [i, q] = [i, q].map(|part| (part << (POLAR_BITS - 1) >> octave) as usize);
    let [size, mut angle] = POLARS[i.max(q) % HALF][i.min(q)].map(|part| part as i64);
    for (mirrored, bits) in [(q > i, ANGLE_BITS - 2), (value[0] < 0, ANGLE_BITS - 1), (value[1] < 0, ANGLE_BITS)] {
        angle ^= ((1 << bits) - 1) * i64::from(mirrored);
    }
    Polar { size: OCTAVE as i64 * i64::from(octave) + size, angle }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    #[test]
    fn logarithms_are_within_a_step_and_a_bit() {
        for value in (1..5000).map(|n: u64| n * n * n) {
            let exact = 16.0 * (value as f64).log2();
            assert!((log(value) as f64 - exact).abs() < 1.2, "log of {value}");
        }
        for level in 160..600 {
            assert!((exp(level) as f64 / (level as f64 / 16.0).exp2() - 1.0).abs() < 0.014, "exp of {level}");
        }
        for step in 0..5000 {
            let (size, turn) = (140.0 + f64::from(step % 97), f64::from(step) / 5000.0);
            let found = polar([(TAU * turn).cos(), (TAU * turn).sin()].map(|x| (x * (size / 16.0).exp2()) as i64));
            let angle_error = (found.angle as f64 + 0.5 - 64.0 * turn + 96.0) % 64.0 - 32.0;
            assert!((found.size as f64 - size).abs() < 1.4 && angle_error.abs() < 0.9, "{size} at {turn}: {found:?}");
        }
    }
}
