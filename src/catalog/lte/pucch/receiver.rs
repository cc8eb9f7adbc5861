//! `pucch_rx`: a resource block to DTX, ACK bits, CQI and timing.

use super::{COLUMNS, MAX_RESOURCE, Shared, outside_the_band, requests, words};
use crate::catalog::dtx::NOISE;
use crate::catalog::prelude::*;
use crate::catalog::received;
use crate::model::lte::pucch::{Block, Heard, Query, locate};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::lte::pucch::receiver::Receiver;
use crate::rtl::lte::pucch::receiver::timing::{self, Work};
use crate::spec::lte::pucch::receiver::{MAX_RESOURCES, PASSES, SOFT_BITS, STEP_US};
use crate::spec::lte::pucch::words::{CellWord, NoiseWord, QueryWord, ResourceWord, SampleWord, TerminalWord};
use crate::spec::lte::pucch::{BANDWIDTHS, CODE_BITS, Cell, MAX_CQI_BITS, SAMPLE_BITS};
use crate::spec::reed_muller::rm20;
use crate::spec::signal::Multiplier;
use crate::spec::word::{Fields, Shape};

pub const RECEIVER: Entry = Entry::new(
    "pucch_rx",
    "LTE PUCCH receiver, formats 1 to 2b: resource elements to DTX, ACK bits, CQI and timing",
    |settings| {
        let plan = Plan::new(&rm20(), settings.number(&BANK), SOFT_BITS);
        Core { plan, given: settings.choice(&NOISE, [false, true]), multiplier: received::multiplier(settings) }.into()
    },
)
.with(
    &[
        Parameter { default: "2", ..BANK },
        Parameter { about: "With given, each query states its noise, and weaker signals are heard", ..NOISE },
        received::MULTIPLIER,
    ],
    &["noise=given multiplier=dsp"],
);

const WORDS: &[Shape] =
    &[CellWord::SHAPE, SampleWord::SHAPE, QueryWord::SHAPE, NoiseWord::SHAPE, TerminalWord::SHAPE, ResourceWord::SHAPE];

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request -> Response {
        /// A block if there is a new one, and then a query, in the words below
        word: Vec<u64> = unsigned(SampleWord::BITS).per_beat().holding(WORDS),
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
        /// 80 + 16 log2 of the energy found over the noise, to compare with that in other blocks
        metric: u64 = unsigned(32),
        /// Formats 2, 2a and 2b give 20 beats that differ only in this code bit
        soft: Vec<i64> = signed(SOFT_BITS).per_beat(),
    }
}

impl Request {
    pub(crate) fn of(request: &words::Request) -> Self {
        Self { word: request.words() }
    }
}

/// The rms in the `noise` column, in the units of the row's samples.
fn noise(row: &Row<'_>) -> Result<usize, BadCell> {
    let (scale, full_scale) = (row.scale().abs(), f64::from(1 << (SAMPLE_BITS - 1)));
    Ok(NoiseWord::of(row.real("noise", 0.0..=full_scale / scale)? * scale).noise)
}

fn query(row: &Row<'_>, shared: &Shared, given: bool) -> Result<Query, BadCell> {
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
    let (window, strictness) = (received::window(row)?, received::strictness(row)?);
    let noise = given.then(|| noise(row)).transpose()?;
    let query = Query { format, resources, cqi_len, rnti, n_rb_2, window, strictness, noise };
    if !query.is_valid(&cell) {
        let cause = "the resources lie in different blocks; give each block a row, and take the higher metric";
        return Err(BadCell::new("n_pucch", cause));
    }
    Ok(query)
}

struct Core {
    plan: Plan,
    given: bool,
    multiplier: Multiplier,
}

impl Core {
    fn parse(&self, request: &Request) -> words::Request {
        words::Request::parse(&request.word, self.given).expect("the request is good")
    }

    /// The request in this build's words.
    fn request(&self, request: &words::Request) -> Request {
        let query = Query { noise: request.query.noise.filter(|_| self.given), ..request.query.clone() };
        Request::of(&words::Request { block: request.block.clone(), query })
    }

    /// With the normal prefix; each count is linear in the antennas.
    fn clocks_in_words(&self) -> [String; 2] {
        let linear = |count: &dyn Fn(usize) -> u64| format!("{} + {} A", count(0), count(1) - count(0));
        let [once, searched] = [1, PASSES].map(|passes| linear(&|a| timing::transform(passes, a, false, false)));
        let (per_delay, next) = (timing::sums(1, 1), timing::LOCATING);
        let work = Work { words: 0, antennas: None, extended: false, resources: 1, delays: 1, report: Some((1, 0)) };
        let report = linear(&|a| timing::clocks(&self.plan, &Work { antennas: Some(a), ..work }).0 + axis::LATENCY - 1);
        let rate = format!(
            "with A antennas and D delays tried, a query of format 1, 1a or 1b on a stored block every {} clocks and \
             one per word, or {per_delay} A D + 2 if that is more",
            timing::OPENING
        );
        let latency = format!(
            "a clock per word, and {} + {per_delay} A D for one resource of format 1, 1a or 1b; each further one adds \
             {per_delay} A D + 2, or {next} if that is more. A block's first query adds {once} for the transform, or \
             {searched} with a timing search. Format 2 takes {report} + max(1, 2^(cqi_len-{})) with its transforms; \
             2a, 2b and a search add more passes of 168 A",
            timing::OPENING + timing::CLOSING + axis::LATENCY - 2,
            self.plan.span()
        );
        [rate, latency]
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs =
            [COLUMNS, "re [re2] [n_prb] [timing_window_us] [strictness]", if self.given { "noise" } else { "" }];
        Outline::new(Request::fields(), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(&self.plan, self.given, self.multiplier))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let words::Request { block, query } = self.parse(request);
            let cell = block.as_ref().map_or(Cell::PLAIN, |block| block.0);
            let work = Work {
                words: request.word.len(),
                antennas: block.map(|block| block.1.len()),
                extended: cell.extended,
                resources: query.resources.len(),
                delays: query.delays(&cell).count(),
                report: query.format.cqi.then_some((query.cqi_len, query.format.ack_bits)),
            };
            let (latency, interval) = timing::clocks(&self.plan, &work);
            Timing { interval, latency: latency + axis::LATENCY }
        };
        let [rate, latency] = self.clocks_in_words();
        Clocks::new(rate, latency, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Block> = None;
        move |Request { word }| {
            stored.take_if(|_| words::Request::starts_block(word));
            let old = stored.as_ref().map_or(Cell::PLAIN, |block| *block.cell());
            let words::Request { block, query } = words::Request::parse(word, self.given)
                .filter(|request| request.query.is_valid(request.block.as_ref().map_or(&old, |block| &block.0)))?;
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, antennas, self.multiplier));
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
        let query = query(row, &shared, self.given)?;
        let block = received::antennas(row, SAMPLE_BITS, shared.cell.elements())?.map(|samples| (shared.cell, samples));
        let left_out = ["delta_shift", "shortened"].into_iter().find(|it| row.has(it) && row.text(it).is_empty());
        if let Some(column) = left_out.filter(|_| block.is_some()) {
            return Err(BadCell::new(column, "it is stored with the block for later queries, so it cannot be empty"));
        }
        Ok(vec![Request::of(&words::Request { block, query })])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let (query, detected) = (self.parse(request).query, result.detected);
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

    fn format(&self, request: &Request) -> usize {
        self.parse(request).query.format.code()
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.request(&requests::typical(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        requests::corners(rng).iter().map(|request| self.request(request)).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        requests::bad(self.given).into_iter().map(|word| Request { word }).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        let request = words::Request { block: None, query: requests::plain_query() };
        (self.request(&request), "format 1a queries/s on a stored block of one antenna".into())
    }
}
