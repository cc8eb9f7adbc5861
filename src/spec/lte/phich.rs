//! The LTE PHICH on one antenna port: TS 36.211 6.9 and TS 36.212 5.3.5.

/// A group has three quadruplets of resource elements, one for each copy of its bits.
pub const QUADRUPLET: usize = 4;
pub const COPIES: usize = 3;
pub const ELEMENTS: usize = COPIES * QUADRUPLET;
pub const MAX_SEQUENCES: usize = 2 * QUADRUPLET;
/// I and Q of one PHICH's elements, whose magnitude is 1024.
pub const PART: i64 = 724;
/// Holds the sum of a whole group.
pub const ELEMENT_BITS: usize = 14;
pub const GROUP_BITS: usize = 7;
/// The lowest bit of (subframe + 1)(2 cell + 1) in the scrambling's seed.
pub const SALT_SHIFT: usize = 9;

// This project's receiver.
pub const ESTIMATE_BITS: usize = 6;
/// The bits rounded off an element once it is turned back by an eighth, and off its product with the estimate. Together
/// they are as noise of about 2 LSB rms. The last only fits a sum of products to its field.
pub const ELEMENT_SHIFT: usize = 2;
pub const CHIP_SHIFT: usize = 4;
pub const SUM_SHIFT: usize = 6;
pub const SOFT_BITS: usize = 12;

/// N_SF, the length of a cover. A group has twice as many sequences.
pub fn spreading(extended: bool) -> usize {
    if extended { QUADRUPLET / 2 } else { QUADRUPLET }
}
