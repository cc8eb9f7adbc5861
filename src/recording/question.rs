//! What a core is asked about a slot, and what it heard.

use super::grid::Band;
use super::pattern::{Pattern, Placed};
use super::{lte, nr};
use crate::model::lte::pucch::locate;
use crate::spec::lte::pucch::RESOURCE_BITS;
use crate::spec::nr::pucch::{Allocation, Resource, SUBCARRIERS, message_bits, message_shift};
use crate::spec::ones;
use std::ops::Range;

#[derive(Clone)]
pub enum Asked {
    Lte(lte::Stored, lte::Asked),
    /// With the common resource block at which the grid starts.
    Nr(nr::Entry, usize),
}

#[derive(Clone)]
pub struct Question {
    pub band: Band,
    /// Its slot's, in the frame.
    pub number: usize,
    pub asked: Asked,
}

/// A transmission that a core detected.
#[derive(Default)]
pub struct Heard {
    /// Its place among the question's resources.
    pub resource: usize,
    pub cqi_bits: String,
    /// In NR, the whole message.
    pub ack_bits: String,
    pub sr: bool,
    /// In 48ths of a symbol; positive is late.
    pub delay: f64,
    pub metric: u64,
    pub snr: u64,
    /// The code bits of LTE's formats 2 and 3.
    pub soft: Vec<i64>,
}

impl Question {
    /// Its symbols, the first resource block of each half of them, and its width.
    pub fn place(&self) -> (Range<usize>, [usize; 2], usize) {
        match &self.asked {
            Asked::Lte(stored, _) => (0..stored.cell.elements() / SUBCARRIERS, stored.prbs, 1),
            Asked::Nr((at, _), _) => {
                (at.start_symbol..at.start_symbol + at.n_symbols, [at.prb, at.prb_hop], at.width())
            }
        }
    }

    /// The symbols for which its receiver takes the channel's phase to hold.
    pub fn span(&self) -> usize {
        match &self.asked {
            Asked::Lte(..) => self.place().0.len() / 2,
            Asked::Nr((allocation, _), _) => allocation.branches().iter().map(Range::len).max().unwrap_or(1),
        }
    }

    /// The same question about the slot of another number.
    pub fn in_slot(&self, number: usize) -> Self {
        let mut moved = Self { number, ..self.clone() };
        match &mut moved.asked {
            Asked::Lte(stored, _) => stored.cell.subframe = number,
            Asked::Nr((allocation, _), _) => allocation.slot = number,
        }
        moved
    }

    /// Questions with the same one are about terminals that share their sequences.
    fn block(&self) -> (Option<(lte::Stored, usize)>, Option<Allocation>) {
        match &self.asked {
            Asked::Lte(stored, lte::Asked::UpTo2b(query)) => (Some((*stored, query.format.cqi.into())), None),
            Asked::Lte(stored, lte::Asked::Format3(query)) => (Some((*stored, 2 + query.resource)), None),
            Asked::Nr((allocation, _), _) => (None, Some(*allocation)),
        }
    }

    /// Each candidate's resource in LTE, or its shift and cover in NR.
    fn terminals(&self) -> Vec<(usize, usize)> {
        let (allocation, query) = match &self.asked {
            Asked::Lte(_, lte::Asked::UpTo2b(query)) => return query.resources.iter().map(|&n| (n, 0)).collect(),
            Asked::Lte(_, lte::Asked::Format3(query)) => return vec![(query.resource, 0)],
            Asked::Nr(entry, _) => entry,
        };
        let (n_bits, mut further) = (query.n_bits(), vec![0]);
        if allocation.format == 0 && n_bits > 0 {
            let shift = |message: u64| message_shift(n_bits, message & ones(n_bits), message >> n_bits == 1);
            further = (0..1 << message_bits(0, n_bits, query.sr_occasion)).filter_map(shift).collect();
        }
        query
            .resources
            .iter()
            .flat_map(|it| further.iter().map(|more| ((it.shift + more) % SUBCARRIERS, it.cover)))
            .collect()
    }
}

/// The same as [`blocks`], and then each of format 1 with all its resources: terminals that nobody asks about would
/// otherwise hide those that somebody does.
pub fn blocks_and_neighbours(questions: &[Question]) -> Vec<Placed> {
    let mut all: Vec<Question> = Vec::new();
    for mut question in questions.iter().cloned() {
        match &mut question.asked {
            Asked::Lte(stored, lte::Asked::UpTo2b(query)) if !query.format.cqi => {
                let (own, block) = (query.resources[0], |n: usize| locate(&stored.cell, false, n, 0).block);
                let near = own.saturating_sub(3 * SUBCARRIERS)..(own + 3 * SUBCARRIERS).min(1 << RESOURCE_BITS);
                query.resources = near.filter(|&n| block(n) == block(own)).collect();
            }
            Asked::Nr((allocation, query), _) if allocation.format == 1 => {
                let resource = |n: usize| Resource { shift: n % SUBCARRIERS, cover: n / SUBCARRIERS, n_bits: 0 };
                query.resources = (0..SUBCARRIERS * allocation.covers()).map(resource).collect();
            }
            _ => continue,
        }
        if all.iter().all(|other| other.block() != question.block()) {
            all.push(question);
        }
    }
    [blocks(questions), blocks(&all)].concat()
}

/// The blocks that the questions of one slot are about.
pub fn blocks(questions: &[Question]) -> Vec<Placed> {
    let (mut waiting, mut blocks) = (Vec::from_iter(questions), Vec::new());
    while let Some(&first) = waiting.first() {
        let mut terminals = Vec::new();
        for terminal in waiting.extract_if(.., |it| it.block() == first.block()).flat_map(Question::terminals) {
            terminals.extend((!terminals.contains(&terminal)).then_some(terminal));
        }
        let pattern = match &first.asked {
            Asked::Lte(stored, lte::Asked::UpTo2b(query)) => Pattern::lte(
                stored.cell,
                query.format.cqi,
                query.n_rb_2,
                &Vec::from_iter(terminals.iter().map(|it| it.0)),
            ),
            Asked::Lte(stored, lte::Asked::Format3(query)) => Pattern::lte3(stored.cell, stored.n_prb, query.resource),
            Asked::Nr((at, _), origin) => {
                Pattern::nr(Allocation { prb: origin + at.prb, prb_hop: origin + at.prb_hop, ..*at }, &terminals)
            }
        };
        blocks.push(Placed { pattern, prbs: first.place().1 });
    }
    blocks
}
