//! The link of `cqi_ack_detector`. The answers are those of the scheduled codewords; the CQI counts in block errors.

use crate::catalog::Rng;
use crate::catalog::schemes::cqi_ack::detector::{Request, Response, request};
use crate::catalog::schemes::cqi_ack::{built_code, state_of};
use crate::link::channel::{Channel, Soft, amplitudes};
use crate::link::quantiser::Quantiser;
use crate::link::radio::{Heard, Link, Sent, experiment, mask};
use crate::link::search::{Search, exact};
use crate::link::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::model::schemes::cqi_ack::{Receiver, Report, agreed, encode};
use crate::spec::code::Code;
use crate::spec::schemes::cqi_ack::{AckDesign, BlindNack, Escape, Format, Schedule, State};
use crate::spec::word_of;
use rand::Rng as _;
use rand::seq::IndexedRandom;

pub const DETECTOR: Subject = Subject {
    name: "cqi_ack_detector",
    summary: "Joint CQI and ACK, against the SNR of a code bit",
    x: (SNR_DB, "-4:4:1"),
    options: &[
        ("design", "variable", "variable, first, second or each"),
        ("escape", "off", "off, value or delta"),
        ("scheduled", "both", "first, second or both"),
        ("dtx", "silence", "What dtx_to_ack is counted on: silence, or missed for the word of a missed assignment"),
        ANTENNAS,
    ],
    build,
};

const MISSED: State = "DD";

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let options = &setup.options;
    let format = Format {
        design: options.choice("design", AckDesign::WORDS)?,
        escape: options.choice("escape", Escape::WORDS)?,
        blind_nack: BlindNack::Any,
    };
    let schedule = options.choice("scheduled", &Schedule::WORDS[Schedule::First as usize..=Schedule::Both as usize])?;
    let code = built_code(setup.settings());
    let hypotheses = Receiver::new(&code, format, schedule).hypotheses;
    let words = hypotheses.iter().map(|hypothesis| hypothesis.word).collect();
    let search = Search::new(setup.rule().for_frame(code.n(), setup.soft_bits()), code.n(), words);
    let link = CqiAckLink {
        format,
        schedule,
        answers: schedule.states(format.blind_nack).iter().copied().filter(|&state| state != MISSED).collect(),
        scheduled: word_of(schedule.codewords()),
        sends_missed: options.choice("dtx", &[("silence", false), ("missed", true)])?,
        antennas: setup.antennas()?,
        quantiser: Quantiser::for_length(code.n(), setup.soft_bits()),
        unsaturated: search.unsaturated(),
        search,
        readings: hypotheses.iter().map(|hypothesis| hypothesis.report).collect(),
        code,
    };
    Ok(experiment(link, setup))
}

struct CqiAckLink {
    code: Code,
    format: Format,
    schedule: Schedule,
    /// The states of a terminal that saw its assignment.
    answers: Vec<State>,
    scheduled: u64,
    sends_missed: bool,
    antennas: usize,
    quantiser: Quantiser,
    search: Search,
    unsaturated: Search,
    /// What each word of the search is read as.
    readings: Vec<Report>,
}

impl CqiAckLink {
    fn word(&self, cqi: u8, state: State) -> Option<u64> {
        encode(&self.code, self.format, cqi, state)
    }

    fn decide(&self, search: &Search, soft: &Soft) -> Heard {
        let tied: Vec<Report> = search.detect(soft).into_iter().map(|place| self.readings[place]).collect();
        agreed(&tied).map(|Report { cqi, state, .. }| Heard::letters(self.word(cqi, state), state)).unwrap_or_default()
    }
}

impl Link for CqiAckLink {
    type Signal = Soft;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Soft) {
        let state = if silent { MISSED } else { *self.answers.choose(rng).expect("something was scheduled") };
        let word = self.word(rng.random(), state).filter(|_| !silent || self.sends_missed);
        let sent = Sent { missing: mask(state, 'D') & self.scheduled, ..Sent::letters(word, state) };
        (sent, channel.soft_values(&amplitudes(word, self.code.n()), self.antennas, rng))
    }

    fn reference(&self, soft: &Soft) -> Heard {
        self.decide(&self.unsaturated, &self.quantiser.scale(soft))
    }

    fn requests(&self, soft: &Soft) -> Vec<Request> {
        let (soft, noise) = self.quantiser.quantise(soft);
        vec![request(self.format, self.schedule, &soft).with_noise(if self.search.takes_noise() { noise } else { 0 })]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        let state = state_of(results[0].state).filter(|_| !results[0].dtx);
        state.map(|state| Heard::letters(self.word(results[0].cqi as u8, state), state)).unwrap_or_default()
    }

    fn shortcut(&self, soft: &Soft) -> Option<Heard> {
        Some(self.decide(&self.search, &exact(self.quantiser.quantise(soft))))
    }
}
