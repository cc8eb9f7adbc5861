//! Bit-true twins of the signal parts: the same numbers, with no pipeline.

mod gold;
mod level;
mod transform;

pub use gold::{Gold, gold};
pub use level::{Polar, exp, log, polar};
pub use transform::{derotate, dft12};
#[cfg(test)]
pub use transform::{dft3, dft4, walsh4};
