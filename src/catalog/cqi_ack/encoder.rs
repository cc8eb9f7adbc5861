//! `cqi_ack_encoder`: the terminal's end.

use super::{
    FORMAT_COLUMNS, LENGTH, every_format_field, format_fields, format_of, random_format, read_format, state_field,
    with_format,
};
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::cqi_ack::encode;
use crate::rtl::axis;
use crate::rtl::cqi_ack::CqiAckEncoder;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::bit_string;
use crate::spec::code::Code;
use crate::spec::cqi_ack::{AckDesign, BlindNack, Escape, Format, STATES, State, code, letter_values};
use crate::spec::layout::{Field, Layout};
use rand::Rng as _;
use rand::seq::IteratorRandom;

pub const ENCODER: Entry = Entry {
    name: "cqi_ack_encoder",
    summary: "Codes an 8-bit CQI together with the ACKs of up to two codewords",
    parameters: &[LENGTH],
    variants: &["n=20"],
    build: |settings| Box::new(EncoderCore::new(code(settings.number("n")))),
};

const TIMING: Timing = Timing { interval: 1, latency: CqiAckEncoder::LATENCY + axis::LATENCY };

struct EncoderCore {
    code: Code,
    interface: Interface,
}

fn states(format: Format) -> impl Iterator<Item = State> {
    STATES.into_iter().filter(move |state| format.sent_state(state).is_some())
}

impl EncoderCore {
    fn new(code: Code) -> Self {
        let cqi = Field::unsigned("cqi", 8, "The base CQI times 8, plus the delta");
        let interface = Interface {
            request: Layout::request(format_fields().into_iter().chain([cqi, state_field("D only as DD, and not UU")])),
            result: Layout::result([Field::unsigned("codeword", code.n(), "The codeword; 0 after an error")]),
            inputs: ["design", "cqi", "state"].map(Column::required).into_iter().chain(FORMAT_COLUMNS).collect(),
            outputs: vec!["codeword"],
            rate: "one result per clock".into(),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { code, interface }
    }

    fn request(&self, format: Format, cqi: usize, state: State) -> Packet {
        vec![
            with_format(&self.interface.request, format)
                .set("cqi", cqi)
                .set_list("state", &letter_values(state))
                .done(),
        ]
    }

    /// `None` for a bad request.
    fn codeword(&self, beat: &Beat) -> Option<u64> {
        let request = &self.interface.request;
        let letters = request.list::<u64>(beat, "state");
        let state = STATES.into_iter().find(|state| letter_values(state)[..] == letters)?;
        encode(&self.code, format_of(request, beat)?, request.get::<u64>(beat, "cqi") as u8, state)
    }
}

impl Design for EncoderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CqiAckEncoder::new(&self.code))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let word = self.codeword(&packet[0]);
            vec![self.interface.result.beat().set("error", word.is_none()).set("codeword", word.unwrap_or(0)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (format, cqi) = (read_format(row)?, row.number("cqi", 0..=255)?);
        let letters = row.letters("state", "ANUD")?;
        let state = states(format).find(|state| *state == letters).ok_or_else(|| {
            let mode = if format.blind_nack == BlindNack::Any { "" } else { "with blind_nack set, " };
            BadCell::new("state", format!("{mode}it must be one of {}", states(format).collect::<Vec<_>>().join(", ")))
        })?;
        Ok(vec![self.request(format, cqi, state)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        vec![bit_string(self.interface.result.get(&results[0][0], "codeword"), self.code.n())]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let format = random_format(rng);
        self.request(format, rng.random_range(0..256), states(format).choose(rng).expect("AU is always sent"))
    }

    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        // The escapes' marks, and each value that is one bit short of them.
        let cqis = || [0, 7, 255].into_iter().chain((0..8).map(|bit| 255 ^ 1 << bit));
        let cases = Format::all().flat_map(|format| states(format).map(move |state| (format, state)));
        cases.flat_map(|(format, state)| cqis().map(move |cqi| self.request(format, cqi, state))).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let with_state = |n: u64| {
            every_format_field(&self.interface.request).map(move |beat| beat.set_list("state", &[n & 3, n >> 2]).done())
        };
        (0..16).flat_map(with_state).filter(|beat| self.codeword(beat).is_none()).map(|beat| vec![beat]).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        let format = Format { design: AckDesign::Variable, escape: Escape::Off, blind_nack: BlindNack::Any };
        (self.request(format, 0, "AN"), "codewords/s".into())
    }
}
