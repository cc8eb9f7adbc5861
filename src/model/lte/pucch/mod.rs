//! The LTE PUCCH: what a terminal sends, and what this project's receiver makes of it.

mod query;
mod receiver;
#[cfg(test)]
mod tests;
mod waveform;

pub use query::{Heard, Query};
pub use receiver::Block;
pub use waveform::{Hopping, Report, Transmission, locate, prbs};
