//! `rm20_encoder` and `rm32_encoder`: the encoder block on a code.

use super::lengths::{Lengths, bad_lengths};
use super::prelude::*;
use crate::model::encoder::encode;
use crate::rtl::encoder::StreamEncoder;
use crate::spec::code::Code;
use crate::spec::reed_muller::{rm20, rm32};

pub const RM20: Entry =
    Entry::new("rm20_encoder", "Encoder for the (20,A) code of TS 36.212 5.2.3.3, 1 to 13 bits", |_| {
        EncoderCore::new(rm20()).into()
    });

pub const RM32: Entry =
    Entry::new("rm32_encoder", "Encoder for the (32,O) code of TS 36.212 5.2.2.6.4, 1 to 11 bits", |_| {
        EncoderCore::new(rm32()).into()
    });

fields! {
    /// A message to encode.
    pub struct Request(code: &Code, cosets: usize) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {}", code.max_k())),
        /// The message; bits past k are ignored
        message: u64 = unsigned(code.max_k()),
        /// The coset
        coset: usize = unsigned(8).when(cosets > 1).and(format!(", 0 to {}", cosets - 1)),
    }

    /// Its codeword.
    pub struct Response(code: &Code) {
        /// The codeword; 0 after an error
        codeword: u64 = unsigned(code.n()),
    }
}

pub struct EncoderCore {
    code: Code,
    cosets: usize,
    lengths: Lengths,
}

impl EncoderCore {
    pub fn new(code: Code) -> Self {
        Self { cosets: code.cosets().len(), lengths: Lengths::Stated, code }
    }

    pub fn with_optional_k(self) -> Self {
        Self { lengths: Lengths::WholeByDefault, ..self }
    }

    fn request(&self, k: usize, message: u64) -> Request {
        Request { k, message, coset: (k + message as usize) % self.cosets }
    }
}

impl Typed for EncoderCore {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [self.lengths.column(), "message", if self.cosets > 1 { "coset" } else { "" }];
        Outline::new(Request::fields(&self.code, self.cosets), Response::fields(&self.code), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(StreamEncoder::new(&self.code))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(StreamEncoder::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { k, message, coset }| Some(Response { codeword: encode(&self.code.coset(coset)?, k, message)? })
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let k = self.lengths.read(row, &self.code)?;
        let coset = if self.cosets > 1 { row.number("coset", 0..=self.cosets - 1)? } else { 0 };
        Ok(vec![Request { k, message: row.word("message", k)?, coset }])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![codeword = bit_string(result.codeword, self.code.n())]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.request(rng.random_range(1..=self.code.max_k()), rng.random_range(0..=ones(self.code.max_k())))
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        let messages = |k| (0..=ones(k)).chain([ones(self.code.max_k())]).map(move |message| self.request(k, message));
        (1..=self.code.max_k()).flat_map(messages).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let unknown = [self.cosets, 16, 129].map(|coset| Request { k: 1, message: 1, coset });
        let lengths = bad_lengths(&self.code).map(|k| self.request(k, ones(self.code.max_k())));
        lengths.into_iter().chain(unknown.into_iter().filter(|_| self.cosets > 1)).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (self.request(self.code.max_k(), 1), "codewords/s".into())
    }
}
