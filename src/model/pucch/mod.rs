//! The LTE PUCCH: what a terminal sends, and what this project's receiver makes of it.

mod arithmetic;
mod receiver;
#[cfg(test)]
mod tests;
mod waveform;

pub use arithmetic::Arithmetic;
pub use receiver::{Block, Heard, Query};
pub use waveform::{Hopping, Report, Transmission, locate};
