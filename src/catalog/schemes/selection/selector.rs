//! `channel_selector`.

use super::{TABLES, Tables};
use crate::catalog::choice::SizedWord;
use crate::catalog::prelude::*;
use crate::model::schemes::selection::{pusch_bits, select};
use crate::rtl::schemes::selection::roms::Pages;
use crate::rtl::schemes::selection::selector::Selector;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::selection::{MAX_ANSWERS, states};

pub const SELECTOR: Entry = Entry::new(
    "channel_selector",
    "Chooses the resource and bits for a state, by an LTE channel selection or position table",
    |settings| SelectorCore { tables: Tables::built_in(settings) }.into(),
)
.with(&[TABLES], &["tables=position_2a"]);

fields! {
    /// The answers to send.
    pub struct Request(tables: &Tables) -> Response {
        /// The table's number in the datasheet
        table: usize = tables.field(),
        /// 0 ACK, 1 NACK, 2 DTX, the SCell's straight after the PCell's; those past the table's are ignored
        state: [usize; MAX_ANSWERS] = unsigned(2).times(MAX_ANSWERS),
    }

    /// What to send.
    pub struct Response {
        /// The state is sent; if not, resource, k and bits are 0
        transmit: bool = flag(),
        /// The resource and its bits
        word: SizedWord = SizedWord::fields("; 0 for none"),
        /// o(0) to o(3) for two cells with M = 3 or 4; otherwise 0
        pusch_bits: u64 = unsigned(4),
    }
}

/// `spare` fills the digits past the state.
fn request(table: usize, state: &[Answer], spare: usize) -> Request {
    Request { table, state: std::array::from_fn(|i| state.get(i).map_or(spare, |&answer| answer as usize)) }
}

pub struct SelectorCore {
    pub tables: Tables,
}

impl Typed for SelectorCore {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(&self.tables), Response::fields(), &[self.tables.column(), "state"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Selector::new(&Pages::new(&self.tables.0)))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(Selector::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let table = self.tables.0.get(request.table)?;
            let state = Answer::from_digits(&request.state[..table.answers])?;
            let (choice, pusch_bits) = (select(table, &state), pusch_bits(table, &state).unwrap_or(0));
            Some(Response { transmit: choice.is_some(), word: SizedWord::of(choice), pusch_bits })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        Ok(vec![request(number, &row.answers("state", table.answers..=table.answers)?, 0)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let pusch_bits = self.tables.0[request.table].window.map(|_| bit_string(result.pusch_bits, 4));
        result.word.cells(result.transmit).chain(cells![pusch_bits = pusch_bits])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (number, table) = self.tables.random(rng);
        let state: Vec<_> = (0..table.answers).map(|_| Answer::ALL[rng.random_range(0..4) % 3]).collect();
        request(number, &state, 0)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let all =
            self.tables.0.iter().enumerate().flat_map(|(n, table)| states(table.answers).map(move |state| (n, state)));
        all.map(|(number, state)| request(number, &state, rng.random_range(0..4))).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let cut_short = self.tables.0.iter().enumerate().flat_map(|(number, table)| {
            (0..table.answers).map(move |length| request(number, &[Answer::Ack; MAX_ANSWERS][..length], 3))
        });
        cut_short.chain(self.tables.unknown().map(|number| request(number, &[], 0))).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(0, &[], 0), "states/s".into())
    }
}
