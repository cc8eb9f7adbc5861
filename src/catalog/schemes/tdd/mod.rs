//! `tdd_window`, `tdd_terminal` and `tdd_station`.

mod columns;
pub mod packet;
pub mod station;
mod stimulus;
pub mod terminal;
#[cfg(test)]
mod tests;
pub mod window;

pub use {station::STATION, terminal::TERMINAL, window::WINDOW};

use crate::catalog::BadCell;
use crate::catalog::parameters::{Parameter, Settings};
use crate::model::schemes::tdd::Refusal;

const MULTI_ACK: Parameter = Parameter {
    name: "multi_ack",
    values: "off on",
    default: "off",
    about: "Adds the mode multi_ack: each subframe's answer, in a word for PUCCH format 2",
};

fn has_multi_ack(settings: &Settings) -> bool {
    settings.choice(&MULTI_ACK, [false, true])
}

fn refused((column, cause): Refusal) -> BadCell {
    BadCell::new(column, cause)
}
