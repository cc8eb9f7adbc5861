//! Where the receiver finds format 3.

use super::waveform::{Carrier, codeword, scrambling};
use crate::model::fast::rm32_message;
use crate::model::lte::pucch::Hopping;
use crate::model::receiver::Samples;
use crate::model::receiver::coded::{self, Heard, Spreading};
use crate::spec::lte::pucch::{Cell, slot_symbols};
use crate::spec::lte::pucch3::{CODE_BITS, Coding, HALF_BITS, SYMBOLS, TURN};
use crate::spec::receiver::{SOFT_BITS, Weights};
use crate::spec::signal::{Iq, angle};
use crate::spec::{signed_range, word_of};
use std::array::from_fn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    pub resource: usize,
    pub rnti: usize,
    /// A message's length, or a raw codeword's.
    pub n_bits: usize,
    /// The steps of delay to expect on each side.
    pub window: usize,
    pub strictness: usize,
}

/// A block that can be asked about.
pub struct Block {
    cell: Cell,
    hopping: Hopping,
    samples: Samples,
}

/// The best message of so many bits for the 48 soft values.
fn decode(n_bits: usize, soft: &[i64]) -> u64 {
    if Coding::of(n_bits) == Some(Coding::Single) {
        let range = signed_range(SOFT_BITS);
        let both = |i: usize| (soft[i] + soft.get(i + 32).unwrap_or(&0)).clamp(*range.start(), *range.end());
        return rm32_message(n_bits, from_fn(both).map(coded::coarse));
    }
    let half = |h: usize| {
        let value = |i: usize| if i < HALF_BITS { coded::coarse(soft[i / 2 * 4 + 2 * h + i % 2]) } else { 0 };
        rm32_message((n_bits + 1 - h) / 2, from_fn(value))
    };
    let halves = [half(0), half(1)];
    word_of((0..n_bits).map(|i| halves[i % 2] >> (i / 2) & 1 == 1))
}

impl Block {
    pub fn new(cell: Cell, antennas: &[Vec<Iq>]) -> Self {
        Self { cell, hopping: Hopping::new(&cell), samples: Samples::new(antennas, &[slot_symbols(cell.extended); 2]) }
    }

    /// `None` if there is no such length.
    pub fn query(&self, query: &Query, weights: &Weights) -> Option<Heard> {
        self.with(query, |samples, asked| coded::receive(samples, asked, weights))
    }

    /// Hands the samples, and the query in the coded back end's terms, to `receive`.
    pub fn with<T>(&self, query: &Query, receive: impl FnOnce(&Samples, &coded::Query<'_>) -> T) -> Option<T> {
        let (cell, n_bits, coding) = (&self.cell, query.n_bits, Coding::of(query.n_bits)?);
        let row = |slot: usize, symbol: usize| {
            let carrier = Carrier::new(cell, &self.hopping, query.resource, slot, symbol);
            let angles = carrier.as_ref().map(|carrier| carrier.phases.map(|phase| angle(phase as f64 / TURN as f64)));
            coded::Row { angles, pilot: carrier.is_some_and(|carrier| carrier.pilot) }
        };
        let decode = |soft: &[i64]| {
            let message = decode(n_bits, soft);
            (message, codeword(n_bits, message).expect("there is such a length"))
        };
        let bits = scrambling(cell, query.rnti);
        let asked = coded::Query {
            spreading: Spreading::Dft,
            rows: (0..2)
                .map(|slot| (0..slot_symbols(cell.extended)).map(|symbol| row(slot, symbol)).collect())
                .collect(),
            scrambling: (0..CODE_BITS / 2).map(|symbol| bits >> (2 * symbol) & 3).collect(),
            period: if coding == Coding::Twice { SYMBOLS / 2 } else { SYMBOLS },
            decode: if coding.is_raw() { None } else { Some(&decode) },
            message_bits: if coding.is_raw() { 0 } else { n_bits },
            ack_bits: 0,
            searched: query.window > 0,
            strictness: query.strictness,
            noise: None,
        };
        Some(receive(&self.samples, &asked))
    }
}
