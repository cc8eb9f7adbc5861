//! The open tool chain: yosys, nextpnr, icepack and the programmer.

pub mod bitstream;
pub mod cache;
pub mod chip;
mod harness;
pub mod programmer;
pub mod progress;
pub mod synth;
pub mod tool;
pub mod version;

#[cfg(test)]
mod tests;
