//! `ca_resolver`.

use super::Shape;
use crate::catalog::cells::acked_cell;
use crate::catalog::choice::HeardWord;
use crate::catalog::prelude::*;
use crate::catalog::two_cells::BLOCKS_COLUMNS;
use crate::rtl::schemes::aggregation::resolver::CaResolver;
use crate::spec::schemes::aggregation::MAX_WINDOW;

pub const RESOLVER: Entry =
    Entry::new("ca_resolver", "Turns the word heard from two TDD cells into each cell's acknowledgements", |_| {
        Core.into()
    });

fields! {
    /// A word, and what it answers.
    pub struct Request -> Response {
        /// The windows
        shape: Shape = Shape::fields(),
        /// The word
        heard: HeardWord = HeardWord::fields(),
        /// For each cell, a bit per subframe; those past its window are ignored
        scheduled: [u64; 2] = unsigned(4).times(2),
    }

    /// What it acknowledges.
    pub struct Response {
        /// For each cell, two bits per subframe: one for each codeword, or both for its only one
        acked: [u64; 2] = unsigned(8).times(2),
    }
}

fn request(shape: Shape, code: u64, dtx: bool, scheduled: [u64; 2]) -> Request {
    Request { shape, heard: HeardWord::new(code, dtx), scheduled }
}

fn random_schedule(rng: &mut Rng) -> [u64; 2] {
    [(); 2].map(|()| if rng.random() { ones(rng.random_range(0..=MAX_WINDOW)) } else { rng.random_range(0..16) })
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = ["method mp ms resource b0 b1", BLOCKS_COLUMNS, "[p_scheduled] [s_scheduled]"];
        Outline::new(Request::fields(), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CaResolver::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(CaResolver::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (fit, [pcell, scell]) = (request.shape.fit()?, request.scheduled.map(|word| bits_of(word, MAX_WINDOW)));
            let acked = fit.resolve(request.heard.choice(true), [&pcell, &scell]);
            let field = |cell: usize| word_of((0..2 * fit.real[cell]).map(|i| acked[cell][i * fit.blocks[cell] / 2]));
            Some(Response { acked: [0, 1].map(field) })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let [mp, ms] = [row.number("mp", 0..=MAX_WINDOW)?, row.number("ms", 0..=MAX_WINDOW)?];
        let (shape, heard) = (Shape::read(row, [mp, ms], "mp")?, HeardWord::read(row, true)?);
        let scheduled = |column, size| row.or(column, ones(size), |column| row.word(column, size));
        Ok(vec![Request { shape, heard, scheduled: [scheduled("p_scheduled", mp)?, scheduled("s_scheduled", ms)?] }])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let acked = |cell| acked_cell(request.shape.places(cell).map(|place| result.acked[cell] >> place & 1 == 1));
        cells![pcell_acked = acked(0), scell_acked = acked(1)]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        request(pick(&Shape::all(true), rng), rng.random_range(0..16), rng.random_ratio(1, 8), random_schedule(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let words = Shape::all(true).into_iter().flat_map(|shape| (0..16).map(move |code| (shape, code)));
        let schedules = |(shape, code)| [[15; 2], random_schedule(rng)].map(|sent| request(shape, code, false, sent));
        words.flat_map(schedules).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        Shape::all(false).into_iter().map(|shape| request(shape, rng.random_range(0..16), false, [15; 2])).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(Shape::LONGEST, 7, false, [15; 2]), "words/s".into())
    }
}
