//! `nr_polar_decoder`.

use super::{BAD_SIZES, Lengths, bytes, check, corner_sizes, text, typical_sizes, unpacked};
use crate::catalog::prelude::*;
use crate::model::nr::polar::{decode, encode};
use crate::model::random::{normal, sample};
use crate::rtl::nr::polar::{Build, Decoder};
use crate::spec::nr::polar::{self, Sizes};

pub const LIST: Parameter =
    Parameter { name: "list", values: "1 2 4 8", default: "2", about: "The paths of the polar decoder's list" };
const LANES: Parameter =
    Parameter { name: "lanes", values: "2 4 8 16", default: "2", about: "The LLRs that a path computes in a clock" };

pub const DECODER: Entry = Entry::new(
    "nr_polar_decoder",
    "5G NR polar decoder for 12 to 359 bits of UCI: CRC-aided list decoding, with a DTX test",
    |settings| Core(Build { list: settings.number(&LIST), lanes: settings.number(&LANES) }).into(),
)
.with(&[LIST, LANES], &["list=1 lanes=16", "list=8 lanes=4"]);

fields! {
    /// A frame.
    pub struct Request -> Response {
        /// Its code
        lengths: Lengths = Lengths::fields(),
        /// A descrambled value; there are e. An rms of about 12 loses least
        soft: Vec<i64> = signed(polar::SOFT_BITS).per_beat(),
    }

    /// Its message, in as many beats as that has bytes.
    pub struct Response {
        /// A path has a good CRC, and stands out of noise. If not, it is DTX, and the bits are 0
        detected: bool = flag(),
        /// A byte of the message
        bits: Vec<u64> = unsigned(8).per_beat(),
    }
}

/// A random message from below its threshold to well above it, or noise.
fn frame(sizes: Sizes, rng: &mut Rng) -> Request {
    let message: Vec<bool> = (0..sizes.n_bits).map(|_| rng.random()).collect();
    let rate = sizes.k() as f64 / sizes.e.max(1) as f64;
    let (amplitude, noise) = (pick(&[0.0, 1.5, 2.0, 2.5, 4.0], rng) * rate.sqrt(), rng.random_range(3.0..20.0));
    let word = encode(&message, sizes.e).unwrap_or(vec![false; sizes.e.min(40)]);
    let value = |bit: bool| sample(noise * (normal(rng) + if bit { -amplitude } else { amplitude }), polar::SOFT_BITS);
    Request { lengths: Lengths::of(sizes), soft: word.into_iter().map(value).collect() }
}

struct Core(Build);

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["n_bits soft"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Decoder::new(self.0, false))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let [latency, interval] = Decoder::clocks(request.lengths.sizes(), self.0).map(|clocks| clocks as u64);
            Timing { interval, latency: latency + axis::LATENCY }
        };
        let rate = "a value a clock; the next frame is taken during the second half of a decoding";
        Clocks::new(rate, "by the sizes, the list and the lanes; docs/channels/polar.md has a table", count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { lengths: Lengths { n_bits, e }, soft }| {
            let message = decode(*n_bits, soft, self.0.list).filter(|_| soft.len() == *e)?;
            Some(Response { detected: message.is_some(), bits: bytes(&message.unwrap_or(vec![false; *n_bits])) })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (n_bits, soft) = (row.number("n_bits", 0..=u16::MAX.into())?, row.soft("soft", polar::SOFT_BITS)?);
        Ok(vec![Request { lengths: Lengths::of(check(Sizes { n_bits, e: soft.len() }, ["n_bits", "soft"])?), soft }])
    }

    fn cells(&self, request: &Request, Response { detected, bits }: &Response) -> Cells {
        cells![detected = *detected, bits = detected.then(|| text(&unpacked(bits, request.lengths.n_bits)))]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        frame(typical_sizes(rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let flat = |(value, e)| Request { lengths: Lengths { n_bits: 14, e }, soft: vec![value; e] };
        corner_sizes().map(|sizes| frame(sizes, rng)).chain([(0, 40), (-32, 1200), (31, 1200)].map(flat)).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let lengths = [(64, 1), (64, 63), (64, 65), (72, 200)]
            .map(|(e, values)| frame(Sizes { n_bits: 16, e }, rng).with_soft(vec![9; values]));
        BAD_SIZES.map(|sizes| frame(sizes, rng)).into_iter().chain(lengths).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (frame(Sizes { n_bits: 100, e: 512 }, &mut seeded(0)), "frames/s of 100 bits in 512".into())
    }
}
