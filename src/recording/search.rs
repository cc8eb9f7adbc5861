//! Which resources are worth a query, when nobody says which were used.
//!
//! A second of recording has up to four million resources, and noise passes the core's strictest test on one in
//! 25,000. So the search nominates and the core decides.

use super::evidence::{Despread, FINE, ROUGH, Share};
use super::grid::{Band, Grid, Transform};
use super::lte;
use super::pattern::{Pattern, Placed};
use super::question::{Asked, Question};
use crate::model::lte::pucch::{Query, locate, prbs};
use crate::spec::lte::pucch::{Cell, RESOURCE_BITS, SUBFRAMES};
use crate::spec::nr::pucch::{Allocation, FRAME_SLOTS, SUBCARRIERS};
use crate::spec::receiver::SHIFT_STEPS;
use std::collections::HashMap;

/// The evidence that a block needs, and the energy over the noise that each terminal in it does.
const EVIDENCE: f32 = 20.0;
const SURPRISE: f32 = 24.0;
/// The share of the strongest terminal's energy that its echoes and its errors may put on another resource.
const LEAK: f32 = 0.015;
/// The share of a block's energy that a radio's I/Q imbalance may put on one resource of the mirrored block, and that
/// its spurs may copy to any other block.
const IMAGE: f32 = 1e-3;
const SPUR: f32 = 3e-4;
/// So many equal terminals disturb each other more than the noise does.
const CROWD: usize = 12;
/// The share of its evidence that a block loses for each step of delay.
const LATE_HANDICAP: f32 = 0.005;

pub struct Survey {
    pub band: Band,
    /// The longest of its questions' [spans](Question::span).
    pub span: usize,
    /// For each slot's number, the same blocks with their patterns there.
    pub placed: Vec<Vec<Placed>>,
    /// For each block, the question about all its resources. In LTE a shortened form may follow the usual one.
    blocks: Vec<Question>,
    forms: usize,
    /// The format is left to each terminal.
    pub any_format: bool,
}

/// A shift and a cover for each terminal.
fn places(allocation: &Allocation) -> Vec<(usize, usize)> {
    (0..allocation.covers()).flat_map(|cover| (0..SUBCARRIERS).map(move |shift| (shift, cover))).collect()
}

impl Survey {
    fn new(blocks: Vec<Question>, placed: Vec<Vec<Placed>>, forms: usize, any_format: bool) -> Self {
        let span = blocks.iter().map(Question::span).max().unwrap_or(1);
        Self { band: blocks[0].band, span, placed, blocks, forms, any_format }
    }

    /// Every block of format 1, from the edges of the band to its middle.
    pub fn lte((stored, query): (lte::Stored, Query), any_format: bool, knows_shortened: bool) -> Self {
        let (cell, n_prb, n_rb_2) = (stored.cell, stored.n_prb, query.n_rb_2);
        let block_of = |&n: &usize| locate(&cell, false, n, n_rb_2).block;
        let all: Vec<usize> = (0..1 << RESOURCE_BITS).take_while(|n| block_of(n) < n_prb.max(n_rb_2 + 1)).collect();
        let forms = if knows_shortened { vec![cell.shortened] } else { vec![false, true] };
        let blocks = all.chunk_by(|a, b| block_of(a) == block_of(b));
        let with_place = |resources| Some((resources, prbs(block_of(&<[usize]>::first(resources).copied()?), n_prb)?));
        let blocks: Vec<_> =
            blocks.filter_map(with_place).flat_map(|it| forms.iter().map(move |&short| (it, short))).collect();
        let of_subframe = |subframe| {
            // All blocks but the mixed one have the same pattern.
            let mut known = HashMap::new();
            let place = |&((resources, prbs), shortened): &((&[usize], _), bool)| {
                let pattern = || Pattern::lte(Cell { subframe, shortened, ..cell }, false, n_rb_2, resources);
                Placed { pattern: known.entry((resources.len(), shortened)).or_insert_with(pattern).clone(), prbs }
            };
            blocks.iter().map(place).collect()
        };
        let question = |&((resources, prbs), shortened): &((&[usize], _), bool)| {
            let stored = lte::Stored { cell: Cell { shortened, ..cell }, prbs, ..stored };
            let asked = lte::Asked::UpTo2b(Query { resources: resources.into(), ..query.clone() });
            Question { band: stored.band(), number: 0, asked: Asked::Lte(stored, asked) }
        };
        Self::new(
            blocks.iter().map(question).collect(),
            (0..SUBFRAMES).map(of_subframe).collect(),
            forms.len(),
            any_format,
        )
    }

    /// The blocks of these questions, which are of formats 0 and 1.
    pub fn nr(blocks: Vec<Question>, mu: usize, any_format: bool) -> Self {
        let place = |slot: usize, block: &Question| {
            let Asked::Nr((allocation, _), _) = block.asked else { return None };
            Some(Placed {
                pattern: Pattern::nr(Allocation { slot, ..allocation }, &places(&allocation)),
                prbs: block.place().1,
            })
        };
        let placed =
            (0..FRAME_SLOTS << mu).map(|slot| blocks.iter().filter_map(|it| place(slot, it)).collect()).collect();
        Self::new(blocks, placed, 1, any_format)
    }

    /// [`Self::placed`] with one form of each block.
    pub fn usual(&self) -> Vec<Vec<Placed>> {
        self.placed.iter().map(|blocks| blocks.iter().step_by(self.forms).cloned().collect()).collect()
    }

    pub fn questions(&self, grid: &Grid, number: usize, transform: &mut Transform) -> Vec<Question> {
        // In LTE the other slot has other neighbours, which tells a delay from a shift.
        let reach = if grid.rate.mu.is_none() { 3 * SHIFT_STEPS as i64 / 2 } else { SHIFT_STEPS as i64 / 2 - 1 };
        let mut found = Vec::new();
        for (patterns, forms) in self.placed[number].chunks(self.forms).zip(self.blocks.chunks(self.forms)) {
            let (mut most, mut best) = (EVIDENCE, None);
            for (placed, block) in patterns.iter().zip(forms) {
                let mut despread = Despread::new(grid, placed, 0, transform);
                // A delay of a whole shift fits a full block as well as none.
                let weigh =
                    |delay: i64| (despread.weigh(delay, ROUGH).0 * (1.0 - LATE_HANDICAP * delay.abs() as f32), delay);
                let (evidence, delay) =
                    (-reach..=reach).map(weigh).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
                if evidence > most {
                    let (mut shares, image) = (despread.weigh(delay, FINE).1, IMAGE * mirrored(grid, block));
                    let least = SURPRISE * despread.noise(&shares);
                    shares.retain(|share| share.energy() > image);
                    (most, best) = (evidence, Some((despread.energy, block, delay, nominees(&shares, least))));
                } else if best.is_none() {
                    // The first slot is the same in both forms.
                    break;
                }
            }
            found.extend(best);
        }
        let loudest = found.iter().map(|it| it.0).fold(0.0, f32::max);
        let questions = |(_, block, delay, terminals): (f32, &Question, i64, Vec<usize>)| {
            Vec::from_iter(terminals.into_iter().map(|terminal| question(block.in_slot(number), terminal, delay)))
        };
        found.into_iter().filter(|it| it.0 > SPUR * loudest).flat_map(questions).collect()
    }
}

/// The energy of the block that lies as far from the centre on the other side.
fn mirrored(grid: &Grid, block: &Question) -> f32 {
    let (symbols, prbs, _) = block.place();
    let prb = |symbol: usize| grid.band.n_prb - 1 - prbs[usize::from(symbol - symbols.start >= symbols.len() / 2)];
    let lines = (0..grid.antennas).flat_map(|antenna| symbols.clone().map(move |symbol| (antenna, symbol)));
    lines.flat_map(|(antenna, symbol)| grid.line(antenna, symbol, prb(symbol), 0)).map(|it| it.norm_sqr()).sum()
}

/// That about one of a block's terminals.
fn question(mut block: Question, terminal: usize, delay: i64) -> Question {
    match &mut block.asked {
        Asked::Lte(stored, asked) => {
            stored.advance = delay;
            if let lte::Asked::UpTo2b(query) = asked {
                query.resources = vec![query.resources[terminal]];
            }
        }
        Asked::Nr((allocation, query), _) => {
            (query.resources[0].shift, query.resources[0].cover) = places(allocation)[terminal]
        }
    }
    block
}

/// Those with more than the `least` energy, clear of the strongest one's leaks. A leak is seldom in both hops.
fn nominees(shares: &[Share], least: f32) -> Vec<usize> {
    let is_peer = |share: &Share| 4.0 * share.energy() > shares[0].energy();
    let is_crowded = shares.iter().filter(|share| is_peer(share)).count() >= CROWD;
    let is_clear = |(n, share): &(usize, &Share)| {
        let [first, second] = share.hops;
        let in_both = if second == 0.0 { first } else { share.energy().min(4.0 * first.min(second)) };
        (share.energy() > least || (is_crowded && is_peer(share))) && (*n == 0 || in_both > LEAK * shares[0].energy())
    };
    let mut terminals: Vec<usize> = shares.iter().enumerate().filter(is_clear).map(|it| it.1.terminal).collect();
    terminals.sort_unstable();
    terminals
}
