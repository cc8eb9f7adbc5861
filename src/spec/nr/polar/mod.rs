//! The polar code of NR's uplink control information, for one segment: TS 38.212 6.3.1, 5.3.1 and 5.4.1.

mod tables;

use crate::spec::signal::LOG_BITS;
pub use tables::{RELIABILITY, SUB_BLOCKS};

/// From 360 bits on a message may have two segments.
pub const LENGTHS: std::ops::RangeInclusive<usize> = 12..=359;
pub const LENGTH_BITS: usize = 9;
pub const MAX_E: usize = 8192;
pub const E_BITS: usize = 14;
pub const MAX_STAGES: usize = 10;
/// The longest message with CRC6, and so with parity checks.
pub const MAX_CHECKED: usize = 19;
pub const CHECKS: usize = 3;
/// A parity check is the sum of the earlier bits whose index is the same modulo this.
pub const CHECK_PERIOD: usize = 5;
/// With more than so many spare bits, one check moves to a row of least weight.
pub const MANY_SPARE: usize = 192;
/// The polynomials without their highest power, D^6 + D^5 + 1 and D^11 + D^10 + D^9 + D^5 + 1, and their degrees.
pub const CRCS: [(u64, usize); 2] = [(0b10_0001, 6), (0b110_0010_0001, 11)];
pub const USUAL_LIST: usize = 2;
pub const SOFT_BITS: usize = 6;
/// Inside the decoder an LLR has a sign and so many bits, and saturates.
pub const MAGNITUDE_BITS: usize = 7;
pub const MAX_LLR: i64 = (1 << MAGNITUDE_BITS) - 1;
/// The chance that noise is detected may be 1 %.
const FALSE_ALARM: f64 = 0.0095;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Frozen,
    /// Of the message or its CRC.
    Information,
    Check,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    Repetition,
    Puncturing,
    Shortening,
}

/// A message's bits, and the coded bits that are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    pub n_bits: usize,
    pub e: usize,
}

/// The index of that row, for N = 256.
pub fn light_row(k: usize) -> usize {
    if k <= 21 { 252 } else { 248 }
}

impl Sizes {
    pub fn crc(self) -> (u64, usize) {
        CRCS[usize::from(self.n_bits > MAX_CHECKED)]
    }

    /// The message with its CRC.
    pub fn k(self) -> usize {
        self.n_bits + self.crc().1
    }

    pub fn checks(self) -> usize {
        if self.n_bits > MAX_CHECKED { 0 } else { CHECKS }
    }

    pub fn is_valid(self) -> bool {
        LENGTHS.contains(&self.n_bits) && (self.k() + self.checks()..=MAX_E).contains(&self.e)
    }

    /// log2 of the mother code's length.
    pub fn stages(self) -> usize {
        let above = |number: usize| number.next_power_of_two().ilog2() as usize;
        let is_near = 16 * self.e <= 9 << above(self.e) && 16 * self.k() < 9 * self.e;
        (above(self.e) - usize::from(is_near)).min(above(8 * self.k())).clamp(5, MAX_STAGES)
    }

    pub fn n(self) -> usize {
        1 << self.stages()
    }

    pub fn matching(self) -> Matching {
        match self.e >= self.n() {
            true => Matching::Repetition,
            false if 16 * self.k() <= 7 * self.e => Matching::Puncturing,
            false => Matching::Shortening,
        }
    }

    /// The side of the channel interleaver's triangle.
    pub fn side(self) -> usize {
        (1..).find(|side| side * (side + 1) / 2 >= self.e).unwrap_or(0)
    }

    /// For each bit that is sent, in their order, its place in the mother code's word.
    pub fn places(self) -> Vec<usize> {
        let (n, side) = (self.n(), self.side());
        let first = if self.matching() == Matching::Puncturing { n - self.e } else { 0 };
        let column = |j: usize| (0..side - j).map(move |i| i * side - i * i.saturating_sub(1) / 2 + j);
        let interleaved = (0..side).flat_map(column).filter(|&k| k < self.e).map(|k| (first + k) % n);
        interleaved.map(|i| SUB_BLOCKS[32 * i / n] * (n / 32) + i % (n / 32)).collect()
    }

    /// What each input of the transform is.
    pub fn kinds(self) -> Vec<Kind> {
        let (n, e, mut is_free) = (self.n(), self.e, vec![false; self.n()]);
        self.places().into_iter().for_each(|place| is_free[place] = true);
        if self.matching() == Matching::Puncturing {
            is_free[..if 4 * e >= 3 * n { (3 * n - 2 * e).div_ceil(4) } else { (9 * n - 4 * e).div_ceil(16) }]
                .fill(false);
        }
        let ranked = RELIABILITY.iter().rev().map(|&index| usize::from(index));
        let used = ranked.filter(|&index| index < n && is_free[index]).take(self.k() + self.checks());
        let (mut kinds, has_light) = (vec![Kind::Frozen; n], self.checks() > 0 && e - self.k() + CHECKS > MANY_SPARE);
        for (rank, index) in used.enumerate() {
            let is_check = rank >= self.k() + usize::from(has_light) || (has_light && index == light_row(self.k()));
            kinds[index] = if is_check { Kind::Check } else { Kind::Information };
        }
        kinds
    }
}

/// The classes of E that the DTX test tells apart: two in each octave from 16 on, by the logarithm of E.
pub const E_CLASSES: usize = 16;

pub fn e_class(log: i64) -> usize {
    ((log >> (LOG_BITS - 1)) as usize).saturating_sub(8).min(E_CLASSES - 1)
}

/// Where the signal is known to be strong, a word may go against only a share of the values, of so many halvings.
/// The word of another length can pass CRC6, but differs in an eighth of its bits or more.
pub const STRONG_SHIFT: usize = 3;

/// 32 log2 of what C^2 / V must exceed, for a word's correlation C with soft values of energy V.
///
/// The values' signs are random in noise, so C / sqrt(V E) is the cosine between two random directions. The chance that
/// any of the 2^A words with a good CRC comes so near is at most 2^A times that of one. CRC11 is rare enough by
/// itself, and needs only to stand out of a frame that is nearly all 0.
pub fn dtx_limit(n_bits: usize, class: usize) -> i64 {
    // The longest E of a class has the highest limit.
    let e = if class + 1 == E_CLASSES { MAX_E as f64 } else { (class as f64 / 2.0 + 4.5).exp2() };
    let words = if n_bits > MAX_CHECKED { 4.0 } else { (n_bits as f64).exp2() };
    let chance = |z2: f64| words * (1.0 - z2 / e).powf((e - 1.0) / 2.0) / (std::f64::consts::TAU * (z2 + 1.0)).sqrt();
    (0..).find(|&log| e <= (log as f64 / 32.0).exp2() || chance((log as f64 / 32.0).exp2()) <= FALSE_ALARM).unwrap_or(0)
}
