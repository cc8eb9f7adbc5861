//! An LTE subframe.

use super::{Heard, Place, Slot};
use crate::model::lte::pucch::{self, locate, prbs};
use crate::model::lte::pucch3;
use crate::spec::bits_of;
use crate::spec::lte::pucch::{Cell, slot_symbols};
use crate::spec::lte::pucch3::{MAX_BITS, PER_BLOCK, RESOURCE_BITS};
use crate::spec::receiver::Weights;
use crate::spec::signal::Iq;

#[derive(Clone, Copy, Debug)]
pub struct Subframe {
    pub cell: Cell,
    /// The build has formats 1 to 1b, 2 to 2b, and 3.
    pub formats: [bool; 3],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    UpTo2b(pucch::Query),
    Format3(pucch3::Query),
    /// Its words are of no format.
    Bad,
}

pub enum Block {
    UpTo2b(Box<pucch::Block>),
    Format3(pucch3::Block),
}

impl Slot for Subframe {
    type Entry = Entry;
    type Block = Block;

    fn is_valid(&self) -> bool {
        self.cell.is_valid()
    }

    fn symbols(&self) -> usize {
        2 * slot_symbols(self.cell.extended)
    }

    fn turn(&self, _: usize) -> usize {
        0
    }

    fn place(&self, entry: &Entry, n_prb: usize) -> Option<Place> {
        let block = match entry {
            Entry::UpTo2b(query) => {
                let (cqi, has_length) = (query.format.cqi, !query.format.cqi || query.cqi_len > 0);
                let is_good = self.formats[usize::from(cqi)] && has_length && query.is_valid(&self.cell);
                is_good.then(|| locate(&self.cell, cqi, query.resources[0], query.n_rb_2).block)
            }
            Entry::Format3(query) => {
                let is_good = (1..=MAX_BITS).contains(&query.n_bits) && query.resource >> RESOURCE_BITS == 0;
                (self.formats[2] && is_good).then_some(query.resource / PER_BLOCK)
            }
            Entry::Bad => None,
        };
        Some(Place { prbs: prbs(block?, n_prb)?, width: 1, symbols: 0..self.symbols() })
    }

    fn share(&self, first: &Entry, second: &Entry) -> bool {
        matches!(first, Entry::Format3(_)) == matches!(second, Entry::Format3(_))
    }

    fn block(&self, entry: &Entry, antennas: Vec<Vec<Iq>>) -> Block {
        match entry {
            Entry::Format3(_) => Block::Format3(pucch3::Block::new(self.cell, &antennas)),
            _ => Block::UpTo2b(pucch::Block::new(self.cell, &antennas).into()),
        }
    }

    fn ask(&self, block: &Block, entry: &Entry) -> Option<Option<Heard>> {
        match (block, entry) {
            (Block::UpTo2b(block), Entry::UpTo2b(query)) => {
                let heard = |pucch::Heard { resource, ack, cqi, measures, .. }| Heard {
                    resource,
                    ack,
                    bits: bits_of(cqi, query.cqi_len),
                    measures,
                    sr: false,
                };
                Some(block.query(query).map(heard))
            }
            (Block::Format3(block), Entry::Format3(query)) => {
                let heard = block.query(query, &Weights::FITTED)?;
                let (bits, measures) = (bits_of(heard.message, query.n_bits), heard.measures);
                Some(heard.detected.then_some(Heard { bits, measures, ..Heard::default() }))
            }
            _ => None,
        }
    }
}
