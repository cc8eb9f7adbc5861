//! Telling an ACK from the data that a terminal sends in its place, at any level.
//!
//! Data and noise give a word's metric C a variance V, which the energy of the four ACK columns shows. A word is heard
//! if C^2 > t V. A short word of the (32,O) code is also heard if it has the sign of every value.

use crate::spec::code::Code;
use crate::spec::dtx::{FRACTION_BITS, Rule};
use crate::spec::reed_muller::rm32;

/// The bits after the point in t.
pub const RATIO_FRACTION: usize = 4;
/// No metric of 32 sums is above this.
pub const NEVER: i64 = 2047;
/// Up to this Q', few sums of QPSK lie near the limit, and it is set between two of them.
pub const FEW_SYMBOLS: usize = 8;
/// Clean data equals a word of k bits less than once in 100 times if there are so many bits more than k.
pub const SPARE_BITS: usize = 7;
/// The same for each of two words, which must both be heard.
const DUAL_SPARE_BITS: usize = 4;

/// t for 1 or 2 bits: 8.5, 5.6, 6.5 or 6.2. The least that hold false ACKs under 1 % from noise to clean data.
pub fn short_ratio(two: bool, qam: bool, few: bool) -> i64 {
    match (two, qam, few) {
        (true, ..) => 136,
        (_, true, _) => 89,
        (_, _, true) => 104,
        _ => 99,
    }
}

/// t for 2^k words: the Gaussian quantile for 0.5 %, or for 3 % in each of two. The signs' test has the rest.
pub fn word_ratio(k: usize, dual: bool) -> i64 {
    let sigmas = Rule::blind(Some(if dual { 0.03 } else { 0.005 })).sigmas(1 << k) as i64;
    (sigmas * sigmas) >> (2 * FRACTION_BITS - RATIO_FRACTION)
}

/// In fewer bits than this no rule can tell a word from data, or two words from each other.
pub fn least_bits(k: usize, dual: bool) -> usize {
    let words = Code::new(32, rm32().rows()[..k.max(1)].into(), 0).words_from_row(0);
    let distinct = words[1..].iter().map(|word| word.trailing_zeros() as usize + 1).max();
    distinct.unwrap_or(0).max(k + if dual { DUAL_SPARE_BITS } else { SPARE_BITS })
}

/// What a soft value adds to the energy. Clipped QAM is more even than the ratios allow for, so it adds a third more.
pub fn energy(size: i64, qam: bool, soft_bits: usize) -> i64 {
    let clipped = qam && size == (1 << (soft_bits - 1)) - 1;
    (size * size).max(1) + if clipped { size * size / 3 } else { 0 }
}
