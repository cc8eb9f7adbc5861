//! Every point at which the hardware rounds. Whole numbers of its widths are exact in an `f64`.

use crate::spec::ones;
use crate::spec::pucch::phasor;
use crate::spec::pucch::receiver::{
    CORDIC_ANGLES, FACTOR_FRACTION, FAINTEST, SOFT_BITS, SUM_SHIFT, cordic_steps, fixed_factor,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// The hardware's, bit for bit.
    Fixed,
    /// The reference: the same receiver with exact rotations, and nothing rounded or clipped.
    Float,
}

impl Arithmetic {
    /// A sample turned back by a phase, with the gain of the CORDIC.
    pub(super) fn derotate(self, [i, q]: [i64; 2], phase: usize) -> [f64; 2] {
        let stages = 0..CORDIC_ANGLES.len();
        if self == Self::Float {
            let gain = stages.map(|stage| 1.0 + 0.25f64.powi(stage as i32)).product::<f64>().sqrt();
            let ([cos, sin], i, q) = (phasor(phase), gain * i as f64, gain * q as f64);
            return [i * cos + q * sin, q * cos - i * sin];
        }
        let steps = cordic_steps(phase);
        let turn = |[i, q]: [i64; 2], stage: usize| {
            let part = |value: i64, minus: bool| ((if minus { !(2 * value) } else { 2 * value } >> stage) + 1) >> 1;
            let clockwise = steps >> (stage + 1) & 1 == 1;
            [i + part(q, !clockwise), q + part(i, clockwise)]
        };
        stages.fold(if steps & 1 == 1 { [-i, -q] } else { [i, q] }, turn).map(|part| part as f64)
    }

    pub(super) fn shift_down(self, value: f64, bits: usize) -> f64 {
        let exact = value / (1u64 << bits) as f64;
        if self == Self::Fixed { exact.floor() } else { exact }
    }

    pub(super) fn round_sum(self, sum: f64) -> f64 {
        let half = if self == Self::Fixed { 1 << (SUM_SHIFT - 1) } else { 0 };
        self.shift_down(sum + f64::from(half), SUM_SHIFT)
    }

    /// The hardware inverts the bits of a negative number.
    pub(super) fn magnitude(self, value: f64) -> f64 {
        if self == Self::Fixed && value < 0.0 { -value - 1.0 } else { value.abs() }
    }

    pub(super) fn threshold(self, factor: f64, energy: f64) -> f64 {
        match self {
            Self::Fixed => {
                (((fixed_factor(factor) * energy as u64) >> FACTOR_FRACTION).min(ones(32)) | FAINTEST) as f64
            }
            Self::Float => (factor * energy).max(FAINTEST as f64),
        }
    }

    /// A soft value, on the scale that puts `reference` between 64 and 127; the reference keeps 20 more bits.
    /// Only 0 becomes 0, so that a weak value keeps its sign.
    pub(super) fn soft(self, value: f64, reference: f64) -> i64 {
        let scaled = self.shift_down(self.magnitude(value), (reference as u64 | 64).ilog2() as usize - 6);
        let magnitude = match self {
            Self::Fixed => scaled.clamp(f64::from(value != 0.0), ones(SOFT_BITS - 1) as f64),
            Self::Float => scaled * f64::from(1 << 20),
        };
        magnitude.copysign(value) as i64
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_weak_soft_value_keeps_its_sign() {
        let soft = [-1e9, -3.0, -1.0, 0.0, 1.0, 1e9].map(|value| super::Arithmetic::Fixed.soft(value, 1e6));
        assert_eq!(soft, [-31, -1, -1, 0, 1, 31]);
    }
}
