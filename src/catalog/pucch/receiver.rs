//! `pucch_rx`: a resource block to DTX, ACK bits, CQI and timing.

use super::words::{self, Samples};
use super::{COLUMNS, MAX_RESOURCE, Shared, outside_the_band, requests};
use crate::catalog::prelude::*;
use crate::model::pucch::{Arithmetic, Block, Heard, Query, locate};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::pucch::receiver::{Receiver, timing};
use crate::spec::pucch::receiver::{MAX_RESOURCES, MAX_STRICTNESS, MAX_WINDOW, SOFT_BITS, STEP_US, USUAL_STRICTNESS};
use crate::spec::pucch::words::{CellWord, QueryWord, ResourceWord, SampleWord, TerminalWord};
use crate::spec::pucch::{BANDWIDTHS, CODE_BITS, Cell, MAX_CQI_BITS, SAMPLE_BITS};
use crate::spec::reed_muller::rm20;
use crate::spec::word::{Fields as _, Shape};

pub const RECEIVER: Entry = Entry::new(
    "pucch_rx",
    "LTE PUCCH receiver, formats 1 to 2b: resource elements to DTX, ACK bits, CQI and timing",
    |settings| Core { plan: Plan::new(&rm20(), settings.number(&BANK), SOFT_BITS) }.into(),
)
.with(&[Parameter { default: "2", ..BANK }], &[]);

const WORDS: [Shape; 5] =
    [CellWord::SHAPE, SampleWord::SHAPE, QueryWord::SHAPE, TerminalWord::SHAPE, ResourceWord::SHAPE];

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request -> Response {
        /// The words below, in their order
        word: Vec<u64> = unsigned(SampleWord::BITS).per_beat().holding(&WORDS),
    }

    /// What was heard.
    pub struct Response {
        /// If not, it is DTX and all below are 0; so it is while no block is stored
        detected: bool = flag(),
        /// Which of the query's resources
        resource: usize = unsigned(2),
        /// As many ACK bits as the format has; 1 is ACK
        ack: u64 = unsigned(2),
        /// The report
        cqi: u64 = unsigned(MAX_CQI_BITS),
        /// Delay in steps of 1.39 us; positive is late
        timing: i64 = signed(4),
        /// The energy found, to compare with that in other blocks
        metric: u64 = unsigned(32),
        /// Formats 2, 2a and 2b give 20 beats that differ only in this code bit
        soft: Vec<i64> = signed(SOFT_BITS).per_beat(),
    }
}

impl Request {
    pub(crate) fn of(request: &words::Request) -> Self {
        Self { word: request.words() }
    }

    fn parse(&self) -> words::Request {
        words::Request::parse(&self.word).expect("the request is good")
    }
}

/// Each count is linear in the antennas.
fn clocks_in_words(plan: &Plan) -> String {
    let linear = |count: &dyn Fn(usize) -> u64| format!("({} + {} A)", count(0), count(1) - count(0));
    let per_delay = |cqi| linear(&|antennas| timing::search(cqi, antennas, 1) - timing::search(cqi, antennas, 0));
    let per_resource = timing::search(false, 0, 0);
    format!(
        "with A antennas and D delays tried, {} clocks and one per word; {} + n_cs x {} more for a new block; \
         {per_resource} + D x {} for each resource of format 1, 1a or 1b; and {per_resource} + D x {} + {} + \
         max(1, 2^(cqi_len-{})) for format 2, 2a or 2b",
        timing::ENDS + axis::LATENCY,
        linear(&|antennas| timing::survey(antennas, 0)),
        linear(&|antennas| timing::survey(antennas, 1) - timing::survey(antennas, 0)),
        per_delay(false),
        per_delay(true),
        linear(&|antennas| timing::report(plan, antennas, 1) - 1),
        plan.span(),
    )
}

/// `None` if `re` is the word `stored`, which asks about the block of an earlier row.
fn samples(row: &Row<'_>, cell: Cell) -> Result<Option<Samples>, BadCell> {
    let stored = |column| row.text(column).eq_ignore_ascii_case("stored");
    let antenna =
        |column| row.frame(column, SAMPLE_BITS, 2 * cell.elements()).map(|parts| parts.as_chunks().0.to_vec());
    match (stored("re"), row.text("re2").is_empty()) {
        (true, empty) if empty || stored("re2") => Ok(None),
        (true, _) => Err(BadCell::new("re2", "re asks for the stored block, so there can be no new samples")),
        (false, true) => Ok(Some((cell, vec![antenna("re")?]))),
        (false, false) => Ok(Some((cell, vec![antenna("re")?, antenna("re2")?]))),
    }
}

/// The whole steps in `timing_window_us`; the printed 1.39 counts as one.
fn window(row: &Row<'_>) -> Result<usize, BadCell> {
    let us = row.or("timing_window_us", 0.0, |column| row.real(column, 0.0..=1000.0))?;
    Ok((((us + 0.005) / STEP_US) as usize).min(MAX_WINDOW))
}

fn query(row: &Row<'_>, shared: &Shared) -> Result<Query, BadCell> {
    let Shared { cell, format, rnti, n_rb_2, .. } = *shared;
    let resources: Vec<usize> = row.integers("n_pucch", 0..=MAX_RESOURCE as i64)?.iter().map(|&n| n as usize).collect();
    if !(1..=if format.cqi { 1 } else { MAX_RESOURCES }).contains(&resources.len()) {
        let cause = format!("there are {} resources; give one, or up to 4 for format 1, 1a or 1b", resources.len());
        return Err(BadCell::new("n_pucch", cause));
    }
    let n_prb = row.number_or("n_prb", usize::MAX, BANDWIDTHS)?;
    if let Some(&n) = resources.iter().find(|&&n| locate(&cell, format.cqi, n, n_rb_2).block / 2 >= n_prb) {
        return Err(outside_the_band(n, n_prb));
    }
    let cqi_len = if format.cqi { row.number("cqi_len", 1..=MAX_CQI_BITS)? } else { 0 };
    let strictness = row.number_or("strictness", USUAL_STRICTNESS, 0..=MAX_STRICTNESS)?;
    let query = Query { format, resources, cqi_len, rnti, n_rb_2, window: window(row)?, strictness };
    if !query.is_valid(&cell) {
        let cause = "the resources lie in different blocks; give each block a row, and take the higher metric";
        return Err(BadCell::new("n_pucch", cause));
    }
    Ok(query)
}

struct Core {
    plan: Plan,
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [COLUMNS, "re [re2] [n_prb] [timing_window_us] [strictness]"];
        Outline::new(Request::fields(), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(&self.plan))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let words::Request { block, query } = request.parse();
            let (cell, antennas) = block.as_ref().map_or((Cell::PLAIN, 1), |(cell, antennas)| (*cell, antennas.len()));
            let search = timing::search(query.format.cqi, antennas, query.delays(&cell).len());
            let clocks = request.word.len() as u64
                + block.map_or(0, |_| timing::survey(antennas, cell.n_cs))
                + query.resources.len() as u64 * search
                + if query.format.cqi { timing::report(&self.plan, antennas, query.cqi_len) } else { 0 };
            Timing::serial(clocks + timing::ENDS + axis::LATENCY)
        };
        Clocks::new("one request at a time, so one result per latency", clocks_in_words(&self.plan), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Block> = None;
        move |Request { word }| {
            stored.take_if(|_| words::Request::starts_block(word));
            let old = stored.as_ref().map_or(Cell::PLAIN, |block| *block.cell());
            let words::Request { block, query } = words::Request::parse(word)
                .filter(|request| request.query.is_valid(request.block.as_ref().map_or(&old, |block| &block.0)))?;
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, antennas, Arithmetic::Fixed));
            }
            let heard = stored.as_ref().and_then(|block| block.query(&query));
            let detected = heard.is_some();
            let Heard { resource, ack, cqi, delay, metric, mut soft } = heard.unwrap_or_default();
            soft.resize(if query.format.cqi { CODE_BITS } else { 1 }, 0);
            Some(Response { detected, resource, ack, cqi, timing: delay, metric, soft })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let shared = Shared::read(row)?;
        Ok(vec![Request::of(&words::Request { query: query(row, &shared)?, block: samples(row, shared.cell)? })])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let (query, detected) = (request.parse().query, result.detected);
        cells![
            detected = detected,
            cqi_bits = detected.then(|| bit_string(result.cqi, query.cqi_len)),
            ack_bits = detected.then(|| bit_string(result.ack, query.format.ack_bits)),
            timing_us = detected.then(|| format!("{:.2}", result.timing as f64 * STEP_US)),
            resource = detected.then_some(result.resource),
            metric = result.metric,
            soft = query.format.cqi.then_some(&result.soft[..]),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        Request::of(&requests::typical(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        requests::corners(rng).iter().map(Request::of).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        requests::bad().into_iter().map(|word| Request { word }).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        let request = words::Request { block: None, query: requests::plain_query() };
        (Request::of(&request), "format 1a queries/s on a stored block of one antenna".into())
    }
}
