//! The PUCCH receiver in the hardware's arithmetic: a front end, and a back end for each kind of format.
//!
//! Each channel says where its signal lies. `docs/design/receiver.md` has the formulas.

pub mod coded;
mod front;
pub mod long;
pub mod shift;

pub use front::Samples;

use super::signal::log;
use crate::spec::receiver::{METRIC_AT_NOISE, SNR_OF_ONE, STRICTNESS_BITS, Weights, metric_of, score_limit};
use std::sync::OnceLock;

/// What a base station measures of a terminal that it heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Measures {
    /// In 64ths of a cyclic shift; positive is late.
    pub delay: i64,
    /// 80 + 16 log2 of the energy found over the noise.
    pub metric: u64,
    /// 176 + 16 log2 of the SNR of a resource element on one antenna.
    pub snr: u64,
}

impl Measures {
    /// `strength` is the signal's energy over the noise, summed over the branches, which have so many elements.
    fn new(delay: i64, strength: i64, elements: usize) -> Self {
        let found = log(strength) >> 1;
        Self { delay, metric: (METRIC_AT_NOISE + found) as u64, snr: (SNR_OF_ONE + found - metric_of(elements)) as u64 }
    }

    /// The delay in whole steps of the timing search, as four bits hold it.
    pub fn steps(&self) -> i64 {
        ((self.delay + 8) >> 4).clamp(-8, 7)
    }
}

/// What the sum of the scores must exceed. Antennas that hear alike are one antenna, counted several times.
fn limit(samples: &Samples, rarity: usize, strictness: usize, relief: i64, weights: &Weights) -> i64 {
    static KNOWN: [[OnceLock<i64>; 40]; 65] = [const { [const { OnceLock::new() }; 40] }; 65];
    let Some(steps) = strictness.checked_sub(1) else { return 0 };
    let copies = if samples.alike { samples.antennas } else { 1 };
    let (branches, rarity) = (samples.branches.len() / copies, rarity + STRICTNESS_BITS * steps);
    let single = KNOWN[branches][rarity].get_or_init(|| score_limit(branches, rarity)) - relief;
    copies as i64 * single - if copies == 4 { weights.alike_relief } else { 0 }
}
