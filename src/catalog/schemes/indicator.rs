//! `indicator_mapper`: the mapper block on the multi-ACK indicator tables.

use crate::catalog::prelude::*;
use crate::model::schemes::indicator::{message, states};
use crate::rtl::schemes::indicator::IndicatorMapper;
use crate::spec::schemes::indicator::{Answer, WINDOWS, message_bits};

pub const MAPPER: Entry =
    Entry::new("indicator_mapper", "Maps the ACK, NACK or DTX of 2 to 4 TDD subframes to one message", |_| Core.into());

fields! {
    /// The answers to a window.
    pub struct Request -> Response {
        /// Subframes, 2 to 4
        window: usize = unsigned(8),
        /// 0 ACK, 1 NACK, 2 DTX; those past the window are ignored
        state: [usize; 4] = unsigned(2).times(4),
    }

    /// The message that stands for them.
    pub struct Response {
        /// The state is sent; if not, k and message are 0
        transmit: bool = flag(),
        /// Message length: 3, 5 or 6
        k: usize = unsigned(8),
        /// The message
        message: u64 = unsigned(6),
    }
}

fn request(state: &[Answer]) -> Request {
    Request { window: state.len(), state: Answer::digits(state) }
}

/// Every value of `state` in each window, and then every value of `window`.
fn all() -> impl Iterator<Item = Request> {
    let states = |window| (0..256).map(move |n| Request { window, state: [0, 2, 4, 6].map(|at| n >> at & 3) });
    WINDOWS.flat_map(states).chain((0..256).map(|window| Request { window, state: [0; 4] }))
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["state"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(IndicatorMapper::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(IndicatorMapper::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { window, state }| {
            let state = Answer::from_digits(WINDOWS.contains(&window).then(|| &state[..window])?)?;
            let sent = |message| Response { transmit: true, k: message_bits(window), message };
            Some(message(&state).map(sent).unwrap_or_default())
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        Ok(vec![request(&row.answers("state", WINDOWS)?)])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![transmit = result.transmit, message = bit_string(result.message, result.k)]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        request(&pick(&states(rng.random_range(WINDOWS)).collect::<Vec<_>>(), rng))
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        self.sift(true, all())
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        self.sift(false, all())
    }

    fn benchmark(&self) -> (Request, String) {
        (request(&[Answer::Nack; 4]), "states/s".into())
    }
}
