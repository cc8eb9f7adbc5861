//! `cqi_ack_detector`: the base station's end.

use super::{CQI, LENGTH, PLAIN, Scheme, built_code, random_format, read_format, state_of};
use crate::catalog::dtx::{self, FALSE_ALARM, NOISE, Verdict, frames_near_limit};
use crate::catalog::prelude::*;
use crate::model::dtx::Judge;
use crate::model::schemes::cqi_ack::{Decision, Receiver, encode};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::schemes::cqi_ack::CqiAckDetector;
use crate::spec::dtx::{Rule, noise_bits};
use crate::spec::schemes::cqi_ack::{AckDesign, BlindNack, Escape, Format, Schedule, State, cqi_bits, letter_values};

pub const DETECTOR: Entry = Entry::new(
    "cqi_ack_detector",
    "Detects a joint CQI and ACK word, and tells a missed assignment from ACK and NACK",
    |settings| Core::new(settings).into(),
)
.with(
    &[LENGTH, Parameter { values: "4 8 16 32", ..BANK }, SOFT_BITS, FALSE_ALARM, NOISE, CQI],
    &["n=20 bank=16 soft_bits=4 false_alarm=off", "bank=8 noise=given", "cqi_bits=4", "n=20 cqi_bits=7"],
);

fields! {
    /// A frame to decide on.
    pub struct Request(n: usize, soft_bits: usize, given: bool) -> Response {
        /// How it is coded
        scheme: Scheme = Scheme::fields(),
        /// 0 none, 1 first, 2 second, 3 both, 4 blind
        scheduled: usize = unsigned(3),
        /// Added to the metrics of the missed hypothesis, except for the DTX decision
        bias: i64 = signed(16),
        /// A metric at or below this is DTX too; 0 leaves it to the DTX stage
        threshold: i64 = unsigned(16),
        /// The frame
        soft: Vec<i64> = signed(soft_bits).times(n),
        /// 16 times the rms of the noise in one soft value
        noise: u64 = unsigned(noise_bits(soft_bits)).when(given),
    }

    /// The decision.
    pub struct Response {
        /// Nothing was heard; also set after an error
        dtx: bool = flag(),
        /// The state came by the escape, whose mark is in cqi
        escaped: bool = flag(),
        /// The base CQI times 8, plus the delta; 0 for DTX
        cqi: usize = unsigned(8),
        /// Per codeword: 0 A, 1 N, 2 D, 3 U; DD for DTX
        state: [u64; 2] = unsigned(2).times(2),
        /// A bit per codeword: scheduled and not acknowledged; both after an error
        resend: u64 = unsigned(2),
        /// The metric and its limit
        verdict: Verdict = Verdict::fields(16),
    }
}

/// With no bias and no threshold.
pub fn request(format: Format, schedule: Schedule, soft: &[i64]) -> Request {
    Request { scheme: Scheme::of(format), scheduled: schedule as usize, soft: soft.into(), ..Request::default() }
}

impl Request {
    /// `None` if it is bad.
    fn header(&self) -> Option<(Format, Schedule)> {
        Some((self.scheme.format()?, *Schedule::ALL.get(self.scheduled)?))
    }
}

struct Core {
    plan: Plan,
    rule: Rule,
}

impl Core {
    fn new(settings: &Settings) -> Self {
        let [n, bank, soft_bits, cqi] = [LENGTH, BANK, SOFT_BITS, CQI].map(|parameter| settings.number(&parameter));
        // The delta's bits cannot be lanes.
        let bank = bank.min(1 << (cqi - 3));
        let rule = dtx::rule(settings).for_frame(n, soft_bits);
        Self {
            plan: Plan::with_folding(&built_code(settings), bank, soft_bits, false).with_rule(rule, soft_bits),
            rule,
        }
    }

    /// Of a good request.
    fn decide(&self, request: &Request) -> Response {
        self.model()(request).expect("the request is good")
    }

    fn word(&self, format: Format, cqi: u8, state: State) -> Vec<bool> {
        let word = encode(&self.plan.code, Format { blind_nack: BlindNack::Any, ..format }, cqi, state);
        bits_of(word.expect("outside blind mode every state is sent"), self.plan.code.n())
    }

    fn noisy_request(&self, format: Format, schedule: Schedule, rng: &mut Rng) -> Request {
        let state = pick(schedule.states(format.blind_nack), rng);
        request(format, schedule, &noisy(&self.word(format, rng.random(), state), self.plan.soft_bits, rng))
    }

    /// Every state of a format under each schedule, and the escape's mark where it is not allowed.
    fn every_state(&self, format: Format, rng: &mut Rng) -> Vec<Request> {
        let (mut requests, bits) = (Vec::new(), self.plan.soft_bits);
        let blind_only = format.blind_nack != BlindNack::Any;
        for &schedule in Schedule::ALL.iter().filter(|&&schedule| !blind_only || schedule == Schedule::Blind) {
            let states = schedule.states(format.blind_nack);
            for state in states {
                requests.push(request(format, schedule, &noisy(&self.word(format, rng.random(), state), bits, rng)));
            }
            let marked = self.word(Format { escape: Escape::Off, ..format }, 255, pick(states, rng));
            requests.push(request(format, schedule, &full_scale(&marked, bits)));
        }
        requests
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = "design scheduled soft [escape] [blind_nack] [bias] [threshold]";
        let request = Request::fields(self.plan.code.n(), self.plan.soft_bits, self.rule.given);
        Outline::new(request, Response::fields(), &[inputs, dtx::noise_column(self.rule)])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CqiAckDetector::new(&self.plan))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let (bits, delay) = (cqi_bits(&self.plan.code), CqiAckDetector::latency(&self.plan) + axis::LATENCY);
        let (each, words) = (self.plan.passes(bits), 1 << bits);
        Clocks::new(
            format!(
                "one decode every {each} x groups clocks, for the 1 to 5 groups of {words} words that are searched"
            ),
            format!("{delay} + {each} x groups clocks"),
            move |request: &Request| {
                let groups = request.header().map_or(1, |(format, schedule)| {
                    let states = schedule.states(format.blind_nack);
                    word_of(format.design.groups().map(|group| group.iter().any(|state| states.contains(state))))
                });
                let interval = u64::from(groups.count_ones()) * each;
                Timing { interval, latency: delay + interval }
            },
        )
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (format, schedule) = request.header()?;
            let receiver = Receiver::new(&self.plan.code, format, schedule);
            let judge = Judge { rule: self.rule, noise: request.noise, threshold: request.threshold };
            let Decision { report, resend, verdict } = receiver.detect(judge, &request.soft, request.bias);
            let (cqi, state, escaped) = report.map_or((0, "DD", false), |it| (it.cqi.into(), it.state, it.escaped));
            let (state, resend) = (letter_values(state), word_of(resend));
            Some(Response { dtx: !verdict.heard, escaped, cqi, state, resend, verdict: Verdict::of(verdict) })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response { dtx: true, state: letter_values("DD"), resend: 3, ..Response::default() }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (format, schedule) = (read_format(row)?, row.choice("scheduled", Schedule::WORDS)?);
        let soft = row.frame("soft", self.plan.soft_bits, self.plan.code.n())?;
        let bias = row.integer_or("bias", 0, signed_range(16))?;
        let threshold = row.integer_or("threshold", 0, 0..=u16::MAX.into())?;
        let noise = dtx::read_noise(row, self.rule, self.plan.soft_bits, 1.0)?;
        Ok(vec![Request { bias, threshold, noise, ..request(format, schedule, &soft) }])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let is_mark = result.escaped && request.scheme.escape == Escape::Value as usize;
        cells![
            cqi = (!result.dtx && !is_mark).then_some(result.cqi),
            state = state_of(result.state).filter(|_| !result.dtx),
            dtx = result.dtx,
            resend = bit_string(result.resend, 2),
            escaped = result.escaped,
        ]
        .chain(result.verdict.cells())
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (format, schedule) = (random_format(rng), pick(Schedule::ALL, rng));
        let clean = self.plan.code.n() as i64 * self.plan.soft_bound() as i64 / 3;
        let bias = if rng.random_ratio(1, 3) { rng.random_range(-clean / 2..=clean / 2) } else { 0 };
        let threshold = if rng.random_ratio(1, 5) { rng.random_range(0..=2 * clean) } else { 0 };
        let noise = dtx::random_noise(self.rule, self.plan.soft_bits, rng);
        Request { bias, threshold, noise, ..self.noisy_request(format, schedule, rng) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let (n, bits) = (self.plan.code.n(), self.plan.soft_bits);
        let mut requests: Vec<Request> = Format::all().flat_map(|format| self.every_state(format, rng)).collect();
        for format in AckDesign::ALL.iter().map(|&design| Format { design, ..PLAIN }) {
            let ask = |soft: &[i64]| request(format, Schedule::Both, soft);
            let word = self.word(format, rng.random(), "AN");
            let near = frames_near_limit(&word, bits, |soft| !self.decide(&ask(soft)).dtx, rng);
            requests.extend(extreme_frames(n, bits, rng).iter().chain(&near).map(|soft| ask(soft)));
        }
        for format in Format::all().filter(|format| format.blind_nack == BlindNack::Any) {
            // The escapes' marks are among the CQIs.
            let states = Schedule::Both.states(format.blind_nack);
            let words: Vec<_> =
                states.iter().map(|state| self.word(format, pick(&[7, 254, 255], rng), state)).collect();
            requests
                .extend(dtx::halfway(&words, 4, bits, rng).iter().map(|soft| request(format, Schedule::Both, soft)));
        }

        // The bias at which the decision turns, then biases and thresholds of every size.
        let [missed, acked] = ["DD", "AA"]
            .map(|state| request(PLAIN, Schedule::Both, &full_scale(&self.word(PLAIN, rng.random(), state), bits)));
        let biased = |bias| if bias < 0 { &missed } else { &acked }.clone().with_bias(bias);
        let biases: Vec<i64> = (0..1 << 15).collect();
        let turn = biases.partition_point(|&bias| self.decide(&biased(bias)).resend == 0) as i64;
        requests.extend([turn - 1, turn].map(biased));
        requests.extend((6..16).flat_map(|bit| [(1 << bit) - 1, -(1 << bit)]).map(biased));
        let metric = self.decide(&missed).verdict.metric;
        let thresholds = (8..16).map(|bit| 1 << bit).chain([metric - 1, metric]);
        requests.extend(thresholds.map(|threshold| missed.clone().with_threshold(threshold)));
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let good = &self.noisy_request(PLAIN, Schedule::Both, rng);
        let with_schedule = |scheduled| Scheme::all().map(move |scheme| Request { scheme, scheduled, ..good.clone() });
        (0..8).flat_map(with_schedule).filter(|request| request.header().is_none()).step_by(3).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(PLAIN, Schedule::Both, &vec![1; self.plan.code.n()]), "decodes/s with all five states".into())
    }
}
