//! Control information on the LTE PUSCH: TS 36.212 5.2.2.6 to 5.2.2.8, for one transport block on one layer.

pub mod dtx;

use crate::spec::code::Code;
use crate::spec::record::fields;
use crate::spec::word_of;
use std::ops::RangeInclusive;

pub const BLOCKS: RangeInclusive<usize> = 1..=100;
pub const SYMBOLS: RangeInclusive<usize> = 9..=12;
pub const MAX_QM: usize = 6;
pub const MAX_ELEMENTS: usize = 12 * 12 * *BLOCKS.end();
pub const SIZE_BITS: usize = 14;
pub const SUM_K_BITS: usize = 17;
/// The most that one word of the (32,O) code holds. An ACK may take two.
pub const BLOCK_BITS: usize = 11;
pub const MAX_ACK_BITS: usize = 2 * BLOCK_BITS;
/// The longest word of a scheme.
pub const WORD_BITS: usize = 24;
/// The width of the sums that are decoded, or given to a scheme's detector.
pub const SUM_BITS: usize = 6;

/// Eight times the offsets of TS 36.213 tables 8.6.3-1 to -3, for ACK, RI and CQI; 0 is reserved.
pub const BETAS: [[usize; 16]; 3] = [
    [16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160, 248, 400, 640, 1008, 8],
    [10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160, 0, 0, 0],
    [0, 0, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25, 28, 32, 40, 50],
];

/// The values of [`Grant::scheme`]. Those from `POSITIONS` on have 2, 3 and 4 positions.
pub const MULTI_ACK: usize = 1;
pub const CQI_ACK_20: usize = 2;
pub const CQI_ACK_24: usize = 3;
pub const POSITIONS: usize = 4;
pub const SCHEMES: [&str; 7] = ["none", "multi_ack", "cqi_ack20", "cqi_ack", "positions2", "positions3", "positions4"];

/// A scheme's Q' is worked out for the most bits that it can carry, so that what was sent does not move the data.
pub const MULTI_ACK_BITS: usize = 7;
pub const CQI_ACK_BITS: usize = 10;
pub const POSITION_BITS: usize = 2;

fields! {
    /// One PUSCH, and the control information that it is to carry.
    #[derive(Copy)]
    pub struct Grant {
        /// Physical cell identity, 0 to 503. From here to scheme, the first beat counts
        cell_id: usize = unsigned(9),
        /// 0 to 9
        subframe: usize = unsigned(4),
        /// C-RNTI
        rnti: usize = unsigned(16),
        /// Extended cyclic prefix
        extended_cp: bool = flag(),
        /// The last symbol is left out
        shortened: bool = flag(),
        /// The resource blocks granted, 1 to 100
        n_prb: usize = unsigned(7),
        /// The bits of a symbol: 2, 4 or 6
        qm: usize = unsigned(3),
        /// The bits of the code blocks, with their CRCs; 1 or more
        sum_k: usize = unsigned(SUM_K_BITS),
        /// The resource blocks of the initial transmission, 1 to 100
        n_prb_initial: usize = unsigned(7),
        /// Its data symbols, 9 to 12
        n_symb_initial: usize = unsigned(4),
        /// The index of the ACK's beta offset
        i_ack: usize = unsigned(4),
        /// The RI's, 0 to 12 if there is one
        i_ri: usize = unsigned(4),
        /// The CQI's, 2 to 15 if there is one
        i_cqi: usize = unsigned(4),
        /// N_bundled, for TDD bundling of 1 or 2 ACK bits; otherwise 0
        n_bundled: usize = unsigned(4),
        /// 0 to 22. With a scheme in the ACK field, 0 is silence and any other value its word
        ack_len: usize = unsigned(5),
        /// 0 to 11
        ri_len: usize = unsigned(4),
        /// 0 to 11; a scheme in the CQI field ignores it
        cqi_len: usize = unsigned(4),
        /// 0 none; 1 multi-ACK; 2 and 3 joint CQI and ACK of 20 and 24 bits; 4 to 6 ACKs by 2 to 4 positions
        scheme: usize = unsigned(3),
    }
}

/// The symbols of a subframe that are not reference symbols.
pub fn data_columns(extended: bool, shortened: bool) -> usize {
    12 - 2 * usize::from(extended) - usize::from(shortened)
}

/// The columns of the interleaver for ACK, and for RI: TS 36.212 tables 5.2.2.8-2 and -1.
pub fn columns(extended: bool) -> [[usize; 4]; 2] {
    if extended { [[1, 2, 6, 7], [0, 3, 5, 8]] } else { [[2, 3, 8, 9], [1, 4, 7, 10]] }
}

/// What TDD bundling adds to the first 12 symbols of an ACK of 1 or 2 bits, two bits each; from table 5.2.2.6-A.
pub fn bundling_mask(n_bundled: usize, two: bool) -> u64 {
    let w = [0b1111, 0b0101, 0b0011, 0b1001][(n_bundled + 3) % 4];
    word_of((0..WORD_BITS).map(|k| w >> (k / if two { 3 } else { 1 } % 4) & 1 == 1))
}

/// Two bits and their parity, twice: three symbols.
pub fn two_bit_code() -> Code {
    Code::from_text(6, ["101101", "011011"])
}
