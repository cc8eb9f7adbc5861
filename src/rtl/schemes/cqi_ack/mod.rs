//! Joint CQI and ACK: the terminal's encoder and the base station's detector.

mod detector;
mod encoder;
mod reading;
mod tables;

pub use detector::CqiAckDetector;
pub use encoder::CqiAckEncoder;
