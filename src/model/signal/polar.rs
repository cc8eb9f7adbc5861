//! Complex values as a level and an angle, in which a product is two sums.

use crate::spec::signal::*;
use std::array::from_fn;
use std::ops::Mul;
use std::sync::LazyLock;

static LOGS: LazyLock<[i64; 1 << LOG_BITS]> = LazyLock::new(|| from_fn(log_fraction));
static OCTANT: LazyLock<[[i64; 2]; 256]> = LazyLock::new(|| from_fn(octant));
static PROJECTIONS: LazyLock<[[i64; 2]; TURN as usize]> = LazyLock::new(|| from_fn(projections));
/// By 32 log2 of a part, its size in eighths.
static SIZES: LazyLock<[i64; 256]> =
    LazyLock::new(|| from_fn(|log| mantissa(log % 32) << (log / 32) >> (MANTISSA_BITS - FRACTION_BITS)));
static LEVEL_SUMS: LazyLock<[i64; 32]> = LazyLock::new(|| from_fn(level_sum));

/// 32 log2 of a number; 0 counts as 1.
pub fn log(value: i64) -> i64 {
    let octave = (value | 1).ilog2();
    (i64::from(octave) << LOG_BITS) + LOGS[(value << LOG_BITS >> octave) as usize % LOGS.len()]
}

/// The level of the sum of two energies.
pub fn add_levels(a: i64, b: i64) -> i64 {
    a.max(b) + LEVEL_SUMS.get(a.abs_diff(b) as usize).unwrap_or(&0)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Polar {
    pub level: i64,
    /// Only its lowest 8 bits count.
    pub angle: i64,
}

/// The level is that of twice the value, since each part stands for the middle of the step above it.
pub fn polar(value: Iq) -> Polar {
    let [i, q] = value.map(|part| log(2 * (part ^ (part >> 63)) + 1));
    let [more, mut angle] = OCTANT[(i.abs_diff(q) as usize).min(OCTANT.len() - 1)];
    for (mirrored, about) in [(q > i, TURN / 4), (value[0] < 0, TURN / 2), (value[1] < 0, 0)] {
        angle = if mirrored { about - angle } else { angle };
    }
    Polar { level: (i.max(q) + more) >> 1, angle: angle & (TURN - 1) }
}

impl Polar {
    /// Stays 0 whatever it is multiplied by.
    pub const ZERO: Self = Self { level: -1000, angle: 0 };

    pub fn conjugate(self) -> Self {
        Self { angle: -self.angle, ..self }
    }

    pub fn scaled(self, levels: i64) -> Self {
        Self { level: self.level + levels, ..self }
    }

    pub fn turned(self, angle: i64) -> Self {
        Self { angle: self.angle + angle, ..self }
    }

    /// I and Q in eighths. A part below 1 gives 0, and a level above the top counts as that.
    #[inline]
    pub fn cartesian(self) -> Iq {
        let (log, projections) = (2 * self.level.min(TOP_LEVEL), PROJECTIONS[(self.angle & (TURN - 1)) as usize]);
        // An inverse is nearly a negative, and costs nothing.
        let signs = [self.angle + TURN / 4, self.angle].map(|angle| -(angle >> (ANGLE_BITS - 1) & 1));
        [0, 1].map(|p| SIZES.get((log + projections[p]) as usize).map_or(0, |size| size ^ signs[p]))
    }
}

impl Mul for Polar {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.scaled(other.level).turned(other.angle)
    }
}

/// I and Q of a sum, in eighths.
#[inline]
pub fn sum(terms: impl IntoIterator<Item = Polar>) -> Iq {
    terms.into_iter().map(Polar::cartesian).fold([0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]])
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;

    #[test]
    fn a_value_comes_back_from_polar_form_within_7_percent() {
        for step in 0..5000 {
            let exact = Complex64::from_polar(1000.0 + f64::from(step % 997), f64::from(step));
            let [i, q] = polar([exact.re, exact.im].map(|part| part.floor() as i64)).scaled(-80).cartesian();
            let back = Complex64::new(i as f64, q as f64) * 2.0 / CARTESIAN_GAIN;
            assert!((back / exact - 1.0).norm() < 0.07, "{exact} became {back}");
        }
    }
}
