//! `--start auto`: where subframes begin and what their numbers are, from the transmissions of format 1.
//!
//! The cell's cyclic shift hops in every symbol, in a pattern that is another in each slot of the frame. Only the
//! right boundary and number undo it, and gather each terminal into one point of one cover.

use super::Sample;
use super::blocks::{Block, blocks};
use super::fit::Find;
use super::reader::Recording;
use super::scfdma::{Grid, Rate};
use super::search::Search;
use super::spectrum::{Despreader, SHIFT_US, Spectrum};
use super::{Carrier, Start};
use crate::error::Result;
use crate::spec::lte::pucch::{Place, SUBCARRIERS, SUBFRAMES};

/// The subframes that are read on each side of a frame.
const MARGIN: usize = 1;
/// A block is looked at if it is this much louder for a subframe than it usually is. Noise seldom is.
const BURST: f64 = 1.35;
/// A steady load has no bursts, so the likeliest blocks are looked at in the first frame and in one of so many.
const STEADY_EVERY: i64 = 16;
const BLOCKS: usize = 4;
const GUESSES: usize = 8;
const RIVAL_SHIFTS: i32 = 6;
/// The log-likelihood that a start needs over noise, and over every other start.
const LEAST_EVIDENCE: f32 = 25.0;
const LEAD: f32 = 8.0;

/// Looks at frame after frame until one gives the answer. `seen` is told how many samples that has taken so far.
pub fn find_start(recording: &mut Recording, carrier: &Carrier, mut seen: impl FnMut(u64)) -> Result<Option<Start>> {
    let (rate, cell) = (recording.rate, carrier.cell);
    let mut frame = Frame {
        rate,
        n_prb: carrier.n_prb,
        samples: vec![Sample::ZERO; (SUBFRAMES + 2 * MARGIN) * rate.subframe()],
        grid: recording.grid(cell.extended, 0.5),
        despreader: Despreader::new(cell, 3),
        search: Search::new(cell, carrier.n_prb),
    };
    let (blocks, length) = (blocks(&cell, carrier.n_prb, carrier.n_rb_2), rate.subframe() as i64);
    let (mut first, frame_length) = (-(MARGIN as i64) * length, SUBFRAMES as i64 * length);
    for number in 0.. {
        first += recording.gap_at(first) as i64 / frame_length * frame_length;
        let beyond = recording.read(first, &mut frame.samples)?;
        if let Some(guess) = frame.align(&blocks, number % STEADY_EVERY == 0) {
            // A subframe that the recording cuts by less than the slack is still whole enough.
            let sample = first + guess.start as i64;
            let earlier = (sample + rate.slack() as i64).div_euclid(length);
            let subframe = (guess.subframe as i64 - earlier).rem_euclid(SUBFRAMES as i64) as usize;
            return Ok(Some(Start { sample: sample - earlier * length, subframe: Some(subframe) }));
        }
        if beyond >= MARGIN * rate.subframe() {
            break;
        }
        seen((first + frame.samples.len() as i64) as u64);
        first += frame_length;
    }
    Ok(None)
}

/// That the subframe of this number begins at this sample of a [`Frame`].
#[derive(Clone, Copy)]
struct Guess {
    start: usize,
    subframe: usize,
    merit: f32,
}

struct Frame {
    rate: Rate,
    n_prb: usize,
    samples: Vec<Sample>,
    grid: Grid,
    despreader: Despreader,
    search: Search,
}

impl Frame {
    fn align(&mut self, blocks: &[Block], steady: bool) -> Option<Guess> {
        let loud = self.loud_spans(blocks, steady);
        let mut guesses: Vec<_> = loud.iter().flat_map(|&(block, around)| self.guesses(block, around)).collect();
        guesses.sort_by(|a, b| b.0.merit.total_cmp(&a.0.merit));
        let near = guesses.into_iter().take(GUESSES).flat_map(|guess| [-1.0, 0.0, 1.0].map(|shifts| (guess, shifts)));
        let checked =
            near.map(|((guess, block), shifts)| self.checked(self.moved(guess, shifts * SHIFT_US), &[block], 0));
        let (rough, _) = likeliest(checked).filter(|(guess, _)| guess.merit > 0.0)?;

        // A start that is whole cyclic shifts off can fit other resources, so it must be ruled out.
        let blocks: Vec<&Block> = loud.iter().map(|&(block, _)| block).collect();
        let mut rivals = Vec::new();
        for shifts in -RIVAL_SHIFTS..=RIVAL_SHIFTS {
            let moved = self.moved(rough, f64::from(shifts) * SHIFT_US);
            let (first, delay) = self.checked(moved, &blocks, SUBFRAMES);
            rivals.extend((first.merit > 0.0).then(|| self.checked(self.moved(moved, delay), &blocks, SUBFRAMES)));
        }
        let (best, delay) = likeliest(rivals.iter().copied())?;
        let best = self.moved(best, delay);
        let beaten = |&(rival, delay): &(Guess, f64)| {
            let apart_us = self.moved(rival, delay).start.abs_diff(best.start) as f64 / self.rate.msps();
            apart_us < SHIFT_US / 2.0 || rival.merit + LEAD < best.merit
        };
        (best.merit > LEAST_EVIDENCE && rivals.iter().all(beaten)).then_some(best)
    }

    fn moved(&self, guess: Guess, us: f64) -> Guess {
        Guess { start: guess.start.saturating_add_signed((us * self.rate.msps()).round() as isize), ..guess }
    }

    /// Whether a subframe from there lies in the frame. If so, the grid holds it.
    fn load(&mut self, start: usize) -> bool {
        self.samples.get(start..start + self.rate.subframe()).map(|samples| self.grid.load(samples)).is_some()
    }

    /// The blocks worth a look, each with the sample from which it is loudest for a subframe.
    fn loud_spans<'a>(&mut self, blocks: &'a [Block], steady: bool) -> Vec<(&'a Block, usize)> {
        let mut powers = Vec::new();
        for samples in self.samples.chunks(self.rate.subframe()) {
            self.grid.load(samples);
            powers.extend(self.grid.powers(self.n_prb));
        }
        let symbols = powers.len() / (SUBFRAMES + 2 * MARGIN);
        let measure = |block: &Block| {
            let energy = |span: &[Vec<f64>]| (0..symbols).map(|l| span[l][block.prbs[2 * l / symbols]]).sum::<f64>();
            let mut spans: Vec<_> = powers.windows(symbols).map(energy).zip(0..).collect();
            spans.sort_by(|a, b| b.0.total_cmp(&a.0));
            let ((loudest, symbol), usual) = (spans[0], spans[spans.len() / 2].0);
            (loudest, loudest - BURST * usual, symbol * self.rate.subframe() / symbols)
        };
        let measured: Vec<(f64, f64, usize)> = blocks.iter().map(measure).collect();
        let top = |key: &dyn Fn(usize) -> f64| {
            let mut order: Vec<usize> = (0..blocks.len()).filter(|&i| key(i) > 0.0).collect();
            order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
            order.into_iter().take(BLOCKS)
        };
        // Data in the middle of the band may be louder than any terminal at its edges.
        let outermost = top(&|i| if measured[i].1 > 0.0 || steady { (blocks.len() - i) as f64 } else { 0.0 });
        let mut chosen: Vec<usize> =
            outermost.chain(top(&|i| if steady { measured[i].0 } else { measured[i].1 })).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen.into_iter().filter(|&i| measured[i].0 > 0.0).map(|i| (&blocks[i], measured[i].2)).collect()
    }

    /// Every subframe number, at starts a quarter of a symbol apart for half a subframe on each side.
    fn guesses<'a>(&mut self, block: &'a Block, around: usize) -> Vec<(Guess, &'a Block)> {
        let (mut guesses, half) = (Vec::new(), self.rate.subframe() / 2);
        for start in (around.saturating_sub(half)..=around + half).step_by(self.rate.symbol() / 4) {
            if !self.load(start) {
                break;
            }
            let elements = self.grid.block(self.n_prb, block.prbs);
            for subframe in 0..SUBFRAMES {
                let merit = self.despreader.spectra(&elements, subframe, false).iter().map(order).sum();
                guesses.push((Guess { start, subframe, merit }, block));
            }
        }
        guesses
    }

    /// The guess with the evidence of the full search, in its subframe and so many on each side; and the median
    /// delay of the terminals that gave it.
    fn checked(&mut self, guess: Guess, blocks: &[&Block], reach: usize) -> (Guess, f64) {
        let (mut merit, mut delays) = (0.0, Vec::new());
        for step in -(reach as isize)..=reach as isize {
            let start = guess.start.checked_add_signed(step * self.rate.subframe() as isize);
            if start.is_some_and(|start| self.load(start)) {
                let subframe = (guess.subframe as isize + step).rem_euclid(SUBFRAMES as isize) as usize;
                for block in blocks {
                    let findings = self.search.examine(&self.grid, block, subframe, None);
                    merit += findings.alignment;
                    delays.extend(findings.finds.iter().map(Find::delay_us));
                }
            }
        }
        delays.sort_by(f64::total_cmp);
        (Guess { merit, ..guess }, delays.get(delays.len() / 2).copied().unwrap_or(0.0))
    }
}

fn likeliest(guesses: impl Iterator<Item = (Guess, f64)>) -> Option<(Guess, f64)> {
    guesses.max_by(|a, b| a.0.merit.total_cmp(&b.0.merit))
}

/// How unlike noise a slot is, as a log-likelihood: a few terminals show as a peak, many by an empty unused cover.
fn order(spectrum: &Spectrum) -> f32 {
    let (mean, values) = (spectrum.mean(0), (spectrum.rows * SUBCARRIERS) as f32);
    if mean == 0.0 {
        return 0.0;
    }
    let mut peak = 0.0_f32;
    for cover in 0..spectrum.pilots {
        for point in 0..spectrum.points {
            let [pilots, data] = spectrum.halves(Place { cover, ..Place::default() }, point);
            let lean = data * pilots.conj();
            peak = peak.max(pilots.norm_sqr() + data.norm_sqr() + 2.0 * lean.re.abs().max(lean.im.abs()));
        }
    }
    let unused = (spectrum.mean(spectrum.unused()) / mean).clamp(1e-3, 1.0);
    let empty = ((spectrum.rows - spectrum.unused()) * SUBCARRIERS) as f32 * (unused - 1.0 - unused.ln());
    empty - values * (1.0 - peak / (mean * values)).max(1e-3).ln()
}
