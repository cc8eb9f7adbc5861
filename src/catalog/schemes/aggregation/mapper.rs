//! `ca_mapper`.

use super::Shape;
use crate::catalog::choice::{SizedWord, Word};
use crate::catalog::prelude::*;
use crate::catalog::two_cells::{BLOCKS_COLUMNS, read_blocks};
use crate::model::schemes::aggregation::Fit;
use crate::rtl::schemes::aggregation::mapper::CaMapper;
use crate::spec::schemes::aggregation::MAX_WINDOW;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::selection::Choice;

const SCHEDULING: Parameter = Parameter {
    name: "scheduling",
    values: "self cross",
    default: "self",
    about: "Where the SCell's assignments are sent; only remap_swapped depends on it",
};

pub const MAPPER: Entry = Entry::new(
    "ca_mapper",
    "Channel selection for two TDD cells with different windows, by any of five methods",
    |settings| Core { cross: settings.choice(&SCHEDULING, [false, true]) }.into(),
)
.with(&[SCHEDULING], &["scheduling=cross"]);

fields! {
    /// The answers to both cells' windows.
    pub struct Request -> Response {
        /// The windows
        shape: Shape = Shape::fields(),
        /// 0 ACK, 1 NACK, 2 DTX: two codewords for each of four subframes, for the PCell and then the SCell.
        /// Those that a cell lacks are ignored
        answers: [usize; 16] = unsigned(2).times(16),
    }

    /// What to send.
    pub struct Response {
        /// The state is sent; if not, resource and bits are 0
        transmit: bool = flag(),
        /// The resource and its bits
        word: Word = Word::fields(),
    }
}

/// Mostly ACKs, or few states would have any that lead; noise in what is ignored.
fn random(shape: Shape, rng: &mut Rng) -> Request {
    let mut answers: [usize; 16] = std::array::from_fn(|_| rng.random_range(0..4));
    for place in (0..2).flat_map(|cell| shape.places(cell).map(move |place| 8 * cell + place)) {
        let repeats = place % 2 == 1 && rng.random_ratio(2, 3);
        answers[place] = if repeats { answers[place - 1] } else { rng.random_range(0..5usize).saturating_sub(2) };
    }
    Request { shape, answers }
}

struct Core {
    cross: bool,
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["method pcell scell", BLOCKS_COLUMNS])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(CaMapper::new(self.cross))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(CaMapper::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { shape, answers }| {
            let digits = |cell| shape.places(cell).map(|place| answers[8 * cell + place]).collect::<Vec<_>>();
            let fit = Fit { cross: self.cross, ..shape.fit()? };
            let choice = fit.map([&Answer::from_digits(&digits(0))?, &Answer::from_digits(&digits(1))?]);
            Some(Response { transmit: choice.is_some(), word: Word::from_code(choice.map_or(0, Choice::code)) })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (blocks, mut sizes, mut answers) = (read_blocks(row)?, [0; 2], [0; 16]);
        for (cell, column) in ["pcell", "scell"].into_iter().enumerate().filter(|(_, column)| !row.is_none(column)) {
            let state = row.answers(column, 0..=MAX_WINDOW * blocks[cell])?;
            if state.len() % blocks[cell] != 0 {
                return Err(BadCell::new(column, format!("there are {} answers; each subframe has 2", state.len())));
            }
            sizes[cell] = state.len() / blocks[cell];
            for (i, answer) in state.into_iter().enumerate() {
                answers[8 * cell + 2 * i / blocks[cell]] = answer as usize;
            }
        }
        Ok(vec![Request { shape: Shape::read(row, sizes, "pcell")?, answers }])
    }

    fn cells(&self, _: &Request, &Response { transmit, word }: &Response) -> Cells {
        SizedWord { resource: word.resource, k: 2 * usize::from(transmit), bits: word.bits }.cells(transmit)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        random(pick(&Shape::all(true), rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for shape in Shape::all(true) {
            requests.extend((0..3).map(|digit| Request { shape, answers: [digit; 16] }));
            requests.extend((0..20).map(|_| random(shape, rng)));
        }
        // A lone ACK in a window of two, beside each class of a window of four.
        for shape in Shape::all(true).into_iter().filter(|shape| shape.fit().is_some_and(|fit| fit.m() == 4)) {
            for (cell, acks) in [0, 1].into_iter().flat_map(|cell| (0..=4).map(move |acks| (cell, acks))) {
                let answer =
                    |i: usize| if i / 8 == cell { 2 * usize::from(i % 8 > 1) } else { usize::from(i % 8 / 2 >= acks) };
                requests.push(Request { shape, answers: std::array::from_fn(answer) });
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let shape = Shape::LONGEST.with_two_blocks(3);
        let spare = (0..16).map(|at| Request { shape, answers: std::array::from_fn(|i| 3 * usize::from(i == at)) });
        Shape::all(false).into_iter().map(|shape| Request { shape, answers: [0; 16] }).chain(spare).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request::default().with_shape(Shape::LONGEST), "states/s".into())
    }
}
