//! What a base station asks about a block, and what it is told.

use super::waveform::locate;
use crate::model::receiver::Measures;
use crate::spec::lte::pucch::{Cell, Format, is_report_length};
use crate::spec::receiver::MAX_RESOURCES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub format: Format,
    /// The candidates, all in one block; one only for formats 2, 2a and 2b.
    pub resources: Vec<usize>,
    pub cqi_len: usize,
    pub rnti: usize,
    pub n_rb_2: usize,
    /// The steps of timing to search on each side.
    pub window: usize,
    pub strictness: usize,
    /// The rms of the noise in one real value, in sixteenths, if it is given.
    pub noise: Option<usize>,
}

impl Query {
    pub fn is_valid(&self, cell: &Cell) -> bool {
        let block = |&n: &usize| locate(cell, false, n, 0).block;
        cell.allows(self.format)
            && if self.format.cqi {
                self.resources.len() == 1 && is_report_length(self.cqi_len, self.format.ack_bits)
            } else {
                (1..=MAX_RESOURCES).contains(&self.resources.len())
                    && self.resources.iter().all(|n| block(n) == block(&self.resources[0]))
            }
    }

    /// The window, cut to less than half the way to the next terminal on a cover.
    pub fn reach(&self, cell: &Cell) -> usize {
        self.window.min(2 * cell.delta_shift - 1)
    }
}

/// A transmission that was detected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    /// Its place among the query's resources.
    pub resource: usize,
    pub ack: u64,
    pub cqi: u64,
    pub measures: Measures,
    /// The descrambled code bits of formats 2, 2a and 2b.
    pub soft: Vec<i64>,
}
