//! `--start auto`: where the slots begin and what their numbers are.
//!
//! A cell's sequences hop in every symbol, in a pattern that is another in each slot of the frame. Only the right
//! boundary, number and frequency undo it.

use super::grid::Band;
use super::lock::{CONTRAST, LEAD, LEAST_EVIDENCE};
use super::pattern::Placed;
use super::rate::Rate;
use super::scan::{Point, REACH_HZ, Scanner, Trials, likeliest, summit};
use super::source::Source;
use crate::error::Result;
use crate::spec::lte::pucch::TURN;
use crate::spec::receiver::SHIFT_STEPS;
use std::collections::BTreeSet;
use std::ops::Range;

/// A block is looked at if it is this much louder for a slot than it usually is. Noise seldom is.
const BURST: f64 = 1.35;
/// A steady load has no bursts, so the likeliest blocks are looked at in the first frame and in one of so many.
const STEADY_EVERY: i64 = 16;
const BLOCKS: usize = 2;
/// The guesses that are checked, on so many slots; and the cyclic shifts by which a rival may lie from one.
const GUESSES: usize = 2;
const WITNESSES: usize = 3;
const RIVAL_SHIFTS: i64 = 6;

/// Where a slot begins, and its number in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub sample: i64,
    pub number: Option<usize>,
}

impl Start {
    pub fn number_at(self, rate: Rate, index: i64) -> Option<usize> {
        self.number.map(|first| (first as i64 + index).rem_euclid(rate.slots() as i64) as usize)
    }

    /// That of the slot which is so many later.
    pub fn after(self, rate: Rate, slots: i64) -> Self {
        Self { sample: self.sample + rate.span(self.number.unwrap_or(0), slots), number: self.number_at(rate, slots) }
    }
}

/// A number that the slot of index 0 may have, and the blocks of some indices if it does.
pub type Numbered = (usize, Vec<(i64, Vec<Placed>)>);

/// The blocks that the signal may have.
pub enum Expected<'a> {
    /// For each slot's number.
    Cell(&'a [Vec<Placed>]),
    /// The slot of index 0 is one of the first `within`.
    Queries { numbers: Vec<Numbered>, within: usize },
}

/// Why no start was found.
#[derive(Debug, PartialEq)]
pub enum Cause {
    Unclear,
    Swapped,
    Offset(f64),
}

/// A start with its frequency error and evidence.
#[derive(Clone, Copy)]
struct Guess {
    start: Start,
    point: Point,
}

/// The slots whose blocks could bear a guess out: how many after its own each is.
type Witnesses<'a> = Vec<(i64, Vec<&'a Placed>)>;

pub struct Finder<'a> {
    source: &'a mut Source,
    scanner: Scanner,
    rate: Rate,
    centre_hz: f64,
}

impl<'a> Finder<'a> {
    pub fn new(source: &'a mut Source, rate: Rate, band: Band, centre_hz: f64) -> Self {
        Self { scanner: Scanner::new(rate, band, source.recording.antennas), source, rate, centre_hz }
    }

    /// That of index 0, and the frequency error. `seen` is told how many samples that has taken so far.
    pub fn find(&mut self, expected: &Expected<'_>, seen: impl Fn(u64)) -> Result<std::result::Result<Start, Cause>> {
        if let Some(guess) = self.look(expected, i64::MAX, &seen)? {
            return Ok(Ok(guess.start));
        }
        self.source.swap();
        let swapped = self.look(expected, 1, &seen).is_ok_and(|guess| guess.is_some());
        self.source.swap();
        let centre_hz = self.centre_hz;
        for side in [2.0, -2.0].into_iter().filter(|_| !swapped) {
            self.centre_hz = centre_hz + side * REACH_HZ;
            if let Ok(Some(guess)) = self.look(expected, 1, &seen) {
                return Ok(Err(Cause::Offset(self.centre_hz + guess.point.frequency as f64 * self.rate.trial_hz())));
            }
        }
        Ok(Err(if swapped { Cause::Swapped } else { Cause::Unclear }))
    }

    fn look(&mut self, expected: &Expected<'_>, frames: i64, seen: &impl Fn(u64)) -> Result<Option<Guess>> {
        let (rate, slack) = (self.rate, self.rate.slack() as i64);
        let (frame, slot) = (rate.span(0, rate.slots() as i64), rate.slot() as i64);
        // Whatever is looked at from here on is then kept, which a pipe needs.
        self.source.read(-2 * slot, rate.slot())?;
        let all = match expected {
            Expected::Cell(all) => all,
            Expected::Queries { numbers, within } => return self.asked(numbers, -slack..*within as i64 * slot - slack),
        };
        let mut first = -slot;
        for number in 0..frames {
            first += self.source.gap_at(first) as i64 / frame * frame;
            self.source.release(first - slot);
            if let Some(guess) = self.blind(all, first, number % STEADY_EVERY == 0, frames > 1)? {
                // A slot that the recording cuts by less than the slack is still whole enough.
                let earlier = rate.slots_in((guess.start.sample + slack + frame) as u64) as i64 - rate.slots() as i64;
                return Ok(Some(Guess { start: guess.start.after(rate, -earlier), ..guess }));
            }
            first += frame;
            if self.source.length().is_some_and(|length| length as i64 <= first + slot) {
                break;
            }
            seen(first as u64);
        }
        Ok(None)
    }

    fn asked(&mut self, numbers: &[Numbered], range: Range<i64>) -> Result<Option<Guess>> {
        for n in 0..numbers[0].1.len() {
            let (index, mut guesses) = (numbers[0].1[n].0, Vec::new());
            let sets: Vec<_> = numbers.iter().map(|(number, slots)| (*number, Vec::from_iter(&slots[n].1))).collect();
            let later = self.rate.span(numbers[0].0, index);
            for Guess { start, point } in self.guesses(range.start + later..range.end + later, &sets, true)? {
                guesses.push(Guess { start: Start { sample: start.sample - later, ..start }, point });
            }
            let witnesses = |_: &mut Self, guess: &Guess| {
                let own = numbers.iter().filter(|it| Some(it.0) == guess.start.number).flat_map(|it| &it.1);
                Ok(own.skip(n).take(WITNESSES).map(|(index, blocks)| (*index, blocks.iter().collect())).collect())
            };
            if let Some(found) = self.check(guesses, witnesses)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// From the loudest stretches of the frame that begins a slot after `first`. Most radios are near their tune.
    fn blind(&mut self, all: &[Vec<Placed>], first: i64, steady: bool, is_thorough: bool) -> Result<Option<Guess>> {
        let (spans, rate) = (self.loud_spans(&all[0], first, steady)?, self.rate);
        let (half, end) = (rate.slot() as i64 / 2, first + rate.span(0, rate.slots() as i64 + 1));
        let furthest =
            spans.iter().take(1).chain(spans.iter().skip(1).min().filter(|it| is_thorough && it.0 < spans[0].0));
        for (wide, &(block, around)) in spans.iter().map(|it| (false, it)).chain(furthest.map(|it| (true, it))) {
            let sets: Vec<_> = all.iter().map(|blocks| vec![&blocks[block]]).enumerate().collect();
            let witnesses = |finder: &mut Self, guess: &Guess| {
                let mut loudest = Vec::new();
                for later in -(rate.slots() as i64)..=rate.slots() as i64 {
                    let Start { sample, number } = guess.start.after(rate, later);
                    if later == 0 || (first..end).contains(&sample) {
                        let own = Vec::from_iter(spans.iter().map(|span| &all[number.unwrap_or(0)][span.0]));
                        let powers = finder.scanner.powers(finder.source, sample, finder.centre_hz)?;
                        loudest.push((own.iter().map(|block| block.power(&powers)).sum::<f64>(), later, own));
                    }
                }
                loudest.sort_by(|a, b| (b.1 == 0).cmp(&(a.1 == 0)).then(b.0.total_cmp(&a.0)));
                Ok(loudest.into_iter().take(WITNESSES).map(|(_, later, blocks)| (later, blocks)).collect())
            };
            let guesses = self.guesses(around - half..around + half + 1, &sets, wide)?;
            if let Some(found) = self.check(guesses, witnesses)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The blocks worth a look, each with the sample from which it is loudest for a slot.
    fn loud_spans(&mut self, blocks: &[Placed], first: i64, steady: bool) -> Result<Vec<(usize, i64)>> {
        let (slot, symbols, mut powers) = (self.rate.slot() as i64, self.scanner.grid.symbols(), Vec::new());
        for n in 0..self.rate.slots() as i64 + 2 {
            powers.extend(self.scanner.powers(self.source, first + n * slot, self.centre_hz)?);
        }
        let measure = |block: &Placed| {
            let mut spans: Vec<_> = powers.windows(symbols).map(|span| block.power(span)).zip(0..).collect();
            spans.sort_by(|a, b| b.0.total_cmp(&a.0));
            let ((loudest, symbol), usual) = (spans[0], spans[spans.len() / 2].0);
            (if steady { loudest } else { loudest - BURST * usual }, first + symbol * slot / symbols as i64)
        };
        let measured: Vec<(f64, i64)> = blocks.iter().map(measure).collect();
        let outermost: Vec<usize> = (0..blocks.len()).filter(|&n| measured[n].0 > 0.0).collect();
        let mut loudest = outermost.clone();
        loudest.sort_by(|&a, &b| measured[b].0.total_cmp(&measured[a].0));
        // Data in the middle of the band may be louder than any terminal at its edges.
        loudest.truncate(BLOCKS);
        let others: Vec<usize> = outermost.into_iter().take(2 * BLOCKS).filter(|n| !loudest.contains(n)).collect();
        Ok([loudest, others].concat().into_iter().map(|n| (n, measured[n].1)).collect())
    }

    /// The best of a coarse look at every number, with each one's blocks, and every start in a range.
    fn guesses(&mut self, range: Range<i64>, sets: &[(usize, Vec<&Placed>)], wide: bool) -> Result<Vec<Guess>> {
        let (rate, mut guesses) = (self.rate, Vec::new());
        // The windows lie so many steps apart. A full block shows only from one that is near.
        let (frequencies, stride, apart) = if wide { (rate.all_trials(), 2, TURN as i64 / 2) } else { (-2..=2, 1, 6) };
        let trials = Trials { centre_hz: self.centre_hz, frequencies, delays: -apart / 2..=apart / 2 - 1, stride };
        let (blocks, hop) = (Vec::from_iter(sets.iter().map(|set| &set.1[..])), rate.steps(apart as f64));
        for first in (range.start..range.end + hop / 2).step_by(hop as usize) {
            for (set, points) in
                sets.iter().zip(self.scanner.scan(self.source.read(first, rate.slot())?, &blocks, &trials))
            {
                let point = likeliest(points);
                let start = Start { sample: first + rate.steps(point.delay as f64), number: Some(set.0) };
                guesses.extend((point.evidence > LEAST_EVIDENCE).then_some(Guess { start, point }));
            }
        }
        guesses.sort_by(|a, b| b.point.evidence.total_cmp(&a.point.evidence));
        let mut apart: Vec<Guess> = Vec::new();
        for guess in guesses {
            let is_near = |it: &Guess| {
                it.start.number == guess.start.number
                    && it.start.sample.abs_diff(guess.start.sample) <= 2 * rate.symbol() as u64
            };
            if apart.len() <= GUESSES && !apart.iter().any(is_near) {
                apart.push(guess);
            }
        }
        // Another cell's signal fits many starts a little.
        let evidence = |n: usize| apart.get(n).map_or(LEAST_EVIDENCE, |it| it.point.evidence);
        let least = f32::max(evidence(0) / 2.0, CONTRAST * evidence(GUESSES));
        Ok(apart.iter().take(GUESSES).filter(|it| it.point.evidence > least).copied().collect())
    }

    /// The witnesses' evidence for each of these trials, with the window at a start.
    fn weigh(&mut self, start: Start, witnesses: &Witnesses<'_>, trials: &Trials) -> Result<Vec<Point>> {
        let mut sum: Vec<Point> = Vec::new();
        for (later, blocks) in witnesses {
            let samples = self.source.read(start.after(self.rate, *later).sample, self.rate.slot())?;
            let mut points = self.scanner.scan(samples, &[blocks], trials).remove(0);
            points.iter_mut().zip(&sum).for_each(|(point, earlier)| point.evidence += earlier.evidence);
            sum = points;
        }
        Ok(sum)
    }

    /// A start that is whole cyclic shifts off can fit other resources, so it must be ruled out.
    fn check<'b>(
        &mut self,
        guesses: Vec<Guess>,
        witnesses: impl Fn(&mut Self, &Guess) -> Result<Witnesses<'b>>,
    ) -> Result<Option<Guess>> {
        let (rate, shift, mut rivals) = (self.rate, SHIFT_STEPS as i64, Vec::new());
        let moved = |start: Start, steps: f64| Start { sample: start.sample + rate.steps(steps), ..start };
        for guess in guesses {
            let witnesses = witnesses(self, &guess)?;
            let mut trials =
                Trials { centre_hz: self.centre_hz, frequencies: rate.all_trials(), delays: -2..=2, stride: 1 };
            let first = likeliest(self.weigh(guess.start, &witnesses, &trials)?);
            // A frequency error that fits another cover is under a spacing from the true one.
            (trials.frequencies, trials.delays) = (first.frequency - 48..=first.frequency + 48, -1..=1);
            // The rivals reach as far round the best of them.
            let (mut tried, mut best) = (BTreeSet::new(), (0.0, 0_i64));
            while let Some(shifts) =
                [0].into_iter().chain(best.1 - RIVAL_SHIFTS..=best.1 + RIVAL_SHIFTS).find(|&it| tried.insert(it))
            {
                let start = moved(guess.start, (first.delay + shifts * shift) as f64);
                let point = likeliest(self.weigh(start, &witnesses, &trials)?);
                best = if point.evidence > best.0 { (point.evidence, shifts) } else { best };
                rivals.push((Guess { start: moved(start, point.delay as f64), point }, witnesses.clone()));
            }
        }
        rivals.sort_by(|a, b| b.0.point.evidence.total_cmp(&a.0.point.evidence));
        let Some((mut best, witnesses)) = rivals.first().cloned() else { return Ok(None) };
        let is_beaten = |(rival, _): &(Guess, _)| {
            let Start { sample, number } = rival.start;
            let slots = ((best.start.sample - sample) as f64 / rate.slot() as f64).round() as i64;
            let own = Start { sample, number }.after(rate, slots);
            let is_same = own.number == best.start.number && (own.sample - best.start.sample).abs() < rate.steps(3.0);
            is_same || rival.point.evidence + LEAD < best.point.evidence
        };
        if best.point.evidence < 2.0 * LEAST_EVIDENCE || !rivals.iter().all(is_beaten) {
            return Ok(None);
        }
        let centre_hz = self.centre_hz + best.point.frequency as f64 * rate.trial_hz();
        for _ in 0..3 {
            let points = self.weigh(
                best.start,
                &witnesses,
                &Trials { centre_hz, frequencies: 0..=0, delays: -1..=1, stride: 1 },
            )?;
            best.start = moved(best.start, summit([0, 1, 2].map(|n| points[n].evidence)));
        }
        Ok(Some(best))
    }
}
