//! Which resources of format 1 are worth a query, when nobody says which were used.
//!
//! A second of recording has up to four million resources, and noise passes the core's strictest test on one in
//! 25,000. So the search nominates and the core decides.

use super::Sample;
use super::blocks::Block;
use super::fit::{CROWD, Find, Fit, POINTS, STEPS};
use super::scfdma::Grid;
use super::spectrum::{Despreader, peak};
use crate::spec::lte::pucch::Cell;

/// The share of a block's energy that a radio's I/Q imbalance may put on one resource of the mirrored block.
const IMAGE: f32 = 1e-3;

/// What a block holds.
#[derive(Default)]
pub struct Findings {
    pub finds: Vec<Find>,
    pub shortened: bool,
    /// See [`Fit::alignment`].
    pub alignment: f32,
}

pub struct Search {
    despreader: Despreader,
    peak: Vec<Sample>,
    delta_shift: usize,
    n_prb: usize,
}

impl Search {
    pub fn new(cell: Cell, n_prb: usize) -> Self {
        let despreader = Despreader::new(cell, STEPS as usize);
        Self { despreader, peak: peak(POINTS as usize), delta_shift: cell.delta_shift, n_prb }
    }

    /// If `shortened` is not known, the form that explains more is taken.
    pub fn examine(&mut self, grid: &Grid, block: &Block, subframe: usize, shortened: Option<bool>) -> Findings {
        let elements = grid.block(self.n_prb, block.prbs);
        let mut attempt = |shortened| {
            let spectra = self.despreader.spectra(&elements, subframe, shortened);
            let start = || Fit::new(&spectra, block, &self.peak, self.delta_shift);
            let one_by_one = Some(start().one_by_one()).filter(|fit| fit.peers() > 0)?;
            let together = (one_by_one.peers() >= CROWD).then(|| start().together());
            let mirrored = grid.block(self.n_prb, block.prbs.map(|prb| self.n_prb - 1 - prb));
            let image = |slot: &[Sample]| IMAGE * slot.iter().map(Sample::norm_sqr).sum::<f32>();
            let (first, second) = mirrored.split_at(mirrored.len() / 2);
            let sifted = together.into_iter().chain([one_by_one]).map(|fit| fit.sifted([image(first), image(second)]));
            let fit = sifted.max_by(|a, b| a.likelihood().total_cmp(&b.likelihood()))?;
            Some(Findings { alignment: fit.alignment(), finds: fit.finds(), shortened })
        };
        let Some(first) = attempt(shortened.unwrap_or(false)) else { return Findings::default() };
        let explained = |findings: &Findings| findings.finds.iter().map(Find::energy).sum::<f32>();
        let second = shortened.is_none().then(|| attempt(true)).flatten();
        second.filter(|second| explained(second) > explained(&first)).unwrap_or(first)
    }
}
