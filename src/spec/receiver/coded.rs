//! The tables of the coded formats: LTE 2, 2a, 2b and 3, and NR 2.
//!
//! A branch is despread to n *values* of one amplitude. X is the energy of their mean once a word is taken off, and R
//! is what that leaves.

use super::{SCORE_UNIT, Weights, signal_to_noise};
use crate::spec::signal::{CARTESIAN_GAIN, TURN, energy, level, radians};

/// A ratio starts so many levels below 1 in the tables of scores.
pub const BELOW_ONE: i64 = 80;
/// What is left of a value is summed from this level on, which is 36 dB below a value at the peak.
pub const RESIDUAL_FLOOR: i64 = 64;
/// The resource blocks over which NR's channel is taken as flat.
pub const FLAT_BLOCKS: usize = 2;
/// X / R counts as no more than this, as rounding decides which of two better fits is the best.
const CLEANEST: f64 = 256.0;
/// X / V counts as no more than this. It passes any limit, and beyond it a level is too coarse for 1 - X / V.
const FULLEST: f64 = 0.4;
/// The elements of a slot with the normal prefix, for which the block's table of scores is made.
const SLOT_ELEMENTS: f64 = 84.0;

fn score(nats: f64) -> i64 {
    (SCORE_UNIT * nats).round() as i64
}

fn ratio(above: usize) -> f64 {
    if above == 0 { 0.0 } else { energy(above as i64 - BELOW_ONE) }
}

/// The level by which each of so many terms is scaled, so that their sum is 8 times their mean.
pub fn mean_gain(terms: usize) -> i64 {
    level((8.0 / terms as f64).powi(2))
}

/// From the DFT of format 3's sums over so many symbols, which it takes in quarters, to the amplitude of a reference
/// symbol's sum of 12. Polar form doubles a magnitude, and so a second time here.
pub fn dft_gain(symbols: usize) -> i64 {
    level(12.0 / (symbols * symbols * 64) as f64 / CARTESIAN_GAIN.powi(2))
}

/// For X / R of n values: (n - 1) ln(1 + X / R), which in noise of any level is exponential with a mean of 1.
pub fn own_score(values: usize, above: usize) -> i64 {
    score((values - 1) as f64 * (ratio(above) / (1.0 + ratio(above) / CLEANEST)).ln_1p())
}

/// The same for X / V, where V is the energy of the whole slot.
pub fn block_score(above: usize) -> i64 {
    score(-(SLOT_ELEMENTS - 1.0) * (-ratio(above).min(FULLEST)).ln_1p())
}

/// The same for X over a given noise, up to the most that the others give.
pub fn given_score(above: usize, weights: &Weights) -> i64 {
    score(ratio(above).min(SLOT_ELEMENTS * FULLEST) * weights.coded_given_gain as f64 / 100.0)
}

/// For a slot of so many elements: from the level of its mean value, a sum of 12, to that of X in [`block_score`].
pub fn block_gain(elements: usize) -> i64 {
    level((elements * elements) as f64 / (144.0 * SLOT_ELEMENTS))
}

/// The signal's energy over the noise, from X / R. The mean of 1 / R is that of n - 2 values.
pub fn strength(values: usize, above: usize) -> i64 {
    signal_to_noise(above as i64 - BELOW_ONE + level((values - 2) as f64))
}

/// The score that so many free bits are worth.
pub fn bits_score(bits: usize) -> i64 {
    score(bits as f64 * std::f64::consts::LN_2)
}

/// The same for a message's bits, in its lead over QPSK that obeys no code.
pub fn message_score(bits: usize, weights: &Weights) -> i64 {
    score(bits as f64 * std::f64::consts::LN_2 * weights.bits_gain as f64 / 100.0)
}

/// From the level of a sum of so many reference values to that of a branch's mean, which is 8 times too large, if
/// the mean is half of what they promise. A frequency error that inverts format 3's data leaves less.
pub fn least_mean(pilots: usize) -> i64 {
    level((4.0 / pilots as f64).powi(2))
}

/// The level of a magnitude, but not below that of a 256th.
fn magnitude_level(magnitude: f64) -> i64 {
    level(magnitude.max(1.0 / 256.0).powi(2))
}

/// Two parts that are 4 `quarter` apart in angle gain 1 - cos of their product when they are lined up.
///
/// A product that stands far out of the noise gives a good angle, however small. NR's sums are too short for that.
pub fn turn_gain(quarter: usize, spreading: Spreading) -> i64 {
    let least = if spreading == Spreading::None { 0.0 } else { 0.5 };
    magnitude_level((1.0 - radians(4.0 * quarter as f64 + 1.5).cos()).max(least))
}

/// They gain -cos of it when one is negated.
pub fn half_turn_gain(quarter: usize) -> i64 {
    magnitude_level(-radians(4.0 * quarter as f64 + 1.5).cos())
}

/// The standard deviation in noise of unit level of so many products of two sums of so many terms, as a level of
/// magnitude.
pub fn product_noise(products: usize, terms: usize) -> i64 {
    magnitude_level(64.0 * 64.0 * terms as f64 * (products as f64).sqrt())
}

/// A rate counts eighths of an angle from one place to the next.
pub const RATE_BITS: usize = 3;

/// The rate that undoes an angle between the halves of a resource block, which are 6 subcarriers apart.
pub fn slope(angle: i64) -> i64 {
    (angle as f64 * f64::from(1 << RATE_BITS) / 6.0).round() as i64
}

/// Formats 2, 2a and 2b try the turns from one reference symbol to the next that line them up, for each ACK symbol:
/// from this far back, which is 2.6 kHz or more, and so many of them.
pub fn turns_tried(ack_bits: usize) -> (i64, usize) {
    [(TURN, 2), (3 * TURN / 4, 3), (3 * TURN / 4, 6)][ack_bits]
}

/// The bits that a sum of so many soft values drops, so that a strong one is about 22.
pub fn soft_shift(terms: usize) -> usize {
    1 + terms.ilog2() as usize
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spreading {
    /// LTE 2, 2a and 2b: a value on each symbol.
    Sequence,
    /// LTE 3: the DFT of 12 values on each data symbol.
    Dft,
    /// NR 2: a value on each element.
    None,
}

impl Spreading {
    pub fn relief(self, weights: &Weights) -> i64 {
        [weights.sequence_relief, weights.dft_relief, weights.bare_relief][self as usize]
    }

    pub fn lead(self, weights: &Weights) -> i64 {
        [weights.sequence_lead, weights.dft_lead, weights.bare_lead][self as usize]
    }

    /// The halvings of a false alarm for a word of so many bits, half of which are ACKs if it is false. LTE 3 has one
    /// try; the others' turns and delays are a second.
    pub fn rarity(self, bits: usize) -> usize {
        if self == Self::Dft { bits.saturating_sub(1) } else { bits + 1 }
    }
}
