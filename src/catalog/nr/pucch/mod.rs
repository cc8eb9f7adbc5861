//! `nr_pucch_tx` and `nr_pucch_rx`, and the columns that they share.

pub mod receiver;
pub mod stimulus;
pub mod transmitter;

pub use {receiver::RECEIVER, transmitter::TRANSMITTER};

use crate::catalog::prelude::*;
use crate::spec::nr::pucch::*;
use crate::spec::receiver::MAX_RESOURCES;

const COLUMNS: &str = "format [mu] slot start_symbol n_symbols [hopping] [group_hopping] n_id [shift] [cover] [n_prb] \
                       [prb] [prb_hop] [n_id0] [rnti]";

/// The numerology; 15 kHz if the row has none.
pub fn read_mu(row: &Row<'_>) -> Result<usize, BadCell> {
    row.number_or("mu", 0, 0..=MAX_MU)
}

/// A format's length and hopping, which sweeps read too.
pub fn read_shape(row: &Row<'_>, format: usize) -> Result<Allocation, BadCell> {
    let (n_symbols, hopping) = (row.number("n_symbols", Allocation::lengths(format))?, row.flag_or("hopping", false)?);
    if hopping && n_symbols == 1 {
        return Err(BadCell::new("hopping", "one symbol cannot hop"));
    }
    let n_prb = if format == 2 { row.number("n_prb", 1..=MAX_WIDTH)? } else { row.number_or("n_prb", 1, 1..=1)? };
    Ok(Allocation { format, n_symbols, hopping, n_prb, ..Allocation::default() })
}

/// The columns that the format does not use are not read.
pub fn read_allocation(row: &Row<'_>) -> Result<Allocation, BadCell> {
    let shape = read_shape(row, row.number("format", 0..=2)?)?;
    let (slots, latest) = (FRAME_SLOTS << read_mu(row)?, SLOT_SYMBOLS - shape.n_symbols);
    let with_reason = |reason: String| move |bad: BadCell| BadCell::new(bad.column, format!("{}, {reason}", bad.cause));
    let slot =
        row.number("slot", 0..=slots - 1).map_err(with_reason(format!("as a frame at this mu has {slots} slots")))?;
    let start_symbol = row.number("start_symbol", 0..=latest);
    let start_symbol =
        start_symbol.map_err(with_reason(format!("so that {} symbols fit the slot", shape.n_symbols)))?;
    let common = Allocation { slot, start_symbol, n_id: row.number("n_id", 0..=MAX_ID)?, ..shape };
    if shape.format < 2 {
        // Sequence hopping, which is what `disable` means, changes nothing at a length of 12.
        let choices = [("neither", false), ("enable", true), ("disable", false), ("0", false), ("1", true)];
        return Ok(Allocation { group_hopping: row.choice_or("group_hopping", false, &choices)?, ..common });
    }
    let first_block = |column| row.number(column, 0..=MAX_PRB + 1 - shape.n_prb);
    let prb = first_block("prb")?;
    let prb_hop = if shape.hopping { first_block("prb_hop")? } else { prb };
    let identity = |column| row.number(column, 0..=u16::MAX.into());
    Ok(Allocation { prb, prb_hop, n_id0: identity("n_id0")?, rnti: identity("rnti")?, ..common })
}

fn read_resource(row: &Row<'_>, allocation: &Allocation, n_bits: usize) -> Result<Resource, BadCell> {
    let shift = if allocation.format < 2 { row.number("shift", 0..=SUBCARRIERS - 1)? } else { 0 };
    let cover = if allocation.format == 1 { row.number("cover", 0..=allocation.covers() - 1)? } else { 0 };
    Ok(Resource { shift, cover, n_bits })
}

/// The candidates of a query. One value in `shift` or `cover` goes with every value of the other.
pub fn read_resources(row: &Row<'_>, allocation: &Allocation, n_bits: usize) -> Result<Vec<Resource>, BadCell> {
    let list = |column, used: bool, count: usize| match used
        .then(|| row.integers(column, 0..=count as i64 - 1))
        .transpose()?
    {
        Some(list) if !(1..=MAX_RESOURCES).contains(&list.len()) => {
            Err(BadCell::new(column, format!("there are {} values; give 1 to {MAX_RESOURCES}", list.len())))
        }
        list => Ok(list.unwrap_or(vec![0])),
    };
    let (shifts, covers) = (
        list("shift", allocation.format < 2, SUBCARRIERS)?,
        list("cover", allocation.format == 1, allocation.covers())?,
    );
    if shifts.len() != covers.len() && shifts.len().min(covers.len()) > 1 {
        return Err(BadCell::new("cover", format!("there are {} covers for {} shifts", covers.len(), shifts.len())));
    }
    let pairs = shifts.iter().cycle().zip(covers.iter().cycle()).take(shifts.len().max(covers.len()));
    Ok(pairs.map(|(&shift, &cover)| Resource { shift: shift as usize, cover: cover as usize, n_bits }).collect())
}

/// The length of a message that is to be received.
pub fn read_n_bits(row: &Row<'_>, allocation: &Allocation) -> Result<usize, BadCell> {
    let n_bits = row.number("n_bits", allocation.message_lengths())?;
    if allocation.is_ambiguous(n_bits) {
        let cause = "11 bits cannot be decoded from 16 coded bits: a message and the one with its first and last \
                     bits flipped are sent alike; use a second symbol or resource block";
        return Err(BadCell::new("n_bits", cause));
    }
    Ok(n_bits)
}
