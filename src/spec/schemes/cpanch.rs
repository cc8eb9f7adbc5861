//! The cdma2000 forward ACK channel, F-CPANCH (US 2009/0083602): its codes, sizes and policy.

use crate::spec::code::Code;
use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx, Nack};
use crate::spec::walsh::{MAX_LENGTH, Order};
use crate::spec::{ones, word_of};
use std::ops::RangeInclusive;

pub const CHIPS: usize = MAX_LENGTH;
/// Each has a row for its message and one, this much higher, for the repeat.
pub const TERMINALS: usize = CHIPS / 2;
/// Code bits in a frame.
pub const SYMBOLS: usize = 6;
/// I/Q pairs in a frame.
pub const PAIRS: usize = SYMBOLS * CHIPS / 2;
/// The longest message of any build.
pub const MAX_K: usize = SYMBOLS;
/// The codes of longer messages have words so near a constant that a DC offset and noise make any of them.
pub const MOST_WITH_OFFSET: usize = 4;
pub const LENGTHS: RangeInclusive<usize> = 1..=MAX_K;

pub const GAIN_BITS: usize = 8;
/// An I or Q value: 128 rows at the highest gain just fit.
pub const SAMPLE_BITS: usize = 16;
/// Holds the sum of two frames of samples, which is never negative for the best message.
pub const METRIC_BITS: usize = 26;
/// The stated noise: the standard deviation of a sample, in units of `2^-NOISE_FRACTION`.
pub const NOISE_BITS: usize = 16;
pub const NOISE_FRACTION: usize = 4;

/// The (6,k) generators. The source has the first four; then come a parity check, and no code.
const BLOCK: [&str; MAX_K] = [
    "111111",
    "111100 001111",
    "101100 010110 001011",
    "111000 011100 001110 000111",
    "110000 011000 001100 000110 000011",
    "100000 010000 001000 000100 000010 000001",
];
/// The second copy's generators under incremental redundancy. Repetition is already the best for k = 1, 2 and 5.
const INCREMENT: [&str; MAX_K] = [
    BLOCK[0],
    BLOCK[1],
    "101100 110110 101011",
    "001101 100011 011001 000111",
    BLOCK[4],
    "011111 101111 110111 111011 111101 111110",
];

/// What a message's two copies hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// The block code's word, twice.
    Repeat,
    /// The block code's word, then that of a second generator.
    Incremental,
    /// The message's bits in turn, through both copies.
    Uncoded,
}

impl Coding {
    /// The code of the first copy, or of both one after the other.
    pub fn code(self, k: usize, copies: usize) -> Code {
        let n = copies * SYMBOLS;
        let second = match self {
            Self::Repeat => BLOCK,
            Self::Incremental => INCREMENT,
            Self::Uncoded => return Code::new(n, (0..k).map(|j| word_of((0..n).map(|i| i % k == j))).collect(), 0),
        };
        let halves = BLOCK[k - 1].split(' ').zip(second[k - 1].split(' '));
        let rows: Vec<String> = halves.map(|(first, second)| format!("{first}{second}")).collect();
        Code::from_text(n, rows.iter().map(String::as_str))
    }
}

/// What both ends must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub coding: Coding,
    pub order: Order,
    /// 2, or 1 where no second copy is sent.
    pub copies: usize,
    /// The longest message.
    pub max_k: usize,
}

/// A threshold's factor, in units of `2^-FACTOR_FRACTION`.
pub const FACTOR_FRACTION: usize = 6;

/// The highest probability that a decision takes white Gaussian noise for a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FalseAlarm {
    OneIn100,
    OneIn1000,
    OneIn10000,
}

/// By rate, by scatter or stated noise, by copies, by `k`. Each is the quantile of metric over level that 0.9 of the
/// rate exceeds in three million trials, for the worst of the codings, rounded up.
const FACTORS: [[[[u64; MAX_K]; 2]; 2]; 3] = [
    [
        [[125, 150, 178, 210, 245, 286], [68, 77, 87, 97, 108, 119]],
        [[290, 315, 339, 361, 381, 394], [410, 446, 479, 511, 539, 568]],
    ],
    [
        [[220, 258, 299, 349, 404, 464], [100, 112, 124, 135, 149, 162]],
        [[368, 390, 410, 428, 446, 461], [521, 553, 580, 606, 631, 657]],
    ],
    [
        [[363, 422, 491, 563, 655, 746], [140, 153, 168, 184, 200, 215]],
        [[434, 455, 470, 488, 503, 520], [617, 643, 667, 691, 714, 737]],
    ],
];

impl FalseAlarm {
    /// The threshold over the stated noise or, if there is none, over the scatter.
    pub fn factor(self, stated: bool, copies: usize, k: usize) -> u64 {
        FACTORS[self as usize][usize::from(stated)][copies - 1][k - 1]
    }
}

/// What a message means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One reverse channel: 0 is ACK, 1 is NAK, and `1 + level` is NAK with a delta.
    Value,
    /// A bit per reverse channel: 0 is ACK, 1 is NAK.
    Bits,
}

impl Format {
    /// The reverse channels that a message of `k` bits answers for.
    pub fn channels(self, k: usize) -> usize {
        if self == Self::Bits { k } else { 1 }
    }
}

/// The level that stands for the most that a retransmission adds: the highest that a message of `k` bits can ask for.
pub fn highest_level(k: usize) -> u64 {
    (ones(k) - 1).max(1)
}

pub const ENERGY_BITS: usize = 16;
/// The bits after the point in a traffic-to-pilot ratio.
pub const RATIO_FRACTION: usize = 8;
/// The bits after the point in a station's average.
pub const AVERAGE_FRACTION: usize = 8;
/// Power-control commands in a frame: 800 a second.
pub const POWER_BITS: usize = 16;
/// The most stations that a terminal listens to.
pub const ACTIVE_SET: usize = 6;

/// What a station is to a terminal. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Also every station's role while no best one is known.
    Secondary = 0,
    Best = 1,
    /// Being made or unmade best.
    Changing = 2,
}

impl Role {
    pub const ALL: [Role; 3] = [Role::Secondary, Role::Best, Role::Changing];
}

/// What a station says, by its role, of a good frame, a recoverable one and one too weak.
/// The NAK of a recoverable frame carries a delta.
pub const POLICY: [[Answer; 3]; 3] = [[Ack, Nack, Dtx], [Dtx, Nack, Nack], [Ack, Nack, Nack]];
