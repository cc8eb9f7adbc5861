//! `rm20_detector` and `rm32_detector`: the correlator bank on a code.

use super::dtx::{FALSE_ALARM, false_alarm, frames_near_limit};
use super::encoder::{bad_lengths, coset_field, k_field, read_k};
use super::parameters::SOFT_BITS;
use super::row::flag_cell;
use super::stimulus::{bits_of, extreme_frames, full_scale, noisy};
use super::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Settings, Timing};
use crate::model::correlator::{Decision, detect_in_cosets};
use crate::model::dtx::limit;
use crate::model::encoder::encode;
use crate::rtl::axis;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::correlator::{Detector, SerialDetector};
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::code::Code;
use crate::spec::dtx::Rule;
use crate::spec::layout::{Field, Layout};
use crate::spec::reed_muller::{rm20, rm32};
use crate::spec::{bit_string, ones};
use rand::Rng as _;

pub const BANK: Parameter = Parameter {
    name: "bank",
    values: "2 4 8 16 32 64",
    default: "32",
    about: "Points of the Hadamard transform: twice the bank is half the clocks",
};

pub const INPUT: Parameter = Parameter {
    name: "input",
    values: "frame serial",
    default: "frame",
    about: "A whole frame per beat, or one soft value per beat",
};

const NO_FALSE_ALARM: Parameter = Parameter { default: "off", ..FALSE_ALARM };

pub const RM20: Entry = Entry {
    name: "rm20_detector",
    summary: "Maximum-likelihood detector for the (20,A) code, 1 to 13 bits",
    parameters: &[BANK, SOFT_BITS, INPUT, NO_FALSE_ALARM],
    variants: &["bank=16 soft_bits=8 input=serial", "bank=64 soft_bits=2"],
    build: |settings| Box::new(DetectorCore::with_settings(&rm20(), settings)),
};

pub const RM32: Entry = Entry {
    name: "rm32_detector",
    summary: "Maximum-likelihood detector for the (32,O) code, 1 to 11 bits",
    parameters: &[BANK, SOFT_BITS, INPUT, NO_FALSE_ALARM],
    variants: &["bank=2", "bank=4", "bank=8 soft_bits=4", "bank=64 soft_bits=5", "input=serial", "false_alarm=0.01"],
    build: |settings| Box::new(DetectorCore::with_settings(&rm32(), settings)),
};

const MAX_THRESHOLD: usize = u16::MAX as usize;

pub struct DetectorCore {
    plan: Plan,
    rule: Rule,
    serial: bool,
    interface: Interface,
}

impl DetectorCore {
    pub fn with_settings(code: &Code, settings: &Settings) -> Self {
        let plan = Plan::new(code, settings.number("bank"), settings.number("soft_bits"));
        Self::new(plan.with_false_alarm(false_alarm(settings)), settings.text("input") == "serial")
    }

    pub fn new(plan: Plan, serial: bool) -> Self {
        let (code, n) = (&plan.code, plan.code.n());
        let header = [k_field(code), Field::unsigned("threshold", 16, "A metric at or below this is DTX")];
        let request = |soft| Layout::request(header.into_iter().chain([soft]));
        let coset = coset_field(code, "Its coset, the lowest of equals");
        let times = if coset.is_some() { format!("{} x ", code.cosets().len()) } else { String::new() };
        let passes = format!("{times}max(1, 2^(k-{}))", plan.span());
        let (request, rate) = if serial {
            let about = format!("One of the frame's {n} values; k and threshold count in its first beat only");
            (request(Field::signed("soft", plan.soft_bits, about)).in_packets(), format!("max({n}, {passes})"))
        } else {
            (request(Field::signed("soft", plan.soft_bits, "The frame").times(n)), passes.clone())
        };
        let interface = Interface {
            request,
            result: Layout::result(
                [
                    Field::flag("dtx", "Nothing was heard; also set after an error"),
                    Field::unsigned("decoded", code.max_k(), "The best message, the lowest of equals; 0 for DTX"),
                    Field::signed("metric", 16, "Its sum of soft values times code signs; 0 after an error"),
                ]
                .into_iter()
                .chain(coset.clone()),
            ),
            inputs: vec![Column::required("k"), Column::required("soft"), Column::optional("threshold")],
            outputs: ["decoded", "metric", "dtx"].into_iter().chain(coset.map(|field| field.name)).collect(),
            rate: format!("one decode every {rate} clocks"),
            latency: format!("{} + {passes} clocks", fixed_latency(&plan, serial)),
        };
        Self { rule: Rule::new(n, plan.false_alarm), plan, serial, interface }
    }

    pub fn with_optional_k(mut self) -> Self {
        self.interface.inputs[0].required = false;
        self
    }

    /// The best coset and its decision; `None` for a bad request.
    fn decide(&self, k: usize, soft: &[i64], threshold: i64) -> Option<(usize, Decision)> {
        let code = &self.plan.code;
        let limit = limit(&self.rule, code.cosets().len() << code.max_k().min(k), soft);
        detect_in_cosets(code, k, soft, threshold.max(limit))
    }

    fn request(&self, k: usize, soft: &[i64], threshold: usize) -> Packet {
        // Later beats carry another header, which the core must not heed.
        let header = |i| if i == 0 { (k, threshold) } else { (0, MAX_THRESHOLD) };
        let beat = |(i, soft): (usize, &[i64])| {
            let (k, threshold) = header(i);
            self.interface.request.beat().set("k", k).set("threshold", threshold).set_list("soft", soft).done()
        };
        soft.chunks(if self.serial { 1 } else { soft.len() }).enumerate().map(beat).collect()
    }

    fn random_word(&self, k: usize, rng: &mut Rng) -> Vec<bool> {
        let (code, message) = (&self.plan.code, rng.random::<u64>());
        let coset = code.coset((message >> 32) as usize % code.cosets().len());
        let word = coset.and_then(|code| encode(&code, k, message)).expect("k is in range");
        bits_of(word, self.plan.code.n())
    }

    fn noisy_frame(&self, k: usize, rng: &mut Rng) -> Vec<i64> {
        noisy(&self.random_word(k, rng), self.plan.soft_bits, rng)
    }
}

/// The latency less the passes.
fn fixed_latency(plan: &Plan, serial: bool) -> u64 {
    Detector::latency(plan) - 1 + axis::LATENCY + if serial { plan.code.n() as u64 } else { 0 }
}

impl Design for DetectorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        if self.serial { Box::new(SerialDetector::new(&self.plan)) } else { Box::new(Detector::new(&self.plan)) }
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let soft: Vec<i64> = packet.iter().flat_map(|beat| request.list::<i64>(beat, "soft")).collect();
            let (k, threshold) = (request.get(&packet[0], "k"), request.get(&packet[0], "threshold"));
            let beat = match self.decide(k, &soft, threshold) {
                None => result.beat().set("error", true).set("dtx", true),
                Some((_, Decision { message: None, metric })) => result.beat().set("dtx", true).set("metric", metric),
                Some((coset, Decision { message: Some(message), metric })) => {
                    let beat = result.beat().set("decoded", message).set("metric", metric);
                    if coset > 0 { beat.set("coset", coset) } else { beat }
                }
            };
            vec![beat.done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let k = read_k(row, &self.interface.inputs[0], &self.plan.code)?;
        let soft = row.frame("soft", self.plan.soft_bits, self.plan.code.n())?;
        let threshold = row.or("threshold", 0, |column| row.number(column, 0..=MAX_THRESHOLD))?;
        Ok(vec![self.request(k, &soft, threshold)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let dtx = result.get(beat, "dtx");
        let k = if dtx { 0 } else { self.interface.request.get(&requests[0][0], "k") };
        let coset = result.find("coset").map(|field| if dtx { String::new() } else { field.read(beat, 0).to_string() });
        let cells =
            [bit_string(result.get(beat, "decoded"), k), result.get::<i64>(beat, "metric").to_string(), flag_cell(dtx)];
        cells.into_iter().chain(coset).collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let k = rng.random_range(1..=self.plan.code.max_k());
        // About the metric of a clean frame, so that some frames fall on each side.
        let clean = self.plan.code.n() * self.plan.soft_bound() as usize / 3;
        let threshold = if rng.random_ratio(1, 4) { rng.random_range(0..=2 * clean) } else { 0 };
        self.request(k, &self.noisy_frame(k, rng), threshold)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let Plan { code, soft_bits, .. } = &self.plan;
        let mut requests = Vec::new();
        for k in 1..=code.max_k() {
            let mut frames = extreme_frames(code.n(), *soft_bits, rng);
            let last_word = bits_of(encode(code, k, ones(k)).expect("k is in range"), code.n());
            frames.extend([last_word, self.random_word(k, rng)].map(|word| full_scale(&word, *soft_bits)));
            requests.extend(frames.iter().map(|soft| self.request(k, soft, 0)));

            let soft = self.noisy_frame(k, rng);
            let metric = self.decide(k, &soft, 0).expect("k is in range").1.metric.max(1) as usize;
            requests.extend([metric - 1, metric].map(|threshold| self.request(k, &soft, threshold)));
            if self.plan.false_alarm.is_some() {
                let heard = |soft: &[i64]| self.decide(k, soft, 0).is_some_and(|(_, best)| best.message.is_some());
                let frames = frames_near_limit(&self.random_word(k, rng), *soft_bits, heard, rng);
                requests.extend(frames.iter().map(|soft| self.request(k, soft, 0)));
            }
        }
        let loudest = full_scale(&vec![true; code.n()], *soft_bits);
        let thresholds = (0..16).map(|bit| 1 << bit).flat_map(|power| [power, 2 * power - 1]);
        requests.extend(thresholds.map(|threshold| self.request(1, &loudest, threshold)));
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let (n, soft) = (self.plan.code.n(), self.noisy_frame(1, rng));
        let mut requests: Vec<Packet> = bad_lengths(&self.plan.code).map(|k| self.request(k, &soft, 0)).into();
        if self.serial {
            // The last two are a whole turn of a counter too long.
            let lengths = [1, n - 1, n + 1, n + n.next_power_of_two(), n + 2 * n.next_power_of_two()];
            requests.extend(lengths.map(|length| self.request(1, &vec![1; length], 0)));
        }
        requests
    }

    fn timing(&self, request: &Packet) -> Timing {
        let passes = self.plan.passes(self.interface.request.get(&request[0], "k"));
        Timing { interval: passes.max(request.len() as u64), latency: fixed_latency(&self.plan, self.serial) + passes }
    }

    fn benchmark(&self) -> (Packet, String) {
        let k = self.plan.code.max_k();
        (self.request(k, &vec![1; self.plan.code.n()], 0), format!("decodes/s at k = {k}"))
    }
}
