//! The link of `nr_uci_detector`. Each message bit is an answer, and 1 is ACK.

use crate::catalog::Rng;
use crate::catalog::nr::uci::Format;
use crate::catalog::nr::uci::detector::{Request, Response, stage};
use crate::link::channel::{Channel, Soft};
use crate::link::quantiser::Quantiser;
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::search::{Stage, exact};
use crate::link::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::model::fast::FastDetector;
use crate::model::nr::uci::{combine, dtx_tests, encode, informative, rescale};
use crate::spec::nr::uci::{MAX_E, MAX_SHORT_K, Symbol, two_bit_code};
use crate::spec::reed_muller::rm32;

pub const DETECTOR: Subject = Subject {
    name: "nr_uci_detector",
    summary: "5G NR control bits, against the SNR of one of the e coded bits",
    x: (SNR_DB, "-12:-5:1"),
    options: &[
        ("k", "11", "Message length"),
        ("qm", "2", "Bits per symbol, which places the placeholders"),
        ("e", "128", "Coded bits"),
        ANTENNAS,
    ],
    build,
};

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let Format { k, qm } = Format::read(&setup.options)?;
    let code = if k <= MAX_SHORT_K { two_bit_code() } else { rm32() };
    let (e, rule) = (setup.options.number("e", 1..=MAX_E)?, stage(setup.settings()).unwrap_or_default());
    let length = informative(k, qm, &vec![(); e]).expect("the format exists").len();
    let link = NrLink {
        k,
        qm,
        e,
        stage: Stage::of(rule, length, 1 << k, dtx_tests(rule, k, length)),
        antennas: setup.antennas()?,
        quantiser: Quantiser::new(setup.soft_bits()),
        detector: FastDetector::new(&code, k),
    };
    Ok(experiment(link, setup))
}

struct NrLink {
    k: usize,
    qm: usize,
    e: usize,
    antennas: usize,
    quantiser: Quantiser,
    stage: Stage,
    detector: FastDetector<f64>,
}

impl NrLink {
    fn decide(&self, sums: &[f64], soft: &Soft) -> Option<Heard> {
        let (message, metric) = self.detector.detect(sums);
        let counted = Soft { values: informative(self.k, self.qm, &soft.values)?, noise: soft.noise };
        Some(Heard::message(self.stage.hears(metric, &counted).then_some(message)))
    }
}

impl Link for NrLink {
    type Signal = Soft;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Soft) {
        let sent = Sent::random(silent, self.k, rng);
        let mut amplitudes = vec![0.0; self.e];
        let symbols = sent.content.and_then(|message| encode(self.k, self.qm, self.e, message));
        for (i, symbol) in symbols.into_iter().flatten().enumerate() {
            amplitudes[i] = match symbol {
                Symbol::Zero => 1.0,
                Symbol::One | Symbol::X => -1.0,
                Symbol::Y => amplitudes[i - 1],
            };
        }
        (sent, channel.soft_values(&amplitudes, self.antennas, rng))
    }

    fn reference(&self, soft: &Soft) -> Heard {
        let soft = self.quantiser.scale(soft);
        combine(self.k, self.qm, &soft.values).and_then(|sums| self.decide(&sums, &soft)).expect("the format exists")
    }

    fn requests(&self, soft: &Soft) -> Vec<Request> {
        let (soft, noise) = self.quantiser.quantise(soft);
        let noise = if matches!(self.stage, Stage::Given(_)) { noise } else { 0 };
        vec![Request { format: Format { k: self.k, qm: self.qm }, soft, noise }]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        Heard::message((!results[0].dtx).then_some(results[0].decoded))
    }

    fn shortcut(&self, soft: &Soft) -> Option<Heard> {
        let given = self.quantiser.quantise(soft);
        let (sums, shift) = rescale(&combine(self.k, self.qm, &given.0)?);
        self.decide(&sums.into_iter().map(|sum| (sum << shift) as f64).collect::<Vec<_>>(), &exact(given))
    }
}
