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

const PUSCH: Parameter = Parameter {
    name: "pusch",
    values: "off on",
    default: "off",
    about: "Adds feedback on the PUSCH, with the uplink DAI",
};

/// Whether a build has multi-ACK, and the PUSCH.
fn extras(settings: &Settings) -> [bool; 2] {
    [MULTI_ACK, PUSCH].map(|parameter| settings.choice(&parameter, [false, true]))
}

fn refused((column, cause): Refusal) -> BadCell {
    BadCell::new(column, cause)
}
