//! Maximum likelihood and the DTX stage in floating point.
//!
//! Whole numbers are exact here, so on quantised values both decide as the fixed-point models do, and sooner.

use super::channel::Soft;
use crate::spec::dtx::{Clipping, FRACTION_BITS, NO_RATIO, NOISE_FRACTION_BITS, Rule, Tests, root_of};

/// The rule of [`crate::spec::dtx`] for one search.
#[derive(Clone, Copy)]
pub enum Stage {
    Blind(Tests),
    /// The limit for noise with an rms of 1.
    Given(f64),
}

impl Stage {
    pub fn new(rule: Rule, n: usize, hypotheses: usize) -> Self {
        Self::of(rule, n, hypotheses, rule.tests(n, hypotheses))
    }

    /// For the reference, whose values do not saturate.
    pub fn unsaturated(self) -> Self {
        match self {
            Self::Blind(tests) => Self::Blind(Tests { ceiling: None, clipping: Clipping::default(), ..tests }),
            given => given,
        }
    }

    pub fn of(rule: Rule, n: usize, hypotheses: usize, tests: Tests) -> Self {
        let unit = f64::from(1 << (FRACTION_BITS + NOISE_FRACTION_BITS));
        if rule.given { Self::Given((rule.sigmas(hypotheses) * root_of(n)) as f64 / unit) } else { Self::Blind(tests) }
    }

    /// `soft` is in steps of the core's values.
    pub fn hears(self, metric: f64, soft: &Soft) -> bool {
        let sum = |term: &dyn Fn(&f64) -> f64| soft.values.iter().map(term).sum::<f64>();
        metric > 0.0
            && match self {
                Self::Given(limit) => metric > limit * soft.noise,
                Self::Blind(Tests { factor, ratio, ceiling, clipping }) => {
                    let energy = sum(&|value| value * value + clipping.excess(value.abs() as i64) as f64);
                    let counted = |value: &f64| value.abs().clamp(1.0, ceiling.map_or(f64::MAX, |most| most as f64));
                    metric * metric * f64::from(1 << FRACTION_BITS) > factor as f64 * energy
                        || (ratio < NO_RATIO && metric * NO_RATIO as f64 > ratio as f64 * sum(&counted))
                }
            }
    }
}

/// The place of the first of the highest metrics, and that metric.
pub fn highest(metrics: impl Iterator<Item = f64>) -> (usize, f64) {
    metrics.enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best })
}

/// Each word's metric, summed from a table for each few positions.
fn metrics(words: &[u64], soft: &[f64]) -> impl Iterator<Item = f64> {
    const BITS: usize = 6;
    let table = |values: &[f64]| {
        let mut sums = [values.iter().sum::<f64>(); 1 << BITS];
        for bits in 1..1_usize << values.len() {
            sums[bits] = sums[bits & (bits - 1)] - 2.0 * values[bits.trailing_zeros() as usize];
        }
        sums
    };
    let tables: Vec<_> = soft.chunks(BITS).map(table).collect();
    words.iter().map(move |word| {
        tables.iter().enumerate().map(|(i, sums)| sums[(word >> (BITS * i)) as usize % (1 << BITS)]).sum()
    })
}

/// The place and metric of the best word.
pub fn best_word(words: &[u64], soft: &[f64]) -> (usize, f64) {
    highest(metrics(words, soft))
}

/// A list of words, in the order that breaks ties, behind a DTX stage.
pub struct Search {
    pub words: Vec<u64>,
    stage: Stage,
}

impl Search {
    pub fn new(rule: Rule, n: usize, words: Vec<u64>) -> Self {
        Self { stage: Stage::new(rule, n, words.len()), words }
    }

    /// See [`Stage::unsaturated`].
    pub fn unsaturated(&self) -> Self {
        Self { words: self.words.clone(), stage: self.stage.unsaturated() }
    }

    pub fn takes_noise(&self) -> bool {
        matches!(self.stage, Stage::Given(_))
    }

    /// The places of the best words; none for DTX. `soft` is in steps of the core's values.
    pub fn detect(&self, soft: &Soft) -> Vec<usize> {
        let (mut tied, mut best) = (Vec::new(), f64::MIN);
        for (place, metric) in metrics(&self.words, &soft.values).enumerate() {
            if metric > best {
                best = metric;
                tied.clear();
            }
            if metric == best {
                tied.push(place);
            }
        }
        if self.stage.hears(best, soft) { tied } else { Vec::new() }
    }
}

/// What a core is given, back in floating point.
pub fn exact((values, noise): (Vec<i64>, u64)) -> Soft {
    let values = values.into_iter().map(|value| value as f64).collect();
    Soft { values, noise: noise as f64 / f64::from(1 << NOISE_FRACTION_BITS) }
}
