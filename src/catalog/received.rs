//! The columns and the parameter that the receivers of resource elements share.

use super::parameters::{Parameter, Settings};
use super::row::{BadCell, Row};
use crate::spec::lte::pucch::receiver::{MAX_STRICTNESS, MAX_WINDOW, STEP_US, USUAL_STRICTNESS};
use crate::spec::signal::{Iq, Multiplier};

pub const MULTIPLIER: Parameter = Parameter {
    name: "multiplier",
    values: "logic dsp",
    default: "logic",
    about: "With dsp, samples are turned by four products, for a chip that has multipliers; the HX8K has none",
};

pub fn multiplier(settings: &Settings) -> Multiplier {
    settings.choice(&MULTIPLIER, [Multiplier::Logic, Multiplier::Dsp])
}

/// Each antenna's samples; `None` if `re` is the word `stored`, which asks about the block of an earlier row.
pub fn antennas(row: &Row<'_>, bits: usize, elements: usize) -> Result<Option<Vec<Vec<Iq>>>, BadCell> {
    let stored = |column| row.text(column).eq_ignore_ascii_case("stored");
    let antenna = |column| row.frame(column, bits, 2 * elements).map(|parts| parts.as_chunks().0.to_vec());
    match (stored("re"), row.text("re2").is_empty()) {
        (true, empty) if empty || stored("re2") => Ok(None),
        (true, _) => Err(BadCell::new("re2", "re asks for the stored block, so there can be no new samples")),
        (false, true) => Ok(Some(vec![antenna("re")?])),
        (false, false) => Ok(Some(vec![antenna("re")?, antenna("re2")?])),
    }
}

/// The whole steps of LTE's search in `timing_window_us`; the printed 1.39 counts as one.
pub fn window(row: &Row<'_>) -> Result<usize, BadCell> {
    window_in(row, STEP_US)
}

/// The same for a search with other steps.
pub fn window_in(row: &Row<'_>, step_us: f64) -> Result<usize, BadCell> {
    let us = row.or("timing_window_us", 0.0, |column| row.real(column, 0.0..=1000.0))?;
    Ok((((us + 0.005) / step_us) as usize).min(MAX_WINDOW))
}

pub fn strictness(row: &Row<'_>) -> Result<usize, BadCell> {
    row.number_or("strictness", USUAL_STRICTNESS, 0..=MAX_STRICTNESS)
}
