//! `pucch3_rx`: a resource block of format 3 to DTX, bits, timing and soft values.

pub(crate) use super::scenes::Samples;
use super::scenes::{self, PLAIN_QUERY};
use super::{COLUMNS, n_bits, settings};
use crate::catalog::prelude::*;
use crate::catalog::received::{self, Built};
use crate::model::lte::pucch3::{Block, Query, Transmission};
use crate::model::receiver::Measures;
use crate::model::receiver::coded::Heard;
use crate::rtl::lte::pucch::hopping::Hopping;
use crate::rtl::lte::pucch3::receiver::Receiver;
use crate::rtl::pucch::{Delays, Work};
use crate::spec::layout::Sharing;
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, SAMPLE_BITS};
use crate::spec::lte::pucch3::words::{CellWord, QueryWord, SampleWord, TerminalWord};
use crate::spec::lte::pucch3::{Coding, ELEMENT_BITS, HALF_BITS, MAX_BITS, RESOURCE_BITS, SINGLE_BITS};
use crate::spec::receiver::{DELAY_BITS, MAX_WINDOW, SNR_BITS, SOFT_BITS, STEP_US, Weights};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Iq;
use crate::spec::word::Fields;

pub const RECEIVER: Entry = Entry::new(
    "pucch3_rx",
    "LTE PUCCH format 3 receiver: resource elements to DTX, 1 to 22 bits, SNR, timing and soft values",
    |settings| Core(Built::new(settings, &rm32())).into(),
)
.with(
    &[Parameter { default: "16", ..BANK }, received::MULTIPLIER, received::ANTENNAS, received::LANES],
    &["multiplier=dsp antennas=4 lanes=4"],
);

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request(lanes: usize, antennas: usize) -> Response {
        /// A block's words if there is a new one, and then the two of a query
        word: Vec<u64> = unsigned(SampleWord::BITS)
            .per_beat()
            .holding(&[CellWord::SHAPE, SampleWord::SHAPE, QueryWord::SHAPE, TerminalWord::SHAPE])
            .on_lanes(lanes, Sharing { samples: received::lte_samples, antennas }),
    }

    /// What was heard. All of it is 0 while no block is stored.
    pub struct Response {
        /// If not, it is DTX, and all but soft are 0
        detected: bool = flag(),
        /// The message, in which 1 is ACK; 0 for a codeword
        bits: u64 = unsigned(MAX_BITS),
        /// Delay in steps of 1.39 us; positive is late
        timing: i64 = signed(4),
        /// 80 + 16 log2 of the energy found over the noise
        metric: u64 = unsigned(12),
        /// The 48 descrambled code bits, even after DTX; for a codeword of 24, the sums of its two copies
        soft: Vec<i64> = signed(SOFT_BITS).times(2).per_beat(),
        /// The delay in 64ths of a cyclic shift, which is 5.56 us at 15 kHz
        delay: i64 = signed(DELAY_BITS),
        /// 176 + 16 log2 of the SNR of a resource element on one antenna
        snr: u64 = unsigned(SNR_BITS),
    }
}

impl Request {
    /// Without a block it asks about the stored one.
    pub(crate) fn of(block: Option<&Samples>, query: &Query) -> Self {
        let mut word = Vec::new();
        if let Some((cell, antennas)) = block {
            let Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, .. } = *cell;
            let (two_antennas, four_antennas) = (antennas.len() == 2, antennas.len() == 4);
            let first = CellWord { two_antennas, four_antennas, starts_block: true, ..CellWord::default() };
            word.push(CellWord { cell_id, subframe, extended_cp, group_hopping, shortened, ..first }.pack());
            word.extend(received::sample_words(antennas));
        }
        let Query { resource: n_pucch, rnti, n_bits, window, strictness } = *query;
        word.push(QueryWord { n_pucch, n_bits, window, strictness, starts_block: false }.pack());
        word.push(TerminalWord { rnti }.pack());
        Self { word }
    }

    fn starts_block(&self) -> bool {
        CellWord::unpack(self.word[0]).starts_block
    }

    /// `None` if it is bad.
    pub(crate) fn parse(&self, most_antennas: usize) -> Option<(Option<Samples>, Query)> {
        let (words, &[query, terminal]) = self.word.split_last_chunk()?;
        let QueryWord { n_pucch: resource, n_bits, window, strictness, starts_block } = QueryWord::unpack(query);
        let query = Query { resource, rnti: TerminalWord::unpack(terminal).rnti, n_bits, window, strictness };
        Coding::of(n_bits).filter(|_| !starts_block)?;
        let Some((&first, samples)) = words.split_first() else { return Some((None, query)) };
        let first @ CellWord { cell_id: id, subframe, extended_cp: extended, group_hopping, shortened, .. } =
            CellWord::unpack(first);
        let cell = Cell { id, subframe, extended, group_hopping, shortened, ..Cell::PLAIN };
        let antennas = received::antenna_count(first.two_antennas, first.four_antennas, most_antennas);
        let (antennas, rest) = received::split_samples(samples, antennas, cell.elements())?;
        (first.starts_block && cell.is_valid() && rest.is_empty()).then_some((Some((cell, antennas)), query))
    }
}

fn with_block((block, query): (Samples, Query)) -> Request {
    Request::of(Some(&block), &query)
}

/// The transmitter's elements can need a bit more than the receiver has, which goes by their ratios alone.
fn fitted(mut antennas: Vec<Vec<Iq>>) -> Vec<Vec<Iq>> {
    if antennas.iter().flatten().flatten().any(|part| !signed_range(SAMPLE_BITS).contains(part)) {
        antennas.iter_mut().flatten().flatten().for_each(|part| *part >>= 1);
    }
    antennas
}

struct Core(Built);

impl Core {
    fn parse(&self, request: &Request) -> (Option<Samples>, Query) {
        request.parse(self.0.build.antennas).expect("the request is good")
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [COLUMNS, "n_bits", received::COLUMNS, "[n_prb]"];
        Outline::new(Request::fields(self.0.build.lanes, self.0.build.antennas), Response::fields(), &inputs)
            .grown_by("delay")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(&self.0.build, &mut Delays::default()))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let (block, query) = self.parse(request);
            let (cell, antennas) = block.as_ref().map_or((Cell::PLAIN, 1), |block| (block.0, block.1.len()));
            let (block, task) = (
                block.map(|_| (antennas * cell.elements(), Hopping::latency(&cell) as usize)),
                Receiver::task(cell.extended, query.n_bits),
            );
            self.0
                .timing(&Work { block, query_words: 2, antennas, task }, |delays| Receiver::new(&self.0.build, delays))
        };
        Clocks::new(
            self.0.rate("one block at a time; a query starts while the one before is being scored"),
            received::LATENCY,
            count,
        )
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Block> = None;
        move |request| {
            stored.take_if(|_| request.starts_block());
            let (block, query) = request.parse(self.0.build.antennas)?;
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, &antennas));
            }
            let heard = stored.as_ref().and_then(|block| block.query(&query, &Weights::FITTED));
            let Heard { detected, message: bits, measures, mut soft, .. } = heard.unwrap_or_default();
            let (timing, Measures { delay, metric, snr }) = (measures.steps(), measures);
            soft.resize(Coding::of(query.n_bits)?.soft_values(), 0);
            Some(Response { detected, bits, timing, metric, soft, delay, snr })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let sent = settings(row, row.number_or("n_prb", *BANDWIDTHS.end(), BANDWIDTHS)?, n_bits(row)?)?;
        let (window, strictness) = (received::window(row, STEP_US)?, received::strictness(row)?);
        let antennas = received::antennas(row, self.0.build.antennas, ELEMENT_BITS, sent.cell.elements())?;
        let block = antennas.map(|antennas| (sent.cell, fitted(antennas)));
        Ok(vec![Request::of(block.as_ref(), &Query { window, strictness, ..scenes::query_for(&sent) })])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let n_bits = QueryWord::unpack(request.word[request.word.len() - 2]).n_bits;
        cells![
            detected = result.detected,
            bits = (result.detected && n_bits <= MAX_BITS).then(|| bit_string(result.bits, n_bits)),
            timing_us = result.detected.then(|| received::timing_us(result.timing, result.delay, result.snr, STEP_US)),
            metric = result.metric,
            soft = &result.soft[..],
            snr_db = received::snr_db(result.snr),
        ]
    }

    fn format(&self, request: &Request) -> usize {
        Coding::of(self.parse(request).1.n_bits).map_or(0, |coding| coding as usize)
    }

    /// Most are short, since the bench draws many.
    fn typical(&self, rng: &mut Rng) -> Request {
        let terminal = scenes::terminal(rng);
        if rng.random_ratio(1, 4) {
            return Request::of(None, &scenes::query_for(&terminal));
        }
        let antennas = pick(&[1, 1, 1, 1, 2, self.0.build.antennas], rng);
        with_block(scenes::scene(&terminal, antennas, usize::from(rng.random_ratio(1, 4)), rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for (n_bits, antennas, window) in
            [(1, 1, MAX_WINDOW), (HALF_BITS, 1, 1), (MAX_BITS, self.0.build.antennas, 1), (SINGLE_BITS, 2, 0)]
        {
            let terminal = Transmission { n_bits, ..scenes::terminal(rng) };
            requests.push(with_block(scenes::scene(&terminal, antennas, window, rng)));
            // Clipped to the corners of the range, which gives the largest sums; one antenna is dead.
            let loudest = vec![scenes::received(&terminal, 1e9, 0.0, 0.0, rng), vec![[0; 2]; terminal.cell.elements()]];
            requests.push(Request::of(Some(&(terminal.cell, loudest)), &scenes::query_for(&terminal)));
        }
        // Reference symbols with no data make the noise negative.
        let terminal = Transmission { cell: Cell::PLAIN, ..scenes::terminal(rng) };
        let mut bare = scenes::received(&terminal, 2000.0, 0.0, 0.0, rng);
        bare.chunks_mut(12).zip(0..).filter(|(_, symbol)| symbol % 7 % 4 != 1).for_each(|(row, _)| row.fill([0; 2]));
        requests.push(Request::of(Some(&(Cell::PLAIN, vec![bare])), &scenes::query_for(&terminal)));
        requests.extend(scenes::shared_noise(rng).into_iter().map(with_block));
        let highest = Query { resource: ones(RESOURCE_BITS) as usize, rnti: 0xffff, strictness: 0, ..PLAIN_QUERY };
        requests.extend([0, -2048, 2047].map(|part| Request::of(Some(&scenes::level(Cell::PLAIN, part)), &highest)));
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let on = |cell: Cell| Request::of(Some(&scenes::level(cell, 1)), &PLAIN_QUERY);
        let mut all = Vec::from(scenes::BAD_CELLS.map(on));
        all.extend(scenes::BAD_LENGTHS.map(|n_bits| Request::of(None, &Query { n_bits, ..PLAIN_QUERY })));
        let whole = on(Cell::PLAIN).word;
        let (block, query) = whole.split_at(whole.len() - 2);
        let cut = [1, 2, block.len(), block.len() + 1].map(|length| whole[..length].to_vec());
        let muddled =
            [query[..1].to_vec(), [query, query].concat(), [&whole, query].concat(), [block, &whole[..2]].concat()];
        all.extend(cut.into_iter().chain(muddled).map(|word| Request { word }));
        all
    }

    fn benchmark(&self) -> (Request, String) {
        let query = Query { n_bits: MAX_BITS, ..PLAIN_QUERY };
        (Request::of(None, &query), "queries/s of 22 bits on a stored block of one antenna".into())
    }
}
