//! Which resources are worth a query, when nobody says which were used.
//!
//! A second of recording has up to four million resources, and noise passes the core's strictest test on one in
//! 25,000. So the search nominates and the core decides.

use super::evidence::{Despread, FINE, ROUGH, Share};
use super::grid::{Band, Grid, Transform};
use super::lte;
use super::pattern::{Part, Pattern, Placed};
use super::question::{Asked, Question};
use crate::model::lte::pucch::{Query, locate, prbs};
use crate::spec::lte::pucch::{Cell, RESOURCE_BITS, SUBFRAMES};
use crate::spec::nr::pucch::{Allocation, FRAME_SLOTS, SUBCARRIERS};
use crate::spec::receiver::SHIFT_STEPS;
use std::collections::HashMap;

/// The evidence that a block needs, and the energy over the noise that each terminal in it does.
const EVIDENCE: f32 = 20.0;
const SURPRISE: f32 = 24.0;
/// The shares of its energy in a hop that a terminal may leave: by its echoes on the next shift of its cover, falling
/// with the square of the distance; by its fading on the other covers near its shift; and anywhere.
const ECHO: f32 = 0.5;
const DRIFT: f32 = 0.15;
const ANYWHERE: f32 = 0.004;
/// A leak is seldom in both hops. One on the next shift in a single hop may be so many times larger.
const WORST: f32 = 5.0;
/// The share of a block's energy that a radio's I/Q imbalance may put on one resource of the mirrored block, and that
/// its spurs may copy to any other block.
const IMAGE: f32 = 1e-3;
const SPUR: f32 = 3e-4;
/// So many equal terminals disturb each other more than the noise does.
const CROWD: usize = 12;
/// What a delay costs for each step, since one of a whole shift can fit other resources as well as none does.
const LATE_HANDICAP: f32 = 0.02;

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
                let (evidence, delay) = likeliest_delay(&mut despread, reach);
                if evidence > most {
                    let (mut shares, image) = (despread.weigh(delay, FINE).1, IMAGE * mirrored(grid, block));
                    let least = SURPRISE * despread.noise(&shares);
                    shares.retain(|share| share.energy() > image);
                    (most, best) =
                        (evidence, Some((despread.energy, block, delay, nominees(&placed.pattern, &shares, least))));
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

/// Those within 6 dB of the strongest.
fn peers(shares: &[Share]) -> usize {
    shares.iter().filter(|share| 4.0 * share.energy() > shares[0].energy()).count()
}

/// A block's evidence, and the delay of its crowd or else of its strongest terminal. Echoes fit many terminals at any.
fn likeliest_delay(despread: &mut Despread<'_>, reach: i64) -> (f32, i64) {
    let trials: Vec<_> = (-reach..=reach).map(|delay| (delay, despread.weigh(delay, ROUGH))).collect();
    let best = |merit: fn(&(f32, Vec<Share>)) -> f32| {
        let handicapped = |(delay, trial): &(i64, _)| merit(trial) * (1.0 - LATE_HANDICAP * delay.abs() as f32);
        trials.iter().max_by(|a, b| handicapped(a).total_cmp(&handicapped(b))).expect("there are trials")
    };
    let ((together, (evidence, all)), alone) = (best(|it| it.0), best(|it| it.1.first().map_or(0.0, Share::energy)).0);
    (*evidence, if peers(all) >= CROWD / 2 { *together } else { alone })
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

/// Those with more than the `least` energy that no stronger terminal accounts for. In a crowd each lies in some leak.
fn nominees(pattern: &Pattern, shares: &[Share], least: f32) -> Vec<usize> {
    let crowd = Some(peers(shares)).filter(|&peers| peers >= CROWD).unwrap_or(0);
    let own = |n: usize, part: &Part, doubt: f32| {
        let (cover, shift) = part.places[shares[n].terminal];
        let leak = |other: &Share| {
            let (its_cover, its_shift) = part.places[other.terminal];
            let apart = shift.abs_diff(its_shift).min(SUBCARRIERS - shift.abs_diff(its_shift)).max(1) as f32;
            let share = if part.share_a_cover(cover, its_cover) { ECHO } else { DRIFT / apart };
            let share = if apart == 1.0 { doubt * share } else { share };
            // An echo does not fade with its first path.
            (share / (apart * apart)).max(ANYWHERE) * other.hops[part.hop].max(other.energy() / 2.0)
        };
        (shares[n].hops[part.hop] - shares[..n].iter().map(leak).fold(0.0, f32::max)).max(0.0)
    };
    let is_clear = |&n: &usize| {
        let each = |doubt| pattern.parts.iter().map(move |part| own(n, part, doubt));
        n < crowd
            || each(WORST).sum::<f32>() > least
            || 3.0 * each(1.0).fold(f32::MAX, f32::min) > least && each(1.0).sum::<f32>() > least
    };
    let mut terminals: Vec<usize> = (0..shares.len()).filter(is_clear).map(|n| shares[n].terminal).collect();
    terminals.sort_unstable();
    terminals
}
