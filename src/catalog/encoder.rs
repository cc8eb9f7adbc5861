//! `rm20_encoder` and `rm32_encoder`: the encoder block on a code.

use super::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::encoder::encode;
use crate::rtl::axis;
use crate::rtl::encoder::StreamEncoder;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::code::Code;
use crate::spec::layout::{Field, Layout};
use crate::spec::reed_muller::{rm20, rm32};
use crate::spec::{bit_string, ones};
use rand::Rng as _;

pub const RM20: Entry = Entry {
    name: "rm20_encoder",
    summary: "Encoder for the (20,A) code of TS 36.212 5.2.3.3, 1 to 13 bits",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(EncoderCore::new(rm20())),
};

pub const RM32: Entry = Entry {
    name: "rm32_encoder",
    summary: "Encoder for the (32,O) code of TS 36.212 5.2.2.6.4, 1 to 11 bits",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(EncoderCore::new(rm32())),
};

const TIMING: Timing = Timing { interval: 1, latency: StreamEncoder::LATENCY + axis::LATENCY };

pub struct EncoderCore {
    code: Code,
    interface: Interface,
}

/// The `k` field of a request.
pub fn k_field(code: &Code) -> Field {
    Field::unsigned("k", 8, format!("Message length, 1 to {}", code.max_k()))
}

/// The `coset` field, if the code has several.
pub fn coset_field(code: &Code, about: &str) -> Option<Field> {
    let last = code.cosets().len() - 1;
    (last > 0).then(|| Field::unsigned("coset", 8, format!("{about}, 0 to {last}")))
}

/// The `k` of a row; where the column is optional, the whole code by default.
pub fn read_k(row: &Row<'_>, column: &Column, code: &Code) -> Result<usize, BadCell> {
    let read = |column| row.number(column, 1..=code.max_k());
    if column.required { read("k") } else { row.or("k", code.max_k(), read) }
}

/// Values of `k` to refuse, among them those that look good with their top bits dropped.
pub fn bad_lengths(code: &Code) -> [usize; 7] {
    [0, code.max_k() + 1, code.max_k() + 16, 33, 65, 129, 255]
}

impl EncoderCore {
    pub fn new(code: Code) -> Self {
        let message = Field::unsigned("message", code.max_k(), "The message; bits past k are ignored");
        let coset = coset_field(&code, "The coset");
        let interface = Interface {
            request: Layout::request([k_field(&code), message].into_iter().chain(coset.clone())),
            result: Layout::result([Field::unsigned("codeword", code.n(), "The codeword; 0 after an error")]),
            inputs: ["k", "message"].into_iter().chain(coset.map(|field| field.name)).map(Column::required).collect(),
            outputs: vec!["codeword"],
            rate: "one result per clock".into(),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { code, interface }
    }

    pub fn with_optional_k(mut self) -> Self {
        self.interface.inputs[0].required = false;
        self
    }

    fn request(&self, k: usize, message: u64) -> Packet {
        self.in_coset(k, message, (k + message as usize) % self.code.cosets().len())
    }

    fn in_coset(&self, k: usize, message: u64, coset: usize) -> Packet {
        let beat = self.interface.request.beat().set("k", k).set("message", message);
        vec![if self.code.cosets().len() > 1 { beat.set("coset", coset) } else { beat }.done()]
    }
}

impl Design for EncoderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(StreamEncoder::new(&self.code))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let code = self.code.coset(request.find("coset").map_or(0, |field| field.read(&packet[0], 0) as usize));
            let word =
                code.and_then(|code| encode(&code, request.get(&packet[0], "k"), request.get(&packet[0], "message")));
            vec![result.beat().set("error", word.is_none()).set("codeword", word.unwrap_or(0)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (k, last) = (read_k(row, &self.interface.inputs[0], &self.code)?, self.code.cosets().len() - 1);
        let coset = if last > 0 { row.number("coset", 0..=last)? } else { 0 };
        Ok(vec![self.in_coset(k, row.word("message", k)?, coset)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        vec![bit_string(self.interface.result.get(&results[0][0], "codeword"), self.code.n())]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request(rng.random_range(1..=self.code.max_k()), rng.random_range(0..=ones(self.code.max_k())))
    }

    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        let messages = |k| (0..=ones(k)).chain([ones(self.code.max_k())]).map(move |message| self.request(k, message));
        (1..=self.code.max_k()).flat_map(messages).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let cosets = self.code.cosets().len();
        let unknown = [cosets, 16, 129].into_iter().filter(|_| cosets > 1).map(|coset| self.in_coset(1, 1, coset));
        bad_lengths(&self.code).map(|k| self.request(k, ones(self.code.max_k()))).into_iter().chain(unknown).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(self.code.max_k(), 1), "codewords/s".into())
    }
}
