//! The LTE PUCCH, formats 1 to 2b: a transmitter and a base-station receiver round one waveform.

pub mod cell;
pub mod divider;
pub mod hopping;
pub mod locator;
mod places;
pub mod receiver;
pub mod transmitter;
pub mod waveform;
