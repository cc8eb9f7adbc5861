//! Where the resources of format 1 lie in the band.

use crate::model::lte::pucch::{locate, prbs};
use crate::spec::lte::pucch::{Cell, Place, RESOURCE_BITS, SUBCARRIERS};

/// A resource block of each slot, and the resources of format 1 in it.
pub struct Block {
    pub prbs: [usize; 2],
    /// The cyclic shifts that format 1 has.
    pub shifts: usize,
    pub resources: Vec<(usize, [Place; 2])>,
}

/// Every block of format 1, from the edges of the band to its middle.
pub fn blocks(cell: &Cell, n_prb: usize, n_rb_2: usize) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for n in 0..1 << RESOURCE_BITS {
        let location = locate(cell, false, n, n_rb_2);
        let Some(prbs) = prbs(location.block, n_prb).filter(|_| location.block < n_prb) else { break };
        if location.block - n_rb_2 == blocks.len() {
            blocks.push(Block {
                prbs,
                shifts: if location.mixed { cell.n_cs } else { SUBCARRIERS },
                resources: vec![],
            });
        }
        blocks[location.block - n_rb_2].resources.push((n, location.places));
    }
    blocks
}
