//! LTE PUCCH format 3: what a terminal sends, what this project's receiver makes of it, and what a textbook's would.

mod receiver;
pub mod reference;
mod waveform;

pub use receiver::{Block, Query};
pub use waveform::Transmission;
