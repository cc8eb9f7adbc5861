//! The evidence of a slot's blocks over a range of frequency errors and delays.

use super::evidence::{Despread, ROUGH, transform};
use super::grid::{Band, Grid, Transform};
use super::pattern::Placed;
use super::rate::{Rate, Sample};
use super::source::Source;
use crate::error::Result;
use crate::spec::lte::pucch::TURN;
use std::ops::RangeInclusive;

/// The trials in a subcarrier spacing, and those that share a transform.
pub const TRIALS: i64 = 64;
const SHARED: i64 = 8;
/// A frequency error is looked for up to here, on each side.
pub const REACH_HZ: f64 = 50e3;
/// What a block's evidence pays before it counts, so that noise does not add up.
const TOLL: f32 = 6.0;
/// A block with an empty edge holds a signal from some subcarriers away, which is no white noise and fits by chance. It
/// pays this share of the evidence that its power over that edge would promise.
const EDGE_TOLL: f32 = 0.15;
/// A block is loud if it has this much more power than the band's lower quartile. Noise seldom has.
const LOUD: f64 = 1.35;

/// What to try: frequency errors in trials from a centre, and delays in 48ths of a symbol.
#[derive(Clone)]
pub struct Trials {
    pub centre_hz: f64,
    pub frequencies: RangeInclusive<i64>,
    pub delays: RangeInclusive<i64>,
    /// Only one delay in so many, and one frequency in the square of that.
    pub stride: usize,
}

/// The evidence for one frequency and delay.
#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub frequency: i64,
    pub delay: i64,
    pub evidence: f32,
}

pub fn likeliest(points: impl IntoIterator<Item = Point>) -> Point {
    points.into_iter().reduce(|best, it| if it.evidence > best.evidence { it } else { best }).unwrap_or_default()
}

/// That of the band's lower quartile, given each symbol's.
fn usual_power(powers: &[Vec<f64>]) -> f64 {
    let mut sums: Vec<f64> = (0..powers[0].len()).map(|prb| powers.iter().map(|row| row[prb]).sum()).collect();
    sums.sort_by(f64::total_cmp);
    sums[sums.len() / 4] / powers.len() as f64
}

fn toll(block: &Despread<'_>) -> f32 {
    TOLL.max(EDGE_TOLL * block.elements as f32 * -block.edge.max(ROUGH).ln())
}

pub struct Scanner {
    pub grid: Grid,
    transform: Transform,
}

impl Rate {
    pub fn trial_hz(self) -> f64 {
        self.spacing_hz() / TRIALS as f64
    }

    /// All that are within reach, and a few more so that the furthest has neighbours.
    pub fn all_trials(self) -> RangeInclusive<i64> {
        let reach = (REACH_HZ / self.trial_hz()) as i64 + 4;
        -reach..=reach
    }

    /// The samples in so many steps of delay.
    pub fn steps(self, steps: f64) -> i64 {
        (steps * self.symbol() as f64 / TURN as f64).round() as i64
    }
}

impl Scanner {
    pub fn new(rate: Rate, band: Band, antennas: usize) -> Self {
        Self { grid: Grid::new(rate, band, antennas, 0.5), transform: transform() }
    }

    /// The power of each symbol's resource blocks in a slot.
    pub fn powers(&mut self, source: &mut Source, first: i64, offset_hz: f64) -> Result<Vec<Vec<f64>>> {
        self.grid.load(source.read(first, self.grid.rate.slot())?, offset_hz);
        Ok(self.grid.powers())
    }

    /// Those of the blocks that are louder than most of the band.
    pub fn loud<'a>(powers: &[Vec<f64>], blocks: &'a [Placed]) -> Vec<&'a Placed> {
        let usual = usual_power(powers);
        blocks.iter().filter(|block| block.power(powers) > LOUD * usual).collect()
    }

    /// A list of points for each set of blocks, with the sum of their evidence.
    pub fn scan(&mut self, samples: &[Sample], sets: &[&[&Placed]], trials: &Trials) -> Vec<Vec<Point>> {
        let (shared, mut maps) = (SHARED * trials.stride as i64, vec![Vec::new(); sets.len()]);
        let frequencies: Vec<i64> = trials.frequencies.clone().step_by(trials.stride.pow(2)).collect();
        let nearest = |frequency: &i64| (frequency + shared / 2).div_euclid(shared) * shared;
        let mut groups: Vec<&[i64]> = frequencies.chunk_by(|a, b| nearest(a) == nearest(b)).collect();
        // Those that lie whole subcarriers apart share the slot's transforms.
        groups.sort_by_key(|group| nearest(&group[0]).rem_euclid(TRIALS));
        let mut loaded = None;
        for group in groups {
            let centre = nearest(&group[0]);
            let (above, rest) = (centre.div_euclid(TRIALS), centre.rem_euclid(TRIALS));
            if loaded.replace(rest) != Some(rest) {
                self.grid.load(samples, trials.centre_hz + rest as f64 * self.grid.rate.trial_hz());
            }
            for (blocks, map) in sets.iter().zip(&mut maps) {
                let despread = |block| Despread::new(&self.grid, block, above, &mut self.transform);
                let mut blocks: Vec<Despread<'_>> = blocks.iter().copied().map(despread).collect();
                for &frequency in group {
                    blocks.iter_mut().for_each(|block| block.tune((frequency - centre) as f64 / TRIALS as f64));
                    for delay in trials.delays.clone().step_by(trials.stride) {
                        let evidence =
                            blocks.iter_mut().map(|block| (block.weigh(delay, ROUGH).0 - toll(block)).max(0.0)).sum();
                        map.push(Point { frequency, delay, evidence });
                    }
                }
            }
        }
        maps
    }
}

impl Placed {
    /// Its mean, given that of each symbol's resource blocks.
    pub fn power(&self, powers: &[Vec<f64>]) -> f64 {
        let rows = self.pattern.parts.iter().flat_map(|part| part.rows.iter().map(move |row| (part, row.symbol)));
        let powers: Vec<f64> = rows.map(|(part, symbol)| powers[symbol][self.prbs[part.hop] + part.block]).collect();
        powers.iter().sum::<f64>() / powers.len() as f64
    }
}

/// Where the parabola through three values at -1, 0 and 1 has its top.
pub fn summit([before, here, after]: [f32; 3]) -> f64 {
    let bend = 2.0 * here - before - after;
    if bend > 0.0 { f64::from((after - before) / bend / 2.0).clamp(-1.0, 1.0) } else { 0.0 }
}
