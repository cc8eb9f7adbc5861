//! `multi_ack_detector`: the base station's end.

use super::{
    BAD_WINDOWS, WINDOW_SIZES, every_state, extended_cp_field, random_state, read_extended_cp, read_flag, state_field,
    window_field,
};
use crate::catalog::dtx::{self, FALSE_ALARM, false_alarm};
use crate::catalog::parameters::SOFT_BITS;
use crate::catalog::row::flag_cell;
use crate::catalog::stimulus::{extreme_frames, full_scale, noisy};
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Settings, Timing};
use crate::model::dtx::Verdict;
use crate::model::multi_ack::{Receiver, encode, repeat};
use crate::rtl::axis;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::multi_ack::{MultiAckDetector, SEARCH_PASSES, plan};
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::dtx::Rule;
use crate::spec::indicator::Answer;
use crate::spec::layout::{Field, Layout};
use crate::spec::multi_ack::{LONG_WINDOW, N, WINDOWS, code, columns};
use crate::spec::{ones, signed_range};
use rand::Rng as _;

const COPIES: Parameter = Parameter {
    name: "copies",
    values: "1 2 4 8 16 32",
    default: "16",
    about: "The most copies of the codeword in a frame; PUCCH needs only 1",
};

pub const DETECTOR: Entry = Entry {
    name: "multi_ack_detector",
    summary: "Detects the ACK, NACK or DTX of 2, 3, 4 or 9 TDD subframes",
    parameters: &[COPIES, SOFT_BITS, FALSE_ALARM],
    variants: &["copies=1 soft_bits=4 false_alarm=0.1"],
    build: |settings| Box::new(DetectorCore::new(settings)),
};

const METRIC_BITS: usize = 24;

struct DetectorCore {
    plan: Plan,
    rule: Rule,
    soft_bits: usize,
    copies: usize,
    interface: Interface,
}

/// All of a request but its frame.
#[derive(Clone, Copy, Default)]
struct Header {
    window: usize,
    scheduled: u64,
    sr_due: bool,
    extended_cp: bool,
    reference: i64,
    threshold: i64,
}

impl Header {
    /// Every subframe is scheduled.
    fn new(window: usize) -> Self {
        Self { window, scheduled: ones(LONG_WINDOW), ..Self::default() }
    }

    fn coded_request(self) -> bool {
        self.sr_due && self.extended_cp
    }
}

/// The terminal's bits; for a state that is not sent, some others.
fn sent_bits(state: &[Answer], coded_request: bool, length: usize, rng: &mut Rng) -> Vec<bool> {
    repeat(encode(&code(columns(state.len())), state, coded_request).unwrap_or_else(|| rng.random()), length)
}

fn fixed_latency(plan: &Plan) -> u64 {
    MultiAckDetector::latency(plan) + axis::LATENCY
}

impl DetectorCore {
    fn new(settings: &Settings) -> Self {
        let (soft_bits, copies) = (settings.number("soft_bits"), settings.number("copies"));
        let plan = plan(soft_bits + copies.ilog2() as usize).with_false_alarm(false_alarm(settings));
        let copy = format!("A beat per copy, up to {copies}, the last filled with 0; the rest counts in beat 1 only");
        let result = [
            dtx::dtx_field(),
            Field::flag("sr", "A scheduling request came with the state"),
            state_field("per subframe; all 2 for DTX and past the window"),
        ];
        let optional = ["scheduled", "cp", "sr_due", "reference", "threshold"].map(Column::optional);
        let passes = format!("passes is {SEARCH_PASSES}, or {} with sr_due and extended_cp", 2 * SEARCH_PASSES);
        let interface = Interface {
            request: Layout::request([
                window_field(),
                Field::unsigned("scheduled", LONG_WINDOW, "A bit per subframe; those past the window are ignored"),
                Field::flag("sr_due", "The terminal may send a scheduling request in this subframe"),
                extended_cp_field(),
                Field::signed("reference", soft_bits, "The second reference symbol; negative is a scheduling request"),
                dtx::threshold_field(METRIC_BITS),
                Field::signed("soft", soft_bits, copy).times(N),
            ])
            .in_packets(),
            result: Layout::result(result.into_iter().chain(dtx::verdict_fields(METRIC_BITS))),
            inputs: ["window", "soft"].map(Column::required).into_iter().chain(optional).collect(),
            outputs: vec!["state", "dtx", "sr", "metric", "limit"],
            rate: format!("one decode every max(passes, beats + {}) clocks; {passes}", MultiAckDetector::HOLD),
            latency: format!("{} + beats + passes clocks", fixed_latency(&plan)),
        };
        Self { rule: Rule::new(N, plan.false_alarm), plan, soft_bits, copies, interface }
    }

    fn request(&self, header: Header, soft: &[i64]) -> Packet {
        let beat = |(i, soft): (usize, &[i64])| {
            // Later beats carry another header, which the core must not heed.
            let it = if i == 0 { header } else { Header { sr_due: !header.sr_due, ..Header::default() } };
            let beat = self.interface.request.beat().set("window", it.window).set("scheduled", it.scheduled);
            let beat = beat.set("sr_due", it.sr_due).set("extended_cp", it.extended_cp).set("reference", it.reference);
            beat.set("threshold", it.threshold).set_list("soft", soft).done()
        };
        soft.chunks(N).enumerate().map(beat).collect()
    }

    fn header(&self, beat: &Beat) -> Header {
        let request = &self.interface.request;
        Header {
            window: request.get(beat, "window"),
            scheduled: request.get(beat, "scheduled"),
            sr_due: request.get(beat, "sr_due"),
            extended_cp: request.get(beat, "extended_cp"),
            reference: request.get(beat, "reference"),
            threshold: request.get(beat, "threshold"),
        }
    }

    /// The state, which is empty for DTX; the scheduling request; and the verdict.
    fn decide(&self, header: Header, soft: &[i64]) -> (Vec<Answer>, bool, Verdict) {
        let scheduled = repeat(header.scheduled, header.window);
        let receiver = Receiver::new(&code(columns(header.window)), &scheduled, header.coded_request());
        let (report, verdict) = receiver.detect(&self.rule, soft, header.threshold);
        let negated = header.sr_due && !header.extended_cp && header.reference < 0;
        let sr = report.is_some_and(|report| report.coded_request || negated);
        (report.map_or(Vec::new(), |report| report.state.clone()), sr, verdict)
    }

    fn noisy_request(&self, header: Header, state: &[Answer], length: usize, rng: &mut Rng) -> Packet {
        let header = Header { reference: rng.random_range(signed_range(self.soft_bits)), ..header };
        let bits = sent_bits(state, header.coded_request() && rng.random(), length, rng);
        self.request(header, &noisy(&bits, self.soft_bits, rng))
    }
}

impl Design for DetectorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(MultiAckDetector::new(&self.plan, self.soft_bits))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let header = self.header(&packet[0]);
            let soft: Vec<i64> =
                packet.iter().flat_map(|beat| self.interface.request.list::<i64>(beat, "soft")).collect();
            let good = WINDOWS.contains(&header.window) && packet.len() <= self.copies;
            let (mut state, sr, verdict) = if good { self.decide(header, &soft) } else { Default::default() };
            state.resize(LONG_WINDOW, Answer::Dtx);
            let digits: Vec<usize> = state.into_iter().map(|answer| answer as usize).collect();
            let beat = dtx::with_verdict(&self.interface.result, verdict).set("error", !good).set("sr", sr);
            vec![beat.set_list("state", &digits).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let window = row.number("window", 2..=LONG_WINDOW)?;
        if !WINDOWS.contains(&window) {
            return Err(BadCell::new("window", format!("it is {window}, not {WINDOW_SIZES}")));
        }
        let (soft, most) = (row.soft("soft", self.soft_bits)?, N * self.copies);
        if !(N..=most).contains(&soft.len()) {
            let limit = format!("a frame has at least {N} and, with copies={}, at most {most}", self.copies);
            return Err(BadCell::new("soft", format!("there are {} values; {limit}", soft.len())));
        }
        let header = Header {
            window,
            scheduled: row.or("scheduled", ones(window), |column| row.word(column, window))?,
            sr_due: read_flag(row, "sr_due", true)?,
            extended_cp: read_extended_cp(row)?,
            reference: row.or("reference", 0, |column| row.integer(column, signed_range(self.soft_bits)))?,
            threshold: row.or("threshold", 0, |column| row.integer(column, 0..=ones(METRIC_BITS) as i64))?,
        };
        Ok(vec![self.request(header, &soft)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let dtx = result.get(beat, "dtx");
        let letters = if dtx { 0 } else { self.header(&requests[0][0]).window };
        let state = result.list::<usize>(beat, "state")[..letters].iter().map(|&i| Answer::ALL[i].letter()).collect();
        let cells = [state, flag_cell(dtx), flag_cell(result.get(beat, "sr"))];
        cells.into_iter().chain(dtx::verdict_cells(result, beat)).collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let state = random_state(rng);
        let mut header = Header { sr_due: rng.random(), extended_cp: rng.random(), ..Header::new(state.len()) };
        if rng.random_ratio(1, 3) {
            header.scheduled = rng.random_range(0..512) | rng.random_range(0..512);
        }
        if rng.random_ratio(1, 5) {
            header.threshold = rng.random_range(0..=(N as i64) << self.soft_bits) / 3;
        }
        let length = if rng.random_ratio(1, 3) { rng.random_range(N..=N * self.copies) } else { N };
        self.noisy_request(header, &state, length, rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let (bits, longest, mut requests) = (self.soft_bits, N * self.copies, Vec::new());
        let coded = |header| Header { sr_due: true, extended_cp: true, ..header };
        for state in every_state() {
            let all = Header::new(state.len());
            let some = Header { scheduled: rng.random_range(0..512), ..all };
            requests.extend([all, coded(all), some].map(|header| self.noisy_request(header, &state, N, rng)));
        }
        for window in WINDOWS {
            let (all, acks) = (Header::new(window), vec![Answer::Ack; window]);
            // Every schedule of a short window, and every size of one for the long.
            for scheduled in (0..16).map(|n| if window == LONG_WINDOW { ones(n.min(window)) } else { n as u64 }) {
                let header = Header { scheduled, ..all };
                requests.extend([header, coded(header)].map(|header| self.noisy_request(header, &acks, N, rng)));
            }
            let word = sent_bits(&vec![Answer::Nack; window], false, N, rng);
            let near = dtx::frames_near_limit(&word, bits, |soft| self.decide(all, soft).2.heard, rng);
            for soft in extreme_frames(N, bits, rng).iter().chain(&near) {
                requests.extend([self.request(all, soft), self.request(coded(all), &soft.repeat(self.copies))]);
            }
        }
        let (all, loudest) = (Header::new(3), full_scale(&vec![false; longest], bits));
        let metric = self.decide(all, &loudest).2.metric;
        let thresholds = (8..METRIC_BITS).map(|bit| 1 << bit).chain([metric - 1, metric]);
        requests.extend(thresholds.map(|threshold| self.request(Header { threshold, ..all }, &loudest)));
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        // The last two lengths are a whole turn of a counter too long.
        let lengths = [1, 2, 4].map(|turns| (2, turns * self.copies + 1));
        let cases = BAD_WINDOWS.map(|window| (window, 1)).into_iter().chain(lengths);
        cases.map(|(window, beats)| self.request(Header::new(window), &vec![1; N * beats])).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let (beats, passes) =
            (request.len() as u64, SEARCH_PASSES << u8::from(self.header(&request[0]).coded_request()));
        Timing {
            interval: passes.max(beats + MultiAckDetector::HOLD),
            latency: fixed_latency(&self.plan) + beats + passes,
        }
    }

    fn benchmark(&self) -> (Packet, String) {
        let header = Header { sr_due: true, extended_cp: true, ..Header::new(4) };
        (self.request(header, &[1; N]), "decodes/s at 128 hypotheses".into())
    }
}
