//! A setup and its events as a row: the events are lists, with a value each.

use super::{refused, window};
use crate::catalog::two_cells::read_blocks;
use crate::catalog::{BadCell, Row};
use crate::model::schemes::tdd::{Event, Procedure, Setup};
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::tdd::{BANDWIDTHS, Mode, Moved, NO_GRANT, RESOURCE_BITS, SUBFRAMES};

const MAX_RESOURCE: usize = (1 << RESOURCE_BITS) - 1;
const DEFAULT_BANDWIDTH: usize = 50;

/// Those of both ends, after the window's.
pub const SHARED: &str = "[mode] [method] [moved] [n_rb] [n1] [sps_resource] [ari_sets] [moved_sets] [p_blocks] \
                          [s_blocks] subframes [cells] [dai] [cce] [tpc] [sps] [sr] [ul_dai]";

/// Four sets of up to `N` resources, one set after the other; zeros if the cell is empty.
fn sets<const N: usize>(row: &Row<'_>, column: &'static str) -> Result<[[usize; N]; 4], BadCell> {
    let values = row.integers(column, 0..=MAX_RESOURCE as i64)?;
    let each = values.len() / 4;
    if values.len() % 4 != 0 || each > N {
        return Err(BadCell::new(column, format!("there are {} values, not four sets of up to {N}", values.len())));
    }
    Ok(std::array::from_fn(|set| std::array::from_fn(|i| if i < each { values[set * each + i] as usize } else { 0 })))
}

pub fn procedure(row: &Row<'_>, multi_ack: bool) -> Result<Procedure, BadCell> {
    let window::Request { pcell, scell, subframe, cross } = window::Request::read(row)?;
    let has_scell = !row.text("scell").is_empty();
    let usual = if has_scell { Mode::TwoCells } else { Mode::Bundling };
    let mode = row.choice_or("mode", usual, &Mode::ALL)?;
    if has_scell != (mode == Mode::TwoCells) {
        return Err(BadCell::new("scell", "mode ca needs an SCell, and the other modes have none"));
    }
    if mode == Mode::MultiAck && !multi_ack {
        return Err(BadCell::new("mode", "multi_ack needs a core built with --set multi_ack=on"));
    }
    let resource = |column| row.number_or(column, 0, 0..=MAX_RESOURCE);
    let setup = Setup {
        mode,
        configurations: [pcell, scell],
        cross,
        subframe,
        method: row.choice_or("method", Method::Pad, &Method::ALL)?,
        moved: row.choice_or("moved", Moved::OwnSets, &Moved::ALL)?,
        blocks: read_blocks(row)?,
        n_rb: row.number_or("n_rb", DEFAULT_BANDWIDTH, BANDWIDTHS)?,
        n1: resource("n1")?,
        sps_resource: resource("sps_resource")?,
        sr_resource: resource("sr_resource")?,
        ari_sets: sets(row, "ari_sets")?,
        moved_sets: sets(row, "moved_sets")?,
        extended_cp: mode == Mode::MultiAck && row.or("cp", false, |_| row.extended_cp())?,
    };
    Procedure::new(setup).map_err(refused)
}

/// 0 for the PUCCH.
pub fn ul_dai(row: &Row<'_>, pusch: bool) -> Result<usize, BadCell> {
    match row.text("ul_dai") {
        "" | "-" => Ok(0),
        _ if !pusch => Err(BadCell::new("ul_dai", "feedback on the PUSCH needs a core built with --set pusch=on")),
        text if text.eq_ignore_ascii_case("none") => Ok(NO_GRANT),
        _ => row.number("ul_dai", 1..=4),
    }
}

/// Reads a list with a value for each event. Each value is read as a row of one cell.
pub fn each(
    row: &Row<'_>,
    column: &'static str,
    events: &mut [Event],
    read: impl Fn(&Row<'_>, &mut Event) -> Result<(), BadCell>,
) -> Result<(), BadCell> {
    let values: Vec<_> = row.text(column).split_whitespace().collect();
    if values.len() != events.len() {
        return Err(BadCell::new(column, format!("there are {} values for {} subframes", values.len(), events.len())));
    }
    for (n, (value, event)) in values.into_iter().zip(events).enumerate() {
        let numbered = |bad: BadCell| BadCell::new(column, format!("value {}: {}", n + 1, bad.cause));
        read(&Row::new(vec![(column, value)]), event).map_err(numbered)?;
    }
    Ok(())
}

/// Events of one decoded codeword each. Without a DAI, they are numbered as if none were missing.
pub fn events(row: &Row<'_>, procedure: &Procedure) -> Result<Vec<Event>, BadCell> {
    let subframes = row.integers("subframes", 0..=SUBFRAMES as i64 - 1)?;
    let event = |subframe| Event { subframe: subframe as usize, first: true, ..Event::default() };
    let mut events: Vec<_> = subframes.into_iter().map(event).collect();
    let given = |column| !row.text(column).is_empty();
    if given("cells") {
        each(row, "cells", &mut events, |cell, event| {
            cell.choice("cells", &[("P", 0), ("S", 1)]).map(|n| event.cell = n)
        })?;
    }
    if given("sps") {
        each(row, "sps", &mut events, |cell, event| cell.number("sps", 0..=1).map(|n| event.sps = n == 1))?;
    }
    procedure.count_dai(&mut events).map_err(refused)?;
    type Place = fn(&mut Event) -> &mut usize;
    let of_pdcch: [(_, _, Place); 3] =
        [("dai", 1..=4, |e| &mut e.dai), ("cce", 0..=255, |e| &mut e.cce), ("tpc", 0..=3, |e| &mut e.tpc)];
    for (column, range, place) in of_pdcch.into_iter().filter(|(column, ..)| given(column)) {
        each(row, column, &mut events, |cell, event| {
            if !event.sps {
                *place(event) = cell.number(column, range.clone())?;
            }
            Ok(())
        })?;
    }
    Ok(events)
}
