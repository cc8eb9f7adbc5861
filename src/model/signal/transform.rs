//! The rotation and the small transforms, with the hardware's rounding. Inputs and outputs are in their own order.

use crate::spec::signal::{FACTOR_BITS, FACTOR_FRACTION, Iq, Multiplier, Rotation};
use std::array::from_fn;

/// A sample turned back by one of the rotation's angles, with the CORDIC's gain of 1.647.
#[inline]
pub fn derotate(rotation: &Rotation, sample: Iq, phase: usize) -> Iq {
    let word = rotation.words[phase] as i64;
    if rotation.multiplier == Multiplier::Dsp {
        let ([i, q], [cos, sin]) = (sample, [1, 2].map(|n| word << (64 - n * FACTOR_BITS) >> (64 - FACTOR_BITS)));
        return [i * cos + q * sin, q * cos - i * sin].map(|part| ((part >> (FACTOR_FRACTION - 1)) + 1) >> 1);
    }
    let negate = -(word & 1);
    let mut value = sample.map(|part| (part ^ negate) - negate);
    for stage in 0..rotation.stages {
        let clockwise = -(word >> (stage + 1) & 1);
        let share = |part: i64, minus: i64| ((((2 * part) ^ minus) >> stage) + 1) >> 1;
        value = add(value, [share(value[1], !clockwise), share(value[0], clockwise)]);
    }
    value
}

fn add(a: Iq, b: Iq) -> Iq {
    [a[0] + b[0], a[1] + b[1]]
}

/// The sum and the difference.
fn butterfly(a: Iq, b: Iq) -> [Iq; 2] {
    [add(a, b), [a[0] - b[0], a[1] - b[1]]]
}

/// Times -j.
fn quarter_back([i, q]: Iq) -> Iq {
    [q, -i]
}

/// sqrt(3) / 2 is taken as 1 - 1/8 - 1/128.
#[inline]
pub fn dft3([a, b, c]: [Iq; 3]) -> [Iq; 3] {
    let [sum, difference] = butterfly(b, c);
    let across = difference.map(|part| part - ((part + (part >> 4)) >> 3));
    let [first, second] = butterfly(from_fn(|p| a[p] - (sum[p] >> 1)), quarter_back(across));
    [add(a, sum), first, second]
}

#[inline]
pub fn dft4(x: [Iq; 4]) -> [Iq; 4] {
    let (even, odd) = (butterfly(x[0], x[2]), butterfly(x[1], x[3]));
    let ([y0, y2], [y1, y3]) = (butterfly(even[0], odd[0]), butterfly(even[1], quarter_back(odd[1])));
    [y0, y1, y2, y3]
}

/// The rows are `++++`, `+-+-`, `++--` and `+--+`.
#[inline]
pub fn walsh4(x: [Iq; 4]) -> [Iq; 4] {
    let (even, odd) = (butterfly(x[0], x[2]), butterfly(x[1], x[3]));
    let ([y0, y1], [y2, y3]) = (butterfly(even[0], odd[0]), butterfly(even[1], odd[1]));
    [y0, y1, y2, y3]
}

/// Half the sum of x(n) exp(-j 2 pi n k / 12).
#[inline]
pub fn dft12(x: [Iq; 12]) -> [Iq; 12] {
    let thirds: [_; 4] = from_fn(|column| dft3(from_fn(|row| x[(4 * row + 3 * column) % 12])));
    let quarters: [_; 3] = from_fn(|row| dft4(thirds.map(|third| third[row].map(|part| part >> 1))));
    from_fn(|k| quarters[k % 3][k % 4])
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;
    use std::f64::consts::TAU;

    fn complex([i, q]: Iq) -> Complex64 {
        Complex64::new(i as f64, q as f64)
    }

    #[test]
    fn the_dft_is_half_the_textbooks() {
        let x: [Iq; 12] = from_fn(|n| [(n as i64 * 1237) % 4001 - 2000, (n as i64 * n as i64 * 771) % 4001 - 2000]);
        for (k, found) in dft12(x).into_iter().enumerate() {
            let exact: Complex64 = (0..12).map(|n| complex(x[n]) * Complex64::cis(-TAU * (n * k) as f64 / 12.0)).sum();
            assert!((complex(found) - exact / 2.0).norm() < 8.0, "bin {k}");
        }
    }

    #[test]
    fn the_rotator_undoes_fifths_sevenths_and_48ths() {
        let kinds = [(Multiplier::Logic, 0.017), (Multiplier::Dsp, 0.001)];
        for (turn, (multiplier, most)) in [5, 7, 48].into_iter().flat_map(|turn| kinds.map(|kind| (turn, kind))) {
            let rotation = Rotation::steps(multiplier, 7, turn, 2 * turn);
            for phase in 0..2 * turn {
                let exact = complex([1500, -2048]) * Complex64::from_polar(1.647, -TAU * phase as f64 / turn as f64);
                let error = complex(derotate(&rotation, [1500, -2048], phase)) / exact - 1.0;
                assert!(error.norm() < most, "{phase} of {turn}, {multiplier:?}");
            }
        }
    }
}
