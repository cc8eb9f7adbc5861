//! `tdd_window`, `tdd_terminal` and `tdd_station`.

mod columns;
mod packet;
mod station;
mod stimulus;
mod terminal;
#[cfg(test)]
mod tests;
mod window;

use super::{BadCell, Entry};
use crate::model::tdd::Refusal;

pub const WINDOW: Entry = Entry {
    name: "tdd_window",
    summary: "The downlink subframes that an uplink subframe answers, for any two TDD configurations",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(window::WindowCore::new()),
};

pub const TERMINAL: Entry = Entry {
    name: "tdd_terminal",
    summary: "Turns a TDD window's downlink events on one or two cells into a PUCCH resource and its bits",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(terminal::TerminalCore::new()),
};

pub const STATION: Entry = Entry {
    name: "tdd_station",
    summary: "Gives the PUCCH resources to listen on for a TDD schedule, and what to resend",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(station::StationCore::new()),
};

fn refused((column, cause): Refusal) -> BadCell {
    BadCell::new(column, cause)
}
