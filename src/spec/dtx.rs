//! The DTX rule that needs no signal level: a word is heard if `metric^2 > factor * energy`.
//!
//! White Gaussian noise points in a random direction whatever its level, so the chance that it passes for one
//! word is the share of a sphere that lies in a cap. The cap is sized so that those of all the words add up to the
//! false-alarm target. Only `+ - * /` are used, which IEEE 754 rounds alike on every machine.

/// A factor is in units of 2^-6.
pub const FRACTION_BITS: usize = 6;

/// The slices in which a half sphere is summed.
const SLICES: usize = 1 << 14;

#[derive(Clone, Debug)]
pub struct Rule {
    n: usize,
    false_alarm: Option<f64>,
    /// The area of the cap that ends with each slice. Slices are even in the tangent of half the cap's angle.
    caps: Vec<f64>,
}

impl Rule {
    /// For frames of `n` values. Without a target every factor is 0, and any positive metric is heard.
    pub fn new(n: usize, false_alarm: Option<f64>) -> Self {
        let mut area = 0.0;
        let grow = |slice| {
            let tangent = (slice as f64 + 0.5) / SLICES as f64;
            let scale = 2.0 / (1.0 + tangent * tangent);
            area += (2..n).fold(scale, |ring, _| ring * tangent * scale);
            area
        };
        Self { n, false_alarm, caps: (0..SLICES).map(grow).collect() }
    }

    /// Just under `n`, the factor that a clean codeword reaches.
    pub fn largest_factor(n: usize) -> u64 {
        ((n as u64) << FRACTION_BITS) - 1
    }

    /// The factor for a search over this many words; 0 if there are none.
    pub fn factor(&self, hypotheses: usize) -> u64 {
        let Some(false_alarm) = self.false_alarm.filter(|_| hypotheses > 0) else { return 0 };
        let cap = 2.0 * self.caps[SLICES - 1] * false_alarm / hypotheses as f64;
        let tangent = self.caps.partition_point(|&area| area < cap) as f64 / SLICES as f64;
        let cosine = (1.0 - tangent * tangent) / (1.0 + tangent * tangent);
        let factor = cosine * cosine * (self.n << FRACTION_BITS) as f64;
        ((factor + 0.5) as u64).min(Self::largest_factor(self.n))
    }
}
