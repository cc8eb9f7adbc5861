//! Several ACKs for TDD: the terminal's encoder and the base station's detector.

mod combiner;
mod deal;
mod detector;
mod encoder;
mod tables;
mod windows;

pub use detector::MultiAckDetector;
pub use encoder::MultiAckEncoder;
pub use tables::{SEARCH_PASSES, plan};
