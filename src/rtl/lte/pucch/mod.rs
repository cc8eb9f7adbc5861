//! The LTE PUCCH: a transmitter and a base-station receiver around one [`waveform::Waveform`].

pub mod cursor;
pub mod divider;
pub mod hopping;
mod locator;
mod phases;
pub mod receiver;
mod tables;
pub mod transmitter;
mod waveform;
