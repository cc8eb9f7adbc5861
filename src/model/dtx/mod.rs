//! The DTX decision from a frame's own energy.

#[cfg(test)]
mod tests;

use crate::spec::dtx::{FRACTION_BITS, Rule};

/// The highest metric that is still taken for noise, in a search over this many words.
pub fn limit(rule: &Rule, hypotheses: usize, soft: &[i64]) -> i64 {
    let energy: i64 = soft.iter().map(|value| value * value).sum();
    ((rule.factor(hypotheses) as i64 * energy) >> FRACTION_BITS).isqrt()
}

/// Whether a search heard anything, and why.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    pub heard: bool,
    /// The highest metric, or 0 if none is positive.
    pub metric: i64,
    pub limit: i64,
}

/// `metrics` has one for each word searched. The best must be above both the rule's limit and `threshold`.
pub fn judge(rule: &Rule, metrics: &[i64], soft: &[i64], threshold: i64) -> Verdict {
    let (metric, limit) = (metrics.iter().copied().fold(0, i64::max), limit(rule, metrics.len(), soft));
    Verdict { heard: metric > limit.max(threshold), metric, limit }
}
