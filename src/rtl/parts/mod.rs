//! Signals, storage and stream parts that the blocks share.

pub mod block;
pub mod bytes;
pub mod delay;
pub mod gather;
pub mod inherit;
pub mod net;
mod operators;
pub mod optional;
pub mod part;
pub mod pipeline;
pub mod ram;
pub mod register;
pub mod relay;
pub mod rom;
pub mod skid;
pub mod value;
pub mod wiring;
