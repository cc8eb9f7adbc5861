//! LTE PUCCH format 3: a transmitter and a base-station receiver round one waveform.

pub mod receiver;
pub mod transmitter;
mod waveform;
