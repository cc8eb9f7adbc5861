//! The polar encoder and the list decoder. Both work their code out on chip, and keep it while the sizes stay.
//!
//! A value of a datapath here is mostly *steady*: it is what a register holds now, whichever item that belongs to.

mod code;
mod decoder;
mod encoder;
mod intake;
mod paths;
mod program;

pub use decoder::{Build, Decoder};
pub use encoder::Encoder;

use crate::rtl::prelude::*;

/// An item's value, on the clock on which that item is at the stage.
fn at(stage: usize, value: Val) -> Val {
    value.delayed_to(Some(stage)).steady()
}

/// A flag that is cleared by the reset.
fn flag(name: &str) -> State {
    State::new(name, Span::FLAG, 0.into()).with_reset()
}
