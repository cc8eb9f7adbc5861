//! What carrier aggregation and the TDD procedures both say of a PCell and an SCell.

use super::prelude::*;

pub const BLOCKS_COLUMNS: &str = "[p_blocks] [s_blocks]";

/// The codewords that each cell has in a subframe.
pub fn read_blocks(row: &Row<'_>) -> Result<[usize; 2], BadCell> {
    Ok([row.number_or("p_blocks", 1, 1..=2)?, row.number_or("s_blocks", 1, 1..=2)?])
}

/// The same as the field `two_blocks`.
pub fn pack_blocks(blocks: [usize; 2]) -> u64 {
    word_of(blocks.map(|blocks| blocks == 2))
}

pub fn unpack_blocks(two_blocks: u64) -> [usize; 2] {
    [0, 1].map(|cell| 1 + (two_blocks as usize >> cell & 1))
}
