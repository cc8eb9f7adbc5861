//! An NR slot.

use super::{Heard, Place};
use crate::model::nr::pucch::{Block, Query, Stored};
use crate::spec::nr::pucch::{Allocation, Formats, MAX_SLOT, MAX_WIDTH, SLOT_SYMBOLS};
use crate::spec::signal::{ANGLE_BITS, Iq, TURN};
use crate::spec::slot::nr::{MAX_ORIGIN, SYMBOL_TICKS, TURN_BITS};

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub slot: usize,
    pub mu: usize,
    pub origin: usize,
    pub carrier_khz: usize,
    pub formats: Formats,
    pub list: usize,
}

/// Its resource blocks are counted in the grid.
pub type Entry = (Allocation, Query);

impl super::Slot for Slot {
    type Entry = Entry;
    /// `None` if the receiver refuses it.
    type Block = Option<Stored>;

    fn is_valid(&self) -> bool {
        self.slot <= MAX_SLOT && self.origin <= MAX_ORIGIN
    }

    fn symbols(&self) -> usize {
        SLOT_SYMBOLS
    }

    /// Only the turn since the slot's first symbol matters. At 15 kHz its eighth has a long prefix too.
    fn turn(&self, symbol: usize) -> usize {
        let tick = (self.carrier_khz << TURN_BITS) / 1920;
        let long = if self.mu == 0 && symbol >= SLOT_SYMBOLS / 2 { tick } else { 0 };
        ((symbol * ((SYMBOL_TICKS * tick) >> self.mu) + long) >> (TURN_BITS - ANGLE_BITS)) % TURN as usize
    }

    fn place(&self, (allocation, query): &Entry, _: usize) -> Option<Place> {
        let Allocation { format, start_symbol, n_symbols, hopping, prb, prb_hop, .. } = *allocation;
        let is_placed =
            allocation.fits_slot() && self.formats.has[format] && (1..=MAX_WIDTH).contains(&allocation.width());
        let is_good = is_placed && if format < 2 { query.is_valid(allocation) } else { query.resources.len() == 1 };
        let (prbs, symbols) = ([prb, if hopping { prb_hop } else { prb }], start_symbol..start_symbol + n_symbols);
        is_good.then_some(Place { prbs, width: allocation.width(), symbols })
    }

    fn share(&self, (first, _): &Entry, (second, _): &Entry) -> bool {
        let key = |it: &Allocation| (it.format, it.hopping, it.group_hopping, it.n_id);
        first.format < 2 && key(first) == key(second)
    }

    fn block(&self, (own, query): &Entry, antennas: Vec<Vec<Iq>>) -> Option<Stored> {
        let (prb, prb_hop) = (self.origin + own.prb, self.origin + own.prb_hop);
        let block = Block { allocation: Allocation { slot: self.slot, prb, prb_hop, ..*own }, antennas, noise: None };
        let is_good = own.is_valid() && self.formats.allows(own, query.n_bits()) && query.is_valid(own);
        is_good.then(|| Stored::new(&block).with_list(self.list))
    }

    fn ask(&self, block: &Option<Stored>, (_, query): &Entry) -> Option<Option<Heard>> {
        let heard = block.as_ref()?.ask(query);
        Some(heard.map(|it| Heard { resource: it.resource, sr: it.sr, ack: 0, bits: it.bits, measures: it.measures }))
    }
}
