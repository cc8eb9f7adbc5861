//! `pucch_rx`: a resource block to DTX, ACK bits, CQI and timing.

use super::words::{self, Request, Samples, WORD_BITS};
use super::{MAX_RESOURCE, Shared, columns, outside_the_band, requests};
use crate::catalog::detector::BANK;
use crate::catalog::row::flag_cell;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Timing, list_cell};
use crate::model::pucch::{Arithmetic, Block, Heard, Query, locate};
use crate::rtl::axis;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::ports::Ports;
use crate::rtl::pucch::receiver::{Receiver, timing};
use crate::spec::beat::Packet;
use crate::spec::bit_string;
use crate::spec::layout::{Field, Layout};
use crate::spec::pucch::receiver::{MAX_RESOURCES, MAX_STRICTNESS, MAX_WINDOW, SOFT_BITS, STEP_US, USUAL_STRICTNESS};
use crate::spec::pucch::{BANDWIDTHS, CODE_BITS, Cell, Format, MAX_CQI_BITS, SAMPLE_BITS};
use crate::spec::reed_muller::rm20;

pub const RECEIVER: Entry = Entry {
    name: "pucch_rx",
    summary: "LTE PUCCH receiver, formats 1 to 2b: resource elements to DTX, ACK bits, CQI and timing",
    parameters: &[Parameter { default: "2", ..BANK }],
    variants: &[],
    build: |settings| Box::new(ReceiverCore::new(Plan::new(&rm20(), settings.number("bank"), SOFT_BITS))),
};

struct ReceiverCore {
    plan: Plan,
    interface: Interface,
}

impl ReceiverCore {
    fn new(plan: Plan) -> Self {
        let clocks = clocks_in_words(&plan);
        let interface = Interface {
            request: Layout::request([Field::unsigned("word", WORD_BITS, words::about())]).in_packets(),
            result: Layout::result([
                Field::flag("detected", "If not, it is DTX and all below are 0; so it is while no block is stored"),
                Field::unsigned("resource", 2, "Which of the query's resources"),
                Field::unsigned("ack", 2, "As many ACK bits as the format has; 1 is ACK"),
                Field::unsigned("cqi", MAX_CQI_BITS, "The report"),
                Field::signed("timing", 4, "Delay in steps of 1.39 us; positive is late"),
                Field::unsigned("metric", 32, "The energy found, to compare with that in other blocks"),
                Field::signed(
                    "soft",
                    SOFT_BITS,
                    "Formats 2, 2a and 2b give 20 beats that differ only in this code bit",
                ),
            ])
            .in_packets(),
            inputs: columns(&[
                Column::required("re"),
                Column::optional("re2"),
                Column::optional("n_prb"),
                Column::optional("timing_window_us"),
                Column::optional("strictness"),
            ]),
            outputs: vec!["detected", "cqi_bits", "ack_bits", "timing_us", "resource", "metric", "soft"],
            rate: "one request at a time, so one result per latency".into(),
            latency: clocks,
        };
        Self { plan, interface }
    }

    fn packet(&self, words: &[u64]) -> Packet {
        words.iter().map(|&word| self.interface.request.beat().set("word", word).done()).collect()
    }

    fn words(&self, packet: &Packet) -> Vec<u64> {
        packet.iter().map(|beat| self.interface.request.get(beat, "word")).collect()
    }

    fn parse(&self, packet: &Packet) -> Request {
        Request::parse(&self.words(packet)).expect("the request is good")
    }

    fn result(&self, format: Format, heard: Option<Heard>) -> Packet {
        let (detected, heard) = (heard.is_some(), heard.unwrap_or_default());
        let beat = |n: usize| {
            let beat = self.interface.result.beat().set("detected", detected).set("resource", heard.resource);
            let beat = beat.set("ack", heard.ack).set("cqi", heard.cqi).set("timing", heard.delay);
            beat.set("metric", heard.metric).set("soft", heard.soft.get(n).copied().unwrap_or(0)).done()
        };
        (0..if format.cqi { CODE_BITS } else { 1 }).map(beat).collect()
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
    let n_prb = row.or("n_prb", usize::MAX, |column| row.number(column, BANDWIDTHS))?;
    if let Some(&n) = resources.iter().find(|&&n| locate(&cell, format.cqi, n, n_rb_2).block / 2 >= n_prb) {
        return Err(outside_the_band(n, n_prb));
    }
    let cqi_len = if format.cqi { row.number("cqi_len", 1..=MAX_CQI_BITS)? } else { 0 };
    let strictness = row.or("strictness", USUAL_STRICTNESS, |column| row.number(column, 0..=MAX_STRICTNESS))?;
    let query = Query { format, resources, cqi_len, rnti, n_rb_2, window: window(row)?, strictness };
    if !query.is_valid(&cell) {
        let cause = "the resources lie in different blocks; give each block a row, and take the higher metric";
        return Err(BadCell::new("n_pucch", cause));
    }
    Ok(query)
}

impl Design for ReceiverCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(&self.plan))
    }

    fn model(&self) -> Model<'_> {
        let mut stored: Option<Block> = None;
        Box::new(move |packet| {
            let words = self.words(packet);
            stored.take_if(|_| Request::starts_block(&words));
            let old = stored.as_ref().map_or(Cell::PLAIN, |block| *block.cell());
            let good =
                |request: &Request| request.query.is_valid(request.block.as_ref().map_or(&old, |block| &block.0));
            let Some(Request { block, query }) = Request::parse(&words).filter(good) else {
                return vec![self.interface.result.beat().set("error", true).done()];
            };
            if let Some((cell, antennas)) = block {
                stored = Some(Block::new(cell, antennas, Arithmetic::Fixed));
            }
            self.result(query.format, stored.as_ref().and_then(|block| block.query(&query)))
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let shared = Shared::read(row)?;
        let request = Request { query: query(row, &shared)?, block: samples(row, shared.cell)? };
        Ok(vec![self.packet(&request.words())])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (query, beats) = (self.parse(&requests[0]).query, &results[0]);
        let get = |name| self.interface.result.get::<i64>(&beats[0], name);
        let soft = beats.iter().map(|beat| self.interface.result.get::<i64>(beat, "soft"));
        let (detected, soft) = (get("detected") == 1, if query.format.cqi { list_cell(soft) } else { String::new() });
        let found = [
            bit_string(get("cqi") as u64, query.cqi_len),
            bit_string(get("ack") as u64, query.format.ack_bits),
            format!("{:.2}", get("timing") as f64 * STEP_US),
            get("resource").to_string(),
        ];
        let found = found.map(|cell| if detected { cell } else { String::new() });
        [flag_cell(detected)].into_iter().chain(found).chain([get("metric").to_string(), soft]).collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.packet(&requests::typical(rng).words())
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        requests::corners(rng).iter().map(|request| self.packet(&request.words())).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        requests::bad().iter().map(|words| self.packet(words)).collect()
    }

    fn timing(&self, packet: &Packet) -> Timing {
        let Request { block, query } = self.parse(packet);
        let (cell, antennas) = block.as_ref().map_or((Cell::PLAIN, 1), |(cell, antennas)| (*cell, antennas.len()));
        let search = timing::search(query.format.cqi, antennas, query.delays(&cell).len());
        let clocks = packet.len() as u64
            + block.map_or(0, |_| timing::survey(antennas, cell.n_cs))
            + query.resources.len() as u64 * search
            + if query.format.cqi { timing::report(&self.plan, antennas, query.cqi_len) } else { 0 }
            + timing::ENDS
            + axis::LATENCY;
        Timing { interval: clocks, latency: clocks }
    }

    fn benchmark(&self) -> (Packet, String) {
        let request = Request { block: None, query: requests::plain_query() };
        (self.packet(&request.words()), "format 1a queries/s on a stored block of one antenna".into())
    }
}
