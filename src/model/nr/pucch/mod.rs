//! NR PUCCH formats 0, 1 and 2: the signal, and this project's receiver in the hardware's arithmetic.

mod coded;
pub mod reference;
mod shifts;
pub mod waveform;

use crate::model::signal::{exp, log};
use crate::spec::nr::pucch::receiver::{LIFT, LOUDEST, ROTATIONS, mean_gain};
use crate::spec::nr::pucch::{Allocation, Resource};
use crate::spec::signal::{Iq, Multiplier, Rotation};

/// What the antennas received.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub allocation: Allocation,
    pub antennas: Vec<Vec<Iq>>,
    /// The level of the noise in one real value, if it is given.
    pub noise: Option<i64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub resource: Resource,
    pub sr_occasion: bool,
    /// The steps of delay to search on each side.
    pub window: usize,
    pub strictness: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub bits: u64,
    pub sr: bool,
    /// In steps; positive is late.
    pub delay: i64,
}

/// A block that can be asked about.
pub struct Stored {
    block: Block,
    rotation: &'static Rotation,
    survey: Option<shifts::Survey>,
}

impl Stored {
    pub fn new(block: Block, multiplier: Multiplier) -> Self {
        let rotation = ROTATIONS.with(multiplier);
        Self { survey: (block.allocation.format < 2).then(|| shifts::Survey::new(&block, rotation)), block, rotation }
    }

    pub fn allocation(&self) -> &Allocation {
        &self.block.allocation
    }

    /// `None` is DTX.
    pub fn ask(&mut self, query: &Query) -> Option<Heard> {
        match &mut self.survey {
            Some(survey) => survey.ask(&self.block, self.rotation, query),
            None => coded::ask(&self.block, self.rotation, query),
        }
    }
}

/// The level of the mean of some energies, from their levels; for format 1, of the noise of which they are the least.
fn mean(format: usize, levels: &[i64]) -> i64 {
    log(energy(levels.iter().map(|level| level + LIFT)) as u64) + mean_gain(format, levels.len())
}

/// The sum of some energies, from their levels.
fn energy(levels: impl IntoIterator<Item = i64>) -> i64 {
    levels.into_iter().map(|level| exp(level.min(LOUDEST)) as i64).sum()
}

/// Drops bits, rounding half up.
fn shortened(sum: Iq, bits: usize) -> Iq {
    sum.map(|part| (part + (1 << (bits - 1))) >> bits)
}

fn plus(a: Iq, b: Iq) -> Iq {
    [a[0] + b[0], a[1] + b[1]]
}
