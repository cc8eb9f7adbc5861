//! `multi_ack_detector`: the base station's end.

use super::{BAD_WINDOWS, WINDOW_SIZES, every_state, random_state, read_extended_cp};
use crate::catalog::dtx::{self, FALSE_ALARM, NOISE, Verdict, frames_near_limit};
use crate::catalog::prelude::*;
use crate::model::dtx::Judge;
use crate::model::schemes::multi_ack::{Receiver, encode, repeat};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::schemes::multi_ack::{MultiAckDetector, SEARCH_PASSES, plan};
use crate::spec::dtx::{Rule, noise_bits};
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N, WINDOWS, code, columns};
use crate::spec::schemes::selection::letters;

const COPIES: Parameter = Parameter {
    name: "copies",
    values: "1 2 4 8 16 32",
    default: "16",
    about: "The most copies of the codeword in a frame; PUCCH needs only 1",
};

pub const DETECTOR: Entry =
    Entry::new("multi_ack_detector", "Detects the ACK, NACK or DTX of 2, 3, 4 or 9 TDD subframes", |settings| {
        Core::new(settings).into()
    })
    .with(&[COPIES, SOFT_BITS, FALSE_ALARM, NOISE], &["copies=1 soft_bits=4 false_alarm=0.1", "copies=4 noise=given"]);

const METRIC_BITS: usize = 24;

fields! {
    /// A frame to decide on.
    pub struct Request(soft_bits: usize, copies: usize, given: bool) -> Response {
        /// Subframes: 2, 3, 4 or 9
        window: usize = unsigned(8),
        /// A bit per subframe; those past the window are ignored
        scheduled: u64 = unsigned(LONG_WINDOW),
        /// The terminal may send a scheduling request in this subframe
        sr_due: bool = flag(),
        /// The cyclic prefix is extended, so a scheduling request is a coded bit
        extended_cp: bool = flag(),
        /// The second reference symbol; negative is a scheduling request
        reference: i64 = signed(soft_bits),
        /// A metric at or below this is DTX too; 0 leaves it to the DTX stage
        threshold: i64 = unsigned(METRIC_BITS),
        /// The frame: 20 values for each copy
        soft: Vec<i64> = signed(soft_bits).times(N).per_beat().about(format!(
            "A beat per copy, up to {copies}, the last filled with 0; the rest counts in beat 1 only"
        )),
        /// 16 times the rms of the noise in one soft value
        noise: u64 = unsigned(noise_bits(soft_bits)).when(given).and(", over all of the packet's, the filling too"),
    }

    /// The decision.
    pub struct Response {
        /// Nothing was heard; also set after an error
        dtx: bool = flag(),
        /// A scheduling request came with the state
        sr: bool = flag(),
        /// 0 ACK, 1 NACK, 2 DTX; per subframe; all 2 for DTX and past the window
        state: [usize; LONG_WINDOW] = unsigned(2).times(LONG_WINDOW),
        /// The metric and its limit
        verdict: Verdict = Verdict::fields(METRIC_BITS),
    }
}

/// Every subframe is scheduled.
pub fn request(window: usize, soft: &[i64]) -> Request {
    Request { window, scheduled: ones(LONG_WINDOW), soft: soft.into(), ..Request::default() }
}

impl Request {
    fn coded_request(&self) -> bool {
        self.sr_due && self.extended_cp
    }

    fn coded(self) -> Self {
        Self { sr_due: true, extended_cp: true, ..self }
    }
}

impl Response {
    /// The state as letters; `None` is DTX.
    pub(crate) fn letters(&self, window: usize) -> Option<String> {
        Answer::from_digits(&self.state[..window]).filter(|_| !self.dtx).map(|state| letters(&state))
    }
}

/// The terminal's bits; for a state that is not sent, some others.
fn sent_bits(state: &[Answer], coded_request: bool, length: usize, rng: &mut Rng) -> Vec<bool> {
    repeat(encode(&code(columns(state.len())), state, coded_request).unwrap_or_else(|| rng.random()), length)
}

struct Core {
    plan: Plan,
    rule: Rule,
    soft_bits: usize,
    copies: usize,
}

impl Core {
    fn new(settings: &Settings) -> Self {
        let (soft_bits, copies) = (settings.number(&SOFT_BITS), settings.number(&COPIES));
        let rule = dtx::rule(settings);
        Self { plan: plan(soft_bits + copies.ilog2() as usize).with_rule(rule, soft_bits), rule, soft_bits, copies }
    }

    fn decide(&self, window: usize, soft: &[i64]) -> Response {
        self.model()(&request(window, soft)).expect("the request is good")
    }

    fn with_noisy_frame(&self, header: Request, state: &[Answer], length: usize, rng: &mut Rng) -> Request {
        let reference = rng.random_range(signed_range(self.soft_bits));
        let bits = sent_bits(state, header.coded_request() && rng.random(), length, rng);
        Request { reference, soft: noisy(&bits, self.soft_bits, rng), ..header }
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = "window soft [scheduled] [cp] [sr_due] [reference] [threshold]";
        let request = Request::fields(self.soft_bits, self.copies, self.rule.given);
        Outline::new(request, Response::fields(), &[inputs, dtx::noise_column(self.rule)])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(MultiAckDetector::new(&self.plan, self.soft_bits))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let (hold, delay) =
            (MultiAckDetector::HOLD, MultiAckDetector::latency(&self.plan, self.soft_bits) + axis::LATENCY);
        let passes = format!("passes is {SEARCH_PASSES}, or {} with sr_due and extended_cp", 2 * SEARCH_PASSES);
        let rate = format!("one decode every max(passes, beats + {hold}) clocks; {passes}");
        Clocks::new(rate, format!("{delay} + beats + passes clocks"), move |request: &Request| {
            let (beats, passes) = ((request.soft.len() / N) as u64, SEARCH_PASSES << u8::from(request.coded_request()));
            Timing { interval: passes.max(beats + hold), latency: delay + beats + passes }
        })
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request @ &Request { window, ref soft, .. }| {
            if !WINDOWS.contains(&window) || soft.len() > N * self.copies {
                return None;
            }
            let scheduled = repeat(request.scheduled, window);
            let receiver = Receiver::new(&code(columns(window)), &scheduled, request.coded_request());
            let judge = Judge { rule: self.rule, noise: request.noise, threshold: request.threshold };
            let (report, verdict) = receiver.detect(judge, soft);
            let report = report.as_ref();
            let negated = request.sr_due && !request.extended_cp && request.reference < 0;
            let answer = |i| *report.and_then(|report| report.state.get(i)).unwrap_or(&Answer::Dtx) as usize;
            let (sr, state) = (report.is_some_and(|it| it.coded_request || negated), std::array::from_fn(answer));
            Some(Response { dtx: !verdict.heard, sr, state, verdict: Verdict::of(verdict) })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true).with_state([Answer::Dtx as usize; LONG_WINDOW])
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let window = row.number("window", 2..=LONG_WINDOW)?;
        if !WINDOWS.contains(&window) {
            return Err(BadCell::new("window", format!("it is {window}, not {WINDOW_SIZES}")));
        }
        let (soft, most) = (row.soft("soft", self.soft_bits)?, N * self.copies);
        if !(N..=most).contains(&soft.len()) {
            let limit = format!("a frame has at least {N} and, with copies={}, at most {most}", self.copies);
            return Err(BadCell::new("soft", format!("there are {} values; {limit}", soft.len())));
        }
        // The core counts the zeros that fill the last beat as values.
        let filled = soft.len() as f64 / soft.len().next_multiple_of(N) as f64;
        Ok(vec![Request {
            window,
            scheduled: row.or("scheduled", ones(window), |column| row.word(column, window))?,
            sr_due: row.flag_or("sr_due", true)?,
            extended_cp: read_extended_cp(row)?,
            reference: row.integer_or("reference", 0, signed_range(self.soft_bits))?,
            threshold: row.integer_or("threshold", 0, 0..=ones(METRIC_BITS) as i64)?,
            noise: dtx::read_noise(row, self.rule, self.soft_bits, filled.sqrt())?,
            soft,
        }])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        cells![state = result.letters(request.window), dtx = result.dtx, sr = result.sr].chain(result.verdict.cells())
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let state = random_state(rng);
        let mut header = Request { sr_due: rng.random(), extended_cp: rng.random(), ..request(state.len(), &[]) };
        if rng.random_ratio(1, 3) {
            header.scheduled = rng.random_range(0..512) | rng.random_range(0..512);
        }
        if rng.random_ratio(1, 5) {
            header.threshold = rng.random_range(0..=(N as i64) << self.soft_bits) / 3;
        }
        header.noise = dtx::random_noise(self.rule, self.soft_bits, rng);
        let length = if rng.random_ratio(1, 3) { rng.random_range(N..=N * self.copies) } else { N };
        self.with_noisy_frame(header, &state, length, rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let (bits, mut requests) = (self.soft_bits, Vec::new());
        for state in every_state() {
            let all = || request(state.len(), &[]);
            let headers = [all(), all().coded(), all().with_scheduled(rng.random_range(0..512))];
            requests.extend(headers.map(|header| self.with_noisy_frame(header, &state, N, rng)));
        }
        for window in WINDOWS {
            let acks = vec![Answer::Ack; window];
            // Every schedule of a short window, and every size of one for the long.
            for scheduled in (0..16).map(|n| if window == LONG_WINDOW { ones(n.min(window)) } else { n as u64 }) {
                let header = || request(window, &[]).with_scheduled(scheduled);
                requests.extend([header(), header().coded()].map(|it| self.with_noisy_frame(it, &acks, N, rng)));
            }
            let states = every_state().filter(|state| state.len() == window);
            let words: Vec<_> = states.map(|state| sent_bits(&state, rng.random_ratio(1, 8), N, rng)).collect();
            for soft in dtx::halfway(&words, 16, bits, rng) {
                requests.push(Request { extended_cp: true, sr_due: rng.random(), ..request(window, &soft) });
            }
            let word = sent_bits(&vec![Answer::Nack; window], false, N, rng);
            let near = frames_near_limit(&word, bits, |soft| !self.decide(window, soft).dtx, rng);
            for soft in extreme_frames(N, bits, rng).iter().chain(&near) {
                requests.extend([request(window, soft), request(window, &soft.repeat(self.copies)).coded()]);
            }
        }
        let loudest = full_scale(&vec![false; N * self.copies], bits);
        let metric = self.decide(3, &loudest).verdict.metric;
        let thresholds = (8..METRIC_BITS).map(|bit| 1 << bit).chain([metric - 1, metric]);
        requests.extend(thresholds.map(|threshold| request(3, &loudest).with_threshold(threshold)));
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        // The last two lengths are a whole turn of a counter too long.
        let lengths = [1, 2, 4].map(|turns| (2, turns * self.copies + 1));
        let cases = BAD_WINDOWS.map(|window| (window, 1)).into_iter().chain(lengths);
        cases.map(|(window, beats)| request(window, &vec![1; N * beats])).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(4, &[1; N]).coded(), "decodes/s at 128 hypotheses".into())
    }

    fn filler(&self, request: &Request) -> Request {
        Request::default().with_sr_due(!request.sr_due)
    }
}
