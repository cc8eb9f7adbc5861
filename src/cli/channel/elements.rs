//! Signals of resource elements.

use super::pass::{Pass, Received, noise_cell};
use crate::catalog::received;
use crate::catalog::{BadCell, list_cell};
use crate::cli::adapters::{Piped, pucch::watched_blocks};
use crate::link::channel::{Grid, SUBCARRIERS};
use crate::link::lte::phich::Arrival;
use crate::spec::lte::phich::ELEMENTS;
use crate::spec::lte::pucch::{SAMPLE_BITS, UNIT, slot_symbols};
use num_complex::Complex64;

const NR_SYMBOLS: usize = 14;
/// The resource blocks between the hops, as many as in LTE.
const NR_HOP: usize = 49;

/// A column's elements, in units of one terminal's magnitude; zeros if the row is silent.
fn read(row: &Piped<'_>, column: &'static str) -> Result<Vec<Complex64>, BadCell> {
    let parts = row.row().soft(column, 32)?;
    let (pairs, []) = parts.as_chunks() else {
        return Err(BadCell::new(column, format!("there are {} values; each element has I and Q", parts.len())));
    };
    let scale = if row.is_silent() { 0.0 } else { 1.0 / UNIT };
    Ok(pairs.iter().map(|&[i, q]| Complex64::new(i as f64, q as f64) * scale).collect())
}

/// An LTE subframe of one block, or an NR transmission of `n_symbols` and any width.
fn grid(row: &Piped<'_>, elements: usize) -> Result<Grid, BadCell> {
    let (cells, lte) = (row.row(), |extended| Grid::lte(slot_symbols(extended)));
    let grid = if row.gives("n_symbols") {
        let symbols = cells.number("n_symbols", 1..=NR_SYMBOLS)?;
        let or_zero = |column, most| cells.or(column, 0, |column| cells.number(column, 0..=most));
        let blocks = match elements {
            0 => cells.or("n_prb", 1, |column| cells.number(column, 1..=16))?,
            _ => elements.div_ceil(symbols * SUBCARRIERS),
        };
        let mu = or_zero("mu", 6)?;
        Grid::nr(mu, symbols, blocks, or_zero("hopping", 1)? == 1, NR_HOP)
    } else {
        lte(elements == lte(true).elements() || (elements == 0 && row.text("cp").eq_ignore_ascii_case("extended")))
    };
    if ![0, grid.elements()].contains(&elements) {
        let cause = format!("there are {elements} elements; {} symbols have {}", grid.symbols, grid.elements());
        return Err(BadCell::new("re", cause));
    }
    Ok(grid)
}

/// `re` at each antenna. Where the receiver also looks at other blocks, their noise follows.
pub fn pucch(pass: &mut Pass, row: &Piped<'_>) -> Received {
    let mut sent = read(row, "re")?;
    let grid = grid(row, sent.len())?;
    sent.resize(grid.elements(), Complex64::ZERO);

    let (mut cells, mut blocks) = (Vec::new(), 1);
    let mut others = if row.has("prb_slot0") { watched_blocks(row)? } else { Vec::new() };
    others.retain(|block| block[0].to_string() != row.text("prb_slot0"));
    if !others.is_empty() {
        blocks = others.len() + usize::from(row.gives("prb_slot0"));
        for (slot, column) in ["prb_slot0", "prb_slot1"].into_iter().enumerate() {
            let own = row.gives(column).then(|| row.text(column).to_owned());
            cells.push((column, list_cell(own.into_iter().chain(others.iter().map(|it| it[slot].to_string())))));
        }
    }

    let mut received = Vec::new();
    for _ in 0..pass.air.antennas {
        received.extend(pass.air.elements(&sent, &grid, &mut pass.rng));
        received.extend((grid.elements()..blocks * grid.elements()).map(|_| pass.air.channel.noise(&mut pass.rng)));
    }
    let sampled = pass.air.sample(&received, SAMPLE_BITS);
    let mut antennas = sampled.values.chunks(2 * blocks * grid.elements()).map(list_cell);
    cells.extend(received::SAMPLES.map(|column| (column, antennas.next().unwrap_or_default())));
    cells.push(noise_cell(sampled.noise));
    Ok(cells)
}

/// A PHICH group's `symbols`, and the exact gain of each quadruplet.
pub fn phich(pass: &mut Pass, row: &Piped<'_>) -> Received {
    if pass.air.antennas > 1 {
        return Err(BadCell::new("symbols", "phich_rx has one antenna; leave out --antennas"));
    }
    let sent = match read(row, "symbols")?.try_into() {
        Ok(sent) => sent,
        Err(other) if Vec::is_empty(&other) => [Complex64::ZERO; ELEMENTS],
        Err(other) => {
            return Err(BadCell::new("symbols", format!("there are {} elements; a group has {ELEMENTS}", other.len())));
        }
    };
    let arrival = Arrival::of(&sent, &pass.air.channel, &mut pass.rng);
    let sampled = arrival.symbols();
    let (symbols, h) = (list_cell(sampled.values), list_cell(arrival.estimates().concat()));
    Ok(vec![("symbols", symbols), ("h", h), noise_cell(sampled.noise)])
}
