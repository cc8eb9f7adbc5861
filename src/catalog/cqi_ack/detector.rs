//! `cqi_ack_detector`: the base station's end.

use super::{
    FORMAT_COLUMNS, LENGTH, every_format_field, format_fields, format_of, random_format, read_format, state_field,
    with_format,
};
use crate::catalog::detector::BANK;
use crate::catalog::dtx::{self, FALSE_ALARM, false_alarm};
use crate::catalog::parameters::SOFT_BITS;
use crate::catalog::row::flag_cell;
use crate::catalog::stimulus::{bits_of, extreme_frames, full_scale, noisy};
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Settings, Timing};
use crate::model::cqi_ack::{Decision, Receiver, encode};
use crate::model::dtx::Verdict;
use crate::rtl::axis;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::cqi_ack::CqiAckDetector;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::cqi_ack::{AckDesign, BlindNack, CQI_BITS, Escape, Format, LETTERS, Schedule, State};
use crate::spec::cqi_ack::{code, letter_values};
use crate::spec::dtx::Rule;
use crate::spec::layout::{Field, Layout};
use crate::spec::{bit_string, signed_range, word_of};
use rand::Rng as _;
use rand::seq::IndexedRandom;

pub const DETECTOR: Entry = Entry {
    name: "cqi_ack_detector",
    summary: "Detects a joint CQI and ACK word, and tells a missed assignment from ACK and NACK",
    parameters: &[LENGTH, Parameter { values: "4 8 16 32", ..BANK }, SOFT_BITS, FALSE_ALARM],
    variants: &["n=20 bank=16 soft_bits=4 false_alarm=off"],
    build: |settings| Box::new(DetectorCore::new(settings)),
};

const PLAIN: Format = Format { design: AckDesign::Variable, escape: Escape::Off, blind_nack: BlindNack::Any };

struct DetectorCore {
    plan: Plan,
    rule: Rule,
    interface: Interface,
}

/// All of a request but its frame.
#[derive(Clone, Copy)]
struct Header {
    format: Format,
    schedule: Schedule,
    bias: i64,
    threshold: i64,
}

impl Header {
    fn new(format: Format, schedule: Schedule) -> Self {
        Self { format, schedule, bias: 0, threshold: 0 }
    }

    fn states(self) -> &'static [State] {
        self.schedule.states(self.format.blind_nack)
    }
}

fn fixed_latency(plan: &Plan) -> u64 {
    CqiAckDetector::latency(plan) + axis::LATENCY
}

impl DetectorCore {
    fn new(settings: &Settings) -> Self {
        let (n, bank, soft_bits) = (settings.number("n"), settings.number("bank"), settings.number("soft_bits"));
        let plan = Plan::with_folding(&code(n), bank, soft_bits, false).with_false_alarm(false_alarm(settings));
        let request = [
            Field::unsigned("scheduled", 3, "0 none, 1 first, 2 second, 3 both, 4 blind"),
            Field::signed("bias", 16, "Added to the metrics of the missed hypothesis, except for the DTX decision"),
            dtx::threshold_field(16),
            Field::signed("soft", soft_bits, "The frame").times(n),
        ];
        let result = [
            dtx::dtx_field(),
            Field::flag("escaped", "The state came by the escape, whose mark is in cqi"),
            Field::unsigned("cqi", 8, "The base CQI times 8, plus the delta; 0 for DTX"),
            state_field("DD for DTX"),
            Field::unsigned("resend", 2, "A bit per codeword: scheduled and not acknowledged; both after an error"),
        ];
        let optional = FORMAT_COLUMNS.into_iter().chain(["bias", "threshold"].map(Column::optional));
        let passes = format!("{} x groups", plan.passes(CQI_BITS));
        let interface = Interface {
            request: Layout::request(format_fields().into_iter().chain(request)),
            result: Layout::result(result.into_iter().chain(dtx::verdict_fields(16))),
            inputs: ["design", "scheduled", "soft"].map(Column::required).into_iter().chain(optional).collect(),
            outputs: vec!["cqi", "state", "dtx", "resend", "escaped", "metric", "limit"],
            rate: format!("one decode every {passes} clocks, for the 1 to 5 groups of 256 words that are searched"),
            latency: format!("{} + {passes} clocks", fixed_latency(&plan)),
        };
        Self { rule: Rule::new(n, plan.false_alarm), plan, interface }
    }

    fn request(&self, header: Header, soft: &[i64]) -> Packet {
        let beat = with_format(&self.interface.request, header.format).set("scheduled", header.schedule as usize);
        vec![beat.set("bias", header.bias).set("threshold", header.threshold).set_list("soft", soft).done()]
    }

    /// `None` for a bad request.
    fn header(&self, beat: &Beat) -> Option<Header> {
        let request = &self.interface.request;
        Some(Header {
            format: format_of(request, beat)?,
            schedule: *Schedule::ALL.get(request.get::<usize>(beat, "scheduled"))?,
            bias: request.get(beat, "bias"),
            threshold: request.get(beat, "threshold"),
        })
    }

    fn decide(&self, header: Header, soft: &[i64]) -> Decision {
        let receiver = Receiver::new(&self.plan.code, header.format, header.schedule);
        receiver.detect(&self.rule, soft, header.bias, header.threshold)
    }

    fn word(&self, format: Format, cqi: u8, state: State) -> Vec<bool> {
        let word = encode(&self.plan.code, Format { blind_nack: BlindNack::Any, ..format }, cqi, state);
        bits_of(word.expect("outside blind mode every state is sent"), self.plan.code.n())
    }

    fn noisy_frame(&self, header: Header, rng: &mut Rng) -> Vec<i64> {
        let state = header.states().choose(rng).expect("a schedule has states");
        noisy(&self.word(header.format, rng.random(), state), self.plan.soft_bits, rng)
    }

    /// Every state of a format under each schedule, and the escape's mark where it is not allowed.
    fn every_state(&self, format: Format, rng: &mut Rng) -> Vec<Packet> {
        let mut requests = Vec::new();
        let blind_only = format.blind_nack != BlindNack::Any;
        for &schedule in Schedule::ALL.iter().filter(|&&schedule| !blind_only || schedule == Schedule::Blind) {
            let header = Header::new(format, schedule);
            for state in header.states() {
                let soft = noisy(&self.word(format, rng.random(), state), self.plan.soft_bits, rng);
                requests.push(self.request(header, &soft));
            }
            let state = header.states().choose(rng).expect("a schedule has states");
            let marked = self.word(Format { escape: Escape::Off, ..format }, 255, state);
            requests.push(self.request(header, &full_scale(&marked, self.plan.soft_bits)));
        }
        requests
    }
}

impl Design for DetectorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CqiAckDetector::new(&self.plan))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let (header, soft) = (self.header(&packet[0]), self.interface.request.list(&packet[0], "soft"));
            let refusal = Decision { report: None, resend: [true; 2], verdict: Verdict::default() };
            let Decision { report, resend, verdict } = header.map_or(refusal, |header| self.decide(header, &soft));
            let (cqi, state, escaped) = report.map_or((0, "DD", false), |it| (it.cqi, it.state, it.escaped));
            let beat = dtx::with_verdict(&self.interface.result, verdict).set("error", header.is_none());
            let beat = beat.set("escaped", escaped).set("cqi", u64::from(cqi)).set("resend", word_of(resend));
            vec![beat.set_list("state", &letter_values(state)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (format, schedule) = (read_format(row)?, row.choice("scheduled", Schedule::WORDS)?);
        let soft = row.frame("soft", self.plan.soft_bits, self.plan.code.n())?;
        let bias = row.or("bias", 0, |column| row.integer(column, signed_range(16)))?;
        let threshold = row.or("threshold", 0, |column| row.integer(column, 0..=u16::MAX.into()))?;
        Ok(vec![self.request(Header { format, schedule, bias, threshold }, &soft)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let (dtx, escaped) = (result.get(beat, "dtx"), result.get(beat, "escaped"));
        let by_value = self.interface.request.get::<usize>(&requests[0][0], "escape") == Escape::Value as usize;
        let cqi = if dtx || (escaped && by_value) { String::new() } else { result.get::<u64>(beat, "cqi").to_string() };
        let state = result.list::<usize>(beat, "state").into_iter().filter(|_| !dtx).map(|i| &LETTERS[i..=i]).collect();
        let cells = [cqi, state, flag_cell(dtx), bit_string(result.get(beat, "resend"), 2), flag_cell(escaped)];
        cells.into_iter().chain(dtx::verdict_cells(result, beat)).collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let mut header = Header::new(random_format(rng), *Schedule::ALL.choose(rng).expect("there are schedules"));
        let clean = self.plan.code.n() as i64 * self.plan.soft_bound() as i64 / 3;
        if rng.random_ratio(1, 3) {
            header.bias = rng.random_range(-clean / 2..=clean / 2);
        }
        if rng.random_ratio(1, 5) {
            header.threshold = rng.random_range(0..=2 * clean);
        }
        self.request(header, &self.noisy_frame(header, rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let (n, bits, both) = (self.plan.code.n(), self.plan.soft_bits, Header::new(PLAIN, Schedule::Both));
        let mut requests: Vec<Packet> = Format::all().flat_map(|format| self.every_state(format, rng)).collect();
        for &design in AckDesign::ALL {
            let header = Header::new(Format { design, ..PLAIN }, Schedule::Both);
            let heard = |soft: &[i64]| self.decide(header, soft).verdict.heard;
            let near = dtx::frames_near_limit(&self.word(header.format, rng.random(), "AN"), bits, heard, rng);
            requests.extend(extreme_frames(n, bits, rng).iter().chain(&near).map(|soft| self.request(header, soft)));
        }

        // The bias at which the decision turns, then biases and thresholds of every size.
        let [missed, acked] = ["DD", "AA"].map(|state| full_scale(&self.word(PLAIN, rng.random(), state), bits));
        let is_acked = |bias| self.decide(Header { bias, ..both }, &acked).resend == [false; 2];
        let turn = (0..1 << 15).collect::<Vec<_>>().partition_point(|&bias| is_acked(bias)) as i64;
        requests.extend([turn - 1, turn].map(|bias| self.request(Header { bias, ..both }, &acked)));
        for power in (6..16).map(|bit| 1 << bit) {
            requests.push(self.request(Header { bias: power - 1, ..both }, &acked));
            requests.push(self.request(Header { bias: -power, ..both }, &missed));
        }
        let metric = self.decide(both, &missed).verdict.metric;
        let thresholds = (8..16).map(|bit| 1 << bit).chain([metric - 1, metric]);
        requests.extend(thresholds.map(|threshold| self.request(Header { threshold, ..both }, &missed)));
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let soft = self.noisy_frame(Header::new(PLAIN, Schedule::Both), rng);
        let with_schedule = |schedule: usize| {
            every_format_field(&self.interface.request).map(move |beat| beat.set("scheduled", schedule))
        };
        let beats = (0..8).flat_map(with_schedule).map(|beat| beat.set_list("soft", &soft).done());
        beats.filter(|beat| self.header(beat).is_none()).step_by(3).map(|beat| vec![beat]).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let groups = self.header(&request[0]).map_or(1, |header| {
            word_of(header.format.design.groups().map(|group| group.iter().any(|it| header.states().contains(it))))
        });
        let passes = u64::from(groups.count_ones()) * self.plan.passes(CQI_BITS);
        Timing { interval: passes, latency: fixed_latency(&self.plan) + passes }
    }

    fn benchmark(&self) -> (Packet, String) {
        let request = self.request(Header::new(PLAIN, Schedule::Both), &vec![1; self.plan.code.n()]);
        (request, "decodes/s at 1,280 hypotheses".into())
    }
}
