//! The cores of a recording's standard, on any engine.

use super::grid::Grid;
use super::question::{Heard, Question};
use super::{lte, nr};
use crate::catalog::{BadCell, Core, Row};
use crate::engine::{Engine, Runner, Target};
use crate::error::Result;
use crate::spec::record::CoreRequest;

/// In a grid of mean power 1, a block as faint as this is made no louder: it holds only the FFT's rounding.
pub const FAINTEST: f32 = 1e-2;

/// A core that starts when it is first asked something.
pub struct Running<'a> {
    pub core: &'a Core,
    engine: Engine,
    target: Target,
    runner: Option<Box<dyn Runner + 'a>>,
}

impl Running<'_> {
    pub fn is_model(&self) -> bool {
        self.engine == Engine::Model
    }

    pub fn run<R: CoreRequest>(&mut self, requests: &[R]) -> Result<Vec<R::Response>> {
        match &mut self.runner {
            _ if requests.is_empty() => Ok(Vec::new()),
            Some(runner) => self.core.run(runner.as_mut(), requests),
            runner => self.core.run(runner.insert(self.engine.start(self.core, &self.target)?).as_mut(), requests),
        }
    }
}

pub enum Receivers<'a> {
    Lte(lte::Receivers<'a>),
    Nr(nr::Receiver<'a>),
}

impl<'a> Receivers<'a> {
    /// The cores that it needs, in their order.
    pub fn names(is_nr: bool) -> &'static [&'static str] {
        if is_nr { &["nr_slot_rx"] } else { &["pucch_rx", "pucch3_rx"] }
    }

    pub fn new(cores: &'a [Core], engine: Engine, target: &Target) -> Self {
        let running = |core| Running { core, engine, target: target.clone(), runner: None };
        match cores {
            [first, second] => Self::Lte(lte::Receivers([first, second].map(running))),
            _ => Self::Nr(nr::Receiver::new(running(&cores[0]))),
        }
    }

    /// The row has a receiver's columns, with `stored` for `re`.
    pub fn question(&self, row: &Row<'_>) -> std::result::Result<Question, BadCell> {
        match self {
            Self::Lte(receivers) => receivers.question(row),
            Self::Nr(receiver) => receiver.question(row),
        }
    }

    /// `None` is DTX.
    pub(super) fn answer(&mut self, grid: &Grid, questions: &[&Question]) -> Result<Vec<Option<Heard>>> {
        match self {
            Self::Lte(receivers) => receivers.answer(grid, questions),
            Self::Nr(receiver) => receiver.answer(grid, questions),
        }
    }
}
