//! LTE TDD: the frame, which uplink subframe answers what, and the constants of the feedback procedure.

use std::ops::RangeInclusive;

pub const CONFIGURATIONS: usize = 7;
pub const SUBFRAMES: usize = 10;
/// The least k in any association set.
pub const MIN_DELAY: usize = 4;
/// The configuration whose window of nine subframes rules channel selection out.
pub const LONG_WINDOW: usize = 5;
/// Downlink resource blocks.
pub const BANDWIDTHS: RangeInclusive<usize> = 6..=110;
/// The width of a resource that higher layers configure.
pub const RESOURCE_BITS: usize = 11;

/// The `ul_dai` of a PUSCH that follows no grant. 1 to 4 are a grant's DAI, and 0 stands for the PUCCH.
pub const NO_GRANT: usize = 5;

/// TS 36.211 table 4.2-2.
const FRAMES: [&str; CONFIGURATIONS] =
    ["DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD", "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"];

/// TS 36.213 table 10.2-1 for a self-scheduled SCell: a row for each PCell, a digit for each SCell.
const REFERENCES: [&str; CONFIGURATIONS] =
    ["0123456", "1124451", "2225552", "3453453", "4454454", "5555555", "6123456"];

pub fn is_uplink(configuration: usize, subframe: usize) -> bool {
    FRAMES[configuration].as_bytes()[subframe] == b'U'
}

/// The configuration whose timing the SCell's acknowledgements follow.
pub fn reference(pcell: usize, scell: usize, cross: bool) -> usize {
    if cross { pcell } else { usize::from(REFERENCES[pcell].as_bytes()[scell] - b'0') }
}

/// The set K of TS 36.213 table 10.1.3.1-1, in the table's order, which is not that of time.
pub fn association(configuration: usize, subframe: usize) -> &'static [usize] {
    match (configuration, subframe) {
        (0, 2 | 7) => &[6],
        (0, 4 | 9) | (1, 3 | 8) => &[4],
        (1, 2 | 7) => &[7, 6],
        (2, 2 | 7) => &[8, 7, 4, 6],
        (3, 2) => &[7, 6, 11],
        (3, 3) => &[6, 5],
        (3, 4) => &[5, 4],
        (4, 2) => &[12, 8, 7, 11],
        (4, 3) => &[6, 5, 4, 7],
        (5, 2) => &[13, 12, 9, 8, 7, 5, 4, 11, 6],
        (6, 2 | 3 | 7 | 8) => &[7],
        (6, 4) => &[5],
        _ => &[],
    }
}

/// The number of the subframe `k` before `subframe`.
pub fn before(subframe: usize, k: usize) -> usize {
    (subframe + 2 * SUBFRAMES - k) % SUBFRAMES
}

/// N_c of TS 36.213 10.1.3.1: the CCEs in the first `c` control symbols.
pub fn cce_bound(n_rb: usize, c: usize) -> usize {
    n_rb * (12 * c).saturating_sub(4) / 36
}

/// b(0) and b(1) for a number of ACKs, by TS 36.213 table 7.3-1.
pub fn count_bits(acks: usize) -> [bool; 2] {
    if acks == 0 { [false, false] } else { [[false, true], [true, true], [true, false]][acks % 3] }
}

/// How a window is answered. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Bundling = 0,
    Release8 = 1,
    Release10 = 2,
    TwoCells = 3,
    /// One cell's answers in a word for PUCCH format 2. On a stream it is a flag, in the builds that have it.
    MultiAck = 4,
}

impl Mode {
    pub const ALL: [(&str, Mode); 5] = [
        ("bundling", Mode::Bundling),
        ("r8", Mode::Release8),
        ("r10", Mode::Release10),
        ("ca", Mode::TwoCells),
        ("multi_ack", Mode::MultiAck),
    ];
}

/// Where a moved subframe's resource comes from. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moved {
    OwnSets = 0,
    ThirdOfAri = 1,
    Implicit = 2,
}

impl Moved {
    /// By the patent's method numbers.
    pub const ALL: [(&str, Moved); 3] = [("1", Moved::OwnSets), ("1-1", Moved::ThirdOfAri), ("2", Moved::Implicit)];

    pub fn serves(self, [mp, ms]: [usize; 2]) -> bool {
        match self {
            Moved::OwnSets => true,
            Moved::ThirdOfAri => ms == mp + 2,
            Moved::Implicit => mp > ms,
        }
    }
}
