//! The schemes' words on the LTE PUCCH, and a station's candidates at the receiver.
//!
//! `pucch_rx` looks at one resource block at a time, while candidates lie anywhere. A row's `re` may therefore hold
//! several blocks one after the other, which `prb_slot0` lists. Each is asked about its own candidates.

use super::adapter::{Adapter, Asked, fixed, one};
use super::answer::{Answer, unheard};
use super::piped::{NONE, Piped};
use crate::catalog::{BadCell, list_cell, pucch_cell};
use crate::model::lte::pucch::{Report, Transmission};
use crate::spec::lte::pucch::{BANDWIDTHS, CODE_BITS, Cell, Format, MAX_CQI_BITS, RESOURCE_BITS};
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::schemes::multi_ack::{WINDOWS, report_length};

/// The `resource` that stands for `sr_resource`.
pub(super) const REQUEST: &str = "sr";

/// By the number of bits.
const FORMAT_1: [&str; 3] = ["1", "1a", "1b"];

pub const TRANSMITTER: Adapter = Adapter {
    neighbours: &[
        ("b0", "format"),
        ("codeword", "format"),
        ("candidates", "n_pucch"),
        ("b1", ""),
        ("resource", ""),
        ("transmit", ""),
        ("reference", ""),
    ],
    ask: |row, _| transmit(row),
};

pub const RECEIVER: Adapter = Adapter {
    neighbours: &[
        ("b0", "format"),
        ("codeword", "format"),
        ("candidates", "format n_pucch"),
        ("b1", ""),
        ("k", ""),
        ("reference", ""),
        ("state", ""),
        ("pcell_state", ""),
        ("sr_resource", ""),
        ("prb_slot0", ""),
    ],
    ask: |row, _| receive(row),
};

/// The columns that [`watched_blocks`] reads.
pub const COLUMNS: &str = "candidates n_pucch sr_resource format k b0 b1 codeword reference cp shortened delta_shift \
                           n_cs n_rb_2 n_prb prb_slot0 prb_slot1";

fn bits(row: &Piped<'_>) -> Result<String, BadCell> {
    let given = ["b0", "b1"].into_iter().filter(|column| row.gives(column));
    given.map(|column| row.row().number(column, 0..=1).map(|bit| bit.to_string())).collect()
}

/// The row's format, or else the one that a codeword needs.
fn word_format(row: &Piped<'_>) -> Result<String, BadCell> {
    let needed = if row.has("reference") && !row.row().extended_cp()? { "2a" } else { "2" };
    Ok(if row.gives("format") { row.text("format") } else { needed }.to_lowercase())
}

/// The column that lists the resources which `resource` counts.
pub(super) fn listed(row: &Piped<'_>) -> &'static str {
    if row.text("candidates").is_empty() { "n_pucch" } else { "candidates" }
}

/// The resource index that `resource` picks from that list.
pub(super) fn pick(row: &Piped<'_>) -> Result<String, BadCell> {
    let (list, j) = (row.list(listed(row)), row.row().number("resource", 0..=MAX_RESOURCES - 1)?);
    let cause = || format!("resource {j} was chosen, but is not in the list; list a resource index for each");
    list.get(j).filter(|&&n| n != NONE).map(|&n| n.into()).ok_or_else(|| BadCell::new(listed(row), cause()))
}

fn transmit(mut row: Piped<'_>) -> Asked<'_> {
    let plain = row.text("ack_bits").is_empty();
    let selected = plain && row.has("b0") && row.has("resource") && !row.has("transmit");
    if row.is_silent() || (selected && !row.gives("resource")) {
        let parts = 2 * Cell { extended: row.row().extended_cp()?, ..Cell::PLAIN }.elements();
        return fixed(vec![("prb_slot0", NONE.into()), ("prb_slot1", NONE.into()), ("re", list_cell(vec![0; parts]))]);
    }
    if plain && row.gives("codeword") {
        let format = word_format(&row)?;
        let request = row.gives("reference") && row.row().choice("reference", &[("1", false), ("-1", true)])?;
        if request && format != "2a" {
            return Err(BadCell::new("format", "a scheduling request on the reference symbol needs format 2a"));
        }
        if format == "2a" && row.has("reference") {
            row.set("ack_bits", u8::from(request));
        }
        row.set("format", format);
    } else if plain && row.has("b0") {
        let bits = bits(&row)?;
        if !row.gives("format") {
            row.set("format", FORMAT_1[bits.len()]);
        }
        row.set("ack_bits", bits);
    }
    if selected {
        row.set("n_pucch", pick(&row)?);
    }
    one(row)
}

/// The format to listen for. Where there are candidates, it does not depend on what the terminal did.
fn expected_format(row: &Piped<'_>) -> Result<String, BadCell> {
    let k = if row.has("candidates") { row.text("k").parse().ok() } else { None };
    match k {
        _ if row.gives("format") => Ok(row.text("format").into()),
        Some(k @ 0..=2) => Ok(FORMAT_1[k].into()),
        Some(CODE_BITS) => word_format(row),
        _ if row.gives("codeword") || (row.has("codeword") && !row.has("b0")) => word_format(row),
        _ if row.has("b0") && !row.gives("candidates") && row.list("n_pucch").len() == 1 => {
            Ok(FORMAT_1[bits(row)?.len()].into())
        }
        _ => Err(BadCell::new("format", "say which format to listen for, as in --with format=1b")),
    }
}

/// Resources of one block and format.
struct Query {
    /// The resource block of each slot.
    block: [usize; 2],
    format: String,
    resources: Vec<usize>,
    /// What `resource` is for each.
    names: Vec<String>,
}

/// `None` if the row's `n_pucch` is all that the core needs.
fn queries(row: &Piped<'_>) -> Result<Option<Vec<Query>>, BadCell> {
    let (column, cells) = (listed(row), row.row());
    let list = row.list(column);
    if column == "n_pucch" && !list.contains(&NONE) && (list.len() < 2 || row.text("prb_slot0").is_empty()) {
        return Ok(None);
    }
    if list.len() > MAX_RESOURCES {
        return Err(BadCell::new(column, format!("there are {} resources; give up to {MAX_RESOURCES}", list.len())));
    }
    let mut watched = Vec::new();
    for (j, text) in list.into_iter().enumerate().filter(|&(_, text)| text != NONE) {
        watched.push((j.to_string(), column, text, expected_format(row)?));
    }
    // The bits that come with a request are always two, and a request alone reads as no ACK.
    if column == "candidates" && row.gives("sr_resource") && watched.iter().all(|it| it.3.starts_with('1')) {
        watched.push((REQUEST.into(), "sr_resource", row.text("sr_resource"), FORMAT_1[2].into()));
    }

    let n_prb = cells.or("n_prb", *BANDWIDTHS.end(), |column| cells.number(column, BANDWIDTHS))?;
    let mut queries: Vec<Query> = Vec::new();
    for (name, column, text, format_name) in watched {
        let value = Piped::from_iter([(column, text), ("format", &format_name)]);
        let resource = value.row().number(column, 0..=(1 << RESOURCE_BITS) - 1)?;
        if queries.iter().any(|query| query.resources.contains(&resource)) {
            return Err(BadCell::new(column, format!("resource {resource} stands for two answers; they must differ")));
        }
        let (format, report) = (value.row().choice("format", &Format::NAMES)?, Report { length: 0, bits: 0 });
        let (cell, n_rb_2) = (pucch_cell(&cells, format, Cell::PLAIN)?, cells.number("n_rb_2", 0..=*BANDWIDTHS.end())?);
        let outside = || format!("resource {resource} lies outside a band of {n_prb} resource blocks");
        let block = Transmission { cell, format, n_prb, n_rb_2, resource, rnti: 0, report, ack: 0 }.blocks();
        let block = block.ok_or_else(|| BadCell::new(column, outside()))?;
        let shares = |query: &&mut Query| query.block == block && !format.cqi && name != REQUEST;
        match queries.iter_mut().find(shares) {
            Some(query) => {
                query.resources.push(resource);
                query.names.push(name);
            }
            None => queries.push(Query { block, format: format_name, resources: vec![resource], names: vec![name] }),
        }
    }
    Ok(Some(queries))
}

/// The blocks that the receiver of this row looks at, if they are not just the transmitter's.
pub fn watched_blocks(row: &Piped<'_>) -> Result<Vec<[usize; 2]>, BadCell> {
    let mut blocks: Vec<_> = queries(row)?.iter().flatten().map(|query| query.block).collect();
    blocks.sort_unstable();
    blocks.dedup();
    Ok(blocks)
}

/// The block of each stretch of `re`, in the first slot.
fn held_blocks(row: &Piped<'_>, queries: &[Query]) -> Result<Vec<usize>, BadCell> {
    match (row.text("prb_slot0"), queries) {
        (NONE, _) | (_, []) => Ok(Vec::new()),
        ("", [first, rest @ ..]) if rest.iter().all(|query| query.block == first.block) => Ok(vec![first.block[0]]),
        ("", _) => Err(BadCell::new("prb_slot0", "the resources lie in different blocks; list those that re holds")),
        _ => {
            let highest = row.row().number("n_prb", BANDWIDTHS)? as i64 - 1;
            Ok(row.row().integers("prb_slot0", 0..=highest)?.into_iter().map(|block| block as usize).collect())
        }
    }
}

fn receive(mut row: Piped<'_>) -> Asked<'_> {
    // The nearest report tells a word from silence best, but only a code that holds the words can.
    if row.has("codeword") && ["", "0"].contains(&row.text("cqi_len")) {
        let cells = row.row();
        let state = cells.letters(if row.has("pcell_state") { "pcell_state" } else { "state" }, "AND");
        let length = match state.map(|state| state.len()) {
            Ok(window) if row.has("reference") && WINDOWS.contains(&window) => {
                report_length(window, row.row().extended_cp()?)
            }
            _ if expected_format(&row)? == "2" => 0,
            _ => MAX_CQI_BITS,
        };
        row.set("cqi_len", length);
    }
    let Some(queries) = queries(&row)? else {
        if !row.gives("format") && (row.has("b0") || row.has("codeword")) {
            row.set("format", expected_format(&row)?);
        }
        return one(row);
    };
    let (held, mut rows, mut names) = (held_blocks(&row, &queries)?, Vec::new(), Vec::new());
    for (place, block) in held.iter().enumerate() {
        for (n, query) in queries.iter().filter(|query| query.block[0] == *block).enumerate() {
            let mut part = row.clone();
            part.set("format", &query.format);
            part.set("n_pucch", list_cell(&query.resources));
            for column in crate::catalog::received::SAMPLES.into_iter().filter(|column| row.gives(column)) {
                part.set(column, if n == 0 { stretch(&row, column, place, held.len())? } else { "stored".into() });
            }
            rows.push(part);
            names.push(query.names.clone());
        }
    }
    if rows.is_empty() { fixed(unheard(row.has("codeword"))) } else { Ok((rows, Answer::Strongest(names))) }
}

/// One of the equal parts of a list.
fn stretch(row: &Piped<'_>, column: &'static str, place: usize, parts: usize) -> Result<String, BadCell> {
    let values = row.list(column);
    if !values.len().is_multiple_of(parts) {
        let cause = format!("there are {} values for the {parts} blocks of prb_slot0", values.len());
        return Err(BadCell::new(column, cause));
    }
    Ok(values[place * values.len() / parts..][..values.len() / parts].join(" "))
}
