//! The open tool chain: yosys, nextpnr, icepack and the programmer.

pub mod bitstream;
pub mod cache;
pub mod chip;
mod compact;
#[cfg(feature = "cli")]
mod harness;
mod netlist;
#[cfg(feature = "cli")]
pub mod programmer;
#[cfg(feature = "cli")]
pub mod synth;
pub mod tool;
mod version;

#[cfg(test)]
mod tests;
