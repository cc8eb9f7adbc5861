//! `nr_pucch_rx`: resource elements to DTX, bits and a scheduling request.

use super::{COLUMNS, FORMATS, read_allocation, read_mu, read_n_bits, read_resources, require, stimulus};
use crate::catalog::dtx::NOISE;
use crate::catalog::nr::polar::{bytes, decoder::LIST, text, unpacked};
use crate::catalog::prelude::*;
use crate::catalog::received::{self, Built};
use crate::model::nr::pucch::{Block, Heard, Query, Stored};
use crate::model::receiver::Measures;
use crate::rtl::nr::pucch::Receiver;
use crate::rtl::pucch::Delays;
use crate::spec::layout::Sharing;
use crate::spec::nr::pucch::words::*;
use crate::spec::nr::pucch::{Allocation, Formats, Resource, SAMPLE_BITS, step_us};
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::{DELAY_BITS, MAX_RESOURCES, METRIC_BITS, SNR_BITS, USUAL_STRICTNESS};
use crate::spec::reed_muller::rm32;
use crate::spec::word::Fields as _;

const GIVEN: Parameter =
    Parameter { about: "With given, each block states its noise, and weaker signals are heard", ..NOISE };

pub const RECEIVER: Entry = Entry::new(
    "nr_pucch_rx",
    "5G NR PUCCH receiver, formats 0 to 4: resource elements to DTX, up to 359 bits, SR, SNR and timing",
    |settings| Core::new(settings).into(),
)
.with(
    &[
        FORMATS,
        GIVEN,
        Parameter { default: "8", ..BANK },
        received::MULTIPLIER,
        received::ANTENNAS,
        received::LANES,
        super::LONG,
        LIST,
    ],
    &[
        "formats=0 noise=given multiplier=dsp antennas=4",
        "formats=2 noise=given multiplier=dsp antennas=4",
        "formats=012 lanes=2 noise=given",
        "formats=3",
        "formats=24 long=on list=1 lanes=2 multiplier=dsp",
    ],
);

const WORDS: [crate::spec::word::Shape; 9] = [
    Place::SHAPE,
    Identity::SHAPE,
    Hops::SHAPE,
    Terminal::SHAPE,
    Pilots::SHAPE,
    Precoding::SHAPE,
    Sample::SHAPE,
    Length::SHAPE,
    Ask::SHAPE,
];

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request(lanes: usize, antennas: usize) -> Response {
        /// A block, if there is a new one, and then a query. A bad request that began a block leaves none stored,
        /// and a query without one is bad
        word: Vec<u64> = unsigned(WORD_BITS).per_beat().holding(&WORDS)
            .on_lanes(lanes, Sharing { samples, antennas }),
    }

    /// What was heard. A message of over 11 bits takes a beat for each byte, all with the same other fields.
    pub struct Response(polar: bool) {
        /// If not, it is DTX and all below are 0
        detected: bool = flag(),
        /// A positive scheduling request
        sr: bool = flag(),
        /// Delay in 48ths of a symbol; positive is late
        timing: i64 = signed(4),
        /// A message of up to 11 bits; 1 is ACK
        bits: u64 = unsigned(MAX_K),
        /// Which of the query's resources
        resource: usize = unsigned(2),
        /// 80 + 16 log2 of the energy found over the noise, to compare with that in other blocks
        metric: u64 = unsigned(METRIC_BITS),
        /// The delay in 64ths of a cyclic shift, which is 5.56 us at 15 kHz
        delay: i64 = signed(DELAY_BITS),
        /// 176 + 16 log2 of the SNR of a resource element on one antenna
        snr: u64 = unsigned(SNR_BITS),
        /// A byte of a longer message, first bit lowest
        byte: Vec<u64> = if polar { unsigned(8).per_beat() } else { unsigned(8).when(false) },
    }
}

/// Where the samples lie in a request.
fn samples(words: &[u64], most_antennas: usize) -> std::ops::Range<usize> {
    let count = |&header: &[u64; HEADER_WORDS]| {
        let first = Place::unpack(header[0]);
        let antennas = received::antenna_count(first.two_antennas, first.four_antennas, most_antennas);
        usize::from(first.starts_block) * antennas * read_header(header).0.elements()
    };
    HEADER_WORDS..HEADER_WORDS + words.first_chunk().map_or(0, count)
}

impl Request {
    pub(crate) fn of(block: Option<&Block>, query: &Query) -> Self {
        Self::at(0, block, query)
    }

    fn at(mu: usize, block: Option<&Block>, query: &Query) -> Self {
        let mut word = Vec::new();
        if let Some(Block { allocation, antennas, noise }) = block {
            word.extend(header(allocation, antennas.len(), noise.unwrap_or(0) as usize));
            word.extend(received::sample_words(antennas));
        }
        let Query { sr_occasion, window, strictness, .. } = *query;
        let ask = |&Resource { shift, cover, n_bits }: &Resource| {
            let n_bits = if n_bits > MAX_K { LONG } else { n_bits };
            Ask { shift, cover, n_bits, sr_occasion, mu, window, strictness, starts_block: false }.pack()
        };
        word.extend((query.n_bits() > MAX_K).then(|| Length { length: query.n_bits() }.pack()));
        word.extend(query.resources.iter().map(ask));
        Self { word }
    }

    fn starts_block(&self) -> bool {
        Place::unpack(self.word[0]).starts_block
    }

    fn ask(&self) -> Ask {
        Ask::unpack(self.word[self.word.len() - 1])
    }

    fn n_bits(&self) -> usize {
        match (self.ask().n_bits, &self.word[..]) {
            (LONG, &[.., length, _]) => Length::unpack(length).length,
            (n_bits, _) => n_bits,
        }
    }
}

impl Response {
    /// The message of a query for so many bits; all 0 after DTX.
    pub fn message(&self, n_bits: usize) -> Vec<bool> {
        if n_bits > MAX_K { unpacked(&self.byte, n_bits) } else { bits_of(self.bits, n_bits) }
    }
}

pub(crate) struct Core {
    built: Built,
    pub formats: Formats,
}

impl Core {
    pub fn new(settings: &Settings) -> Self {
        let mut built = Built::new(settings, &rm32());
        built.build.polar = super::polar_decoder(settings);
        Self { built, formats: super::formats(settings) }
    }

    /// `None` if words are missing or out of order, or the allocation is bad. The query may still be.
    fn parse(&self, request: &Request) -> Option<(Option<Block>, Query)> {
        let (mut block, mut rest) = (None, &request.word[..]);
        if request.starts_block() {
            let (&header, samples) = rest.split_first_chunk()?;
            let ((allocation, noise), first) = (read_header(header), Place::unpack(header[0]));
            (allocation.is_valid() && self.formats.allows(&allocation, 0)).then_some(())?;
            let count = received::antenna_count(first.two_antennas, first.four_antennas, self.built.build.antennas);
            let (antennas, asks) = received::split_samples(samples, count, allocation.elements())?;
            let noise = self.built.build.given.then_some(noise as i64);
            (block, rest) = (Some(Block { allocation, antennas, noise }), asks);
        }
        let is_long = request.ask().n_bits == LONG && self.formats.polar();
        if is_long {
            rest = rest.get(1..).filter(|asks| asks.len() == 1 && request.n_bits() > MAX_K)?;
        }
        let resource = |Ask { shift, cover, n_bits, starts_block, .. }| {
            let is_good = !starts_block && (is_long || n_bits <= MAX_K);
            is_good.then(|| Resource { shift, cover, n_bits: if is_long { request.n_bits() } else { n_bits } })
        };
        let resources = rest.iter().map(|&word| resource(Ask::unpack(word))).collect::<Option<_>>()?;
        let Ask { sr_occasion, window, strictness, .. } = request.ask();
        Some((block, Query { resources, sr_occasion, window, strictness }))
    }

    /// `None` if `re` is the word `stored`, which asks about the block of an earlier row.
    fn read_block(&self, row: &Row<'_>, allocation: Allocation) -> Result<Option<Block>, BadCell> {
        let antennas = received::antennas(row, self.built.build.antennas, SAMPLE_BITS, allocation.elements())?;
        let Some(antennas) = antennas else { return Ok(None) };
        let noise = self.built.build.given.then(|| row.real("noise", 0.0..=4096.0)).transpose()?.map(noise_level);
        Ok(Some(Block { allocation, antennas, noise }))
    }

    /// A block with the first terminal or without, and a few others, and the query for that one.
    fn scene(&self, allocation: Allocation, rng: &mut Rng) -> (Block, Query) {
        let others = if allocation.covers() == 1 && allocation.format >= 2 { 0 } else { pick(&[0, 1, 3, 8], rng) };
        let senders: Vec<Resource> = (0..=others).map(|_| stimulus::resource(&allocation, self.formats, rng)).collect();
        let (noise, silent) = (pick(&[3.0, 20.0, 60.0, 300.0], rng), rng.random_ratio(1, 5));
        let count = pick(&[1, 1, 2, self.built.build.antennas], rng);
        let antennas = stimulus::antennas(&allocation, &senders[usize::from(silent)..], count, noise, rng);
        let block = Block { allocation, antennas, noise: Some(noise_level(noise)) };
        (block, stimulus::query(&allocation, senders[0], rng))
    }

    fn receiver(&self, delays: &mut Delays) -> Receiver {
        Receiver::new(&self.built.build, self.formats, delays)
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs =
            [COLUMNS, "n_bits [sr_occasion]", received::COLUMNS, if self.built.build.given { "noise" } else { "" }];
        let request = Request::fields(self.built.build.lanes, self.built.build.antennas);
        Outline::new(request, Response::fields(self.formats.polar()), &inputs)
            .unnamed(FORMATS.name, "012")
            .grown_by("resource")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(self.receiver(&mut Delays::default()))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let (block, query) = self.parse(request).expect("the request is good");
            let (allocation, antennas) =
                block.as_ref().map_or((stimulus::longest(1), 1), |it| (it.allocation, it.antennas.len()));
            let work = Receiver::work(
                &allocation,
                antennas,
                block.is_some(),
                query.resources.len(),
                &request.ask(),
                query.n_bits(),
            );
            self.built.timing(&work, |delays| self.receiver(delays))
        };
        Clocks::new(self.built.rate(received::RATE), received::LATENCY, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Stored> = None;
        move |request| {
            stored.take_if(|_| request.starts_block());
            let (block, query) = self.parse(request)?;
            if let Some(block) = block.filter(|block| query.is_valid(&block.allocation)) {
                stored = Some(Stored::new(&block).with_list(self.built.build.polar.map_or(1, |polar| polar.list)));
            }
            let heard = stored.as_ref().filter(|stored| query.is_valid(stored.allocation()))?.ask(&query);
            let (detected, silence) =
                (heard.is_some(), Heard { bits: vec![false; query.n_bits()], ..Heard::default() });
            let Heard { resource, bits, sr, measures } = heard.unwrap_or(silence);
            let (bits, byte) = if bits.len() > MAX_K { (0, bytes(&bits)) } else { (word_of(bits), vec![]) };
            let (timing, Measures { delay, metric, snr }) = (measures.steps(), measures);
            Some(Response { detected, sr, timing, bits, resource, metric, delay, snr, byte })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (allocation, mu) = (read_allocation(row)?, read_mu(row)?);
        let n_bits = read_n_bits(row, &allocation)?;
        require(self.formats, &allocation, n_bits)?;
        let query = Query {
            resources: read_resources(row, &allocation, n_bits)?,
            sr_occasion: row.flag_or("sr_occasion", false)?,
            window: received::window(row, step_us(mu))?,
            strictness: received::strictness(row)?,
        };
        Ok(vec![Request::at(mu, self.read_block(row, allocation)?.as_ref(), &query)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let (Response { detected, timing, delay, snr, .. }, ask) = (result.clone(), request.ask());
        cells![
            detected = detected,
            bits = detected.then(|| text(&result.message(request.n_bits()))),
            sr = result.sr,
            timing_steps = detected.then_some(timing),
            resource = detected.then_some(result.resource),
            snr_db = received::snr_db(snr),
            timing_us = detected.then(|| received::timing_us(timing, delay, snr, step_us(ask.mu))),
            metric = result.metric,
        ]
    }

    fn format(&self, request: &Request) -> usize {
        request.word.first_chunk().map_or(0, |&header| read_header(header).0.format)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (block, query) = self.scene(stimulus::allocation(self.formats, rng), rng);
        Request::of(Some(&block), &query)
    }

    /// They are shuffled, so the queries without a block meet blocks of every kind.
    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for format in self.formats.list() {
            for allocation in stimulus::every_shape(format, self.formats, rng) {
                let (block, query) = self.scene(allocation, rng);
                requests.push(Request::of(Some(&block), &query));
                let again = |_| {
                    Request::of(
                        None,
                        &stimulus::query(&allocation, stimulus::resource(&allocation, self.formats, rng), rng),
                    )
                };
                requests.extend((0..[12, 6, 1, 1, 1][format]).map(again));
            }
            let (block, query) = self.scene(stimulus::longest(format), rng);
            let loudest =
                stimulus::antennas(&block.allocation, &query.resources[..1], self.built.build.antennas, 1e5, rng);
            let flat = [[0, 0], [-2048, -2048], [2047, -2048]].map(|at| vec![vec![at; block.allocation.elements()]]);
            for (antennas, noise) in flat.into_iter().chain([loudest]).zip([0, 400, 0, 100]) {
                let block = Block { antennas, noise: Some(noise), ..block.clone() };
                requests.push(Request::of(Some(&block), &Query { strictness: 0, ..query.clone() }));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let request = |(allocation, resource): (Allocation, Resource)| {
            let block = Block { allocation, antennas: vec![vec![[100, -7]; allocation.elements()]], noise: None };
            Request::of(Some(&block), &Query { resources: vec![resource], ..Query::default() })
        };
        let ambiguous = [Allocation { n_symbols: 1, hopping: false, ..stimulus::longest(2) }, stimulus::shortest()];
        let cases = stimulus::bad(self.formats).into_iter().chain(ambiguous.map(stimulus::fullest));
        let mut requests: Vec<Request> = cases.map(request).collect();

        let good = request(stimulus::fullest(stimulus::longest(self.formats.list()[0]))).word;
        let (block, ask) = (&good[..good.len() - 1], good[good.len() - 1]);
        let cut = [1, 3, HEADER_WORDS, HEADER_WORDS + 13, block.len()].map(|length| good[..length].to_vec());
        let wrong_ends = [&[ask; MAX_RESOURCES + 1][..], &[good[0]], &[good[0], ask], &[ask | 15 << 8, ask]]
            .map(|end| [block, end].concat());
        requests.extend(
            cut.into_iter().chain(wrong_ends).chain([vec![ask; MAX_RESOURCES + 1]]).map(|word| Request { word }),
        );
        requests
    }

    fn long_silence(&self, _: &Request) -> u64 {
        if self.formats.long { stimulus::LONGEST_WORK } else { 0 }
    }

    fn benchmark(&self) -> (Request, String) {
        let format = if self.formats.has[1] { 1 } else { self.formats.list()[0] };
        let allocation = stimulus::longest(format);
        let block = Block { allocation, antennas: vec![vec![[0; 2]; allocation.elements()]], noise: None };
        let resource = stimulus::fullest(allocation).1;
        let query = Query { resources: vec![resource], strictness: USUAL_STRICTNESS, ..Query::default() };
        let unit = format!("blocks/s of format {format} with {} symbols, each with one query", allocation.n_symbols);
        (Request::of(Some(&block), &query), unit)
    }
}
