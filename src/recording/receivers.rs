//! The receiver cores, on any engine: questions about the blocks of a subframe in, what was heard out.

use super::Carrier;
use crate::catalog::lte::pucch::{receiver, words};
use crate::catalog::lte::pucch3::{receiver as receiver3, settings as settings3};
use crate::catalog::{BadCell, Core, Row};
use crate::engine::{Engine, Runner, Target};
use crate::error::Result;
use crate::model::lte::pucch::{Query, locate, prbs};
use crate::model::lte::pucch3;
use crate::spec::bit_string;
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, Format, Place, RESOURCE_BITS, SUBFRAMES};
use crate::spec::lte::pucch3::MAX_BITS;
use crate::spec::receiver::STEP_US;
use crate::spec::record::CoreRequest;
use crate::spec::signal::Iq;

/// The cores that [`Receivers`] needs, in this order.
pub const CORES: [&str; 2] = ["pucch_rx", "pucch3_rx"];

/// All that decides what a core must have stored to answer a question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stored {
    pub cell: Cell,
    pub n_prb: usize,
    pub prbs: [usize; 2],
    /// The steps of timing by which the block is made earlier, to bring a terminal into the core's window.
    pub advance: i64,
}

pub enum Asked {
    UpTo2b(Query),
    Format3(pucch3::Query),
}

pub struct Question {
    pub stored: Stored,
    pub asked: Asked,
}

/// A transmission that a core detected.
pub struct Heard {
    /// Its place among the question's resources, and its index.
    pub resource: usize,
    pub n_pucch: usize,
    pub cqi_bits: String,
    pub ack_bits: String,
    /// In steps of the timing search; positive is late.
    pub timing: i64,
    /// The code bits of formats 2 and 3.
    pub soft: Vec<i64>,
    /// Where format 1 lies in each slot.
    pub(super) places: Option<[Place; 2]>,
}

impl Heard {
    pub fn timing_us(&self) -> String {
        format!("{:.2}", self.timing as f64 * STEP_US)
    }
}

/// Each core starts when it is first asked something.
pub struct Receivers<'a> {
    cores: &'a [Core],
    engine: Engine,
    target: Target,
    runners: [Option<Box<dyn Runner + 'a>>; CORES.len()],
}

const GOOD: &str = "a core reads only good requests, for resources in the band";

impl<'a> Receivers<'a> {
    pub fn new(cores: &'a [Core], engine: Engine, target: Target) -> Self {
        Self { cores, engine, target, runners: Default::default() }
    }

    /// The row has a receiver's columns, with `stored` for `re`.
    pub fn question(&self, row: &Row<'_>) -> std::result::Result<Question, BadCell> {
        if row.text("format") != "3" {
            row.choice("format", &Format::NAMES).map_err(|bad| BadCell::new(bad.column, bad.cause + ", 3"))?;
            return self.query(row).map(|(stored, query)| Question { stored, asked: Asked::UpTo2b(query) });
        }
        let n_prb = row.number("n_prb", BANDWIDTHS)?;
        let (_, query) = self.read::<receiver3::Request>(1, row)?.parse(2).expect(GOOD);
        let sent = settings3(row, n_prb, query.n_bits)?;
        let (cell, prbs) = (sent.cell, sent.blocks().expect(GOOD));
        Ok(Question { stored: Stored { cell, n_prb, prbs, advance: 0 }, asked: Asked::Format3(query) })
    }

    /// A question of formats 1 to 2b.
    pub fn query(&self, row: &Row<'_>) -> std::result::Result<(Stored, Query), BadCell> {
        let Carrier { cell, n_prb, n_rb_2 } = Carrier::read(row)?;
        let cell = Cell { subframe: row.number("subframe", 0..=SUBFRAMES - 1)?, ..cell };
        if row.text("n_pucch").contains(' ') && row.text("format").starts_with('1') {
            let resources = row.integers("n_pucch", 0..=(1 << RESOURCE_BITS) - 1)?;
            let block = |n: &i64| locate(&cell, false, *n as usize, n_rb_2).block;
            if resources.iter().any(|n| block(n) != block(&resources[0])) {
                return Err(BadCell::new("n_pucch", "the resources lie in different blocks; give each block a row"));
            }
        }
        let request: receiver::Request = self.read(0, row)?;
        // The words of format 1 do not carry `n_rb_2`.
        let query = Query { n_rb_2, ..words::Request::parse(&request.word, false, 2).expect(GOOD).query };
        let prbs = prbs(locate(&cell, query.format.cqi, query.resources[0], n_rb_2).block, n_prb).expect(GOOD);
        Ok((Stored { cell, n_prb, prbs, advance: 0 }, query))
    }

    /// The core's own reading of a row, with all its checks.
    fn read<R: CoreRequest>(&self, core: usize, row: &Row<'_>) -> std::result::Result<R, BadCell> {
        let design = self.cores[core].design();
        Ok(design.interface().request.unpack(&design.requests(row)?[0]))
    }

    /// `None` is DTX. Each block is stored once, with the samples that `elements` gives.
    pub(super) fn answer(
        &mut self,
        questions: &[Question],
        mut elements: impl FnMut(&Stored) -> Vec<Iq>,
    ) -> Result<Vec<Option<Heard>>> {
        let mut order: Vec<usize> = (0..questions.len()).collect();
        order.sort_by_key(|&i| (questions[i].stored.prbs, questions[i].stored.advance));
        let (mut held, mut requests, mut requests3) = ([None; CORES.len()], Vec::new(), Vec::new());
        for Question { stored, asked } in order.iter().map(|&i| &questions[i]) {
            let mut block = |core: usize| {
                (held[core].replace(stored) != Some(stored)).then(|| (stored.cell, vec![elements(stored)]))
            };
            match asked {
                Asked::UpTo2b(query) => {
                    requests.push(receiver::Request::of(&words::Request { block: block(0), query: query.clone() }));
                }
                Asked::Format3(query) => requests3.push(receiver3::Request::of(block(1).as_ref(), query)),
            }
        }
        let (mut responses, mut responses3) = (self.run(0, &requests)?, self.run(1, &requests3)?);
        let mut answers: Vec<_> = questions.iter().map(|_| None).collect();
        for i in order.into_iter().rev() {
            answers[i] = match &questions[i].asked {
                Asked::UpTo2b(query) => responses.pop().and_then(|it| heard(&questions[i].stored, query, it)),
                Asked::Format3(query) => responses3.pop().and_then(|it| heard3(query, it)),
            };
        }
        Ok(answers)
    }

    fn run<R: CoreRequest>(&mut self, core: usize, requests: &[R]) -> Result<Vec<R::Response>> {
        let (core, runner) = (&self.cores[core], &mut self.runners[core]);
        match runner {
            _ if requests.is_empty() => Ok(Vec::new()),
            Some(runner) => core.run(runner.as_mut(), requests),
            None => core.run(runner.insert(self.engine.start(core, &self.target)?).as_mut(), requests),
        }
    }
}

fn heard(stored: &Stored, query: &Query, response: receiver::Response) -> Option<Heard> {
    let (n_pucch, cqi) = (query.resources[response.resource], query.format.cqi);
    response.detected.then(|| Heard {
        resource: response.resource,
        n_pucch,
        cqi_bits: bit_string(response.cqi, query.cqi_len),
        ack_bits: bit_string(response.ack, query.format.ack_bits),
        timing: response.timing + stored.advance,
        soft: if cqi { response.soft } else { Vec::new() },
        places: (!cqi).then(|| locate(&stored.cell, false, n_pucch, query.n_rb_2).places),
    })
}

fn heard3(query: &pucch3::Query, response: receiver3::Response) -> Option<Heard> {
    response.detected.then(|| Heard {
        resource: 0,
        n_pucch: query.resource,
        cqi_bits: String::new(),
        ack_bits: bit_string(response.bits, if query.n_bits <= MAX_BITS { query.n_bits } else { 0 }),
        timing: response.timing,
        soft: response.soft,
        places: None,
    })
}
