//! `cqi_ack_encoder`: the terminal's end.

use super::{CQI, LENGTH, PLAIN, Scheme, built_code, random_format, read_format, state_of};
use crate::catalog::prelude::*;
use crate::model::schemes::cqi_ack::encode;
use crate::rtl::schemes::cqi_ack::CqiAckEncoder;
use crate::spec::code::Code;
use crate::spec::schemes::cqi_ack::{BlindNack, Format, STATES, State, cqi_bits, letter_values};
use rand::seq::IteratorRandom;

pub const ENCODER: Entry =
    Entry::new("cqi_ack_encoder", "Codes a CQI together with the ACKs of up to two codewords", |settings| {
        Core(built_code(settings)).into()
    })
    .with(&[LENGTH, CQI], &["n=20", "cqi_bits=5"]);

fields! {
    /// A report and its answers.
    pub struct Request(cqi_bits: usize) -> Response {
        /// How they are coded
        scheme: Scheme = Scheme::fields(),
        /// The base CQI times 8, plus the delta
        cqi: usize = unsigned(cqi_bits),
        /// Per codeword: 0 A, 1 N, 2 D, 3 U; D only as DD, and not UU
        state: [u64; 2] = unsigned(2).times(2),
    }

    /// Their codeword.
    pub struct Response(n: usize) {
        /// The codeword; 0 after an error
        codeword: u64 = unsigned(n),
    }
}

fn request(format: Format, cqi: usize, state: State) -> Request {
    Request { scheme: Scheme::of(format), cqi, state: letter_values(state) }
}

fn states(format: Format) -> impl Iterator<Item = State> {
    STATES.into_iter().filter(move |state| format.sent_state(state).is_some())
}

struct Core(Code);

impl Core {
    fn highest_cqi(&self) -> usize {
        ones(cqi_bits(&self.0)) as usize
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(
            Request::fields(cqi_bits(&self.0)),
            Response::fields(self.0.n()),
            &["design cqi state [escape] [blind_nack]"],
        )
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CqiAckEncoder::new(&self.0))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(CqiAckEncoder::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { scheme, cqi, state }| {
            Some(Response { codeword: encode(&self.0, scheme.format()?, cqi as u8, state_of(state)?)? })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (format, cqi) = (read_format(row)?, row.number("cqi", 0..=self.highest_cqi())?);
        let letters = row.letters("state", "ANUD")?;
        let state = states(format).find(|state| *state == letters).ok_or_else(|| {
            let mode = if format.blind_nack == BlindNack::Any { "" } else { "with blind_nack set, " };
            BadCell::new("state", format!("{mode}it must be one of {}", states(format).collect::<Vec<_>>().join(", ")))
        })?;
        Ok(vec![request(format, cqi, state)])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![codeword = bit_string(result.codeword, self.0.n())]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let format = random_format(rng);
        request(
            format,
            rng.random_range(0..=self.highest_cqi()),
            states(format).choose(rng).expect("AU is always sent"),
        )
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        let top = self.highest_cqi();
        // The escapes' marks, and each value that is one bit short of them.
        let cqis = || [0, 7, top].into_iter().chain((0..cqi_bits(&self.0)).map(|bit| top ^ 1 << bit));
        let cases = Format::all().flat_map(|format| states(format).map(move |state| (format, state)));
        cases.flat_map(|(format, state)| cqis().map(move |cqi| request(format, cqi, state))).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let with_state = |n: u64| Scheme::all().map(move |scheme| Request { scheme, cqi: 0, state: [n & 3, n >> 2] });
        self.sift(false, (0..16).flat_map(with_state))
    }

    fn benchmark(&self) -> (Request, String) {
        (request(PLAIN, 0, "AN"), "codewords/s".into())
    }
}
