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

/// Values of `k` to refuse, among them those that look good with their top bits dropped.
pub fn bad_lengths(code: &Code) -> [usize; 7] {
    [0, code.max_k() + 1, code.max_k() + 16, 33, 65, 129, 255]
}

impl EncoderCore {
    pub fn new(code: Code) -> Self {
        let message = Field::unsigned("message", code.max_k(), "The message; bits past k are ignored");
        let interface = Interface {
            request: Layout::request([k_field(&code), message]),
            result: Layout::result([Field::unsigned("codeword", code.n(), "The codeword; 0 after an error")]),
            inputs: vec![Column::required("k"), Column::required("message")],
            outputs: vec!["codeword"],
            rate: "one result per clock".into(),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { code, interface }
    }

    fn request(&self, k: usize, message: u64) -> Packet {
        vec![self.interface.request.beat().set("k", k).set("message", message).done()]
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
            let word = encode(&self.code, request.get(&packet[0], "k"), request.get(&packet[0], "message"));
            vec![result.beat().set("error", word.is_none()).set("codeword", word.unwrap_or(0)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let k = row.number("k", 1..=self.code.max_k())?;
        Ok(vec![self.request(k, row.word("message", k)?)])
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
        bad_lengths(&self.code).map(|k| self.request(k, ones(self.code.max_k()))).into()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(self.code.max_k(), 1), "codewords/s".into())
    }
}
