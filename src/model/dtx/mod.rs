//! The DTX decision, from a frame's own shape or from the noise that the request gives.

#[cfg(test)]
mod tests;

use crate::spec::dtx::{FRACTION_BITS, GIVEN_FRACTION_BITS, RATIO_FRACTION_BITS, Rule, Tests, root_of};

/// The highest metric that fails both tests.
pub fn blind_limit(tests: Tests, soft: &[i64]) -> i64 {
    let energy: i64 = soft.iter().map(|value| value * value + tests.clipping.excess(value.abs())).sum();
    let ceiling = tests.ceiling.map_or(i64::MAX, |ceiling| ceiling as i64);
    // A zero has no sign to be wrong. If it counted for nothing, a few values of noise among zeros would be heard.
    let magnitude: i64 = soft.iter().map(|value| value.abs().clamp(1, ceiling)).sum();
    let by_energy = ((tests.factor as i64 * energy) >> FRACTION_BITS).isqrt();
    by_energy.min((tests.ratio as i64 * magnitude) >> RATIO_FRACTION_BITS)
}

/// The highest metric that is taken for noise of that rms in a frame of `length` values.
pub fn given_limit(rule: Rule, hypotheses: usize, noise: u64, length: usize) -> i64 {
    ((noise * rule.sigmas(hypotheses) * root_of(length)) >> GIVEN_FRACTION_BITS) as i64
}

/// A rule, with what one request adds to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Judge {
    pub rule: Rule,
    /// Counts only if the rule says that it is given.
    pub noise: u64,
    pub threshold: i64,
}

/// Whether a search heard anything, and why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    pub heard: bool,
    /// The highest metric, or 0 if none is positive.
    pub metric: i64,
    pub limit: i64,
}

impl Judge {
    /// With no noise and no threshold.
    pub fn of(rule: Rule) -> Self {
        Self { rule, ..Self::default() }
    }

    /// The limit for a search over this many words. `frame` has the sums of `length` values.
    pub fn limit(self, hypotheses: usize, frame: &[i64], length: usize) -> i64 {
        if self.rule.given {
            given_limit(self.rule, hypotheses, self.noise, length)
        } else {
            blind_limit(self.rule.tests(frame.len(), hypotheses), frame)
        }
    }

    /// `metrics` has one for each word searched. The best must be above both the limit and the threshold.
    pub fn verdict(self, metrics: &[i64], frame: &[i64], length: usize) -> Verdict {
        let (metric, limit) = (metrics.iter().copied().fold(0, i64::max), self.limit(metrics.len(), frame, length));
        Verdict { heard: metric > limit.max(self.threshold), metric, limit }
    }
}
