//! `pucch_rx`: a resource block to DTX, ACK bits, CQI and timing.

use super::{COLUMNS, MAX_RESOURCE, Shared, outside_the_band, requests, words};
use crate::catalog::dtx::NOISE;
use crate::catalog::prelude::*;
use crate::catalog::received::{self, Built};
use crate::model::lte::pucch::{Block, Heard, Query, locate};
use crate::model::receiver::Measures;
use crate::rtl::lte::pucch::hopping::Hopping;
use crate::rtl::lte::pucch::receiver::Receiver;
use crate::rtl::pucch::{Delays, Work};
use crate::spec::layout::Sharing;
use crate::spec::lte::pucch::words::{CellWord, NoiseWord, QueryWord, ResourceWord, SampleWord, TerminalWord};
use crate::spec::lte::pucch::{BANDWIDTHS, CODE_BITS, Cell, Format, MAX_CQI_BITS, SAMPLE_BITS};
use crate::spec::receiver::{DELAY_BITS, MAX_RESOURCES, SNR_BITS, SOFT_BITS, STEP_US};
use crate::spec::reed_muller::rm20;
use crate::spec::word::{Fields, Shape};

const FORMATS: Parameter = Parameter {
    name: "formats",
    values: "12 1 2",
    default: "12",
    about: "1 for formats 1, 1a and 1b; 2 for 2, 2a and 2b. It refuses a query of another",
};

pub const RECEIVER: Entry = Entry::new(
    "pucch_rx",
    "LTE PUCCH receiver, formats 1 to 2b: resource elements to DTX, ACK bits, CQI, SNR and timing",
    |settings| Core::new(settings).into(),
)
.with(
    &[
        Parameter { default: "2", ..BANK },
        Parameter { about: "With given, each query states its noise, and weaker signals are heard", ..NOISE },
        received::MULTIPLIER,
        FORMATS,
        received::ANTENNAS,
        received::LANES,
    ],
    &["formats=1 noise=given multiplier=dsp antennas=4", "formats=2 noise=given multiplier=dsp antennas=4", "lanes=12"],
);

const WORDS: &[Shape] =
    &[CellWord::SHAPE, SampleWord::SHAPE, QueryWord::SHAPE, NoiseWord::SHAPE, TerminalWord::SHAPE, ResourceWord::SHAPE];

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request(lanes: usize, antennas: usize) -> Response {
        /// A block if there is a new one, and then a query, in the words below
        word: Vec<u64> = unsigned(SampleWord::BITS).per_beat().holding(WORDS)
            .on_lanes(lanes, Sharing { samples: received::lte_samples, antennas }),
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
        /// The delay in 64ths of a cyclic shift, which is 5.56 us at 15 kHz
        delay: i64 = signed(DELAY_BITS),
        /// 176 + 16 log2 of the SNR of a resource element on one antenna
        snr: u64 = unsigned(SNR_BITS),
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

pub fn query(row: &Row<'_>, shared: &Shared, given: bool) -> Result<Query, BadCell> {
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
    let cqi_len = if format.cqi { row.number("cqi_len", format.ack_bits.min(1)..=MAX_CQI_BITS)? } else { 0 };
    let (window, strictness) = (received::window(row, STEP_US)?, received::strictness(row)?);
    let noise = given.then(|| noise(row)).transpose()?;
    let query = Query { format, resources, cqi_len, rnti, n_rb_2, window, strictness, noise };
    if !query.is_valid(&cell) {
        let cause = "the resources lie in different blocks; give each block a row, and take the higher metric";
        return Err(BadCell::new("n_pucch", cause));
    }
    Ok(query)
}

pub(crate) struct Core {
    built: Built,
    /// It has formats 1 to 1b, and 2 to 2b.
    formats: [bool; 2],
}

impl Core {
    pub fn new(settings: &Settings) -> Self {
        let formats = ['1', '2'].map(|format| settings.text(&FORMATS).contains(format));
        Self { built: Built::new(settings, &rm20()), formats }
    }

    fn has(&self, format: Format) -> bool {
        self.formats[usize::from(format.cqi)]
    }

    pub fn require(&self, format: Format) -> Result<(), BadCell> {
        received::require(self.has(format), 1 + usize::from(format.cqi))
    }

    fn try_parse(&self, request: &Request) -> Option<words::Request> {
        words::Request::parse(&request.word, self.built.build.given, self.built.build.antennas)
    }

    fn parse(&self, request: &Request) -> words::Request {
        self.try_parse(request).expect("the request is good")
    }

    /// The request in this build's words.
    fn request(&self, request: &words::Request) -> Request {
        let query = Query { noise: request.query.noise.filter(|_| self.built.build.given), ..request.query.clone() };
        Request::of(&words::Request { block: request.block.clone(), query })
    }

    fn receiver(&self, delays: &mut Delays) -> Receiver {
        Receiver::new(&self.built.build, self.formats, delays)
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [COLUMNS, received::COLUMNS, "[n_prb]", if self.built.build.given { "noise" } else { "" }];
        Outline::new(Request::fields(self.built.build.lanes, self.built.build.antennas), Response::fields(), &inputs)
            .grown_by("delay")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(self.receiver(&mut Delays::default()))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let words::Request { block, query } = self.parse(request);
            let (cell, antennas) = block.as_ref().map_or((Cell::PLAIN, 1), |block| (block.0, block.1.len()));
            let samples = block.map(|_| antennas * cell.elements());
            let work = Work {
                block: samples.map(|samples| (samples, Hopping::latency(&cell) as usize)),
                query_words: request.word.len() - samples.map_or(0, |samples| samples + 1),
                antennas,
                task: Receiver::task(&cell, query.format, query.resources.len(), query.reach(&cell), query.cqi_len),
            };
            self.built.timing(&work, |delays| self.receiver(delays))
        };
        Clocks::new(self.built.rate(received::RATE), received::LATENCY, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Block> = None;
        move |request| {
            stored.take_if(|_| words::Request::starts_block(&request.word));
            let words::Request { block, query } = self.try_parse(request)?;
            let cell = block.as_ref().map(|block| block.0).or(stored.as_ref().map(|block| *block.cell()));
            (self.has(query.format) && query.is_valid(&cell.unwrap_or(Cell::PLAIN))).then_some(())?;
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, &antennas));
            }
            let heard = stored.as_ref().and_then(|block| block.query(&query));
            let detected = heard.is_some();
            let Heard { resource, ack, cqi, measures, mut soft } = heard.unwrap_or_default();
            let (timing, Measures { delay, metric, snr }) = (measures.steps(), measures);
            soft.resize(if query.format.cqi { CODE_BITS } else { 1 }, 0);
            Some(Response { detected, resource, ack, cqi, timing, metric, soft, delay, snr })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let shared = Shared::read(row)?;
        self.require(shared.format)?;
        let query = query(row, &shared, self.built.build.given)?;
        let samples = received::antennas(row, self.built.build.antennas, SAMPLE_BITS, shared.cell.elements())?;
        let block = samples.map(|samples| (shared.cell, samples));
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
            timing_us = detected.then(|| received::timing_us(result.timing, result.delay, result.snr, STEP_US)),
            resource = detected.then_some(result.resource),
            metric = result.metric,
            soft = query.format.cqi.then_some(&result.soft[..]),
            snr_db = received::snr_db(result.snr),
        ]
    }

    fn format(&self, request: &Request) -> usize {
        self.parse(request).query.format.code()
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let mut requests = std::iter::repeat_with(|| requests::typical(self.built.build.antennas, rng));
        self.request(&requests.find(|request| self.has(request.query.format)).expect("a build has a format"))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let requests = requests::corners(self.built.build.antennas, rng);
        requests.iter().filter(|request| self.has(request.query.format)).map(|request| self.request(request)).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let lacking = [false, true].map(requests::plain).into_iter().filter(|it| !self.has(it.query.format));
        let bad = requests::bad(self.built.build.given).into_iter().map(|word| Request { word });
        bad.chain(lacking.map(|request| self.request(&request))).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        let unit =
            format!("format {} queries/s on a stored block of one antenna", if self.formats[0] { "1a" } else { "2a" });
        (self.request(&requests::plain(!self.formats[0])), unit)
    }
}
