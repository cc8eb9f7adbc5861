//! What the receiver's blocks pass to each other.

use crate::rtl::prelude::*;
use crate::spec::word::word;

/// A level of noise is never negative.
pub const NOISE_BITS: usize = 9;
/// A level over the noise, with its sign.
pub const LEVEL_BITS: usize = 11;
/// The level of a metric.
pub const METRIC_BITS: usize = 9;

pub fn int(value: i64) -> Constant<Int> {
    Constant::new(Int(value))
}

word! {
    /// What the work in hand depends on. It changes only while no query is on its way.
    pub struct Mode {
        pub extended: bool = 0..1,
        /// The second slot is short, which it never is for format 2.
        pub shortened: bool = 1..2,
        pub delta_shift: usize = 2..4,
        pub two_antennas: bool = 4..5,
        /// The bins are those of format 1 in the mixed block.
        pub mixed: bool = 5..6,
        /// They are the symbols of format 2, for the search of its reference symbols or for its soft values.
        pub symbols: bool = 6..7,
        pub soft: bool = 7..8,
        /// They are those of a decoded word, and its format has ACK bits.
        pub decoded: bool = 8..9,
        pub has_ack: bool = 9..10,
    }
}

word! {
    /// Where a sample is stored.
    pub struct Element {
        pub subcarrier: usize = 0..4,
        pub symbol: usize = 4..7,
        pub slot: bool = 7..8,
        pub antenna: bool = 8..9,
    }
}

word! {
    /// One slot of one antenna.
    pub struct Branch {
        pub antenna: bool = 0..1,
        pub slot: bool = 1..2,
    }
}

word! {
    /// Where a bin of some row is stored.
    pub struct Site {
        pub shift: usize = 0..4,
        pub antenna: bool = 4..5,
        pub slot: bool = 5..6,
        /// The quarters of a shift that the transform added; for a decoded word, which ACK symbol it undid.
        pub pass: usize = 6..8,
    }
}

word! {
    /// A bin in polar form.
    pub struct Bin {
        pub size: usize = 0..8,
        pub angle: usize = 8..14,
    }
}

word! {
    /// The sums to make for one resource.
    pub struct Job {
        /// The number of the last sum: a delay, a data symbol or an ACK symbol.
        pub last_sum: usize = 0..4,
        pub resource: usize = 4..6,
        /// Of the ACK symbols to tell apart within a sum.
        pub ack_bits: usize = 6..8,
        /// Which threshold holds.
        pub rank: usize = 8..13,
        /// It is its query's last.
        pub closes: bool = 13..14,
    }
}

word! {
    /// What the judge must know about a sum. All but `early` come a clock early.
    pub struct Note {
        /// The delay, negated.
        pub early: i64 = 0..4,
        pub resource: usize = 4..6,
        pub ack_bits: usize = 6..8,
        pub rank: usize = 8..13,
        pub probe: bool = 13..14,
        /// It is its query's first, and its last.
        pub opens: bool = 14..15,
        pub closes: bool = 15..16,
    }
}

word! {
    /// The best hypothesis.
    pub struct Verdict {
        pub resource: usize = 0..2,
        /// As many bits as the format has.
        pub ack: usize = 2..4,
        pub delay: i64 = 4..8,
        pub metric: usize = 8..17,
    }
}
