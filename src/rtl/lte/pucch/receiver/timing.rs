//! The receiver's clock counts.

use super::covers::Covers;
use super::judge::Judge;
use super::meter::Meter;
use super::reader::BEATS;
use super::shifts::Shifts;
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::lte::pucch::locator::Locator;
use crate::spec::lte::pucch::receiver::{PASSES, ROWS};
use crate::spec::lte::pucch::{CODE_BITS, SUBCARRIERS};

/// From one job's start to that of the next resource's, at the least.
pub const LOCATING: u64 = Locator::LATENCY + 4;
/// From a request's last word to its first job's start.
pub const OPENING: u64 = LOCATING + 2;
/// From the start of a query's last job to its verdict, less the job's own clocks.
const JUDGING: u64 = (Judge::LATENCY + 1 - BEATS) as u64;
/// And on to its result.
pub const CLOSING: u64 = JUDGING + 3;

/// What the clocks of a request depend on.
#[derive(Clone, Copy)]
pub struct Work {
    pub words: usize,
    /// The antennas of the block that it brings; `None` if there is no block.
    pub antennas: Option<usize>,
    pub extended: bool,
    pub resources: usize,
    pub delays: usize,
    /// For format 2, the report's length and the ACK bits.
    pub report: Option<(usize, usize)>,
}

/// The clocks of one job.
pub fn sums(count: usize, antennas: usize) -> u64 {
    (2 * BEATS * antennas * count) as u64
}

/// What a transform adds. In one of several passes the noise is ready before the bins are.
pub fn transform(passes: usize, antennas: usize, extended: bool, symbols: bool) -> u64 {
    let steps = passes * 2 * antennas * SUBCARRIERS * (ROWS + usize::from(extended));
    (Covers::latency(symbols) + steps + Shifts::LATENCY + 4 + if passes == 1 { Meter::LATENCY - 1 } else { 0 }) as u64
}

/// The latency of a request, and the clocks from it to the next of the same kind.
pub fn clocks(plan: &Plan, work: &Work) -> (u64, u64) {
    let antennas = work.antennas.unwrap_or(1);
    let transform = |passes, symbols| work.antennas.map(|antennas| transform(passes, antennas, work.extended, symbols));
    let (opening, search) = (work.words as u64 + OPENING, sums(work.delays, antennas));
    let first = transform(if work.delays > 1 { PASSES } else { 1 }, work.report.is_some());
    let Some((cqi_len, ack_bits)) = work.report else {
        let middle = first.unwrap_or(0) + (work.resources as u64 - 1) * LOCATING.max(search + 2);
        let overlap = opening.max(search + if first.is_some() { CLOSING } else { 2 });
        return (opening + middle + search + CLOSING - 2, middle + overlap);
    };
    // With no block stored, the steps round a transform are still taken.
    let transforms = first.unwrap_or(4) + transform(1 << ack_bits, false).unwrap_or(4);
    let jobs = search + sums(CODE_BITS / 2, antennas) + sums(1 << ack_bits, antennas) + 2 * (JUDGING + 2);
    let decoding = Detector::latency(plan) + plan.passes(cqi_len) - 1;
    let latency = opening + transforms + jobs + decoding + CLOSING + CODE_BITS as u64 - 3;
    (latency, latency + 3)
}
