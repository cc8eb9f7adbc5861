//! How much of a block its pattern explains, at each frequency error and delay.
//!
//! In noise, the share x of the energy that lies in D of N dimensions is at least x with a chance under
//! exp(-N KL(D/N, x)). That exponent is the *evidence*, less what choosing the terminals and their symbols is worth.

use super::grid::{Grid, Transform};
use super::pattern::{Part, Placed};
use super::rate::{Sample, turn};
use crate::spec::lte::pucch::{SUBCARRIERS, TURN};
use crate::spec::receiver::SHIFT_STEPS;
use rustfft::FftDirection;

/// The share of the energy that a trial can leave by lying on a grid; and what no radio gets under.
pub const ROUGH: f32 = 0.04;
pub const FINE: f32 = 3e-3;

/// What a terminal pays if one of its hops is empty. Two such fit one that is a cyclic shift late.
const ONE_HOP: f32 = 8.0;

/// A block with its sequences undone.
pub struct Despread<'a> {
    placed: &'a Placed,
    /// For each part on each antenna, and each of its rows: a spectrum over the shifts and the delays between.
    branches: Vec<(&'a Part, Vec<Sample>)>,
    /// For each of them: the weight of each cover's rows at the frequency in hand, and the sums made with those so far.
    weights: Vec<Vec<Sample>>,
    sums: Vec<Vec<Option<[Sample; 2]>>>,
    pub energy: f32,
    pub elements: usize,
    /// The power of the two subcarriers at its quieter edge, over that of all.
    pub edge: f32,
}

/// What a terminal explains in each hop.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub terminal: usize,
    pub hops: [f32; 2],
}

impl Share {
    pub fn energy(&self) -> f32 {
        self.hops[0] + self.hops[1]
    }
}

pub fn transform() -> Transform {
    Transform::new(TURN, FftDirection::Forward)
}

impl<'a> Despread<'a> {
    /// See [`Grid::line`] for `above`.
    pub fn new(grid: &Grid, placed: &'a Placed, above: i64, transform: &mut Transform) -> Self {
        let (mut branches, mut energy, mut elements) = (Vec::new(), 0.0, 0);
        let mut powers = [0.0; SUBCARRIERS];
        for (part, antenna) in placed.pattern.parts.iter().flat_map(|part| (0..grid.antennas).map(move |n| (part, n))) {
            let (mut spectra, count) = (vec![Sample::ZERO; TURN * part.rows.len()], part.elements());
            for (row, spectrum) in part.rows.iter().zip(spectra.chunks_mut(TURN)) {
                let line = grid.line(antenna, row.symbol, placed.prbs[part.hop] + part.block, above);
                for k in 0..SUBCARRIERS {
                    powers[k] += line[k].norm_sqr();
                    energy += (line[k] * row.undo[k]).norm_sqr();
                    spectrum[k] = line[k] * row.undo[k] / (count as f32).sqrt();
                }
            }
            transform.apply(&mut spectra);
            elements += count;
            branches.push((part, spectra));
        }
        let edge = f32::min(powers[0] + powers[1], powers[10] + powers[11]) * 6.0 / powers.iter().sum::<f32>();
        let mut despread = Self { placed, branches, weights: Vec::new(), sums: Vec::new(), energy, elements, edge };
        despread.tune(0.0);
        despread
    }

    /// For a further frequency error of so many subcarrier spacings.
    pub fn tune(&mut self, spacings: f64) {
        let step = turn(-spacings * 15.0 / 14.0);
        let phasors = Vec::from_iter(std::iter::successors(Some(Sample::ONE), |it| Some(it * step)).take(14));
        let weights = |(part, _): &(&Part, _)| {
            part.covers
                .iter()
                .flat_map(|cover| cover.iter().zip(&part.rows).map(|(it, row)| it * phasors[row.symbol]))
                .collect()
        };
        self.weights = self.branches.iter().map(weights).collect();
        self.sums = self.branches.iter().map(|(part, _)| vec![None; TURN * part.covers.len()]).collect();
    }

    /// A terminal's reference symbols and its data in one branch, if it is so many steps late.
    fn halves(&mut self, branch: usize, terminal: usize, delay: i64) -> [Sample; 2] {
        let (part, spectra) = &self.branches[branch];
        let (cover, shift) = part.places[terminal];
        let point = ((SHIFT_STEPS * shift) as i64 - delay).rem_euclid(TURN as i64) as usize;
        let weights = &self.weights[branch][cover * part.rows.len()..];
        *self.sums[branch][cover * TURN + point].get_or_insert_with(|| {
            let mut halves = [Sample::ZERO; 2];
            for (n, row) in part.rows.iter().enumerate() {
                halves[usize::from(row.is_data)] += spectra[n * TURN + point] * weights[n];
            }
            halves
        })
    }

    /// Its data symbol in each branch that has one, with the channel taken from its reference symbols.
    pub fn symbols(&mut self, terminal: usize, delay: i64) -> Vec<Sample> {
        let branches = self.branches.len();
        let symbol = |branch: usize| {
            let ([pilots, data], rows) = (self.halves(branch, terminal, delay), &self.branches[branch].0.rows);
            let count = rows.iter().filter(|row| row.is_data).count();
            (count > 0).then(|| data / pilots * (rows.len() - count) as f32 / count as f32)
        };
        (0..branches).filter_map(symbol).collect()
    }

    fn share(&mut self, terminal: usize, delay: i64) -> Share {
        let (mut hops, mut leans) = ([0.0; 2], [Sample::ZERO; 2]);
        for branch in 0..self.branches.len() {
            let ([pilots, data], hop) = (self.halves(branch, terminal, delay), self.branches[branch].0.hop);
            hops[hop] += pilots.norm_sqr() + data.norm_sqr();
            leans[hop] += data * pilots.conj();
        }
        let lean = leans[0] + leans[1];
        let along = |it: Sample| {
            if lean.re.abs() > lean.im.abs() { it.re * lean.re.signum() } else { it.im * lean.im.signum() }
        };
        Share { terminal, hops: [0, 1].map(|hop| hops[hop] + 2.0 * along(leans[hop])) }
    }

    /// The evidence for the likeliest terminals at one delay, and those, strongest first. No fit counts as much
    /// better than `misfit`.
    pub fn weigh(&mut self, delay: i64, misfit: f32) -> (f32, Vec<Share>) {
        let (terminals, all, each) =
            (self.placed.pattern.terminals(), self.elements as f32, self.branches.len() as f32);
        let usual = self.energy * each / all;
        let mut shares: Vec<Share> =
            (0..terminals).map(|n| self.share(n, delay)).filter(|it| it.energy() > usual).collect();
        shares.sort_unstable_by(|a, b| b.energy().total_cmp(&a.energy()));
        let is_sparse = f32::from(shares.first().is_some_and(|it| it.energy() > 8.0 * usual));
        let (mut best, mut count, mut explained, mut choices) = (0.0, 0, 0.0, 0.0);
        for (n, share) in shares.iter().enumerate() {
            explained += share.energy() / self.energy;
            choices += (4.0 * (terminals - n) as f32 / (n + 1) as f32).ln();
            let weaker = share.hops[0].min(share.hops[1]);
            choices += if share.hops[1] == 0.0 { 0.0 } else { ONE_HOP * (-weaker / (2.0 * usual)).exp() * is_sparse };
            let (dimensions, left) = (each * (n + 1) as f32, (1.0 - explained).max(0.0).hypot(misfit));
            let share = dimensions / all;
            let evidence =
                dimensions * (share / explained).ln() + (all - dimensions) * ((1.0 - share) / left).ln() - choices;
            if evidence > best {
                (best, count) = (evidence, n + 1);
            }
        }
        shares.truncate(count);
        (best, shares)
    }

    /// The noise of an element, if those terminals are all that there are.
    pub fn noise(&self, shares: &[Share]) -> f32 {
        let left = (self.energy - shares.iter().map(Share::energy).sum::<f32>()).max(FINE * self.energy);
        left / (self.elements - shares.len() * self.branches.len()) as f32
    }
}
