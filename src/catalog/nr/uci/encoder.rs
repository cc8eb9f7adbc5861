//! `nr_uci_encoder`.

use super::Format;
use crate::catalog::prelude::*;
use crate::model::nr::uci::encode;
use crate::rtl::nr::uci::UciEncoder;
use crate::spec::nr::uci::{E_BITS, MAX_E, MAX_K, MAX_SHORT_K};

pub const ENCODER: Entry =
    Entry::new("nr_uci_encoder", "5G NR coding and rate matching of 1 to 11 bits, TS 38.212 5.3.3 and 5.4.3", |_| {
        Core.into()
    });

fields! {
    /// A message to encode.
    pub struct Request -> Response {
        /// Its length and modulation
        format: Format = Format::fields(),
        /// Coded bits
        e: usize = unsigned(E_BITS).and(format!(", 1 to {MAX_E}")),
        /// The message; bits past k are ignored
        message: u64 = unsigned(MAX_K),
    }

    /// The coded bits.
    pub struct Response {
        /// 0, 1, or a placeholder: 2 is x, 3 is y
        symbol: Vec<usize> = unsigned(2).per_beat(),
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["k qm e message"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(UciEncoder::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        const DELAY: u64 = UciEncoder::LATENCY - 1 + axis::LATENCY;
        let count = |request: &Request| Timing::streaming(request.e, DELAY);
        Clocks::new("one coded bit per clock", format!("{DELAY} + e clocks to the last bit"), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { format, e, message }| {
            let symbols = encode(format.k, format.qm, e, message)?;
            Some(Response { symbol: symbols.into_iter().map(|symbol| symbol as usize).collect() })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let format = Format::read(row)?;
        Ok(vec![Request { format, e: row.number("e", 1..=MAX_E)?, message: row.word("message", format.k)? }])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![codeword = result.symbol.iter().map(|&symbol| ['0', '1', 'x', 'y'][symbol]).collect::<String>()]
    }

    fn format(&self, request: &Request) -> usize {
        request.format.k.min(MAX_SHORT_K + 1)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        Request { format: Format::random(rng), e: rng.random_range(1..=72), message: rng.random_range(0..=ones(MAX_K)) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = vec![Request { format: Format { k: 2, qm: 6 }, e: MAX_E, message: 1 }];
        for format in Format::all() {
            for message in [0, 1, 2, ones(MAX_K), rng.random_range(0..=ones(MAX_K))] {
                requests.extend([1, 2, 50].map(|e| Request { format, e, message }));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let empty = Request { format: Format::LONGEST, e: 0, message: 1 };
        Format::unknown().map(|format| Request { format, e: 8, message: 1 }).chain([empty]).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request { format: Format::LONGEST, e: 32, message: 1 }, "codewords/s of 32 bits".into())
    }
}
