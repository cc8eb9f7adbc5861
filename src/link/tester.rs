//! Sweeps with the on-chip tester, which makes its own noise and returns only counts.

use super::channel::Fading;
use super::statistics::Tally;
use super::{Experiment, Receiver, SNR_DB, Setup, Subject};
use crate::catalog::tester::{SNRS_DB, run_at};
use crate::catalog::{BadCell, Core, Rng};
use crate::error::{Error, Result};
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
    k: usize,
}

impl<'a> OnChip<'a> {
    fn new(setup: &Setup<'a>) -> std::result::Result<Self, BadCell> {
        if setup.fading != Fading::Awgn {
            return Err(BadCell::new("--channel", "the on-chip tester has only awgn"));
        }
        let k = setup.options.number("k", 1..=rm32().max_k())?;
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
        if !SNRS_DB.contains(&snr_db) {
            let (least, most) = SNRS_DB.into_inner();
            return Err(Error::usage(format!("the tester has no SNR of {snr_db} dB; it makes {least} to {most}")));
        }
        let run = run_at(self.k, snr_db, trials as usize, rng.random_range(0..isize::MAX as usize));
        Ok(vec![Tally::independent(self.core.run(runner, &[run])?[0].block_errors, trials)])
    }

    /// Short at first for high error rates; then long enough that the serial line costs nothing.
    fn batch_size(&self, index: u64) -> u64 {
        256 << index.min(12)
    }
}
