//! Bit-true twins of the signal parts: the same numbers, with no pipeline.

mod clipping;
mod gold;
mod level;
mod transform;

pub use clipping::at_full_scale;
pub use gold::{Gold, gold};
pub use level::{Polar, exp, log, polar};
#[cfg(test)]
pub use transform::dft4;
pub use transform::{derotate, dft3, dft12, walsh4};
