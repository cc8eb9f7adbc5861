//! The links of `rm20_detector` and `rm32_detector`. Each message bit is an answer, and 1 is ACK.

use super::channel::{Channel, Soft, amplitudes};
use super::quantiser::Quantiser;
use super::radio::{Heard, Link, Sent, experiment};
use super::search::{Stage, exact};
use super::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::catalog::Rng;
use crate::catalog::detector::{Request, Response};
use crate::model::encoder::encode;
use crate::model::fast::FastDetector;
use crate::spec::code::Code;
use crate::spec::reed_muller::{rm20, rm32};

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

fn build<'a>(code: Code, setup: &Setup<'a>) -> Built<'a> {
    let k = setup.options.number("k", 1..=code.max_k())?;
    let link = CodeLink {
        antennas: setup.antennas()?,
        quantiser: Quantiser::new(setup.soft_bits()),
        stage: Stage::new(setup.rule().for_frame(code.n(), setup.soft_bits()), code.n(), 1 << k),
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
    quantiser: Quantiser,
    stage: Stage,
    real: FastDetector<f64>,
    whole: FastDetector<i16>,
}

impl Link for CodeLink {
    type Signal = Soft;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Soft) {
        let sent = Sent::random(silent, self.k, rng);
        let word = sent.content.and_then(|message| encode(&self.code, self.k, message));
        (sent, channel.soft_values(&amplitudes(word, self.code.n()), self.antennas, rng))
    }

    fn reference(&self, soft: &Soft) -> Heard {
        let soft = self.quantiser.scale(soft);
        let (message, metric) = self.real.detect(&soft.values);
        Heard::message(self.stage.unsaturated().hears(metric, &soft).then_some(message))
    }

    fn requests(&self, soft: &Soft) -> Vec<Request> {
        vec![Request { k: self.k, threshold: 0, soft: self.quantiser.quantise(soft).0 }]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        Heard::message((!results[0].dtx).then_some(results[0].decoded))
    }

    fn shortcut(&self, soft: &Soft) -> Option<Heard> {
        let soft = exact(self.quantiser.quantise(soft));
        let (message, metric) = self.whole.detect(&soft.values.iter().map(|&value| value as i16).collect::<Vec<_>>());
        Some(Heard::message(self.stage.hears(metric.into(), &soft).then_some(message)))
    }
}
