//! The DFT of 12 points, with the hardware's rounding. Read as 3 by 4, it needs no twiddles.

use crate::spec::signal::Iq;
use std::array::from_fn;

/// The sum and the difference.
fn butterfly(a: Iq, b: Iq) -> [Iq; 2] {
    [[a[0] + b[0], a[1] + b[1]], [a[0] - b[0], a[1] - b[1]]]
}

/// sqrt(3) / 2 is taken as 7/8, which leaks 45 dB down.
fn dft3([a, b, c]: [Iq; 3]) -> [Iq; 3] {
    let [sum, difference] = butterfly(b, c);
    let across = difference.map(|part| part - (part >> 3));
    let [first, second] = butterfly(from_fn(|p| a[p] - (sum[p] >> 1)), [across[1], -across[0]]);
    [butterfly(a, sum)[0], first, second]
}

fn dft4(x: [Iq; 4]) -> [Iq; 4] {
    let (even, odd) = (butterfly(x[0], x[2]), butterfly(x[1], x[3]));
    // An inverse is nearly a negative, and costs nothing.
    let ([y0, y2], [y1, y3]) = (butterfly(even[0], odd[0]), butterfly(even[1], [odd[1][1], !odd[1][0]]));
    [y0, y1, y2, y3]
}

/// The sum of x(n) exp(-j 2 pi n k / 12).
pub fn dft12(x: [Iq; 12]) -> [Iq; 12] {
    let thirds: [_; 4] = from_fn(|column| dft3(from_fn(|row| x[(4 * row + 3 * column) % 12])));
    let quarters: [_; 3] = from_fn(|row| dft4(thirds.map(|third| third[row])));
    from_fn(|k| quarters[k % 3][k % 4])
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;
    use std::f64::consts::TAU;

    #[test]
    fn it_is_the_textbooks_within_the_error_of_its_one_constant() {
        let complex = |[i, q]: Iq| Complex64::new(i as f64, q as f64);
        let x: [Iq; 12] = from_fn(|n| [(n as i64 * 1237) % 2001 - 1000, (n as i64 * n as i64 * 771) % 2001 - 1000]);
        let rms = x.iter().map(|&value| complex(value).norm_sqr()).sum::<f64>().sqrt();
        for (k, found) in dft12(x).into_iter().enumerate() {
            let exact: Complex64 = (0..12).map(|n| complex(x[n]) * Complex64::cis(-TAU * (n * k) as f64 / 12.0)).sum();
            assert!((complex(found) - exact).norm() < 0.015 * rms, "bin {k}");
        }
    }
}
