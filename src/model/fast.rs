//! A software detector on the fast Hadamard transform. It decides exactly as the brute-force model does.
//!
//! The first rows of the code sort positions into bins. The other rows make masks, which go through the transform
//! side by side in vector lanes. As in the hardware, the best of `±a ± b` is `|a| + |b|`.

use super::encoder::encode;
use crate::spec::code::Code;
use crate::spec::reed_muller::rm32;
use crate::spec::{ones, word_of};
use multiversion::multiversion;
use multiversion::target::target_cfg_f;
use std::array::from_fn;
use std::ops::{Add, Mul, Neg, Sub};
use std::slice::from_ref;
use std::sync::LazyLock;

/// One AVX-512 register of 16-bit values.
const LANES: usize = 32;
/// The rows that the transform covers.
const ROWS: usize = 5;
const BINS: usize = 1 << ROWS;

/// `i16` holds any metric of 64 values of 8 bits.
pub trait Sample:
    Copy + PartialOrd + From<i8> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// The first lane with the highest value.
    fn best_lane(lanes: &[Self; LANES]) -> usize {
        (1..LANES).fold(0, |best, lane| if lanes[lane] > lanes[best] { lane } else { best })
    }
}

impl Sample for f64 {}

impl Sample for i16 {
    /// With its lane below each value, one maximum finds both, and nothing branches.
    #[inline(always)]
    fn best_lane(lanes: &[Self; LANES]) -> usize {
        let keys: [i32; LANES] = from_fn(|lane| i32::from(lanes[lane]) * LANES as i32 - lane as i32);
        -keys.into_iter().fold(i32::MIN, i32::max) as usize % LANES
    }
}

/// The widest instructions that a detector may use, if the processor has them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vectors {
    Baseline,
    Avx2,
    Avx512,
}

impl Vectors {
    /// Those that this processor has, with their names.
    pub fn available() -> impl Iterator<Item = (Self, &'static str)> {
        #[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
        fn kinds() -> usize {
            match (target_cfg_f!(target_feature = "avx512f"), target_cfg_f!(target_feature = "avx2")) {
                (true, _) => 3,
                (_, true) => 2,
                _ => 1,
            }
        }
        [(Self::Baseline, "baseline"), (Self::Avx2, "AVX2"), (Self::Avx512, "AVX-512")].into_iter().take(kinds())
    }
}

/// For each bin, a sign in each lane.
#[derive(Clone)]
#[repr(align(64))]
struct Signs<T>([[T; LANES]; BINS]);

/// A detector for one code at one `k`.
pub struct FastDetector<T> {
    /// Row 0 is all ones, and is read from the sign.
    folded: bool,
    /// The message bits that one lane decides.
    span: usize,
    one_mask: bool,
    /// A position for each bin. A bin's other positions need more layers, unless every mask treats them alike.
    layers: Vec<[u8; BINS]>,
    /// Those that are alike, each with the layer and bin that it is added to.
    alike: Vec<(usize, usize, usize)>,
    /// Each layer of each group of masks.
    signs: Vec<Signs<T>>,
}

impl<T: Sample> FastDetector<T> {
    /// # Panics
    /// If the code has no such `k`.
    pub fn new(code: &Code, k: usize) -> Self {
        let folded = code.rows()[0] == ones(code.n());
        let span = k.min(ROWS + usize::from(folded));
        let pattern = |rows: &[u64], i: usize| word_of(rows.iter().map(|row| row >> i & 1 == 1));
        let flips = |i: usize| (pattern(&code.rows()[span..k], i), code.offset() >> i & 1);
        let (mut members, mut alike) = (vec![Vec::new(); BINS], Vec::new());
        for i in 0..code.n() {
            let bin = pattern(&code.rows()[usize::from(folded)..span], i) as usize;
            match members[bin].iter().position(|&other| flips(other) == flips(i)) {
                Some(layer) => alike.push((i, layer, bin)),
                None => members[bin].push(i),
            }
        }

        let (masks, depth) = (1_usize << (k - span), members.iter().map(Vec::len).fold(1, usize::max));
        let mut signs = Vec::new();
        for first in (0..masks).step_by(LANES) {
            // Spare lanes repeat earlier masks, and so never win.
            let word = |lane| encode(code, k, (((first + lane) % masks) << span) as u64).expect("k is in range");
            let words: [u64; LANES] = from_fn(word);
            let lanes = |i: Option<&usize>| words.map(|word| T::from(i.map_or(0, |i| 1 - 2 * (word >> i & 1) as i8)));
            signs.extend((0..depth).map(|layer| Signs(from_fn(|bin| lanes(members[bin].get(layer))))));
        }
        let layer = |layer| from_fn(|bin| members[bin].get(layer).map_or(0, |&i| i as u8));
        Self { folded, span, one_mask: masks == 1, layers: (0..depth).map(layer).collect(), alike, signs }
    }

    /// The best message, the lowest of equals, and its metric.
    pub fn detect(&self, soft: &[T]) -> (u64, T) {
        self.detect_with(Vectors::Avx512, soft)
    }

    pub fn detect_with(&self, vectors: Vectors, soft: &[T]) -> (u64, T) {
        let values = |layer: &[u8; BINS]| layer.map(|i| soft[usize::from(i)]);
        if let ([layer], true) = (&self.layers[..], self.folded) {
            let kernel = match vectors {
                _ if self.one_mask => best_of_first_lane,
                Vectors::Baseline => best_of_plain_group,
                Vectors::Avx2 => up_to_avx2,
                Vectors::Avx512 => up_to_avx512,
            };
            return self.search(&mut [values(layer)], soft, |values, signs| kernel(&values[0], &signs[0]));
        }
        let mut values: Vec<_> = self.layers.iter().map(values).collect();
        self.search(&mut values, soft, |values, signs| best_of_group(self.folded, values, signs))
    }

    fn search(
        &self,
        values: &mut [[T; BINS]],
        soft: &[T],
        best_of_group: impl Fn(&[[T; BINS]], &[Signs<T>]) -> Winner<T>,
    ) -> (u64, T) {
        for &(i, layer, bin) in &self.alike {
            values[layer][bin] = values[layer][bin] + soft[i];
        }
        let winners = self.signs.chunks_exact(values.len()).enumerate().map(|(group, signs)| {
            let Winner { lane, low_bits, metric } = best_of_group(values, signs);
            (((group * LANES + usize::from(lane)) as u64) << self.span | u64::from(low_bits), metric)
        });
        winners.reduce(|best, next| if next.1 > best.1 { next } else { best }).expect("there is a group")
    }
}

struct Winner<T> {
    lane: u8,
    low_bits: u16,
    metric: T,
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn up_to_avx512<T: Sample>(values: &[T; BINS], signs: &Signs<T>) -> Winner<T> {
    best_of_plain_group(values, signs)
}

#[multiversion(targets("x86_64+avx2"))]
fn up_to_avx2<T: Sample>(values: &[T; BINS], signs: &Signs<T>) -> Winner<T> {
    best_of_plain_group(values, signs)
}

fn best_of_first_lane<T: Sample>(values: &[T; BINS], signs: &Signs<T>) -> Winner<T> {
    let (low_bits, metric) = best_in_lane(true, from_fn(|bin| signs.0[bin][0] * values[bin]));
    Winner { lane: 0, low_bits, metric }
}

/// For a folded code of one layer, as the 3GPP codes are. The compiler must know that much to make vector code.
#[inline(always)]
fn best_of_plain_group<T: Sample>(values: &[T; BINS], signs: &Signs<T>) -> Winner<T> {
    best_of_group(true, from_ref(values), from_ref(signs))
}

#[inline(always)]
fn best_of_group<T: Sample>(folded: bool, values: &[[T; BINS]], signs: &[Signs<T>]) -> Winner<T> {
    let (mut low_bits, mut metrics) = ([0; LANES], [T::from(0); LANES]);
    // This is the loop that becomes vector instructions: all inside it must unroll, and nothing may branch.
    for lane in 0..LANES {
        let mut bins = [T::from(0); BINS];
        for (values, signs) in values.iter().zip(signs) {
            for bin in 0..BINS {
                bins[bin] = bins[bin] + signs.0[bin][lane] * values[bin];
            }
        }
        (low_bits[lane], metrics[lane]) = best_in_lane(folded, bins);
    }
    let lane = T::best_lane(&metrics);
    Winner { lane: lane as u8, low_bits: low_bits[lane], metric: metrics[lane] }
}

#[inline(always)]
fn butterflies<T: Sample, const STEP: usize>(bins: &mut [T; BINS]) {
    for pair in 0..BINS / 2 {
        let i = pair / STEP * 2 * STEP + pair % STEP;
        (bins[i], bins[i + STEP]) = (bins[i] + bins[i + STEP], bins[i] - bins[i + STEP]);
    }
}

/// The low bits of one mask's best message, and its metric.
#[inline(always)]
fn best_in_lane<T: Sample>(folded: bool, mut bins: [T; BINS]) -> (u16, T) {
    butterflies::<T, 16>(&mut bins);
    butterflies::<T, 8>(&mut bins);
    butterflies::<T, 4>(&mut bins);
    butterflies::<T, 2>(&mut bins);
    let zero = T::from(0);
    let size = |value: T| if value < zero { -value } else { value };
    let (mut peak, mut place, mut a, mut b) = (zero, 0, zero, zero);
    for pair in 0..BINS / 2 {
        let (first, second) = (bins[2 * pair], bins[2 * pair + 1]);
        let metric = if folded { size(first) } else { first } + size(second);
        if pair == 0 || metric > peak {
            (peak, place, a, b) = (metric, pair as u16, first, second);
        }
    }
    if !folded {
        return (place << 1 | u16::from(b < zero), peak);
    }
    let negated = (a < zero) | ((a == zero) & (b < zero));
    let differ = ((a < zero) & (b > zero)) | ((a > zero) & (b < zero));
    (place << 2 | u16::from(differ) << 1 | u16::from(negated), peak)
}

/// The best message of `k` bits of the (32,O) code, for soft values of up to 8 bits.
pub fn rm32_message(k: usize, soft: [i64; 32]) -> u64 {
    static DETECTORS: LazyLock<Vec<FastDetector<i16>>> =
        LazyLock::new(|| (1..=rm32().max_k()).map(|k| FastDetector::new(&rm32(), k)).collect());
    DETECTORS[k - 1].detect(&soft.map(|value| value as i16)).0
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
        let crowded =
            Code::new(40, [ones(40)].into_iter().chain((0..8).map(|_| rng.random::<u64>() >> 24)).collect(), 5);
        for code in [rm20(), rm32(), random, crowded] {
            for k in 1..=code.max_k() {
                let (whole, real) = (FastDetector::<i16>::new(&code, k), FastDetector::<f64>::new(&code, k));
                // Faint frames are full of ties, and the last is the loudest there is.
                for range in [0..=0, -1..=0, -1..=1, -32..=31, -128..=-128].iter().cycle().take(100) {
                    let soft: Vec<i16> = (0..code.n()).map(|_| rng.random_range(range.clone())).collect();
                    let wanted =
                        detect(&code, k, &soft.iter().map(|&v| v.into()).collect::<Vec<_>>(), i64::MIN).unwrap();
                    for vectors in [Vectors::Baseline, Vectors::Avx2, Vectors::Avx512] {
                        let (message, metric) = whole.detect_with(vectors, &soft);
                        assert_eq!((Some(message), metric.into()), (wanted.message, wanted.metric), "{k}: {soft:?}");
                    }
                    let (message, metric) = real.detect(&soft.iter().map(|&v| v.into()).collect::<Vec<_>>());
                    assert_eq!((Some(message), metric), (wanted.message, wanted.metric as f64), "{k}: {soft:?}");
                }
            }
        }
    }
}
