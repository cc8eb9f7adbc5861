//! The numbers that define the signal parts, which all physical channels share.
//!
//! A *level* is 8 log2 of an energy, in steps of 0.38 dB. An *angle* counts 256ths of a turn.

mod phase;
mod threshold;

pub use phase::Phase;
pub use threshold::threshold;

use std::f64::consts::TAU;

/// A complex value: I, then Q.
pub type Iq = [i64; 2];

/// The bits of each register of the Gold sequence, TS 36.211 7.2 and TS 38.211 5.2.1.
pub const GOLD_LENGTH: usize = 31;
/// The outputs of those registers that the standards throw away.
pub const GOLD_SKIP: usize = 1600;

pub const LEVEL_BITS: usize = 8;
pub const ANGLE_BITS: usize = 8;
pub const TURN: i64 = 1 << ANGLE_BITS;
/// The bits after a number's leading one that its logarithm looks at. That has as many below the point.
pub const LOG_BITS: usize = 5;
/// The level of a magnitude of 64, about which values are turned back into I and Q.
pub const UNIT_LEVEL: i64 = 96;
/// The highest such level, 12 dB above.
pub const TOP_LEVEL: i64 = 127;
/// The bits below the point: of a power of two within its octave, and of I and Q.
pub const MANTISSA_BITS: usize = 6;
pub const FRACTION_BITS: usize = 3;
/// It keeps I and Q at a power of two just below that, which saves them a bit.
pub const CARTESIAN_GAIN: f64 = 63.0 / 64.0;

/// What a receiver's products are made of. The results are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Multiplier {
    /// Shifters and adders.
    #[default]
    Logic,
    /// Whatever synthesis picks, which is a DSP block where the chip has them.
    Dsp,
}

/// The level of a ratio of energies.
pub fn level(ratio: f64) -> i64 {
    (8.0 * ratio.log2()).round() as i64
}

/// The energy at a level.
pub fn energy(level: i64) -> f64 {
    (level as f64 / 8.0).exp2()
}

pub fn whole_energy(level: usize) -> i64 {
    energy(level as i64).round() as i64
}

/// The nearest angle to a number of turns.
pub fn angle(turns: f64) -> i64 {
    (turns * TURN as f64).round() as i64 & (TURN - 1)
}

pub fn radians(angle: f64) -> f64 {
    TAU * angle / TURN as f64
}

/// The 32nds of an octave in a mantissa.
pub fn log_fraction(mantissa: usize) -> i64 {
    let steps = f64::from(1 << LOG_BITS);
    ((steps * (1.0 + (mantissa as f64 + 0.5) / steps).log2()).round() as i64).min(steps as i64 - 1)
}

/// For parts so many 32nds of an octave apart: the 32nds by which the magnitude exceeds the larger, and the angle
/// from it.
pub fn octant(apart: usize) -> [i64; 2] {
    let ratio = (-(apart as f64) / 32.0).exp2();
    [(32.0 * ratio.hypot(1.0).log2()).round() as i64, angle(ratio.atan() / TAU)]
}

/// 32 log2 of the size of the cosine, and of the sine, with [`CARTESIAN_GAIN`].
pub fn projections(angle: usize) -> [i64; 2] {
    let (sin, cos) = radians(angle as f64).sin_cos();
    [cos, sin].map(|part| (32.0 * (CARTESIAN_GAIN * part.abs()).log2()).round().max(-256.0) as i64)
}

/// 2 to the power of so many 32nds.
pub fn mantissa(fraction: usize) -> i64 {
    (MANTISSA_BITS as f64 + fraction as f64 / 32.0).exp2().round() as i64
}

/// What the sum of two energies so many levels apart has over the higher one.
pub fn level_sum(apart: usize) -> i64 {
    level(1.0 + energy(-(apart as i64)))
}
