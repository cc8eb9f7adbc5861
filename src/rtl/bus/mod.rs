//! Any core behind memory-mapped registers.

mod axi_lite;
mod registers;
mod samples;
mod wishbone;

pub use axi_lite::AxiLite;
pub use registers::Registers;
pub use wishbone::Wishbone;
