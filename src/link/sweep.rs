//! Measures one point of a curve on all the machine's cores.
//!
//! Each batch has a seed of its own and batches are added in order, so the threads cannot change the result.

use super::statistics::Tally;
use super::{Experiment, Receiver};
use crate::catalog::{Core, Rng};
use crate::engine::{Engine, Target};
use crate::error::Result;
use rand::SeedableRng;
use std::collections::BTreeMap;
use std::sync::Mutex;

/// Among many looks at many points, fewer events than this often seem over a limit by chance.
const PLAIN_EVENTS: u64 = 100;

/// When a point is finished, and how it is computed.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub seed: u64,
    /// Enough once half the 95 % interval is this share of the rate.
    pub precision: f64,
    /// Or once that interval lies on one side of this rate, which is looked at each time the batches have doubled.
    pub limit: Option<f64>,
    pub max_trials: u64,
    pub threads: usize,
}

pub fn all_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub struct Curve<'a> {
    pub experiment: Box<dyn Experiment + 'a>,
    /// The core and what runs it; `None` is the floating-point reference.
    pub hardware: Option<(&'a Core, Engine, &'a Target)>,
    /// The measure whose precision ends a point.
    pub deciding: usize,
}

/// The state that the threads share.
struct Progress {
    started_batches: u64,
    started_trials: u64,
    /// Finished batches that wait for an earlier one.
    early: BTreeMap<u64, Vec<Tally>>,
    added_batches: u64,
    totals: Vec<Tally>,
    finished: bool,
}

impl Curve<'_> {
    /// A tally for each measure.
    pub fn point(&self, x: f64, effort: &Effort) -> Result<Vec<Tally>> {
        let progress = Mutex::new(Progress {
            started_batches: 0,
            started_trials: 0,
            early: BTreeMap::new(),
            added_batches: 0,
            totals: vec![Tally::default(); self.experiment.measures().len()],
            finished: false,
        });
        // There is one board, and one copy of it is slow enough to simulate.
        let one_board = matches!(self.hardware, Some((_, Engine::Board | Engine::Bitstream, _)));
        std::thread::scope(|scope| {
            let work = || self.work(x, effort, &progress).inspect_err(|_| lock(&progress).finished = true);
            let helpers: Vec<_> = (1..if one_board { 1 } else { effort.threads }).map(|_| scope.spawn(work)).collect();
            work().and(helpers.into_iter().try_for_each(|helper| helper.join().expect("a sweep thread panicked")))
        })?;
        Ok(std::mem::take(&mut lock(&progress).totals))
    }

    fn work(&self, x: f64, effort: &Effort, progress: &Mutex<Progress>) -> Result<()> {
        let mut runner = self.hardware.map(|(core, engine, target)| engine.start(core, target)).transpose()?;
        loop {
            let (index, trials) = {
                let mut progress = lock(progress);
                let trials = self
                    .experiment
                    .batch_size(progress.started_batches)
                    .min(effort.max_trials - progress.started_trials);
                if progress.finished || trials == 0 {
                    return Ok(());
                }
                progress.started_trials += trials;
                progress.started_batches += 1;
                (progress.started_batches - 1, trials)
            };
            let receiver = match (&mut runner, self.hardware) {
                (Some(runner), Some((_, Engine::Model, _))) => Receiver::Model(runner.as_mut()),
                (Some(runner), _) => Receiver::Hardware(runner.as_mut()),
                (None, _) => Receiver::Reference,
            };
            // Curves at the same point share their noise, which makes the gap between them precise.
            let key = [effort.seed, x.to_bits(), index, 0].map(u64::to_le_bytes);
            let mut rng = Rng::from_seed(key.as_flattened().try_into().expect("32 bytes"));
            let tallies = self.experiment.batch(x, trials, &mut rng, receiver)?;

            let progress = &mut *lock(progress);
            progress.early.insert(index, tallies);
            while let Some(tallies) = progress.early.remove(&progress.added_batches).filter(|_| !progress.finished) {
                progress.totals.iter_mut().zip(&tallies).for_each(|(total, tally)| total.add(tally));
                progress.added_batches += 1;
                let (total, looks) = (progress.totals[self.deciding], progress.added_batches.is_power_of_two());
                let (low, high) = total.interval();
                let is_clear = |limit: f64| looks && (high < limit || (low > limit && total.events >= PLAIN_EVENTS));
                progress.finished = total.is_within(effort.precision) || effort.limit.is_some_and(is_clear);
            }
        }
    }
}

fn lock(progress: &Mutex<Progress>) -> std::sync::MutexGuard<'_, Progress> {
    progress.lock().expect("a sweep thread panicked")
}
