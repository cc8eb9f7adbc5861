//! NR PUCCH formats 0, 1 and 2: a transmitter and a base-station receiver round one waveform.

mod precoder;
mod receiver;
mod sequences;
mod transmitter;
mod waveform;

pub use receiver::Receiver;
pub use transmitter::Transmitter;
