//! The receiver's clock counts.

use super::script::Script;
use super::walker::Walker;
use super::{DRAIN, control};
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::pucch::locator::Locator;
use crate::spec::pucch::CODE_BITS;

/// From the last word of a request to the first step on it, and from the last step to the result.
pub const ENDS: u64 = 2;

fn pass(script: Script, antennas: usize) -> u64 {
    (control::LATENCY + Walker::LATENCY + antennas * script.elements() + DRAIN) as u64
}

/// The measurements on a new block.
pub fn survey(antennas: usize, n_cs: usize) -> u64 {
    pass(Script::Noise, antennas) + 3 * pass(Script::Energy, antennas) + n_cs as u64 * pass(Script::Unused, antennas)
}

/// The search of one resource at so many delays.
pub fn search(cqi: bool, antennas: usize, delays: usize) -> u64 {
    1 + Locator::LATENCY + delays as u64 * pass(if cqi { Script::Pilots } else { Script::Ack }, antennas)
}

/// All that format 2 does after its search, and the further beats of its result.
pub fn report(plan: &Plan, antennas: usize, cqi_len: usize) -> u64 {
    let passes = [Script::Soft; CODE_BITS / 2].into_iter().chain([Script::Spread, Script::Confirm]);
    let decoding = Detector::latency(plan) + plan.passes(cqi_len);
    passes.map(|script| pass(script, antennas)).sum::<u64>() + decoding + CODE_BITS as u64
}
