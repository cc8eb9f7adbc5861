//! Finds the radio's errors in the slots that are about to be decoded.

use super::clock::Clock;
use super::grid::Band;
use super::lock::{LEAST_EVIDENCE, Lock};
use super::pattern::Placed;
use super::rate::Rate;
use super::scan::{Point, Scanner, Trials, likeliest};
use super::source::Source;
use crate::error::Result;
use crate::spec::lte::pucch::TURN;

/// A block that is not loud is scanned in the first frame, and then in one slot of so many.
const QUIET_EVERY: u64 = 16;
const MOST_BLOCKS: usize = 8;
/// The steps of delay that are always tried on each side, and those that a receiver can be left to bear.
const REACH: i64 = 5;
const BEARABLE: f64 = 2.0;
/// The windows on each side in which slots are looked for after a long silence, half a symbol apart.
const MOST_WINDOWS: i64 = 8;

pub struct Tuner {
    pub lock: Lock,
    pub clock: Clock,
    rate: Rate,
    scanner: Option<Scanner>,
    scans: u64,
}

impl Tuner {
    pub fn new(rate: Rate, given_hz: Option<f64>) -> Self {
        Self { lock: Lock::new(rate, given_hz), clock: Clock::new(rate), rate, scanner: None, scans: 0 }
    }

    /// Whether that slot has something to tell, for transmissions with hops of so many symbols.
    pub fn is_curious(&self, index: u64, span: usize) -> bool {
        self.lock.is_due(index) || !self.lock.suits(span) || self.clock.doubt(index) > BEARABLE
    }

    /// Scans the slot that is thought to begin at `first`.
    pub fn listen(&mut self, source: &mut Source, band: Band, blocks: &[Placed], index: u64, first: i64) -> Result<()> {
        let (rate, doubt) = (self.rate, self.clock.doubt(index));
        self.scanner.take_if(|scanner| scanner.grid.band != band);
        let scanner = self.scanner.get_or_insert_with(|| Scanner::new(rate, band, source.recording.antennas));
        let hop = TURN as i64 / 2;
        let (reach, windows) =
            ((doubt as i64).clamp(REACH, hop / 2), ((doubt / hop as f64).round() as i64).min(MOST_WINDOWS));
        source.read(first - rate.steps((windows * hop) as f64), rate.slot())?;

        let powers = scanner.powers(source, first, self.lock.hz().unwrap_or(self.lock.centre_hz))?;
        let mut chosen = Scanner::loud(&powers, blocks);
        let windows = if chosen.is_empty() { 0 } else { windows };
        if self.scans < rate.slots() as u64 || self.scans.is_multiple_of(QUIET_EVERY) {
            let is_new = |block: &&Placed| !chosen.iter().any(|other| std::ptr::eq(*other, *block));
            chosen.extend(Vec::from_iter(blocks.iter().filter(is_new)));
        }
        chosen.truncate(MOST_BLOCKS);
        self.scans += 1;
        if chosen.is_empty() {
            return Ok(());
        }
        let trials = Trials {
            centre_hz: self.lock.centre_hz,
            frequencies: rate.all_trials(),
            delays: -reach..=reach,
            stride: 1,
        };
        let mut points = Vec::new();
        for steps in (-windows..=windows).map(|window| window * hop) {
            let samples = source.read(first + rate.steps(steps as f64), rate.slot())?;
            let own = scanner.scan(samples, &[&chosen], &trials).remove(0).into_iter();
            // Of two delays that fit alike, the nearer is the likelier.
            let price = |delay: i64| (delay as f64 / doubt.max(REACH as f64)).powi(2) as f32;
            points.extend(own.map(|it| Point {
                delay: it.delay + steps,
                evidence: it.evidence - price(it.delay + steps),
                ..it
            }));
        }
        self.lock.add(index, &points);
        let best = likeliest(points);
        if doubt > BEARABLE && best.evidence > LEAST_EVIDENCE {
            self.clock.hear(index, best.delay as f64);
        }
        Ok(())
    }
}
