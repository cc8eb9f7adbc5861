//! The DTX stage: a threshold for any correlator bank, from a false-alarm target and either the frame's own shape or
//! the noise that the request gives.

pub mod limits;
mod stage;

pub use stage::{DtxStage, FRAME_CLOCKS, Screen};
