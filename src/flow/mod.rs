//! The open iCE40 tool chain: yosys, nextpnr, icepack and the programmer.

pub mod bitstream;
pub mod cache;
mod harness;
pub mod ice40;
pub mod progress;
pub mod synth;
pub mod tool;
