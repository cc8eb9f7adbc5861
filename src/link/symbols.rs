//! The links of `position_detector` and `walsh_despreader`, whose frames are too short to show their own noise.
//!
//! Their thresholds go by the noise's level instead, which the receiver knows.

use super::air::positions;
use super::channel::{Channel, round_to};
use super::radio::{Heard, Link, Sent, experiment};
use super::search::highest;
use super::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::catalog::schemes::selection::{Tables, detector as position};
use crate::catalog::walsh::{Cover, despreader};
use crate::catalog::{BadCell, Rng};
use crate::model::schemes::selection::{constellation, resolve, select, words};
use crate::model::walsh::cover;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::selection::{Choice, letters, states};
use crate::spec::walsh::{MAX_LENGTH, Order};
use crate::spec::{ones, word_of};
use rand::seq::IndexedRandom;

const THRESHOLD: &str = "The DTX threshold, in standard deviations of the noise, 0 to 7";

pub const POSITION: Subject = Subject {
    name: "position_detector",
    summary: "Channel selection, against the SNR of the one symbol sent",
    x: (SNR_DB, "4:14:1"),
    options: &[("table", "cs_fdd_a4", "A selection table"), ("threshold", "3.3", THRESHOLD), ANTENNAS],
    build: position,
};

pub const WALSH: Subject = Subject {
    name: "walsh_despreader",
    summary: "One spread bit, against the SNR of a chip",
    x: (SNR_DB, "-10:0:1"),
    options: &[("length", "16", "Chips"), ("threshold", "2.4", THRESHOLD), ANTENNAS],
    build: walsh,
};

/// Full scale, in standard deviations of the noise.
const FULL_SCALE: f64 = 8.0;

/// What comes before the despreader.
struct Front {
    antennas: usize,
    soft_bits: usize,
    /// The noise's standard deviation, in steps of a soft value.
    sigma: f64,
    /// A metric at or below this is DTX.
    threshold: i64,
}

impl Front {
    /// For metrics that sum this many values.
    fn new(setup: &Setup<'_>, summed: usize) -> Result<Self, BadCell> {
        let soft_bits = setup.soft_bits();
        let sigma = f64::from(1 << (soft_bits - 1)) / FULL_SCALE;
        let threshold = (setup.options.real("threshold", 0.0..=7.0)? * sigma * (summed as f64).sqrt()) as i64;
        Ok(Self { antennas: setup.antennas()?, soft_bits, sigma, threshold })
    }

    fn receive(&self, amplitudes: &[f64], channel: &Channel, rng: &mut Rng) -> Vec<f64> {
        channel.in_sigmas(amplitudes, self.antennas, rng).into_iter().map(|value| value * self.sigma).collect()
    }

    /// Whether it would round to above the threshold, so that the reference has the core's threshold.
    fn hears(&self, metric: f64) -> bool {
        metric > self.threshold as f64 + 0.5
    }

    fn rounded(&self, values: &[f64]) -> Vec<i64> {
        round_to(values, 1.0, self.soft_bits)
    }
}

fn position<'a>(setup: &Setup<'a>) -> Built<'a> {
    let tables = Tables::built_in(setup.settings());
    let (number, table) = setup.table.map_or_else(|| tables.read(&setup.options), |own| Ok((0, own)))?;
    let sent = |state: Vec<Answer>| Some((select(table, &state)?, letters(&state)));
    let acks = |word| word_of(resolve(table, Some(word), &vec![true; table.answers]));
    let link = PositionLink {
        antennas: setup.antennas()?,
        soft_bits: setup.soft_bits(),
        threshold: setup.options.real("threshold", 0.0..=7.0)?,
        table: number,
        answers: table.answers,
        states: states(table.answers).filter(|state| !state.contains(&Answer::Dtx)).filter_map(sent).collect(),
        words: words(table).map(|word| (word, Heard { content: Some(word.code()), acks: acks(word) })).collect(),
    };
    Ok(experiment(link, setup))
}

struct PositionLink {
    antennas: usize,
    soft_bits: usize,
    /// In standard deviations of the noise.
    threshold: f64,
    table: usize,
    answers: usize,
    /// Those of ACKs and NACKs alone.
    states: Vec<(Choice, String)>,
    words: Vec<(Choice, Heard)>,
}

fn correlate(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Link for PositionLink {
    type Signal = Vec<f64>;
    type Request = position::Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Vec<f64>) {
        let (sent, amplitudes) = match self.states.choose(rng).filter(|_| !silent) {
            Some((word, state)) => (Sent::letters(Some(word.code()), state), constellation(*word)),
            None => (Sent::bits(None, 0, ones(self.answers)), Default::default()),
        };
        (sent, channel.in_sigmas(&amplitudes, self.antennas, rng))
    }

    fn reference(&self, values: &Vec<f64>) -> Heard {
        let (place, metric) = highest(self.words.iter().map(|&(word, _)| correlate(&constellation(word), values)));
        if metric > self.threshold { self.words[place].1 } else { Heard::default() }
    }

    fn requests(&self, values: &Vec<f64>) -> Vec<position::Request> {
        let sampled = positions(values, self.soft_bits);
        vec![position::request(self.table, &sampled.values, (self.threshold * sampled.noise).min(255.0) as i64)]
    }

    fn heard(&self, results: &[position::Response]) -> Heard {
        let content = results[0].word.choice().map(Choice::code);
        let known = self.words.iter().map(|&(_, heard)| heard).find(|heard| heard.content == content);
        known.unwrap_or(Heard { content, acks: 0 })
    }
}

fn walsh<'a>(setup: &Setup<'a>) -> Built<'a> {
    let length = setup.options.number("length", 2..=MAX_LENGTH)?;
    let chips = cover(length, length - 1, Order::Natural)
        .ok_or_else(|| BadCell::new("length", format!("{length} is not a power of two")))?;
    let cover = chips.into_iter().map(|negative| if negative { -1.0 } else { 1.0 }).collect();
    Ok(experiment(WalshLink { front: Front::new(setup, length)?, cover }, setup))
}

/// Bit 1 is ACK. The core has no threshold, so the link puts one on its `symbol` field.
struct WalshLink {
    front: Front,
    /// The last of its length; all fare alike.
    cover: Vec<f64>,
}

impl WalshLink {
    fn decide(&self, symbol: f64) -> Heard {
        Heard::message(self.front.hears(symbol.abs()).then_some(u64::from(symbol < 0.0)))
    }
}

impl Link for WalshLink {
    type Signal = Vec<f64>;
    type Request = despreader::Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Vec<f64>) {
        let sent = Sent::random(silent, 1, rng);
        let sign = sent.content.map_or(0.0, |bit| 1.0 - 2.0 * bit as f64);
        (sent, self.front.receive(&self.cover.iter().map(|chip| chip * sign).collect::<Vec<_>>(), channel, rng))
    }

    fn reference(&self, chips: &Vec<f64>) -> Heard {
        self.decide(correlate(&self.cover, chips))
    }

    fn requests(&self, chips: &Vec<f64>) -> Vec<despreader::Request> {
        let cover = Cover::natural(self.cover.len(), self.cover.len() - 1);
        vec![despreader::Request { cover, soft: self.front.rounded(chips) }]
    }

    fn heard(&self, results: &[despreader::Response]) -> Heard {
        self.decide(results[0].symbol as f64)
    }
}
