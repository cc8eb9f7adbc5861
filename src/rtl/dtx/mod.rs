//! The DTX stage: a threshold for any correlator bank, from a false-alarm target and either the frame's own shape or
//! the noise that the request gives.

mod energy;
mod limits;
mod product;
mod root;
mod square;
mod stage;
mod total;

pub use limits::{BlindLimit, GivenLimit, Reach, pack_tests};
pub use root::Root;
pub use stage::{DtxStage, Searches};
