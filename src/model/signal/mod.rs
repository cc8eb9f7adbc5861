//! Bit-true twins of the signal parts: the same numbers, with no pipeline.

mod dft;
mod gold;
mod polar;

pub use dft::dft12;
pub use gold::{Gold, gold};
pub use polar::{Polar, add_levels, log, polar, sum};
