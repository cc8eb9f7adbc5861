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

use super::BadCell;
use crate::model::tdd::Refusal;

fn refused((column, cause): Refusal) -> BadCell {
    BadCell::new(column, cause)
}
