//! The DTX stage: a threshold for any correlator bank, from the frame's own energy and a false-alarm target.

mod energy;
mod root;
mod square;
mod stage;
mod total;

pub use stage::DtxStage;
