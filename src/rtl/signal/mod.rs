//! The parts that the physical channels are built from. `model::signal` has a bit-true twin of each.
//!
//! All but the Gold sequence's register are functions for a datapath.

mod dft;
mod gold;
mod polar;
#[cfg(test)]
pub mod tests;
mod turn;

pub use dft::{dft_input, dft12, dft12_at_once, next_bin};
pub use gold::{Gold, gold_bit, gold_bits, gold_stream};
pub use polar::{Polar, PolarUnit, add_levels, bounded, cartesian, log, polar};
pub use turn::Turn;
