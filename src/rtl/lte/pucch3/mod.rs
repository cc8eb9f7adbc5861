//! LTE PUCCH format 3: a transmitter and a base-station receiver around one [`waveform::Waveform`].

mod coder;
pub mod receiver;
mod tables;
pub mod transmitter;
mod waveform;
