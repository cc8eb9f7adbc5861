//! The radio's frequency error, from the evidence of the slots so far.

use super::rate::Rate;
use super::scan::{Point, TRIALS, summit};

/// The evidence that a lock needs. Noise gives it in under one scan in 100,000.
pub const LEAST_EVIDENCE: f32 = 13.0;
/// A frequency stays possible until the best has this much more.
pub const LEAD: f32 = 6.0;
/// Another cell's signal fits many frequencies a little. The best must have so many times the evidence of any other
/// that is most of a spacing away.
pub const CONTRAST: f32 = 2.5;
/// Many radios are locked to a reference, so the trials round the centre start with this much.
const ON_TUNE: f32 = 5.0;
/// With this much, a scan in every so many frames will do.
const FIRM: f32 = 40.0;
const FRAMES: u64 = 25;
/// What is kept of the evidence at each scan that adds some, or while there is no lock.
const KEPT: f32 = 0.75;
/// The turns by which a frequency error may part the ends of a hop. A NACK becomes an ACK from about 1.
const TOLERANCE: f64 = 0.35;

pub struct Lock {
    rate: Rate,
    pub centre_hz: f64,
    /// The user gave the centre, so it holds until the signal says otherwise.
    is_given: bool,
    /// For each of [`Rate::all_trials`].
    evidence: Vec<f32>,
    /// The error, and the trials from it to the furthest one that is still possible.
    found: Option<(f64, usize)>,
    /// The last index that had firm evidence.
    renewed: Option<u64>,
}

/// The place of the greatest value.
fn peak(values: &[f32]) -> usize {
    (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

impl Lock {
    pub fn new(rate: Rate, given_hz: Option<f64>) -> Self {
        let evidence = vec![0.0; rate.all_trials().count()];
        let (centre_hz, found) = (given_hz.unwrap_or(0.0), given_hz.map(|hz| (hz, 0)));
        Self { rate, centre_hz, is_given: given_hz.is_some(), evidence, found, renewed: None }
    }

    pub fn hz(&self) -> Option<f64> {
        self.found.map(|found| found.0)
    }

    /// The error is known well enough for a hop of so many symbols.
    pub fn suits(&self, span: usize) -> bool {
        self.found.is_some_and(|(_, doubt)| (doubt * span) as f64 <= TOLERANCE * TRIALS as f64)
    }

    pub fn is_due(&self, index: u64) -> bool {
        self.renewed.is_none_or(|last| index.abs_diff(last) >= FRAMES * self.rate.slots() as u64)
    }

    /// Takes a slot's scan of all frequencies.
    pub fn add(&mut self, index: u64, points: &[Point]) {
        let (middle, mut own) = (self.evidence.len() / 2, vec![0.0_f32; self.evidence.len()]);
        for point in points {
            let most = &mut own[(middle as i64 + point.frequency) as usize];
            *most = most.max(point.evidence);
        }
        let (top, strength) = (peak(&own), own[peak(&own)]);
        let is_rival = |n: usize| 4 * n.abs_diff(top) > 3 * TRIALS as usize && CONTRAST * own[n] > strength;
        if (0..own.len()).any(is_rival) && strength > LEAD {
            return;
        }
        if self.found.is_some() && strength < LEAST_EVIDENCE {
            return;
        }
        // The radio has been tuned anew if this slot alone rules the old error out.
        let kept = if strength >= FIRM && own[peak(&self.evidence)] < strength / 2.0 { 0.0 } else { KEPT };
        self.evidence.iter_mut().zip(own).for_each(|(sum, own)| *sum = kept * *sum + own);
        let with_prior = |(n, evidence): (usize, &f32)| evidence + if n.abs_diff(middle) < 2 { ON_TUNE } else { 0.0 };
        let all: Vec<f32> = self.evidence.iter().enumerate().map(with_prior).collect();
        let best = peak(&all).clamp(1, all.len() - 2);
        let doubt = (0..all.len()).filter(|&n| all[n] + LEAD > all[best]).map(|n| n.abs_diff(best)).max().unwrap_or(0);
        let agrees = self.is_given && self.renewed.is_none() && all[middle] + LEAD > all[best];
        if all[best] >= LEAST_EVIDENCE && !agrees {
            let trials = best as f64 - middle as f64 + summit([0, 1, 2].map(|n| self.evidence[best + n - 1]));
            self.found = Some((self.centre_hz + trials * self.rate.trial_hz(), doubt));
        }
        if all[best] >= FIRM {
            self.renewed = Some(index);
        }
    }
}
