//! The link of `multi_ack_detector`, and the study of its columns. Every subframe is scheduled.

use crate::catalog::schemes::multi_ack::detector::{Request, Response, request};
use crate::catalog::{BadCell, Rng, Row};
use crate::link::channel::{Channel, Soft, amplitudes};
use crate::link::quantiser::Quantiser;
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::search::{Search, exact};
use crate::link::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::model::schemes::multi_ack::{Receiver, Report, agreed};
use crate::spec::ones;
use crate::spec::reed_muller::rm20;
use crate::spec::schemes::multi_ack::{N, WINDOWS, code, columns};
use crate::spec::schemes::selection::letters;
use rand::Rng as _;

pub const WINDOW: (&str, &str, &str) = ("window", "4", "Subframes: 2, 3, 4 or 9");

pub const DETECTOR: Subject = Subject {
    name: "multi_ack_detector",
    summary: "Several ACKs in one word, against the SNR of a code bit",
    x: (SNR_DB, "-6:4:1"),
    options: &[WINDOW, ANTENNAS],
    build: |setup| {
        let window = window(&setup.options)?;
        build(setup, window, columns(window), setup.soft_bits())
    },
};

pub const COLUMNS: Subject = Subject {
    name: "columns",
    summary: "Study: multi-ACK of 2 subframes on any three columns of the (20,A) basis, against the SNR of a code bit",
    x: (SNR_DB, "-8:-1:1"),
    options: &[("columns", "1-6-12,0-1-2", "Three different columns, 0 to 12"), ANTENNAS],
    build: |setup| {
        let column = |text: &str| text.parse().ok().filter(|&column: &usize| column < rm20().max_k());
        match setup.options.text("columns").split('-').map(column).collect::<Vec<_>>()[..] {
            // The last row is that of a scheduling request, which is never sent; nor is anything quantised.
            [Some(a), Some(b), Some(c)] if a != b && b != c && a != c => build(setup, 2, &[a, b, c, c], 8),
            _ => Err(BadCell::new("columns", "give three different columns from 0 to 12, as in 1-6-12")),
        }
    },
};

pub fn window(options: &Row<'_>) -> Result<usize, BadCell> {
    let names = WINDOWS.map(|window| window.to_string());
    options.choice("window", &names.iter().map(String::as_str).zip(WINDOWS).collect::<Vec<_>>())
}

fn build<'a>(setup: &Setup<'a>, window: usize, columns: &[usize], soft_bits: usize) -> Built<'a> {
    let hypotheses = Receiver::new(&code(columns), &vec![true; window], false).hypotheses;
    let (words, reports): (_, Vec<Report>) = hypotheses.into_iter().unzip();
    let (states, search) =
        (reports.iter().map(|report| letters(&report.state)).collect(), Search::new(setup.rule(), N, words));
    let (antennas, quantiser) = (setup.antennas()?, Quantiser::new(soft_bits));
    Ok(experiment(MultiAckLink { window, antennas, quantiser, search, reports, states }, setup))
}

struct MultiAckLink {
    window: usize,
    antennas: usize,
    quantiser: Quantiser,
    search: Search,
    /// What each word of the search says, and its state as letters.
    reports: Vec<Report>,
    states: Vec<String>,
}

impl MultiAckLink {
    /// A tie can give a state that no terminal sends.
    fn meaning(&self, state: Option<String>) -> Heard {
        let word =
            |state: &str| self.states.iter().position(|it| it == state).map_or(u64::MAX, |i| self.search.words[i]);
        state.map(|state| Heard::letters(Some(word(&state)), &state)).unwrap_or_default()
    }

    fn decide(&self, soft: &Soft) -> Heard {
        let tied: Vec<&Report> = self.search.detect(soft).into_iter().map(|place| &self.reports[place]).collect();
        self.meaning(agreed(&tied).map(|report| letters(&report.state)))
    }
}

impl Link for MultiAckLink {
    type Signal = Soft;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Soft) {
        let sent = if silent {
            Sent::bits(None, 0, ones(self.window))
        } else {
            let place = rng.random_range(0..self.states.len());
            Sent::letters(Some(self.search.words[place]), &self.states[place])
        };
        (sent, channel.soft_values(&amplitudes(sent.content, N), self.antennas, rng))
    }

    fn reference(&self, soft: &Soft) -> Heard {
        self.decide(&self.quantiser.scale(soft))
    }

    fn requests(&self, soft: &Soft) -> Vec<Request> {
        let (soft, noise) = self.quantiser.quantise(soft);
        vec![request(self.window, &soft).with_noise(if self.search.takes_noise() { noise } else { 0 })]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        self.meaning(results[0].letters(self.window))
    }

    fn shortcut(&self, soft: &Soft) -> Option<Heard> {
        Some(self.decide(&exact(self.quantiser.quantise(soft))))
    }
}
