//! `multi_ack_encoder`: the terminal's end.

use super::{
    BAD_WINDOWS, WINDOW_SIZES, every_state, extended_cp_field, random_state, read_extended_cp, read_flag, state_field,
    window_field,
};
use crate::catalog::row::flag_cell;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::multi_ack::{bundle, encode, repeat};
use crate::rtl::axis;
use crate::rtl::multi_ack::MultiAckEncoder;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::indicator::Answer;
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::multi_ack::{LONG_WINDOW, N, WINDOWS, code, columns};
use crate::spec::{bit_string, word_of};
use rand::Rng as _;

pub const ENCODER: Entry = Entry {
    name: "multi_ack_encoder",
    summary: "Codes the ACK, NACK or DTX of 2, 3, 4 or 9 TDD subframes into 20 bits",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(EncoderCore::new()),
};

/// The latency less the beats.
const FIXED_LATENCY: u64 = MultiAckEncoder::LATENCY - 1 + axis::LATENCY;

const FLAGS: [&str; 3] = ["sr", "extended_cp", "cqi_due"];

struct EncoderCore {
    interface: Interface,
}

/// A bit for each subframe whose second codeword failed.
fn read_second_failed(row: &Row<'_>, first: &[Answer]) -> Result<u64, BadCell> {
    let second = row.letters("state2", "ANDU")?;
    if second.len() != first.len() {
        return Err(BadCell::new("state2", format!("it has {} answers and state has {}", second.len(), first.len())));
    }
    let agrees = |(letter, &first): (char, &Answer)| letter == 'U' || (letter == 'D') == (first == Answer::Dtx);
    match second.chars().zip(first).position(|pair| !agrees(pair)) {
        None => Ok(word_of(second.chars().map(|letter| letter == 'N'))),
        Some(i) => {
            let cause = "only one codeword is D, but the two share an assignment; U is no second codeword";
            Err(BadCell::new("state2", format!("in subframe {} {cause}", i + 1)))
        }
    }
}

impl EncoderCore {
    fn new() -> Self {
        let optional = ["state2", "sr", "cp", "cqi_due", "length"].map(Column::optional);
        let interface = Interface {
            request: Layout::request([
                window_field(),
                state_field("9 are in DAI order; those past the window are ignored"),
                Field::unsigned("second_failed", LONG_WINDOW, "A bit per subframe: a second codeword came and failed"),
                Field::flag("sr", "Send a scheduling request"),
                extended_cp_field(),
                Field::flag("cqi_due", "A CQI report is due in this subframe"),
                Field::unsigned("length", 16, "The bits to send: 20 on PUCCH, 20 or more on PUSCH"),
            ]),
            result: Layout::result([
                Field::flag("transmit", "The state is sent; if not, there is one beat and the fields below are 0"),
                Field::flag("cqi_dropped", "The CQI report that was due gives way"),
                Field::flag("negate_reference", "Send -1 on the second reference symbol of each slot"),
                Field::unsigned("bits", 8, "The bits in this beat: 20, or fewer in the last"),
                Field::unsigned("codeword", N, "Those bits, then zeros"),
            ])
            .in_packets(),
            inputs: [Column::required("state")].into_iter().chain(optional).collect(),
            outputs: vec!["transmit", "codeword", "reference", "cqi_dropped"],
            rate: "one beat of 20 bits per clock".into(),
            latency: format!("{FIXED_LATENCY} + beats clocks"),
        };
        Self { interface }
    }

    fn draft(&self, state: &[Answer], flags: [bool; 3], length: usize) -> Draft<'_> {
        let digits: Vec<usize> = state.iter().map(|&answer| answer as usize).collect();
        let beat = self.interface.request.beat().set("window", state.len()).set_list("state", &digits);
        FLAGS.into_iter().zip(flags).fold(beat.set("length", length), |beat, (name, flag)| beat.set(name, flag))
    }

    /// `None` for a bad request.
    fn respond(&self, beat: &Beat) -> Option<Packet> {
        let Interface { request, result, .. } = &self.interface;
        let window = Some(request.get(beat, "window")).filter(|window| WINDOWS.contains(window))?;
        let length = Some(request.get(beat, "length")).filter(|&length| length >= N)?;
        let (digits, failed) = (request.list::<usize>(beat, "state"), request.get::<u64>(beat, "second_failed"));
        let answer = |i: usize| Some(bundle(*Answer::ALL.get(digits[i])?, failed >> i & 1 == 1));
        let state: Vec<Answer> = (0..window).map(answer).collect::<Option<_>>()?;
        let [sr, extended_cp, cqi_due] = FLAGS.map(|name| request.get::<bool>(beat, name));

        let Some(word) = encode(&code(columns(window)), &state, sr && extended_cp) else {
            return Some(vec![result.beat().done()]);
        };
        let beat = |bits: &[bool]| {
            let beat = result.beat().set("transmit", true).set("cqi_dropped", cqi_due);
            let beat = beat.set("negate_reference", sr && !extended_cp).set("bits", bits.len());
            beat.set("codeword", word_of(bits.iter().copied())).done()
        };
        Some(repeat(word, length).chunks(N).map(beat).collect())
    }
}

impl Design for EncoderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(MultiAckEncoder::new())
    }

    fn model(&self) -> Model<'_> {
        let refusal = self.interface.result.beat().set("error", true).done();
        Box::new(move |packet| self.respond(&packet[0]).unwrap_or(vec![refusal]))
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let state = row.answers("state", 0..=usize::MAX)?;
        if !WINDOWS.contains(&state.len()) {
            return Err(BadCell::new("state", format!("it has {} answers, not {WINDOW_SIZES}", state.len())));
        }
        let second_failed = row.or("state2", 0, |_| read_second_failed(row, &state))?;
        let flags = [read_flag(row, "sr", false)?, read_extended_cp(row)?, read_flag(row, "cqi_due", false)?];
        let length = row.or("length", N, |column| row.number(column, N..=u16::MAX.into()))?;
        Ok(vec![vec![self.draft(&state, flags, length).set("second_failed", second_failed).done()]])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beats) = (&self.interface.result, &results[0]);
        let flag = |name| result.get::<bool>(&beats[0], name);
        let codeword = beats.iter().map(|beat| bit_string(result.get(beat, "codeword"), result.get(beat, "bits")));
        let symbol = if flag("negate_reference") { "-1" } else { "1" };
        let reference = if flag("transmit") { symbol } else { "" };
        vec![flag_cell(flag("transmit")), codeword.collect(), reference.into(), flag_cell(flag("cqi_dropped"))]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let length = if rng.random_ratio(1, 3) { rng.random_range(N..=6 * N) } else { N };
        let second_failed: u64 = rng.random_range(0..512) & rng.random_range(0..512) & rng.random_range(0..512);
        vec![self.draft(&random_state(rng), rng.random(), length).set("second_failed", second_failed).done()]
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut beats = Vec::new();
        for state in every_state() {
            beats.extend((0..8).map(|n| self.draft(&state, [1, 2, 4].map(|bit| n & bit != 0), N)));
            beats.extend((0..state.len()).map(|i| self.draft(&state, [false; 3], N).set("second_failed", 1_u64 << i)));
        }
        let lengths = (N..=3 * N + 1).chain((6..16).map(|bit| (1 << bit) + N).step_by(3));
        beats.extend(lengths.map(|length| self.draft(&[Answer::Nack; 3], rng.random(), length)));
        // Past the window even the digit that is no answer is ignored.
        beats.extend((2..=4_usize).map(|window| {
            let digits: Vec<usize> = (0..LONG_WINDOW).map(|i| if i < window { 1 } else { 3 }).collect();
            self.draft(&[], [false; 3], N).set("window", window).set_list("state", &digits)
        }));
        beats.into_iter().map(|beat| vec![beat.done()]).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let good = |window, length| self.draft(&vec![Answer::Ack; window], [true, false, true], length);
        let mut beats: Vec<_> = BAD_WINDOWS.map(|window| good(2, 3 * N).set("window", window)).into();
        for window in WINDOWS {
            beats.extend([0, 1, N - 1].map(|length| good(window, length)));
            beats.extend(
                (0..window).map(|i| good(window, 2 * N).set_list("state", &[vec![0_usize; i], vec![3]].concat())),
            );
        }
        beats.into_iter().map(|beat| vec![beat.done()]).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let beats = self.respond(&request[0]).map_or(1, |result| result.len()) as u64;
        Timing { interval: beats, latency: FIXED_LATENCY + beats }
    }

    fn benchmark(&self) -> (Packet, String) {
        (vec![self.draft(&[Answer::Nack; 4], [false; 3], N).done()], "codewords/s".into())
    }
}
