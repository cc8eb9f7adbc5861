//! What a base station asks about a block, and what it is told.

use super::waveform::locate;
use crate::spec::lte::pucch::receiver::{MAX_RESOURCES, RANKS};
use crate::spec::lte::pucch::{Cell, Format, MAX_CQI_BITS};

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
                self.resources.len() == 1 && (1..=MAX_CQI_BITS).contains(&self.cqi_len)
            } else {
                (1..=MAX_RESOURCES).contains(&self.resources.len())
                    && self.resources.iter().all(|n| block(n) == block(&self.resources[0]))
            }
    }

    /// The cyclic shifts from one terminal to the next that can share its cover.
    pub(super) fn spacing(&self, cell: &Cell) -> usize {
        if self.format.cqi { 1 } else { cell.delta_shift }
    }

    /// The window, cut to less than half the spacing.
    pub fn reach(&self, cell: &Cell) -> usize {
        self.window.min(2 * self.spacing(cell) - 1)
    }

    /// The delays to try, in order. Those past the reach are probes for a signal that belongs to a neighbour.
    pub fn delays(&self, cell: &Cell) -> impl Iterator<Item = i64> + use<> {
        let reach = self.reach(cell) as i64;
        let probe = (reach > 0).then_some(reach + self.spacing(cell).min(2) as i64);
        [0].into_iter().chain((1..=reach).chain(probe).flat_map(|distance| [distance, -distance]))
    }

    /// The base-2 logarithm of the hypotheses that noise may try, and 4 for each step of strictness.
    pub(super) fn rank(&self, cell: &Cell) -> usize {
        let Format { cqi, ack_bits } = self.format;
        let messages = if cqi { self.cqi_len + ack_bits } else { ack_bits & 2 };
        let resources = self.resources.len().next_power_of_two().ilog2() as usize;
        let hypotheses = messages + resources + self.reach(cell).min(3);
        self.strictness.checked_sub(1).map_or(RANKS - 1, |steps| hypotheses + 4 * steps)
    }
}

/// A transmission that was detected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    /// Its place among the query's resources.
    pub resource: usize,
    pub ack: u64,
    pub cqi: u64,
    /// In steps of the timing search; positive is late.
    pub delay: i64,
    /// 80 + 16 log2 of the energy found over the noise.
    pub metric: u64,
    /// The descrambled code bits of formats 2, 2a and 2b.
    pub soft: Vec<i64>,
}
