//! `nr_pucch_rx`: resource elements to DTX, bits and a scheduling request.

use super::{COLUMNS, read_allocation, read_mu, read_n_bits, read_resource, stimulus};
use crate::catalog::dtx::NOISE;
use crate::catalog::prelude::*;
use crate::catalog::received;
use crate::model::nr::pucch::{Block, Heard, Query, Stored};
use crate::rtl::nr::pucch::{Build, Receiver};
use crate::spec::nr::pucch::receiver::{MAX_WINDOW, USUAL_STRICTNESS, noise_level, step_us};
use crate::spec::nr::pucch::words::*;
use crate::spec::nr::pucch::{Allocation, Resource, SAMPLE_BITS};
use crate::spec::nr::uci::MAX_K;
use crate::spec::word::Fields as _;

const FORMATS: Parameter = Parameter {
    name: "formats",
    values: "012 0 1 2 01 02 12",
    default: "012",
    about: "The formats that it receives; it refuses a block of another",
};
const GIVEN: Parameter =
    Parameter { about: "With given, each block states its noise, and weaker signals are heard", ..NOISE };

pub const RECEIVER: Entry = Entry::new(
    "nr_pucch_rx",
    "5G NR PUCCH receiver, formats 0, 1 and 2: resource elements to DTX, up to 11 bits and a scheduling request",
    |settings| Core(build_of(settings)).into(),
)
.with(
    &[FORMATS, GIVEN, Parameter { default: "8", ..BANK }, received::MULTIPLIER],
    &["formats=0 noise=given multiplier=dsp", "formats=2 noise=given multiplier=dsp"],
);

pub(crate) fn build_of(settings: &Settings) -> Build {
    let formats = ['0', '1', '2'].map(|format| settings.text(&FORMATS).contains(format));
    Build {
        formats,
        given: settings.choice(&GIVEN, [false, true]),
        bank: settings.number(&BANK),
        multiplier: received::multiplier(settings),
    }
}

const WORDS: [crate::spec::word::Shape; 7] =
    [Place::SHAPE, Identity::SHAPE, Hops::SHAPE, Terminal::SHAPE, Pilots::SHAPE, Sample::SHAPE, Ask::SHAPE];

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request -> Response {
        /// A block, if there is a new one, and then a query. A bad request that began a block leaves none stored,
        /// and a query without one is bad
        word: Vec<u64> = unsigned(WORD_BITS).per_beat().holding(&WORDS),
    }

    /// What was heard.
    pub struct Response {
        /// If not, it is DTX and all below are 0
        detected: bool = flag(),
        /// A positive scheduling request
        sr: bool = flag(),
        /// Delay in 48ths of a symbol; positive is late
        timing: i64 = signed(4),
        /// The message; 1 is ACK
        bits: u64 = unsigned(MAX_K),
    }
}

impl Request {
    pub(crate) fn of(block: Option<&Block>, query: &Query) -> Self {
        let mut word = Vec::new();
        if let Some(Block { allocation, antennas, noise }) = block {
            word.extend(header(allocation, antennas.len() == 2, noise.unwrap_or(0) as usize));
            word.extend(antennas.iter().flatten().map(|&[i, q]| Sample { i, q }.pack()));
        }
        let Query { resource: Resource { shift, cover, n_bits }, sr_occasion, window, strictness } = *query;
        word.push(Ask { shift, cover, n_bits, sr_occasion, window, strictness, starts_block: false }.pack());
        Self { word }
    }

    fn starts_block(&self) -> bool {
        Place::unpack(self.word[0]).starts_block
    }

    fn ask(&self) -> Ask {
        Ask::unpack(self.word[self.word.len() - 1])
    }

    /// `None` if words are missing or left over, or the allocation is bad.
    fn block(&self, given: bool) -> Option<Block> {
        let (&header, rest) = self.word.split_first_chunk()?;
        let ((allocation, two_antennas, noise), (_, samples)) = (read_header(header), rest.split_last()?);
        (allocation.is_valid() && samples.len() == allocation.elements() << usize::from(two_antennas)).then_some(())?;
        let antenna = |words: &[u64]| words.iter().map(|&word| Sample::unpack(word)).map(|at| [at.i, at.q]).collect();
        let antennas = samples.chunks(allocation.elements()).map(antenna).collect();
        Some(Block { allocation, antennas, noise: given.then_some(noise as i64) })
    }
}

struct Core(Build);

impl Core {
    fn formats(&self) -> Vec<usize> {
        (0..3).filter(|&format| self.0.formats[format]).collect()
    }

    /// `None` if `re` is the word `stored`, which asks about the block of an earlier row.
    fn read_block(&self, row: &Row<'_>, allocation: Allocation) -> Result<Option<Block>, BadCell> {
        let Some(antennas) = received::antennas(row, SAMPLE_BITS, allocation.elements())? else { return Ok(None) };
        let noise = self.0.given.then(|| row.real("noise", 0.0..=4096.0)).transpose()?.map(noise_level);
        Ok(Some(Block { allocation, antennas, noise }))
    }

    /// A block with the first terminal or without, and a few others, and the query for that one.
    fn scene(&self, allocation: Allocation, rng: &mut Rng) -> (Block, Query) {
        let others = if allocation.format == 2 { 0 } else { pick(&[0, 1, 3, 8], rng) };
        let senders: Vec<Resource> = (0..=others).map(|_| stimulus::resource(&allocation, rng)).collect();
        let (noise, count, silent) = (pick(&[3.0, 20.0, 60.0, 300.0], rng), pick(&[1, 2], rng), rng.random_ratio(1, 5));
        let antennas = stimulus::antennas(&allocation, &senders[usize::from(silent)..], count, noise, rng);
        let block = Block { allocation, antennas, noise: Some(noise_level(noise)) };
        (block, Self::query(senders[0], rng))
    }

    fn query(resource: Resource, rng: &mut Rng) -> Query {
        let window = if rng.random_ratio(1, 5) { rng.random_range(1..=MAX_WINDOW) } else { 0 };
        Query { resource, sr_occasion: rng.random(), window, strictness: pick(&[0, 0, 1, 1, 1, 2, 3], rng) }
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let own = "n_bits [sr_occasion] re [re2] [timing_window_us] [strictness]";
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, own, if self.0.given { "noise" } else { "" }])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(self.0))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let (latency, interval) = match request.block(self.0.given) {
                Some(block) => self.0.block_clocks(&block.allocation, block.antennas.len(), &request.ask()),
                None => Build::stored_clocks(&stimulus::longest(1), 1, &request.ask()),
            };
            Timing { interval, latency: latency + axis::LATENCY }
        };
        let rate = "one block at a time. Queries about a stored block of format 0 or 1 overlap: each takes a clock, \
                    and one for each message, delay, antenna and hop, but at least 4";
        Clocks::new(rate, "by the block's length, antennas and slot; docs/channels/nr.md has a table", count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Stored> = None;
        move |request| {
            let Ask { shift, cover, n_bits, sr_occasion, window, strictness, starts_block } = request.ask();
            let query = Query { resource: Resource { shift, cover, n_bits }, sr_occasion, window, strictness };
            let fits = |allocation: &Allocation| {
                !starts_block && query.resource.fits(allocation) && !allocation.is_ambiguous(n_bits)
            };
            if request.starts_block() {
                let good = |block: &Block| self.0.formats[block.allocation.format] && fits(&block.allocation);
                stored = request.block(self.0.given).filter(good).map(|block| Stored::new(block, self.0.multiplier));
            } else if request.word.len() > 1 {
                return None;
            }
            let heard = stored.as_mut().filter(|stored| fits(stored.allocation()))?.ask(&query);
            let Heard { bits, sr, delay } = heard.unwrap_or_default();
            Some(Response { detected: heard.is_some(), sr, timing: delay, bits })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let allocation = read_allocation(row)?;
        self.0.require(allocation.format).map_err(|cause| BadCell::new("format", cause))?;
        let query = Query {
            resource: read_resource(row, &allocation, read_n_bits(row, &allocation)?)?,
            sr_occasion: row.flag_or("sr_occasion", false)?,
            window: received::window_in(row, step_us(read_mu(row)?))?,
            strictness: received::strictness(row)?,
        };
        Ok(vec![Request::of(self.read_block(row, allocation)?.as_ref(), &query)])
    }

    fn cells(&self, request: &Request, &Response { detected, sr, timing, bits }: &Response) -> Cells {
        cells![
            detected = detected,
            bits = detected.then(|| bit_string(bits, request.ask().n_bits)),
            sr = sr,
            timing_steps = detected.then_some(timing),
        ]
    }

    fn format(&self, request: &Request) -> usize {
        Place::unpack(request.word[0]).format
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (block, query) = self.scene(stimulus::allocation(pick(&self.formats(), rng), rng), rng);
        Request::of(Some(&block), &Query { window: query.window.min(1), ..query })
    }

    /// They are shuffled, so the queries without a block meet blocks of every kind.
    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for format in self.formats() {
            for allocation in stimulus::every_shape(format, rng) {
                let (block, query) = self.scene(allocation, rng);
                let window = query.window.min(MAX_WINDOW / allocation.n_prb);
                requests.push(Request::of(Some(&block), &Query { window, ..query }));
                let again = |_| Request::of(None, &Self::query(stimulus::resource(&allocation, rng), rng));
                requests.extend((0..[12, 6, 1][format]).map(again));
            }
            let (block, query) = self.scene(stimulus::longest(format), rng);
            let loudest = stimulus::antennas(&block.allocation, &[query.resource], 2, 1e5, rng);
            let flat = [[0, 0], [-2048, -2048], [2047, -2048]].map(|at| vec![vec![at; block.allocation.elements()]]);
            for (antennas, noise) in flat.into_iter().chain([loudest]).zip([0, 400, 0, 100]) {
                let block = Block { antennas, noise: Some(noise), ..block.clone() };
                requests.push(Request::of(Some(&block), &Query { strictness: 0, ..query }));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let request = |(allocation, resource): (Allocation, Resource)| {
            let block = Block { allocation, antennas: vec![vec![[100, -7]; allocation.elements()]], noise: None };
            Request::of(Some(&block), &Query { resource, ..Query::default() })
        };
        let fitting = |at: Allocation| (at, Resource { n_bits: *at.message_lengths().end(), ..Resource::default() });
        let lacking = (0..3).filter(|&format| !self.0.formats[format]).map(stimulus::longest);
        let ambiguous = Allocation { n_symbols: 1, hopping: false, ..stimulus::longest(2) };
        let allocations = stimulus::bad_allocations().into_iter().chain(lacking).chain([ambiguous]).map(fitting);
        let mut requests: Vec<Request> = allocations.chain(stimulus::bad_resources()).map(request).collect();

        let good = request(fitting(stimulus::longest(self.formats()[0]))).word;
        let (block, ask) = (&good[..good.len() - 1], good[good.len() - 1]);
        let cut = [1, 3, HEADER_WORDS, HEADER_WORDS + 13, block.len()].map(|length| good[..length].to_vec());
        let wrong_ends = [&[ask, ask][..], &[good[0]]].map(|end| [block, end].concat());
        requests.extend(cut.into_iter().chain(wrong_ends).chain([vec![ask, ask]]).map(|word| Request { word }));
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        let format = if self.0.formats[1] { 1 } else { self.formats()[0] };
        let allocation = stimulus::longest(format);
        let block = Block { allocation, antennas: vec![vec![[0; 2]; allocation.elements()]], noise: None };
        let resource = Resource { n_bits: *allocation.message_lengths().end(), ..Resource::default() };
        let query = Query { resource, strictness: USUAL_STRICTNESS, ..Query::default() };
        let unit = format!("blocks/s of format {format} with {} symbols, each with one query", allocation.n_symbols);
        (Request::of(Some(&block), &query), unit)
    }
}
