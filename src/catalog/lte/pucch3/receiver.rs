//! `pucch3_rx`: a resource block of format 3 to DTX, bits, timing and soft values.

pub(crate) use super::scenes::Samples;
use super::scenes::{self, PLAIN_QUERY};
use super::{COLUMNS, n_bits, settings};
use crate::catalog::prelude::*;
use crate::catalog::received;
use crate::model::lte::pucch3::{Block, Heard, Query, Transmission};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::lte::pucch3::receiver::Receiver;
use crate::spec::lte::pucch::receiver::{MAX_WINDOW, SOFT_BITS, STEP_US};
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, SAMPLE_BITS};
use crate::spec::lte::pucch3::receiver::METRIC_BITS;
use crate::spec::lte::pucch3::words::{CellWord, QueryWord, SampleWord, TerminalWord};
use crate::spec::lte::pucch3::{CODE_BITS, Coding, ELEMENT_BITS, HALF_BITS, MAX_BITS, RESOURCE_BITS, SINGLE_BITS};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::{Iq, Multiplier};
use crate::spec::word::Fields;

pub const RECEIVER: Entry = Entry::new(
    "pucch3_rx",
    "LTE PUCCH format 3 receiver: resource elements to DTX, 1 to 22 bits, timing and soft values",
    |settings| {
        Core { plan: Plan::new(&rm32(), settings.number(&BANK), SOFT_BITS), multiplier: received::multiplier(settings) }
            .into()
    },
)
.with(&[Parameter { default: "16", ..BANK }, received::MULTIPLIER], &["multiplier=dsp"]);

fields! {
    /// A query, after a block to store if there is a new one.
    pub struct Request -> Response {
        /// A block's words if there is a new one, and then the two of a query
        word: Vec<u64> = unsigned(SampleWord::BITS)
            .per_beat()
            .holding(&[CellWord::SHAPE, SampleWord::SHAPE, QueryWord::SHAPE, TerminalWord::SHAPE]),
    }

    /// What was heard. All of it is 0 while no block is stored.
    pub struct Response {
        /// If not, it is DTX, and bits and timing are 0
        detected: bool = flag(),
        /// The message, in which 1 is ACK; 0 for a codeword
        bits: u64 = unsigned(MAX_BITS),
        /// Delay in steps of 1.39 us; positive is late
        timing: i64 = signed(4),
        /// The evidence for a terminal, which the threshold is held against
        metric: u64 = unsigned(METRIC_BITS),
        /// The 48 descrambled code bits, even after DTX; for a codeword of 24, the sums of its two copies
        soft: Vec<i64> = signed(SOFT_BITS).times(2).per_beat(),
    }
}

impl Request {
    /// Without a block it asks about the stored one.
    pub(crate) fn of(block: Option<&Samples>, query: &Query) -> Self {
        let mut word = Vec::new();
        if let Some((cell, antennas)) = block {
            let Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, .. } = *cell;
            let (two_antennas, starts_block) = (antennas.len() == 2, true);
            word.push(
                CellWord { cell_id, subframe, extended_cp, group_hopping, shortened, two_antennas, starts_block }
                    .pack(),
            );
            word.extend(antennas.iter().flatten().map(|&[i, q]| SampleWord { i, q }.pack()));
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
    pub(crate) fn parse(&self) -> Option<(Option<Samples>, Query)> {
        let (words, &[query, terminal]) = self.word.split_last_chunk()?;
        let QueryWord { n_pucch: resource, n_bits, window, strictness, starts_block } = QueryWord::unpack(query);
        let query = Query { resource, rnti: TerminalWord::unpack(terminal).rnti, n_bits, window, strictness };
        Coding::of(n_bits).filter(|_| !starts_block)?;
        let Some((&first, samples)) = words.split_first() else { return Some((None, query)) };
        let CellWord { cell_id, subframe, extended_cp, group_hopping, shortened, two_antennas, starts_block } =
            CellWord::unpack(first);
        let cell = Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, ..Cell::PLAIN };
        let antenna = |words: &[u64]| words.iter().map(|&word| SampleWord::unpack(word)).map(|x| [x.i, x.q]).collect();
        let good =
            starts_block && cell.is_valid() && samples.len() == (1 + usize::from(two_antennas)) * cell.elements();
        good.then(|| (Some((cell, samples.chunks(cell.elements()).map(antenna).collect())), query))
    }
}

fn with_block((block, query): (Samples, Query)) -> Request {
    Request::of(Some(&block), &query)
}

fn soft_values(query: &Query) -> usize {
    Coding::of(query.n_bits).map_or(0, Coding::soft_values)
}

/// The transmitter's elements can need a bit more than the receiver has, which goes by their ratios alone.
fn fitted(mut antennas: Vec<Vec<Iq>>) -> Vec<Vec<Iq>> {
    if antennas.iter().flatten().flatten().any(|part| !signed_range(SAMPLE_BITS).contains(part)) {
        antennas.iter_mut().flatten().flatten().for_each(|part| *part >>= 1);
    }
    antennas
}

struct Core {
    plan: Plan,
    multiplier: Multiplier,
}

impl Core {
    fn clocks_in_words(&self) -> String {
        let (plan, span) = (&self.plan, self.plan.span());
        let search = Receiver::decoding(plan, 0, 1) - 1;
        format!(
            "with A antennas and D delays tried, {} clocks, one for each word and each beat, and D x ({} + {} A + C). \
             With P(k) = max(1, 2^(k-{span})), C is {search} + {CODE_BITS} A + P(n_bits) up to {SINGLE_BITS} bits; \
             {search} + {HALF_BITS} A + max({HALF_BITS} A, P(ceil(n_bits/2))) + P(floor(n_bits/2)) up to {MAX_BITS}; \
             and {CODE_BITS} A for a codeword",
            Receiver::ENDS + axis::LATENCY,
            Receiver::pass(0),
            Receiver::pass(1) - Receiver::pass(0),
        )
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [COLUMNS, "n_bits re [re2] [n_prb] [timing_window_us] [strictness]"];
        Outline::new(Request::fields(), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(&self.plan, self.multiplier))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let (block, query) = request.parse().expect("the request is good");
            let antennas = block.map_or(1, |(_, antennas)| antennas.len());
            let pass = Receiver::pass(antennas) + Receiver::decoding(&self.plan, antennas, query.n_bits);
            let beats = (request.word.len() + soft_values(&query) / 2) as u64;
            Timing::serial(Receiver::ENDS + axis::LATENCY + beats + (1 + 2 * query.window as u64) * pass)
        };
        Clocks::new("one request at a time, so one result per latency", self.clocks_in_words(), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut stored: Option<Block> = None;
        move |request| {
            stored.take_if(|_| request.starts_block());
            let (block, query) = request.parse()?;
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, antennas, self.multiplier));
            }
            let heard = stored.as_ref().and_then(|block| block.query(&query));
            let Heard { detected, bits, delay, metric, mut soft } = heard.unwrap_or_default();
            soft.resize(soft_values(&query), 0);
            Some(Response { detected, bits, timing: delay, metric, soft })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let sent = settings(row, row.number_or("n_prb", *BANDWIDTHS.end(), BANDWIDTHS)?, n_bits(row)?)?;
        let (window, strictness) = (received::window(row)?, received::strictness(row)?);
        let antennas = received::antennas(row, ELEMENT_BITS, sent.cell.elements())?;
        let block = antennas.map(|antennas| (sent.cell, fitted(antennas)));
        Ok(vec![Request::of(block.as_ref(), &Query { window, strictness, ..scenes::query_for(&sent) })])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let n_bits = QueryWord::unpack(request.word[request.word.len() - 2]).n_bits;
        cells![
            detected = result.detected,
            bits = (result.detected && n_bits <= MAX_BITS).then(|| bit_string(result.bits, n_bits)),
            timing_us = result.detected.then(|| format!("{:.2}", result.timing as f64 * STEP_US)),
            metric = result.metric,
            soft = &result.soft[..],
        ]
    }

    /// Most are short, since the bench draws many.
    fn format(&self, request: &Request) -> usize {
        Coding::of(request.parse().expect("the request is good").1.n_bits).map_or(0, |coding| coding as usize)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let terminal = scenes::terminal(rng);
        if rng.random_ratio(1, 4) {
            return Request::of(None, &scenes::query_for(&terminal));
        }
        with_block(scenes::scene(
            &terminal,
            1 + usize::from(rng.random_ratio(1, 4)),
            usize::from(rng.random_ratio(1, 16)),
            rng,
        ))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for (n_bits, antennas, window) in [(1, 1, MAX_WINDOW), (HALF_BITS, 1, 1), (MAX_BITS, 2, 1), (SINGLE_BITS, 2, 0)]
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
