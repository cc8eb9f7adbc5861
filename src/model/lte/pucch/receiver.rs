//! Where the receiver finds formats 1 to 2b.

use super::query::{Heard, Query};
use super::waveform::{Hopping, locate, scrambling};
use crate::model::encoder::encode;
use crate::model::fast::FastDetector;
use crate::model::receiver::shift::{self, Tuning};
use crate::model::receiver::{Samples, coded};
use crate::model::signal::log;
use crate::spec::lte::pucch::words::NOISE_FRACTION_BITS;
use crate::spec::lte::pucch::*;
use crate::spec::receiver::shift::{Offsets, lte_hops};
use crate::spec::reed_muller::rm20;
use crate::spec::signal::{Iq, Phase};
use std::array::from_fn;
use std::sync::{Arc, LazyLock};

static DETECTORS: LazyLock<[FastDetector<i16>; MAX_CQI_BITS]> =
    LazyLock::new(|| from_fn(|k| FastDetector::new(&rm20(), k + 1)));

/// A block that can be asked about.
pub struct Block {
    cell: Cell,
    hopping: Hopping,
    samples: Samples,
    shifts: shift::Block,
}

/// The phases of a symbol's sequence on a shift, in 24ths of a turn.
fn sequence(cell: &Cell, hopping: &Hopping, slot: usize, symbol: usize, shift: usize) -> [usize; SUBCARRIERS] {
    let shift = shift + hopping.shifts[slot * slot_symbols(cell.extended) + symbol];
    from_fn(|k| (base_phase(hopping.groups[slot], k) * 24 / TURN + 2 * shift * k) % 24)
}

fn layout(cell: &Cell, hopping: &Hopping) -> shift::Layout {
    let rows = |slot| (0..slot_symbols(cell.extended)).map(|row| sequence(cell, hopping, slot, row, 0)).collect();
    let (hops, sequences) = (lte_hops(cell.extended, cell.shortened), (0..2).map(rows).collect());
    shift::Layout { hops, sequences, spacing: cell.delta_shift, offsets: Offsets::lte(cell.extended) }
}

impl Block {
    pub fn new(cell: Cell, antennas: &[Vec<Iq>]) -> Self {
        Self::tuned(cell, antennas, shift::FITTED.clone())
    }

    pub fn tuned(cell: Cell, antennas: &[Vec<Iq>], tuning: Arc<Tuning>) -> Self {
        let (hopping, samples) = (Hopping::new(&cell), Samples::new(antennas, &[slot_symbols(cell.extended); 2]));
        Self { cell, shifts: shift::Block::new(layout(&cell, &hopping), tuning), hopping, samples }
    }

    pub fn cell(&self) -> &Cell {
        &self.cell
    }

    /// `None` is DTX. The query must be valid.
    pub fn query(&self, query: &Query) -> Option<Heard> {
        let noise = query.noise.map(|noise| (log(noise as i64) >> 1) - 16 * NOISE_FRACTION_BITS as i64);
        if query.format.cqi { self.report(query, noise) } else { self.answer(query, noise) }
    }

    fn answer(&self, query: &Query, noise: Option<i64>) -> Option<Heard> {
        let ack_bits = query.format.ack_bits;
        let messages = |&n: &usize| {
            let places = locate(&self.cell, false, n, 0).places;
            let message = |bits: usize| {
                let quarters = ACK_QUARTERS[if ack_bits == 1 { 3 * bits } else { bits }];
                let quarter = |odd: bool| (quarters + usize::from(odd)) % 4;
                places.map(|Place { shift, cover, odd }| shift::Place { shift, cover, quarter: quarter(odd) })
            };
            (0..1 << ack_bits).map(message).collect()
        };
        let (places, reach) = (query.resources.iter().map(messages).collect(), query.reach(&self.cell) / 2);
        let heard =
            self.shifts.ask(&self.samples, &shift::Query { places, reach, strictness: query.strictness, noise })?;
        Some(Heard { resource: heard.resource, ack: heard.message, measures: heard.measures, ..Heard::default() })
    }

    fn report(&self, query: &Query, noise: Option<i64>) -> Option<Heard> {
        let (cell, places) = (&self.cell, locate(&self.cell, true, query.resources[0], query.n_rb_2).places);
        let row = |slot: usize, symbol: usize| coded::Row {
            angles: Some(sequence(cell, &self.hopping, slot, symbol, places[slot].shift).map(Phase::angle_of_24ths)),
            pilot: pilot_symbols(true, cell.extended).contains(&symbol),
        };
        let decode = |soft: &[i64]| {
            let message =
                DETECTORS[query.cqi_len - 1].detect(&Vec::from_iter(soft.iter().map(|&x| coded::coarse(x) as i16))).0;
            (message, encode(&rm20(), query.cqi_len, message).expect("the query is valid"))
        };
        let bits = scrambling(cell, query.rnti);
        let asked = coded::Query {
            spreading: coded::Spreading::Sequence,
            rows: (0..2)
                .map(|slot| (0..slot_symbols(cell.extended)).map(|symbol| row(slot, symbol)).collect())
                .collect(),
            scrambling: (0..CODE_BITS / 2).map(|symbol| bits >> (2 * symbol) & 3).collect(),
            period: CODE_BITS / 2,
            decode: if query.cqi_len == 0 { None } else { Some(&decode) },
            message_bits: query.cqi_len,
            ack_bits: query.format.ack_bits,
            searched: false,
            strictness: query.strictness,
            noise,
        };
        let coded::Heard { detected, message, ack, measures, soft } =
            coded::receive(&self.samples, &asked, self.shifts.weights());
        detected.then_some(Heard { resource: 0, ack, cqi: message, measures, soft })
    }
}
