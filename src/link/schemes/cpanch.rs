//! The link of `cpanch_rx`, and the study of its copies. Each message bit is an answer, and 0 is ACK.
//!
//! The copies are 20 ms apart, so each fades by itself. Other terminals are left out: their rows cancel exactly.

use crate::catalog::Rng;
use crate::catalog::schemes::cpanch::channel;
use crate::catalog::schemes::cpanch::rx::{Request, Response, false_alarm, request};
use crate::link::channel::{Channel, round_to};
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::search::best_word;
use crate::link::{Built, SNR_DB, Setup, Subject};
use crate::model::encoder::encode;
use crate::model::schemes::cpanch::signal::{Message, decide, symbols, transmit};
use crate::spec::ones;
use crate::spec::schemes::cpanch::{
    self, CHIPS, Coding, FACTOR_FRACTION, FalseAlarm, MAX_K, NOISE_FRACTION, SAMPLE_BITS,
};
use crate::spec::walsh::Order;
use rand::Rng as _;

pub const K: (&str, &str, &str) = ("k", "4", "Message length, 1 to 4; up to 6 in a study or with max_k");

pub const RX: Subject = Subject {
    name: "cpanch_rx",
    summary: "F-CPANCH with its noise stated, against the SNR of one copy's code bit of 128 chips",
    x: (SNR_DB, "-4:4:1"),
    options: &[K, ("copies", "2", "1 reads the early decision, 2 the final one")],
    build: |setup| {
        let (channel, false_alarm) = (channel(setup.settings()), false_alarm(setup.settings()));
        build(setup, channel, Some(false_alarm), setup.options.number("copies", 1..=2)?.min(channel.copies))
    },
};

pub const COPIES: Subject = Subject {
    name: "cpanch_copies",
    summary: "Study: what F-CPANCH's second copy gains, against the SNR of one copy's code bit",
    x: (SNR_DB, "-4:8:1"),
    options: &[
        ("second", "none,repeat,incremental", "The second copy"),
        ("threshold", "off", "off, or on for the DTX threshold of 0.001 false alarms"),
        K,
    ],
    build: |setup| {
        let seconds =
            [("none", (Coding::Repeat, 1)), ("repeat", (Coding::Repeat, 2)), ("incremental", (Coding::Incremental, 2))];
        let (coding, copies) = setup.options.choice("second", &seconds)?;
        let false_alarm = setup.options.choice("threshold", &[("off", None), ("on", Some(FalseAlarm::OneIn1000))])?;
        build(setup, cpanch::Channel { coding, order: Order::Natural, copies, max_k: MAX_K }, false_alarm, copies)
    },
};

/// The noise's standard deviation, in steps of a sample.
pub const NOISE: u64 = 16;
/// Any terminal would do.
const MAC_ID: usize = 37;

fn build<'a>(setup: &Setup<'a>, air: cpanch::Channel, false_alarm: Option<FalseAlarm>, copies: usize) -> Built<'a> {
    let k = setup.options.number("k", 1..=air.max_k)?;
    let frames = |bits| {
        let mut messages = [None; MAC_ID + 1];
        messages[MAC_ID] = Some(Message { k, bits, gain: 1 });
        let both = [transmit(air, &messages, &[]), transmit(air, &[], &messages)];
        let unit_energy = |chips: &Vec<i64>| chips.iter().map(|&chip| chip as f64 / (CHIPS as f64).sqrt()).collect();
        both[..copies].iter().map(unit_energy).collect()
    };
    let words = words(air.coding, k, copies);
    Ok(experiment(CpanchLink { air, false_alarm, k, words, frames: (0..1 << k).map(frames).collect() }, setup))
}

/// A frame of chips for each copy.
type Frames = Vec<Vec<f64>>;

struct CpanchLink {
    air: cpanch::Channel,
    false_alarm: Option<FalseAlarm>,
    k: usize,
    /// The word and the frames of each message.
    words: Vec<u64>,
    frames: Vec<Frames>,
}

impl CpanchLink {
    fn meaning(&self, message: Option<u64>) -> Heard {
        Heard { content: message, acks: message.map_or(0, |message| !message & ones(self.k)) }
    }
}

/// Each message's word.
pub fn words(coding: Coding, k: usize, copies: usize) -> Vec<u64> {
    let code = coding.code(k, copies);
    (0..1 << k).filter_map(|message| encode(&code, k, message)).collect()
}

fn samples(chips: &[f64]) -> Vec<i64> {
    round_to(chips, NOISE as f64, SAMPLE_BITS)
}

impl Link for CpanchLink {
    type Signal = Frames;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Frames) {
        let message = rng.random_range(0..=ones(self.k));
        let receive = |chips: &Vec<f64>| {
            if silent { channel.in_sigmas(&vec![0.0; chips.len()], 1, rng) } else { channel.in_sigmas(chips, 1, rng) }
        };
        let frames = self.frames[message as usize].iter().map(receive).collect();
        (Sent::bits((!silent).then_some(message), !message, ones(self.k)), frames)
    }

    fn reference(&self, frames: &Frames) -> Heard {
        // Message 0 is sent as the bare covers.
        let pairs = frames.iter().zip(&self.frames[0]).flat_map(|(a, b)| a.chunks(CHIPS).zip(b.chunks(CHIPS)));
        let soft: Vec<f64> = pairs.map(|(chips, cover)| chips.iter().zip(cover).map(|(a, b)| a * b).sum()).collect();
        let (message, metric) = best_word(&self.words, &soft);
        let factor = self.false_alarm.map(|rate| rate.factor(true, frames.len(), self.k));
        let threshold = |factor: u64| (factor << NOISE_FRACTION) as f64 / f64::from(1 << FACTOR_FRACTION);
        let heard = factor.is_none_or(|factor| metric * (CHIPS as f64).sqrt() > threshold(factor));
        self.meaning(heard.then_some(message as u64))
    }

    /// The early decision needs only its own request and the final one only these two, so no trial sees another.
    fn requests(&self, frames: &Frames) -> Vec<Request> {
        frames.iter().map(|chips| request(self.k, MAC_ID, NOISE << NOISE_FRACTION, &samples(chips))).collect()
    }

    fn heard(&self, results: &[Response]) -> Heard {
        let early = (!results[0].early_dtx).then_some(results[0].early_decoded);
        self.meaning(results.get(1).map_or(early, |last| (!last.dtx).then_some(last.decoded)))
    }

    fn shortcut(&self, frames: &Frames) -> Option<Heard> {
        let despread = |(copy, chips): (usize, &Vec<f64>)| symbols(self.air, MAC_ID, copy, &samples(chips));
        let soft: Vec<i64> = frames.iter().enumerate().flat_map(despread).collect();
        Some(self.meaning(decide(self.air.coding, self.false_alarm?, self.k, &soft, NOISE << NOISE_FRACTION).message))
    }
}
