//! The links of `rm20_detector` and `rm32_detector`. Each message bit is an answer, and 1 is ACK.

use super::channel::{Channel, amplitudes, quantise};
use super::radio::{Cells, Heard, Link, Sent, experiment};
use super::{Experiment, SNR_DB, Setup, Subject};
use crate::catalog::{BadCell, Rng, Row, list_cell};
use crate::model::encoder::encode;
use crate::model::fast::FastDetector;
use crate::spec::code::Code;
use crate::spec::reed_muller::{rm20, rm32};
use crate::spec::{ones, word_of};
use rand::Rng as _;

pub const ANTENNAS: (&str, &str, &str) = ("antennas", "1", "Receive antennas, 1 to 4");

pub const RM20: Subject = Subject {
    name: "rm20_detector",
    summary: "The (20,A) code, against the SNR of a code bit",
    x: (SNR_DB, "-6:3:1"),
    options: &[("k", "4", "Message length"), ANTENNAS],
    build: |setup| build(rm20(), setup),
};

pub const RM32: Subject = Subject {
    name: "rm32_detector",
    summary: "The (32,O) code, against the SNR of a code bit",
    x: (SNR_DB, "-6:1:1"),
    options: &[("k", "11", "Message length"), ANTENNAS],
    build: |setup| build(rm32(), setup),
};

fn build<'a>(code: Code, setup: &Setup<'a>) -> Result<Box<dyn Experiment + 'a>, BadCell> {
    let k = setup.options.number("k", 1..=code.max_k())?;
    let link = CodeLink {
        antennas: setup.options.number("antennas", 1..=4)?,
        soft_bits: setup.soft_bits(),
        real: FastDetector::new(&code, k),
        whole: FastDetector::new(&code, k),
        code,
        k,
    };
    Ok(experiment(link, setup))
}

struct CodeLink {
    code: Code,
    k: usize,
    antennas: usize,
    soft_bits: usize,
    real: FastDetector<f64>,
    whole: FastDetector<i16>,
}

fn heard(message: Option<u64>) -> Heard {
    Heard { content: message, acks: message.unwrap_or(0) }
}

impl Link for CodeLink {
    type Signal = Vec<f64>;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Vec<f64>) {
        let all = ones(self.k);
        let content = (!silent).then(|| rng.random_range(0..=all));
        let sent = content.map_or(Sent { missing: all, ..Sent::default() }, |acks| Sent {
            content,
            acks,
            nacks: all & !acks,
            missing: 0,
        });
        let word = content.and_then(|message| encode(&self.code, self.k, message));
        (sent, channel.soft_values(&amplitudes(word, self.code.n()), self.antennas, rng))
    }

    fn reference(&self, soft: &Vec<f64>) -> Heard {
        let (message, metric) = self.real.detect(soft);
        heard((metric > 0.0).then_some(message))
    }

    fn rows(&self, soft: &Vec<f64>) -> Vec<Cells> {
        vec![vec![("k", self.k.to_string()), ("soft", list_cell(quantise(soft, self.soft_bits)))]]
    }

    fn heard(&self, rows: &[Row<'_>]) -> Heard {
        heard(rows[0].bits("decoded").ok().filter(|bits| !bits.is_empty()).map(word_of))
    }

    fn shortcut(&self, soft: &Vec<f64>) -> Option<Heard> {
        let soft: Vec<i16> = quantise(soft, self.soft_bits).into_iter().map(|value| value as i16).collect();
        let (message, metric) = self.whole.detect(&soft);
        Some(heard((metric > 0).then_some(message)))
    }
}
