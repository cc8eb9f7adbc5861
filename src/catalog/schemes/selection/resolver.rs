//! `channel_resolver`.

use super::{TABLES, Tables};
use crate::catalog::cells::acked_cell;
use crate::catalog::choice::HeardWord;
use crate::catalog::prelude::*;
use crate::model::schemes::selection::resolve;
use crate::rtl::schemes::selection::resolver::Resolver;
use crate::rtl::schemes::selection::roms::Pages;
use crate::spec::schemes::selection::MAX_ANSWERS;

pub const RESOLVER: Entry = Entry::new(
    "channel_resolver",
    "Turns a detected resource and its bits into what is acknowledged and what to resend",
    |settings| ResolverCore { tables: Tables::built_in(settings) }.into(),
)
.with(&[TABLES], &["tables=position_1a"]);

fields! {
    /// A word, and what it answers.
    pub struct Request(tables: &Tables) -> Response {
        /// The table's number in the datasheet
        table: usize = tables.field(),
        /// The word
        heard: HeardWord = HeardWord::fields(),
        /// A bit per answer, first lowest: it was sent; those past the table's are ignored
        scheduled: u64 = unsigned(MAX_ANSWERS),
    }

    /// What it acknowledges.
    pub struct Response {
        /// A bit per answer, first lowest: it is acknowledged
        acked: u64 = unsigned(MAX_ANSWERS),
        /// A bit per answer, first lowest: scheduled but not acknowledged
        resend: u64 = unsigned(MAX_ANSWERS),
    }
}

fn request(table: usize, code: u64, dtx: bool, scheduled: u64) -> Request {
    Request { table, heard: HeardWord::new(code, dtx), scheduled }
}

pub struct ResolverCore {
    pub tables: Tables,
}

impl Typed for ResolverCore {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(
            Request::fields(&self.tables),
            Response::fields(),
            &[self.tables.column(), "resource b0 b1 [scheduled]"],
        )
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Resolver::new(&Pages::new(&self.tables.0)))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(Resolver::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let table = self.tables.0.get(request.table)?;
            let (scheduled, heard) = (request.scheduled & ones(table.answers), request.heard.choice(table.two_bits));
            let acked = word_of(resolve(table, heard, &bits_of(scheduled, table.answers)));
            Some(Response { acked, resend: scheduled & !acked })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        let heard = HeardWord::read(row, table.two_bits)?;
        let scheduled = row.or("scheduled", ones(table.answers), |column| row.word(column, table.answers))?;
        Ok(vec![Request { table: number, heard, scheduled }])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let answers = self.tables.0[request.table].answers;
        cells![acked = acked_cell(bits_of(result.acked, answers)), resend = bit_string(result.resend, answers)]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let scheduled = rng.random::<u8>() | rng.random::<u8>();
        request(self.tables.random(rng).0, rng.random_range(0..16), rng.random_ratio(1, 8), scheduled.into())
    }

    /// Every word with every schedule; for two cells in DAI order, with every two numbers of assignments.
    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for (number, table) in self.tables.0.iter().enumerate() {
            let schedules: Vec<u64> = match table.window {
                None => (0..1 << table.answers).collect(),
                Some(m) => (0..=m).flat_map(|p| (0..=m).map(move |s| ones(p) | ones(s) << m)).collect(),
            };
            for code in 0..16 {
                requests.extend(schedules.iter().map(|&scheduled| request(number, code, false, scheduled)));
                requests.push(request(number, code, true, ones(MAX_ANSWERS)));
            }
        }
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        self.tables.unknown().map(|number| request(number, rng.random_range(0..16), false, 255)).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(0, 0, false, 255), "words/s".into())
    }
}
