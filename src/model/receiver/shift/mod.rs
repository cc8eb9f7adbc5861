//! The back end of the shift formats. A block is transformed and surveyed once, and a query reads a few bins.

mod judge;
mod survey;
mod transform;

pub use judge::{Heard, Place, Query};
use survey::{Survey, noise};
pub use transform::{Bank, transform};

use super::Samples;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::{BELOW_NOISE, Basis, GIVEN_SLACK, Hop, Offsets, bin_gain, disturbance, has_data};
use crate::spec::receiver::{Weights, signal_to_noise};
use std::cell::OnceCell;
use std::sync::{Arc, LazyLock};

/// Where the terminals of a block lie.
pub struct Layout {
    pub hops: Vec<Hop>,
    /// By hop and row: the phase of each subcarrier at shift 0, in 24ths of a turn.
    pub sequences: Vec<Vec<[usize; SUBCARRIERS]>>,
    /// The shifts from one terminal to the next on a cover. Each cover starts a shift later than the one before.
    pub spacing: usize,
    pub offsets: Option<Offsets>,
}

impl Layout {
    fn has_data(&self) -> bool {
        has_data(&self.hops)
    }
}

/// Weights, with the tables that follow from them.
pub struct Tuning {
    pub weights: Weights,
    disturbances: [Vec<i64>; 2],
    scores: [Vec<i64>; 3],
    strengths: Vec<i64>,
}

pub static FITTED: LazyLock<Arc<Tuning>> = LazyLock::new(|| Tuning::new(Weights::FITTED).into());

impl Tuning {
    pub fn new(weights: Weights) -> Self {
        let table = |entry: &dyn Fn(usize) -> i64| (0..128).map(entry).collect();
        Self {
            weights,
            disturbances: [false, true].map(|spaced| table(&|above| disturbance(above, spaced, &weights))),
            scores: Basis::ALL.map(|basis| table(&|above| basis.score(above, &weights))),
            strengths: table(&|over_noise| signal_to_noise(over_noise as i64)),
        }
    }

    fn at(table: &[i64], over_noise: i64) -> i64 {
        table[(over_noise + BELOW_NOISE).clamp(0, 127) as usize]
    }
}

/// A block that can be asked about.
pub struct Block {
    pub layout: Layout,
    tuning: Arc<Tuning>,
    /// Each branch's, by [`Bank::index`].
    surveys: [OnceCell<Vec<Survey>>; 6],
}

impl Block {
    pub fn new(layout: Layout, tuning: Arc<Tuning>) -> Self {
        Self { layout, tuning, surveys: Default::default() }
    }

    pub fn weights(&self) -> &Weights {
        &self.tuning.weights
    }

    pub fn surveys(&self, samples: &Samples, bank: Bank) -> &[Survey] {
        let (layout, weights) = (&self.layout, &self.tuning.weights);
        let branches = samples.branches.iter().zip((0..layout.hops.len()).cycle());
        let survey = |(branch, hop)| Survey::new(&transform(branch, layout, hop, bank), layout, bank, weights);
        self.surveys[bank.index()].get_or_init(|| branches.map(survey).collect())
    }

    /// Each branch's noise. A given one, the level of one real value, stands unless the branch plainly shows more.
    pub fn noises(&self, samples: &Samples, bank: Bank, given: Option<i64>) -> Vec<(i64, Basis)> {
        let (layout, surveys) = (&self.layout, self.surveys(samples, bank));
        let basis = Basis::of(&layout.hops);
        let branch = |(b, survey): (usize, &Survey)| {
            let gain = bin_gain(&layout.hops[b % layout.hops.len()]);
            let measured = noise(survey, layout.has_data(), &self.tuning.weights);
            let given = given.map(|given| given - samples.branches[b].scale + gain);
            match given.filter(|given| measured <= given + basis.margin()) {
                Some(given) => (given.max(measured - GIVEN_SLACK).min(255), Basis::Given),
                None => (measured, basis),
            }
        };
        surveys.iter().enumerate().map(branch).collect()
    }
}
