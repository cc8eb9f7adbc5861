//! Sweeps with the on-chip tester, which makes its own noise and returns only counts.

use super::channel::Fading;
use super::statistics::Tally;
use super::{Experiment, Receiver, SNR_DB, Setup, Subject};
use crate::catalog::{BadCell, Core, Rng};
use crate::error::{Error, Result};
use crate::session::run_row;
use crate::spec::reed_muller::rm32;
use rand::Rng as _;

pub const RM32: Subject = Subject {
    name: "rm32_tester",
    summary: "The (32,O) code in AWGN, counted on the chip",
    x: (SNR_DB, "-6:2:1"),
    options: &[("k", "11", "Message length")],
    build: |setup| Ok(Box::new(OnChip::new(setup)?)),
};

struct OnChip<'a> {
    core: &'a Core,
    k: String,
}

impl<'a> OnChip<'a> {
    fn new(setup: &Setup<'a>) -> std::result::Result<Self, BadCell> {
        if setup.fading != Fading::Awgn {
            return Err(BadCell::new("--channel", "the on-chip tester has only awgn"));
        }
        let k = setup.options.number("k", 1..=rm32().max_k())?.to_string();
        Ok(Self { core: setup.core.expect("the tester is a core"), k })
    }
}

impl Experiment for OnChip<'_> {
    fn measures(&self) -> &'static [&'static str] {
        &["block_error"]
    }

    fn batch(&self, snr_db: f64, trials: u64, rng: &mut Rng, receiver: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let (Receiver::Model(runner) | Receiver::Hardware(runner)) = receiver else {
            return Err(Error::usage("the tester has no floating-point reference; sweep rm32_detector for that"));
        };
        let seed = rng.random_range(0..isize::MAX as usize).to_string();
        let row =
            [("k", self.k.clone()), ("snr_db", snr_db.to_string()), ("frames", trials.to_string()), ("seed", seed)];
        let errors = run_row(self.core.design(), runner, &row)?.swap_remove(0).parse().expect("a count is a number");
        Ok(vec![Tally::independent(errors, trials)])
    }

    /// Short at first for high error rates; then long enough that the serial line costs nothing.
    fn batch_size(&self, index: u64) -> u64 {
        256 << index.min(12)
    }
}
