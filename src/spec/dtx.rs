//! The DTX rules: the limit that a search's best metric must pass, from a false-alarm target.
//!
//! The target is shared evenly among the words searched. With the noise given, a word's metric in noise alone is
//! Gaussian. Without it, only the frame's shape can tell, and either of two tests passes a word:
//!
//! - `metric^2 > factor * energy` is the best test for a word of even strength, but fails one with a faded part.
//! - `metric > ratio * magnitude` asks only that little of the frame has the wrong sign, however uneven it is.
//!
//! Clipped noise is more even than Gaussian, and so more like a word. A value at full scale therefore adds a third more
//! to the energy.
//!
//! `libm` gives the same tables on every machine.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::{PI, SQRT_2, TAU};

/// The fraction bits of a factor, and of a number of standard deviations.
pub const FRACTION_BITS: usize = 6;
pub const RATIO_FRACTION_BITS: usize = 8;
/// A ratio of 1, which no metric passes.
pub const NO_RATIO: u64 = 1 << RATIO_FRACTION_BITS;
/// The fraction bits of the noise's rms, and of the root of a frame's length.
pub const NOISE_FRACTION_BITS: usize = 4;
/// Those of `noise * sigmas * root`.
pub const GIVEN_FRACTION_BITS: usize = FRACTION_BITS + 2 * NOISE_FRACTION_BITS;
/// No target needs 8 standard deviations.
pub const SIGMA_BITS: usize = 3 + FRACTION_BITS;

/// The part of the target that each test may use. They add up to more than 1 because most noise that passes the
/// second passes the first too.
const ENERGY_SHARE: f64 = 0.85;
const MAGNITUDE_SHARE: f64 = 0.5;
/// In a longer frame the first test alone hears a word with a faded half.
const LONGEST_FOR_RATIO: usize = 64;
/// In so short a frame, the second test allows the wrong signs only a step or two in all.
const LONGEST_FOR_CEILING: usize = 20;
/// The ceiling on a value's magnitude there, in 32nds of full scale.
const CEILING: u64 = 29;
/// In fewer values, noise of a step or two is too often a clean word.
const SHORTEST_FRAME: usize = 4;

/// How a detector tells a word from noise. The default hears any positive metric.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rule {
    pub false_alarm: Option<f64>,
    /// Each request gives the noise's rms.
    pub given: bool,
    /// The most that one value adds to the magnitude.
    pub ceiling: Option<u64>,
    pub clipping: Clipping,
}

/// The largest value of a frame as it came. The default clips nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Clipping(pub i64);

impl Clipping {
    pub fn of(soft_bits: usize) -> Self {
        Self((1 << (soft_bits - 1)) - 1)
    }

    /// What a value of this size adds to the energy besides its square.
    pub fn excess(self, size: i64) -> i64 {
        if (self.0..=self.0 + 1).contains(&size) { self.0 * self.0 / 3 } else { 0 }
    }
}

/// The constants of the two tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tests {
    pub factor: u64,
    pub ratio: u64,
    pub ceiling: Option<u64>,
    /// Left out where a clean word at full scale would then fail both tests.
    pub clipping: Clipping,
}

/// The width of the noise's rms, which is below the full scale of a soft value.
pub fn noise_bits(soft_bits: usize) -> usize {
    soft_bits - 1 + NOISE_FRACTION_BITS
}

/// The square root of a frame's length, in fixed point.
pub fn root_of(length: usize) -> u64 {
    ((length as u64) << (2 * NOISE_FRACTION_BITS)).isqrt()
}

/// Just under `n`, the factor that a clean codeword reaches.
pub fn largest_factor(n: usize) -> u64 {
    ((n as u64) << FRACTION_BITS) - 1
}

impl Rule {
    pub fn blind(false_alarm: Option<f64>) -> Self {
        Self { false_alarm, ..Self::default() }
    }

    /// For a frame of `n` values as they came, not summed. One at full scale was probably larger, and then the wrong
    /// signs of a faded slot would have weighed less. A ceiling a little below full scale makes up for that.
    pub fn for_frame(self, n: usize, soft_bits: usize) -> Self {
        let full_scale = 1 << (soft_bits - 1);
        let ceiling = (CEILING * full_scale).div_ceil(32);
        let ceiling = (n <= LONGEST_FOR_CEILING && ceiling < full_scale).then_some(ceiling);
        Self { ceiling, clipping: Clipping::of(soft_bits), ..self }
    }

    /// The chance that noise may pass for one word; `None` if anything may, or there are no words.
    fn per_word(self, hypotheses: usize) -> Option<f64> {
        self.false_alarm.filter(|_| hypotheses > 0).map(|false_alarm| false_alarm / hypotheses as f64)
    }

    /// The limit in standard deviations of a metric, for a given noise.
    pub fn sigmas(self, hypotheses: usize) -> u64 {
        let tail = |sigmas: f64| normal_tail(sigmas / f64::from(1 << FRACTION_BITS));
        self.per_word(hypotheses).map_or(0, |chance| least(1 << SIGMA_BITS, |sigmas| tail(sigmas + 0.5) <= chance))
    }

    /// For a code of `n` bits, whose clean words are always heard.
    pub fn tests(self, n: usize, hypotheses: usize) -> Tests {
        let tests = self.solved([n, n], hypotheses);
        Tests { factor: tests.factor.min(largest_factor(n)), ..tests }
    }

    /// For frames of any length between the two. One too short to meet the target is never heard.
    pub fn tests_for_lengths(self, lengths: [usize; 2], hypotheses: usize) -> Tests {
        let tests = self.solved(lengths, hypotheses);
        let is_hopeless = tests.factor > 0 && lengths[1] < SHORTEST_FRAME;
        if is_hopeless { Tests { factor: largest_factor(lengths[1]) + 1, ratio: NO_RATIO, ..tests } } else { tests }
    }

    fn solved(self, lengths: [usize; 2], hypotheses: usize) -> Tests {
        thread_local! {
            /// A model asks for every frame, and the answer takes longer than the search.
            static KNOWN: RefCell<HashMap<([usize; 2], u64), Tests>> = RefCell::default();
        }
        let Some(chance) = self.per_word(hypotheses) else { return Tests::default() };
        let tests = KNOWN.with_borrow_mut(|known| {
            *known.entry((lengths, chance.to_bits())).or_insert_with(|| solve(lengths, chance))
        });
        // Under a ceiling a metric can be above the magnitude, so a test that is left out needs a higher ratio.
        let left_out = self.ceiling.is_some() && tests.ratio == NO_RATIO;
        let ratio = if left_out { (32 * NO_RATIO).div_ceil(CEILING) } else { tests.ratio };
        let clean_passes = ratio < NO_RATIO || 4 * tests.factor <= 3 * largest_factor(lengths[0]);
        let clipping = if clean_passes { self.clipping } else { Clipping::default() };
        Tests { ratio, ceiling: self.ceiling, clipping, ..tests }
    }
}

fn solve([shortest, longest]: [usize; 2], chance: f64) -> Tests {
    let rare = |ratio: f64| ratio_tail(shortest, ratio / NO_RATIO as f64) <= MAGNITUDE_SHARE * chance;
    let ratio = if longest <= LONGEST_FOR_RATIO { least(NO_RATIO, rare) } else { NO_RATIO };
    let share = if ratio == NO_RATIO { 1.0 } else { ENERGY_SHARE };
    let clean = (longest as u64) << FRACTION_BITS;
    let factor = least(clean, |factor| cap(longest, (factor + 0.5) / clean as f64) <= share * chance);
    Tests { factor, ratio, ..Tests::default() }
}

/// The least number from 1 up that is enough; `most` if none below it is.
fn least(most: u64, enough: impl Fn(f64) -> bool) -> u64 {
    let (mut short, mut ample) = (0, most);
    while short + 1 < ample {
        let middle = short.midpoint(ample);
        if enough(middle as f64) { ample = middle } else { short = middle }
    }
    ample
}

fn normal_tail(sigmas: f64) -> f64 {
    libm::erfc(sigmas / SQRT_2) / 2.0
}

/// The share of a sphere in `n` dimensions that lies in a cap. White noise points in a random direction, so this is
/// the chance that it passes the energy test for one word.
fn cap(n: usize, cosine_squared: f64) -> f64 {
    if n == 1 {
        return 0.5;
    }
    let (cosine, sine_squared) = (cosine_squared.sqrt(), 1.0 - cosine_squared);
    // From a circle or an ordinary sphere, two dimensions at a time.
    let (mut share, mut step) = if n.is_multiple_of(2) {
        (libm::acos(cosine) / PI, sine_squared.sqrt() * cosine / PI)
    } else {
        ((1.0 - cosine) / 2.0, sine_squared * cosine / 4.0)
    };
    for m in (2 + n % 2..n).step_by(2) {
        share -= step;
        step *= sine_squared * m as f64 / (m + 1) as f64;
    }
    share
}

/// The chance that `n` values of white noise pass the magnitude test for one word.
///
/// `metric - ratio * magnitude` is a sum of `n` like terms, and the saddle-point formula of Lugannani and Rice gives
/// its tail. The tail is never below the chance that every sign is right.
fn ratio_tail(n: usize, ratio: f64) -> f64 {
    // One term's moment-generating function and its first two derivatives.
    let moments = |t: f64| {
        [1.0 - ratio, -1.0 - ratio].into_iter().fold([0.0; 3], |[value, slope, curve], weight| {
            let u = weight * t;
            let half = libm::exp(u * u / 2.0) * normal_tail(-u);
            let rise = u * half + 1.0 / TAU.sqrt();
            [value + half, slope + weight * rise, curve + weight * weight * (half + u * rise)]
        })
    };
    let saddle = least(1 << 20, |t| moments(t / 65536.0)[1] >= 0.0) as f64 / 65536.0;
    let ([value, _, curve], terms) = (moments(saddle), n as f64);
    let (w, u) = ((-2.0 * terms * libm::log(value)).sqrt(), saddle * (terms * curve / value).sqrt());
    (normal_tail(w) + libm::exp(-w * w / 2.0) / TAU.sqrt() * (1.0 / u - 1.0 / w)).max(libm::exp2(-terms))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cap_follows_students_t() {
        // metric^2 / energy is n t^2 / (t^2 + n - 1); t is from the tables, for n - 1 degrees of freedom.
        for (n, tail, t) in [(3, 0.01, 6.965), (20, 0.01, 2.539), (24, 0.001, 3.485), (121, 0.05, 1.658)] {
            let share = cap(n, t * t / (t * t + n as f64 - 1.0));
            assert!((share / tail - 1.0).abs() < 0.002, "n = {n}: {share}");
        }
    }

    #[test]
    fn a_given_noise_has_the_normal_quantiles() {
        let sigmas = |false_alarm, words| Rule { given: true, ..Rule::blind(false_alarm) }.sigmas(words);
        // 2.326 and 3.719 standard deviations.
        assert_eq!([sigmas(Some(0.01), 1), sigmas(Some(0.01), 100), sigmas(None, 1)], [149, 238, 0]);
    }

    #[test]
    fn the_magnitude_test_is_dropped_where_right_signs_alone_are_too_likely() {
        let ratio = |hypotheses| Rule::blind(Some(0.01)).tests(20, hypotheses).ratio;
        assert!(ratio(2048) < NO_RATIO);
        assert_eq!(ratio(8192), NO_RATIO);
    }
}
