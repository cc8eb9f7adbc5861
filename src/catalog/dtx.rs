//! What the detectors with a DTX stage share: its parameter, its result fields and frames that probe it.

use super::prelude::*;
use crate::model::dtx;

pub const FALSE_ALARM: Parameter = Parameter {
    name: "false_alarm",
    values: "off 0.1 0.05 0.02 0.01 0.005 0.002 0.001 0.0001",
    default: "0.01",
    about: "The probability that noise of any level is not taken for DTX",
};

pub const NO_FALSE_ALARM: Parameter = Parameter { default: "off", ..FALSE_ALARM };

/// `None` is off, as in a core without the parameter.
pub fn false_alarm(settings: &Settings) -> Option<f64> {
    settings.text(&NO_FALSE_ALARM).parse().ok()
}

fields! {
    /// What the DTX stage compared.
    pub struct Verdict(bits: usize) {
        /// The highest metric of the words searched, or 0 if none is positive
        metric: i64 = unsigned(bits),
        /// The DTX stage's threshold: a metric at or below this is DTX
        limit: i64 = unsigned(bits),
    }
}

impl Verdict {
    pub(crate) fn of(verdict: dtx::Verdict) -> Self {
        Self { metric: verdict.metric, limit: verdict.limit }
    }

    pub(crate) fn cells(&self) -> Cells {
        cells![metric = self.metric, limit = self.limit]
    }
}

/// Two frames one step apart, of which only the first is heard: a clean word, worn down at random.
pub fn frames_near_limit(word: &[bool], bits: usize, heard: impl Fn(&[i64]) -> bool, rng: &mut Rng) -> [Vec<i64>; 2] {
    let (mut clear, mut lost) = (full_scale(word, bits), vec![0; word.len()]);
    let noise: Vec<i64> = word.iter().map(|_| rng.random_range(signed_range(bits))).collect();
    if !heard(&noise) {
        lost = noise;
    }
    // Each trial takes one value halfway from one frame to the other.
    while let Some(i) = (0..word.len()).max_by_key(|&i| (clear[i] - lost[i]).abs()).filter(|_| gap(&clear, &lost) > 1) {
        let mut between = clear.clone();
        between[i] = lost[i] + (clear[i] - lost[i]) / 2;
        if heard(&between) { clear = between } else { lost = between }
    }
    [clear, lost]
}

fn gap(a: &[i64], b: &[i64]) -> i64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

#[cfg(test)]
mod tests {
    use crate::catalog::{Core, DetectorCore, seeded};
    use crate::engine::Engine;
    use crate::rtl::correlator::plan::Plan;
    use crate::spec::code::Code;
    use crate::spec::ones;
    use rand::Rng as _;

    #[test]
    fn the_stage_fits_any_code_and_bank() {
        // The second has the deepest bank with the shortest stage.
        for (n, k, bank, soft_bits) in [(2, 1, 2, 7), (3, 6, 64, 2), (64, 5, 16, 8)] {
            let mut rng = seeded(n as u64);
            let code = Code::new(n, (0..k).map(|_| rng.random_range(0..=ones(n))).collect(), 1);
            let plan = Plan::new(&code, bank, soft_bits).with_false_alarm(Some(0.05));
            let core = Core::custom("detector", DetectorCore::new(plan, n == 2).into());
            assert!(core.verify(Engine::Rtl).unwrap() > 100);
        }
    }
}
