//! What the detectors with a DTX stage share: its parameter, its result fields and frames that probe it.

use super::prelude::*;
use crate::model::dtx;
use crate::spec::dtx::{Clipping, NOISE_FRACTION_BITS, Rule, noise_bits};

pub const FALSE_ALARM: Parameter = Parameter {
    name: "false_alarm",
    values: "off 0.1 0.05 0.02 0.01 0.005 0.002 0.001 0.0001",
    default: "0.01",
    about: "The probability that noise of any level is not taken for DTX",
};

/// `None` is off, as in a core without the parameter.
pub fn false_alarm(settings: &Settings) -> Option<f64> {
    settings.text(&Parameter { default: "off", ..FALSE_ALARM }).parse().ok()
}

pub const NOISE: Parameter = Parameter {
    name: "noise",
    values: "unknown given",
    default: "unknown",
    about: "With given, each request states its noise, and the DTX stage hears weaker words",
};

pub fn rule(settings: &Settings) -> Rule {
    let clipping = Clipping::of(settings.number(&SOFT_BITS));
    Rule { given: settings.choice(&NOISE, [false, true]), clipping, ..Rule::blind(false_alarm(settings)) }
}

/// The `noise` column, in a build that has it.
pub fn noise_column(rule: Rule) -> &'static str {
    if rule.given { "noise" } else { "" }
}

/// The `noise` cell times `share`, as a request has it. It is in the units of the row's soft values.
pub fn read_noise(row: &Row<'_>, rule: Rule, soft_bits: usize, share: f64) -> Result<u64, BadCell> {
    if !rule.given {
        return Ok(0);
    }
    let (steps, most) = (f64::from(1 << NOISE_FRACTION_BITS) * row.scale().abs(), ones(noise_bits(soft_bits)));
    let noise = row.real("noise", 0.0..=(most + 1) as f64 / steps)?;
    // Noise that is there at all must not turn the stage off.
    Ok(((noise * share * steps).round() as u64).clamp(u64::from(noise > 0.0), most))
}

/// A request's noise for the bench: mostly near that of [`noisy`], so that frames fall on both sides of their limit.
pub fn random_noise(rule: Rule, soft_bits: usize, rng: &mut Rng) -> u64 {
    let most = ones(noise_bits(soft_bits));
    if rule.given {
        pick(&[0, most, most / 4, most / 3, most / 2, most / 2], rng) ^ rng.random_range(0..=most / 8)
    } else {
        0
    }
}

/// Frames halfway between two of the words, on which both have the same metric.
pub fn halfway(words: &[Vec<bool>], count: usize, soft_bits: usize, rng: &mut Rng) -> Vec<Vec<i64>> {
    let frame = |_| {
        let [a, b] = [(); 2].map(|()| &words[rng.random_range(0..words.len())]);
        let level = rng.random_range(1..=*signed_range(soft_bits).end());
        a.iter().zip(b).map(|(&a, &b)| level * (1 - i64::from(a) - i64::from(b))).collect()
    };
    (0..count).map(frame).collect()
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
