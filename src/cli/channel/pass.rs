//! What every kind of signal passes through.

use crate::catalog::{BadCell, Rng};
use crate::link::air::Air;

/// New cells by column name. Those of a column that is not printed are dropped.
pub type Received = Result<Vec<(&'static str, String)>, BadCell>;

/// The channel, and what it remembers from row to row.
pub struct Pass {
    pub air: Air,
    pub soft_bits: usize,
    pub rng: Rng,
    /// The code bits in the last row that had any.
    pub length: Option<usize>,
    /// The noise in the last frame of chips.
    pub noise: f64,
}

pub fn noise_cell(noise: f64) -> (&'static str, String) {
    ("noise", format!("{noise:.2}"))
}
