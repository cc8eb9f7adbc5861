//! `nr_polar_encoder`.

use super::{BAD_SIZES, Lengths, bytes, check, corner_sizes, text, typical_sizes, unpacked};
use crate::catalog::prelude::*;
use crate::model::nr::polar::encode;
use crate::rtl::nr::polar::Encoder;
use crate::spec::nr::polar::{MAX_E, Sizes};

pub const ENCODER: Entry = Entry::new(
    "nr_polar_encoder",
    "5G NR polar encoder for 12 to 359 bits of UCI, with CRC, rate matching and interleaver: TS 38.212 6.3.1",
    |_| Core.into(),
);

fields! {
    /// A message.
    pub struct Request -> Response {
        /// Its code
        lengths: Lengths = Lengths::fields(),
        /// A byte of it; the bits past its end are ignored
        bits: Vec<u64> = unsigned(8).per_beat(),
    }

    /// Its codeword, ready for scrambling.
    pub struct Response {
        /// A coded bit
        codeword: Vec<bool> = flag().per_beat(),
    }
}

fn random(sizes: Sizes, rng: &mut Rng) -> Request {
    Request {
        lengths: Lengths::of(sizes),
        bits: (0..sizes.n_bits.div_ceil(8)).map(|_| rng.random::<u8>().into()).collect(),
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["e bits [n_bits]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Encoder::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        // A request waits on the port while its code is made.
        let count = |request: &Request| {
            let clocks = Encoder::clocks(request.lengths.sizes()) as u64;
            Timing { interval: clocks + 3, latency: clocks + axis::LATENCY }
        };
        Clocks::new(
            "one message at a time",
            "about n_bits / 8 + N + (N / 32)^2 + e clocks, for a mother code of N",
            count,
        )
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { lengths: Lengths { n_bits, e }, bits }| {
            let codeword = encode(&unpacked(bits, *n_bits), *e).filter(|_| bits.len() == n_bits.div_ceil(8))?;
            Some(Response { codeword })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (bits, e) = (row.bits_of_length("bits", "n_bits")?, row.number("e", 0..=MAX_E)?);
        Ok(vec![Request {
            lengths: Lengths::of(check(Sizes { n_bits: bits.len(), e }, ["bits", "e"])?),
            bits: bytes(&bits),
        }])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![codeword = text(&result.codeword)]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        random(typical_sizes(rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        corner_sizes().map(|sizes| random(sizes, rng)).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let lengths = [2, 4, 200].map(|bytes| random(Sizes { n_bits: 22, e: 64 }, rng).with_bits(vec![1; bytes]));
        BAD_SIZES.map(|sizes| random(sizes, rng)).into_iter().chain(lengths).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (random(Sizes { n_bits: 100, e: 512 }, &mut seeded(0)), "messages/s of 100 bits in 512".into())
    }
}
