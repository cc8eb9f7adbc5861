//! A transmitter, a channel and a detector, scored by the four error rates of acknowledgement feedback.

use super::channel::{Channel, Fading};
use super::statistics::Tally;
use super::{Experiment, Receiver, Setup, Trial};
use crate::catalog::{Core, Rng};
use crate::error::Result;
use crate::model::receiver::shift::{FITTED, Tuning};
use crate::spec::record::CoreRequest;
use crate::spec::{ones, word_of};
use rand::Rng as _;
use std::sync::Arc;

/// Every fourth trial is silence, to count false ACKs.
pub const SILENT_EVERY: u64 = 4;

pub const MEASURES: [&str; 4] = ["block_error", "missed_ack", "nack_to_ack", "dtx_to_ack"];
pub const DTX_TO_ACK: usize = 3;

/// What a terminal sent. The masks have a bit for each answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sent {
    /// Any number that stands for the whole message; `None` is silence.
    pub content: Option<u64>,
    pub acks: u64,
    pub nacks: u64,
    /// The answers that were not given: all of them in silence.
    pub missing: u64,
}

impl Sent {
    /// The answers in `all` are NACKs unless they are in `acks`, or missing in silence.
    pub fn bits(content: Option<u64>, acks: u64, all: u64) -> Self {
        match content {
            Some(_) => Self { content, acks: acks & all, nacks: !acks & all, missing: 0 },
            None => Self { missing: all, ..Self::default() },
        }
    }

    /// `k` random answers, of which 1 is ACK.
    pub fn random(silent: bool, k: usize, rng: &mut Rng) -> Self {
        let content = (!silent).then(|| rng.random_range(0..=ones(k)));
        Self::bits(content, content.unwrap_or(0), ones(k))
    }

    pub fn letters(content: Option<u64>, state: &str) -> Self {
        Self { content, acks: mask(state, 'A'), nacks: mask(state, 'N'), missing: mask(state, 'D') }
    }

    /// Counts a trial in a tally for each of [`MEASURES`].
    pub fn score(self, heard: Heard, tallies: &mut [Tally]) {
        let wrong_among = [
            (u64::from(heard.content != self.content), u64::from(self.content.is_some())),
            (!heard.acks, self.acks),
            (heard.acks, self.nacks),
            (heard.acks, self.missing),
        ];
        for (tally, (wrong, among)) in tallies.iter_mut().zip(wrong_among) {
            tally.count((wrong & among).count_ones(), among.count_ones());
        }
    }
}

/// The places of a letter in a state.
pub fn mask(state: &str, letter: char) -> u64 {
    word_of(state.chars().map(|other| other == letter))
}

/// What the base station made of it. The default is DTX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub content: Option<u64>,
    pub acks: u64,
}

impl Heard {
    /// Each bit is an answer, and 1 is ACK.
    pub fn message(message: Option<u64>) -> Self {
        Self { content: message, acks: message.unwrap_or(0) }
    }

    pub fn letters(content: Option<u64>, state: &str) -> Self {
        Self { content, acks: mask(state, 'A') }
    }
}

pub trait Link: Sync {
    /// What reaches the receiver, before it is quantised.
    type Signal: Send + Sync;
    type Request: CoreRequest;

    /// A random message, or silence, through the channel.
    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Self::Signal);

    /// The floating-point reference receiver.
    fn reference(&self, signal: &Self::Signal) -> Heard;

    /// The core's requests. They must leave no room for what the core saw before.
    fn requests(&self, signal: &Self::Signal) -> Vec<Self::Request>;

    /// The meaning of the core's results.
    fn heard(&self, results: &[<Self::Request as CoreRequest>::Response]) -> Heard;

    /// The terminal is not the one that the query describes, so any detection counts as `dtx_to_ack`.
    fn is_foreign(&self) -> bool {
        false
    }

    /// The model's decision by a quicker way, if there is one.
    fn shortcut(&self, signal: &Self::Signal) -> Option<Heard> {
        self.tuned(signal, &FITTED)
    }

    /// That of a PUCCH receiver with any weights.
    fn tuned(&self, _signal: &Self::Signal, _tuning: &Arc<Tuning>) -> Option<Heard> {
        None
    }
}

/// The experiment for a link to the core of `setup`. A study has no core, and only the reference decides.
pub fn experiment<'a>(link: impl Link + 'a, setup: &Setup<'a>) -> Box<dyn Experiment + 'a> {
    Box::new(Radio { link, core: setup.core, fading: setup.fading, focus: None })
}

struct Radio<'a, L> {
    link: L,
    core: Option<&'a Core>,
    fading: Fading,
    /// The only measure that is wanted. All trials are then silence, or none is.
    focus: Option<usize>,
}

impl<L: Link> Radio<'_, L> {
    fn send(&self, trial: u64, snr_db: f64, rng: &mut Rng) -> (Sent, L::Signal) {
        let silent = self.focus.map_or(trial.is_multiple_of(SILENT_EVERY), |measure| measure == DTX_TO_ACK);
        self.link.send(silent && !self.link.is_foreign(), &Channel { fading: self.fading, snr_db }, rng)
    }

    fn score(&self, sent: Sent, heard: Heard, tallies: &mut [Tally]) {
        match self.link.is_foreign() {
            true => tallies[DTX_TO_ACK].count(heard.content.is_some().into(), 1),
            false => sent.score(heard, tallies),
        }
    }

    fn decide(&self, signal: &L::Signal, receiver: &mut Receiver<'_, '_>) -> Result<Heard> {
        let runner = match receiver {
            Receiver::Reference => return Ok(self.link.reference(signal)),
            Receiver::Model(runner) => match self.link.shortcut(signal) {
                Some(heard) => return Ok(heard),
                None => runner,
            },
            Receiver::Hardware(runner) => runner,
        };
        let core = self.core.expect("only a core has a runner");
        Ok(self.link.heard(&core.run(*runner, &self.link.requests(signal))?))
    }
}

impl<L: Link> Experiment for Radio<'_, L> {
    fn measures(&self) -> &'static [&'static str] {
        &MEASURES
    }

    fn batch(&self, snr_db: f64, trials: u64, rng: &mut Rng, mut receiver: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let mut tallies = vec![Tally::default(); MEASURES.len()];
        for trial in 1..=trials {
            let (sent, signal) = self.send(trial, snr_db, rng);
            self.score(sent, self.decide(&signal, &mut receiver)?, &mut tallies);
        }
        Ok(tallies)
    }

    fn focus(&mut self, measure: usize) {
        self.focus = Some(measure);
    }

    fn trial(&self, snr_db: f64, rng: &mut Rng) -> Option<Trial<'_>> {
        let (measure, (sent, signal)) = (self.focus?, self.send(0, snr_db, rng));
        Some(Box::new(move |tuning| {
            let mut tallies = [Tally::default(); MEASURES.len()];
            self.score(sent, self.link.tuned(&signal, tuning).unwrap_or_default(), &mut tallies);
            tallies[measure]
        }))
    }
}
