//! The tables of the long formats: NR 3 and 4, and 2 with the polar code.
//!
//! A *stretch* is the reference values that share a channel on one antenna: a resource block in a hop of format 3 or
//! 4, or two in a symbol of format 2.

use super::signal_to_noise;
use crate::spec::dtx::{Clipping, Rule};
use crate::spec::nr::polar::SOFT_BITS;

/// Polar form doubles a magnitude, which is so many levels.
pub const DOUBLED: i64 = 16;
/// The bits of an equalised value; and those that a soft value drops of it, or of its DFT, for an rms of 10 to 20.
pub const VALUE_BITS: usize = 10;
pub const PLAIN_SHIFT: usize = 2;
pub const DFT_SHIFT: usize = 4;
/// The levels by which pi/2-BPSK is turned down, as a soft value takes both parts.
pub const BPSK_LOSS: i64 = 8;
/// A turn of the DFT's twiddles has so many bits.
pub const TWIDDLE_BITS: usize = 22;

/// From 3 dB on, a signal is strong, and its word must fit it closely.
pub const STRONG_SNR: i64 = super::SNR_OF_ONE + 16;

/// The DTX test of up to 11 bits. Scrambling makes any other signal's signs random, so that is rejected too.
pub fn rule() -> Rule {
    Rule { clipping: Clipping::of(SOFT_BITS), ..Rule::blind(Some(0.01)) }
}

/// 16 log2 of a stretch's signal energy over the noise, from the level of both together over the noise.
pub fn found_level(over_noise: usize) -> i64 {
    (16.0 * (signal_to_noise(over_noise as i64).max(1) as f64).log2()).round() as i64
}
