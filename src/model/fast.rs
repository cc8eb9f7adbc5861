//! A software detector on the fast Hadamard transform. It decides exactly as the brute-force model does.

use super::encoder::encode;
use crate::spec::code::Code;
use crate::spec::{ones, word_of};
use std::ops::{Add, Mul, Neg, Sub};

/// The masks that go through the transform side by side, which lets the compiler use vector instructions.
const LANES: usize = 16;
/// The most rows that the transform covers.
const ROWS: usize = 5;

/// `i16` holds any metric of 64 values of 8 bits.
pub trait Sample:
    Copy
    + Default
    + PartialOrd
    + From<i8>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
{
}
impl Sample for i16 {}
impl Sample for f64 {}

/// A detector for one code at one `k`.
pub struct FastDetector<T> {
    /// Row 0 is all ones, and is read from the sign.
    folded: bool,
    rows: usize,
    masks: usize,
    /// Each position's pattern in the transform's rows.
    bins: Vec<usize>,
    /// For each group of masks, each position's signs.
    signs: Vec<[T; LANES]>,
}

impl<T: Sample> FastDetector<T> {
    /// # Panics
    /// If the code has no such `k`.
    pub fn new(code: &Code, k: usize) -> Self {
        let folded = code.rows()[0] == ones(code.n());
        let span = k.min(ROWS + usize::from(folded));
        let (rows, masks) = (&code.rows()[usize::from(folded)..span], 1_usize << (k - span));
        let bin = |i| word_of(rows.iter().map(|row| row >> i & 1 == 1)) as usize;
        let mut signs = Vec::new();
        for first in (0..masks).step_by(LANES) {
            // Spare lanes repeat earlier masks.
            let word = |lane| encode(code, k, (((first + lane) % masks) << span) as u64).expect("k is in range");
            let words: [u64; LANES] = std::array::from_fn(word);
            signs.extend((0..code.n()).map(|i| words.map(|word| T::from(if word >> i & 1 == 1 { -1 } else { 1 }))));
        }
        Self { folded, rows: rows.len(), masks, bins: (0..code.n()).map(bin).collect(), signs }
    }

    /// The best message, the lowest of equals, and its metric.
    pub fn detect(&self, soft: &[T]) -> (u64, T) {
        let score = |metric: T| if self.folded && metric < T::default() { -metric } else { metric };
        let mut best: Option<(u64, T)> = None;
        for (group, signs) in self.signs.chunks(self.bins.len()).enumerate() {
            let mut storage = [[T::default(); LANES]; 1 << ROWS];
            let metrics = &mut storage[..1 << self.rows];
            for ((&bin, &value), signs) in self.bins.iter().zip(soft).zip(signs) {
                metrics[bin] = lanewise(&metrics[bin], signs, |sum, sign| sum + sign * value);
            }
            transform(metrics);
            let higher = |peak: T, metric: T| if score(metric) > peak { score(metric) } else { peak };
            let peaks = metrics.iter().fold(metrics[0].map(score), |peaks, row| lanewise(&peaks, row, higher));
            let lane =
                (1..self.masks.min(LANES)).fold(0, |top, lane| if peaks[lane] > peaks[top] { lane } else { top });
            if best.is_none_or(|(_, metric)| peaks[lane] > metric) {
                let index = metrics.iter().position(|row| score(row[lane]) == peaks[lane]).unwrap_or(0);
                let message = ((group * LANES + lane) << self.rows | index) as u64;
                let negated = u64::from(metrics[index][lane] < T::default());
                best = Some((if self.folded { message << 1 | negated } else { message }, peaks[lane]));
            }
        }
        best.expect("there is a group")
    }
}

#[inline(always)]
fn lanewise<T: Copy>(a: &[T; LANES], b: &[T; LANES], f: impl Fn(T, T) -> T) -> [T; LANES] {
    let mut result = *a;
    result.iter_mut().zip(b).for_each(|(a, &b)| *a = f(*a, b));
    result
}

fn transform<T: Sample>(values: &mut [[T; LANES]]) {
    for half in (0..values.len().ilog2()).map(|stage| 1 << stage) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for (a, b) in low.iter_mut().zip(high) {
                (*a, *b) = (lanewise(a, b, T::add), lanewise(a, b, T::sub));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::correlator::detect;
    use crate::model::random::seeded;
    use crate::spec::reed_muller::{rm20, rm32};
    use rand::Rng;

    #[test]
    fn every_decision_equals_the_brute_force_one() {
        let mut rng = seeded(1);
        let random = Code::new(64, (0..11).map(|_| rng.random()).collect(), rng.random());
        for code in [rm20(), rm32(), random] {
            for k in 1..=code.max_k() {
                let (whole, real) = (FastDetector::<i16>::new(&code, k), FastDetector::<f64>::new(&code, k));
                // Faint frames are full of ties, and the last is the loudest there is.
                for range in [0..=0, -1..=0, -1..=1, -32..=31, -128..=-128].iter().cycle().take(100) {
                    let soft: Vec<i16> = (0..code.n()).map(|_| rng.random_range(range.clone())).collect();
                    let wanted =
                        detect(&code, k, &soft.iter().map(|&v| v.into()).collect::<Vec<_>>(), i64::MIN).unwrap();
                    let (message, metric) = whole.detect(&soft);
                    assert_eq!((Some(message), metric.into()), (wanted.message, wanted.metric), "k = {k}, {soft:?}");
                    assert_eq!(
                        real.detect(&soft.iter().map(|&v| v.into()).collect::<Vec<_>>()),
                        (message, metric.into())
                    );
                }
            }
        }
    }
}
