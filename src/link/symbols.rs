//! The links of `position_detector` and `walsh_despreader`, whose frames are too short to show their own noise.
//!
//! Their gain control and their thresholds go by the noise's level instead, which the receiver knows.

use super::channel::{Channel, round_to};
use super::codes::{ANTENNAS, heard, random_message};
use super::radio::{Cells, Heard, Link, Sent, experiment};
use super::search::highest;
use super::{Built, SNR_DB, Setup, Subject};
use crate::catalog::{BadCell, Rng, Row, list_cell};
use crate::model::selection::{resolve, select, symbol, words};
use crate::model::walsh::cover;
use crate::spec::indicator::Answer;
use crate::spec::selection::{self, Choice, RESOURCES, letters, states};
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

/// What comes before the detector.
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
        Ok(Self { antennas: setup.options.number("antennas", 1..=4)?, soft_bits, sigma, threshold })
    }

    fn receive(&self, amplitudes: &[f64], channel: &Channel, rng: &mut Rng) -> Vec<f64> {
        channel.in_sigmas(amplitudes, self.antennas, rng).into_iter().map(|value| value * self.sigma).collect()
    }

    /// Whether it would round to above the threshold, so that the reference has the core's threshold.
    fn hears(&self, metric: f64) -> bool {
        metric > self.threshold as f64 + 0.5
    }

    fn cell(&self, values: &[f64]) -> String {
        list_cell(round_to(values, 1.0, self.soft_bits))
    }
}

fn position<'a>(setup: &Setup<'a>) -> Built<'a> {
    let tables = selection::all();
    let names: Vec<_> = tables.iter().map(|table| (table.name.as_str(), table)).collect();
    let table = setup.options.choice("table", &names)?;
    let sent = |state: Vec<Answer>| Some((select(table, &state)?, letters(&state)));
    let acks = |word| word_of(resolve(table, Some(word), &vec![true; table.answers]));
    let link = PositionLink {
        front: Front::new(setup, 1)?,
        table: table.name.clone(),
        answers: table.answers,
        states: states(table.answers).filter(|state| !state.contains(&Answer::Dtx)).filter_map(sent).collect(),
        words: words(table).map(|word| (word, Heard { content: Some(word.code()), acks: acks(word) })).collect(),
    };
    Ok(experiment(link, setup))
}

struct PositionLink {
    front: Front,
    table: String,
    answers: usize,
    /// Those of ACKs and NACKs alone.
    states: Vec<(Choice, String)>,
    words: Vec<(Choice, Heard)>,
}

/// A word's I at each position, then its Q.
fn constellation(word: Choice) -> [f64; 2 * RESOURCES] {
    let (mut values, (i, q)) = ([0.0; 2 * RESOURCES], symbol(word));
    (values[word.resource], values[RESOURCES + word.resource]) = (i as f64, q as f64);
    values
}

fn correlate(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Link for PositionLink {
    type Signal = Vec<f64>;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Vec<f64>) {
        let (sent, amplitudes) = match self.states.choose(rng).filter(|_| !silent) {
            Some((word, state)) => (Sent::letters(Some(word.code()), state), constellation(*word)),
            None => (Sent::bits(None, 0, ones(self.answers)), Default::default()),
        };
        (sent, self.front.receive(&amplitudes, channel, rng))
    }

    fn reference(&self, values: &Vec<f64>) -> Heard {
        let (place, metric) = highest(self.words.iter().map(|&(word, _)| correlate(&constellation(word), values)));
        if self.front.hears(metric) { self.words[place].1 } else { Heard::default() }
    }

    fn rows(&self, values: &Vec<f64>) -> Vec<Cells> {
        let (i, q) = (self.front.cell(&values[..RESOURCES]), self.front.cell(&values[RESOURCES..]));
        vec![vec![("table", self.table.clone()), ("threshold", self.front.threshold.to_string()), ("i", i), ("q", q)]]
    }

    fn heard(&self, rows: &[Row<'_>]) -> Heard {
        let bit = |column| rows[0].text(column) == "1";
        let choice = |resource| Choice { resource, b0: bit("b0"), b1: Some(bit("b1")) };
        let content = rows[0].text("resource").parse().ok().map(|resource| choice(resource).code());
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

/// Bit 1 is ACK. The core has no threshold, so the link puts one on its `symbols` column.
struct WalshLink {
    front: Front,
    /// The last of its length; all fare alike.
    cover: Vec<f64>,
}

impl WalshLink {
    fn decide(&self, symbol: f64) -> Heard {
        heard(self.front.hears(symbol.abs()).then_some(u64::from(symbol < 0.0)))
    }
}

impl Link for WalshLink {
    type Signal = Vec<f64>;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Vec<f64>) {
        let sent = random_message(silent, 1, rng);
        let sign = sent.content.map_or(0.0, |bit| 1.0 - 2.0 * bit as f64);
        (sent, self.front.receive(&self.cover.iter().map(|chip| chip * sign).collect::<Vec<_>>(), channel, rng))
    }

    fn reference(&self, chips: &Vec<f64>) -> Heard {
        self.decide(correlate(&self.cover, chips))
    }

    fn rows(&self, chips: &Vec<f64>) -> Vec<Cells> {
        let (length, soft) = (self.cover.len(), self.front.cell(chips));
        vec![vec![("length", length.to_string()), ("index", (length - 1).to_string()), ("soft", soft)]]
    }

    fn heard(&self, rows: &[Row<'_>]) -> Heard {
        self.decide(rows[0].text("symbols").parse().expect("one symbol was sent"))
    }
}
