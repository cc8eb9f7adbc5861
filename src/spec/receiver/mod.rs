//! The numbers that define the PUCCH receiver. `docs/design/receiver.md` has its formulas.
//!
//! A *branch* is one antenna in one hop. A *score* is a log-likelihood ratio in eighths of a nat.

pub mod coded;
pub mod long;
pub mod shift;
mod weights;

pub use weights::Weights;

use super::signal::{energy, level, threshold};

pub const MAX_RESOURCES: usize = 4;
pub const MAX_ANTENNAS: usize = 4;
pub const SOFT_BITS: usize = 6;
/// Those that the detector takes of a soft value.
pub const DECODER_BITS: usize = SOFT_BITS - 1;
/// The timing search counts quarters of a cyclic shift, and an estimate of the delay 64ths.
pub const SHIFT_STEPS: usize = 4;
pub const SHIFT_PARTS: i64 = 64;
/// A step of the search at a subcarrier spacing of 15 kHz.
pub const STEP_US: f64 = 1e6 / (15e3 * 12.0 * SHIFT_STEPS as f64);
pub const MAX_WINDOW: usize = 7;
pub const DELAY_BITS: usize = 9;
pub const METRIC_BITS: usize = 9;
pub const SNR_BITS: usize = 9;
/// The metric of an energy that equals the noise.
pub const METRIC_AT_NOISE: i64 = 80;
/// What a result's `snr` is at 0 dB. It is never 0 for a terminal that was heard.
pub const SNR_OF_ONE: i64 = 176;

/// The strictness at which noise is read as ACK a little under once in 100 times.
pub const USUAL_STRICTNESS: usize = 1;
pub const MAX_STRICTNESS: usize = 3;
/// Each further step makes a false alarm 16 times as rare.
pub const STRICTNESS_BITS: usize = 4;
/// The chance that noise passes one hypothesis. TS 36.104 8.3.1 and TS 38.104 8.3.1 allow 1 %.
const FALSE_ALARM: f64 = 0.009;
pub const SCORE_UNIT: f64 = 8.0;

/// A sample below this level is the rounding of 0, and counts as 0.
pub const SILENT_LEVEL: i64 = 16;
/// A branch is never scaled up from below this level, a magnitude of 8.
pub const FAINTEST_LEVEL: i64 = 64;

/// A twelfth, near enough.
pub fn mean_of_12(sum: i64) -> i64 {
    let five_quarters = sum + (sum >> 2);
    (five_quarters + (five_quarters >> 4)) >> 4
}

/// A phasor of length 3 at so many eighths of a turn.
pub const EIGHTHS: [[i64; 2]; 8] = [[3, 0], [2, 2], [0, 3], [-2, 2], [-3, 0], [-2, -2], [0, -3], [2, -2]];
/// Two antennas hear alike if n of those add up to more than n and this: over a third of the most, and over twice
/// what chance gives 12.
pub const COHERENCE_MARGIN: i64 = 9;

/// What the scores of so many branches of noise exceed, with the allowed chance, in one of 2^`rarity` hypotheses.
pub fn score_limit(branches: usize, rarity: usize) -> i64 {
    (SCORE_UNIT * threshold(FALSE_ALARM / (rarity as f64).exp2(), branches, None)).round() as i64
}

/// How far a measured noise of so many values may lie above a given one by chance: 1.5 standard deviations.
pub fn noise_margin(values: usize) -> i64 {
    level(1.0 + 1.5 / (values as f64).sqrt())
}

/// A branch's signal energy over its noise, from the level of both together over the noise.
pub fn signal_to_noise(over_noise: i64) -> i64 {
    ((energy(over_noise) - 1.0).round() as i64).clamp(0, u16::MAX.into())
}

/// 16 log2 of a count.
pub fn metric_of(count: usize) -> i64 {
    level((count * count) as f64)
}

/// Peaks are followed in steps of 4 levels. One that is so many steps over the scale just fits;
pub const FITTING_PEAK: i64 = 7;
/// and a row has no tone if its peak is at most so many over it, about 9 dB;
pub const CALM_PEAK: i64 = 6;
/// or so many below another row's.
pub const UNSTEADY_PEAK: i64 = 5;
