//! NR uplink control information of 1 to 11 bits (TS 38.212 5.3.3 and 5.4.3), on the shared encoder and detector.

mod combiner;
mod detector;
mod encoder;
mod format;
mod gauge;
mod intake;
mod reader;
mod verdict;

pub use detector::UciDetector;
pub use encoder::UciEncoder;
