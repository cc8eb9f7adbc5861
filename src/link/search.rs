//! Maximum likelihood and the DTX stage in floating point.
//!
//! Whole numbers are exact here, so on quantised values both decide as the fixed-point models do, and sooner.

use super::Setup;
use super::channel::quantise;
use crate::catalog::dtx::false_alarm;
use crate::spec::dtx::{FRACTION_BITS, Rule};

/// The rule of [`crate::spec::dtx`] for one search.
#[derive(Clone, Copy)]
pub struct Stage {
    factor: f64,
}

impl Stage {
    /// As the core is built; off in a study.
    pub fn new(setup: &Setup<'_>, n: usize, hypotheses: usize) -> Self {
        let rule = Rule::new(n, setup.core.and_then(|core| false_alarm(core.settings())));
        Self { factor: rule.factor(hypotheses) as f64 / f64::from(1 << FRACTION_BITS) }
    }

    pub fn hears(self, metric: f64, soft: &[f64]) -> bool {
        metric > 0.0 && metric * metric > self.factor * soft.iter().map(|value| value * value).sum::<f64>()
    }
}

/// The place of the first of the highest metrics, and that metric.
pub fn highest(metrics: impl Iterator<Item = f64>) -> (usize, f64) {
    metrics.enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best })
}

/// The place and metric of the best word. Metrics are summed from a table for each few positions.
pub fn best_word(words: &[u64], soft: &[f64]) -> (usize, f64) {
    const BITS: usize = 6;
    let table = |values: &[f64]| {
        let mut sums = [values.iter().sum::<f64>(); 1 << BITS];
        for bits in 1..1_usize << values.len() {
            sums[bits] = sums[bits & (bits - 1)] - 2.0 * values[bits.trailing_zeros() as usize];
        }
        sums
    };
    let tables: Vec<_> = soft.chunks(BITS).map(table).collect();
    let metric = |word: &u64| -> f64 {
        tables.iter().enumerate().map(|(i, sums)| sums[(word >> (BITS * i)) as usize % (1 << BITS)]).sum()
    };
    highest(words.iter().map(metric))
}

/// A list of words, in the order that breaks ties, behind a DTX stage.
pub struct Search {
    pub words: Vec<u64>,
    stage: Stage,
}

impl Search {
    pub fn new(setup: &Setup<'_>, n: usize, words: Vec<u64>) -> Self {
        Self { stage: Stage::new(setup, n, words.len()), words }
    }

    /// The best word's place; `None` is DTX.
    pub fn detect(&self, soft: &[f64]) -> Option<usize> {
        let (place, metric) = best_word(&self.words, soft);
        self.stage.hears(metric, soft).then_some(place)
    }
}

/// What a core is given of a frame.
pub fn quantised(soft: &[f64], bits: usize) -> Vec<f64> {
    quantise(soft, bits).into_iter().map(|value| value as f64).collect()
}
