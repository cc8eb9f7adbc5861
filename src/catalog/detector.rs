//! `rm20_detector` and `rm32_detector`: the correlator bank on a code.

use super::dtx::{FALSE_ALARM, false_alarm, frames_near_limit};
use super::lengths::{Lengths, bad_lengths};
use super::prelude::*;
use crate::model::correlator::{Decision, detect_in_cosets};
use crate::model::dtx::Judge;
use crate::model::encoder::encode;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::correlator::{BufferedDetector, Detector, SerialDetector};
use crate::spec::code::Code;
use crate::spec::reed_muller::{rm20, rm32};

const INPUT: Parameter = Parameter {
    name: "input",
    values: "frame serial",
    default: "frame",
    about: "A whole frame per beat, or one soft value per beat",
};

pub const WIDE_BANK: Parameter = Parameter { values: "2 4 8 16 32 64 128 256 512", ..BANK };

/// A stall is too slow to reach all of a bank with more rows than this.
const MOST_STALLED_ROWS: usize = 6;

const PARAMETERS: &[Parameter] = &[WIDE_BANK, SOFT_BITS, INPUT, FALSE_ALARM];

/// Fewer rounded values look too much like a codeword for the DTX stage to keep its false-alarm rate.
const SHORTEST_FOR_DTX: usize = 7;

/// Those of a detector for this code.
pub fn parameters(code: &Code) -> &'static [Parameter] {
    if code.n() < SHORTEST_FOR_DTX { &[WIDE_BANK, SOFT_BITS, INPUT] } else { PARAMETERS }
}

pub const RM20: Entry =
    Entry::new("rm20_detector", "Maximum-likelihood detector for the (20,A) code, 1 to 13 bits", |settings| {
        DetectorCore::with_settings(&rm20(), settings).into()
    })
    .with(PARAMETERS, &["bank=16 soft_bits=8 input=serial", "bank=64 soft_bits=2", "false_alarm=off"]);

pub const RM32: Entry =
    Entry::new("rm32_detector", "Maximum-likelihood detector for the (32,O) code, 1 to 11 bits", |settings| {
        DetectorCore::with_settings(&rm32(), settings).into()
    })
    .with(
        PARAMETERS,
        &[
            "bank=2",
            "bank=4 false_alarm=off",
            "bank=8 soft_bits=4",
            "bank=64 soft_bits=5",
            "bank=128 soft_bits=3",
            "input=serial",
            "false_alarm=off",
        ],
    );

const MAX_THRESHOLD: i64 = u16::MAX as i64;

fields! {
    /// A frame to decide on.
    pub struct Request(code: &Code, soft_bits: usize, serial: bool) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {}", code.max_k())),
        /// A metric at or below this is DTX
        threshold: i64 = unsigned(16),
        /// The frame
        soft: Vec<i64> = if serial {
            let about = format!("One of the frame's {} values; k and threshold count in its first beat only", code.n());
            signed(soft_bits).per_beat().about(about)
        } else {
            signed(soft_bits).times(code.n())
        },
    }

    /// The decision.
    pub struct Response(code: &Code, cosets: usize) {
        /// Nothing was heard; also set after an error
        dtx: bool = flag(),
        /// The best message, the lowest of equals; 0 for DTX
        decoded: u64 = unsigned(code.max_k()),
        /// Its sum of soft values times code signs; 0 after an error
        metric: i64 = signed(16),
        /// Its coset, the lowest of equals
        coset: usize = unsigned(8).when(cosets > 1).and(format!(", 0 to {}", cosets - 1)),
    }
}

fn request(k: usize, soft: &[i64], threshold: i64) -> Request {
    Request { k, threshold, soft: soft.into() }
}

pub struct DetectorCore {
    plan: Plan,
    serial: bool,
    lengths: Lengths,
}

impl DetectorCore {
    pub fn with_settings(code: &Code, settings: &Settings) -> Self {
        let plan = Plan::new(code, settings.number(&BANK), settings.number(&SOFT_BITS));
        Self::new(plan.with_false_alarm(false_alarm(settings)), settings.choice(&INPUT, [false, true]))
    }

    pub fn new(plan: Plan, serial: bool) -> Self {
        Self { plan, serial, lengths: Lengths::Stated }
    }

    pub fn with_optional_k(self) -> Self {
        Self { lengths: Lengths::WholeByDefault, ..self }
    }

    fn buffered(&self) -> bool {
        !self.serial && self.plan.rows > MOST_STALLED_ROWS
    }

    /// The best coset and its decision; `None` for a bad request.
    fn decide(&self, k: usize, soft: &[i64], threshold: i64) -> Option<(usize, Decision)> {
        let code = &self.plan.code;
        let words = code.cosets().len() << code.max_k().min(k);
        let limit = (soft.len() == code.n()).then(|| Judge::of(self.plan.rule()).limit(words, soft, code.n()))?;
        detect_in_cosets(code, k, soft, threshold.max(limit))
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

impl Typed for DetectorCore {
    type Request = Request;

    fn outline(&self) -> Outline {
        let Plan { code, soft_bits, .. } = &self.plan;
        let inputs = [self.lengths.column(), "soft [threshold]"];
        Outline::new(
            Request::fields(code, *soft_bits, self.serial),
            Response::fields(code, code.cosets().len()),
            &inputs,
        )
        .unnamed(FALSE_ALARM.name, "off")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        match (self.serial, self.buffered()) {
            (true, _) => Box::new(SerialDetector::new(&self.plan)),
            (_, true) => Box::new(BufferedDetector::new(&self.plan)),
            _ => Box::new(Detector::new(&self.plan)),
        }
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let (plan, cosets) = (&self.plan, self.plan.code.cosets().len());
        let intake = if self.serial { plan.code.n() as u64 } else { 0 };
        let passes = match (cosets, Detector::clocks(plan, 0)) {
            (1, least) => format!("max({least}, 2^(k-{}))", plan.span()),
            (_, least) if least == cosets as u64 => format!("{cosets} x max(1, 2^(k-{}))", plan.span()),
            (_, least) => format!("max({least}, {cosets} x 2^(k-{}))", plan.span()),
        };
        let rate = if self.serial { format!("max({intake}, {passes})") } else { passes.clone() };
        let search = if self.buffered() { BufferedDetector::latency(plan) } else { Detector::latency(plan) };
        let delay = search - 1 + axis::LATENCY + intake;
        let count = move |&Request { k, .. }: &Request| Timing {
            interval: Detector::clocks(plan, k).max(intake),
            latency: delay + Detector::clocks(plan, k),
        };
        Clocks::new(format!("one decode every {rate} clocks"), format!("{delay} + {passes} clocks"), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (coset, Decision { message, metric }) = self.decide(request.k, &request.soft, request.threshold)?;
            let (decoded, coset) = message.map_or((0, 0), |message| (message, coset));
            Some(Response { dtx: message.is_none(), decoded, metric, coset })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let k = self.lengths.read(row, &self.plan.code)?;
        let soft = row.frame("soft", self.plan.soft_bits, self.plan.code.n())?;
        if soft.len() < SHORTEST_FOR_DTX && row.text("threshold").is_empty() {
            let cause = "so short a code cannot tell a word from noise by itself; give a threshold, such as 3.3 times \
                         the noise's rms times the root of the length, or 0 to hear anything";
            return Err(BadCell::new("threshold", cause));
        }
        Ok(vec![Request { k, soft, threshold: row.integer_or("threshold", 0, 0..=MAX_THRESHOLD)? }])
    }

    fn cells(&self, request: &Request, &Response { dtx, decoded, metric, coset }: &Response) -> Cells {
        cells![decoded = (!dtx).then(|| bit_string(decoded, request.k)), metric = metric, dtx = dtx]
            .chain_if(self.plan.code.cosets().len() > 1, cells![coset = (!dtx).then_some(coset)])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let k = rng.random_range(1..=self.plan.code.max_k());
        // About the metric of a clean frame, so that some frames fall on each side.
        let clean = self.plan.code.n() * self.plan.soft_bound() as usize / 3;
        let threshold = if rng.random_ratio(1, 4) { rng.random_range(0..=2 * clean) as i64 } else { 0 };
        Request { k, threshold, soft: self.noisy_frame(k, rng) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let Plan { code, soft_bits, .. } = &self.plan;
        let mut requests = Vec::new();
        for k in 1..=code.max_k() {
            let mut frames = extreme_frames(code.n(), *soft_bits, rng);
            let last_word = bits_of(encode(code, k, ones(k)).expect("k is in range"), code.n());
            frames.extend([last_word, self.random_word(k, rng)].map(|word| full_scale(&word, *soft_bits)));
            requests.extend(frames.iter().map(|soft| request(k, soft, 0)));

            let soft = self.noisy_frame(k, rng);
            let metric = self.decide(k, &soft, 0).expect("k is in range").1.metric.max(1);
            requests.extend([metric - 1, metric].map(|threshold| request(k, &soft, threshold)));
            if self.plan.false_alarm.is_some() {
                let heard = |soft: &[i64]| self.decide(k, soft, 0).is_some_and(|(_, best)| best.message.is_some());
                let frames = frames_near_limit(&self.random_word(k, rng), *soft_bits, heard, rng);
                requests.extend(frames.iter().map(|soft| request(k, soft, 0)));
            }
        }
        let loudest = full_scale(&vec![true; code.n()], *soft_bits);
        let thresholds = (0..16).map(|bit| 1 << bit).flat_map(|power| [power, 2 * power - 1]);
        requests.extend(thresholds.map(|threshold| request(1, &loudest, threshold)));
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let (n, soft) = (self.plan.code.n(), self.noisy_frame(1, rng));
        let mut requests: Vec<Request> = bad_lengths(&self.plan.code).map(|k| request(k, &soft, 0)).into();
        if self.serial {
            // The last two are a whole turn of a counter too long.
            let lengths = [1, n - 1, n + 1, n + n.next_power_of_two(), n + 2 * n.next_power_of_two()];
            requests.extend(lengths.map(|length| request(1, &vec![1; length], 0)));
        }
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        let k = self.plan.code.max_k();
        (request(k, &vec![1; self.plan.code.n()], 0), format!("decodes/s at k = {k}"))
    }

    fn filler(&self, _: &Request) -> Request {
        request(0, &[], MAX_THRESHOLD)
    }
}
