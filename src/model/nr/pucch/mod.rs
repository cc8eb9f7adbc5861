//! NR PUCCH formats 0 to 4: what a terminal sends, what this project's receiver makes of it, and a textbook's.

mod precoded;
mod receiver;
pub mod reference;
pub mod waveform;

pub use receiver::{Block, Heard, Query, Stored};
