//! The parts that the physical channels are built from. `model::signal` has a bit-true twin of each.
//!
//! They are pipelines of fixed latency that take a value on every clock and never stall. A complex port is I, then Q.

mod clipping;
mod dft;
mod gold;
mod level;
mod multiplier;
mod normaliser;
mod polar;
mod radix;
mod rotator;
#[cfg(test)]
mod tests;

pub use clipping::Clipping;
pub use dft::Dft12;
pub use gold::{Gold, Scrambler, gold_bits};
pub use level::{Exp, Log};
pub use multiplier::Multiplier;
pub use normaliser::Normaliser;
pub use polar::Polar;
pub use radix::{Kind, Radix};
pub use rotator::Rotator;
