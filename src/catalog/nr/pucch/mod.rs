//! `nr_pucch_tx` and `nr_pucch_rx`, and the columns that they share.

pub mod receiver;
pub mod stimulus;
pub mod transmitter;

pub use {receiver::RECEIVER, transmitter::TRANSMITTER};

use super::polar::{self, decoder::LIST};
use crate::catalog::prelude::*;
use crate::catalog::received::{self, LANES};
use crate::rtl::nr::polar::Build;
use crate::spec::nr::polar::Sizes;
use crate::spec::nr::pucch::precoded::WIDTHS;
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::MAX_RESOURCES;

const COLUMNS: &str = "format [mu] slot start_symbol n_symbols [hopping] [group_hopping] n_id [shift] [cover] [n_prb] \
                       [prb] [prb_hop] [n_id0] [rnti] [n_id_hop] [add_dmrs] [pi2_bpsk] [n_sf]";

pub const FORMATS: Parameter = Parameter {
    name: "formats",
    values: "01234 0 1 2 3 4 01 02 12 13 14 23 24 34 012 013 014 023 024 123 124 134 234 0123 0124 0134 0234 1234",
    default: "01234",
    about: "The formats that it has; it refuses another",
};
pub const LONG: Parameter = Parameter {
    name: "long",
    values: "auto off on",
    default: "auto",
    about: "Messages over 11 bits, and format 3 on several blocks; auto has them with both of formats 3 and 4",
};

pub fn formats(settings: &Settings) -> Formats {
    let has = ['0', '1', '2', '3', '4'].map(|format| settings.text(&FORMATS).contains(format));
    Formats { has, long: settings.choice(&LONG, [has[3] && has[4], false, true]) }
}

/// A receiver's polar decoder, if it has one.
pub fn polar_decoder(settings: &Settings) -> Option<Build> {
    let lanes = if settings.number(&LANES) == 1 { 2 } else { 8 };
    formats(settings).polar().then(|| Build { list: settings.number(&LIST), lanes })
}

pub fn require(formats: Formats, allocation: &Allocation, n_bits: usize) -> Result<(), BadCell> {
    received::require(formats.has[allocation.format], allocation.format)?;
    let (column, what) = if n_bits > MAX_K { ("n_bits", "the polar code") } else { ("n_prb", "wide format 3") };
    let lacks = || BadCell::new(column, format!("this build lacks {what}; add --set long=on"));
    formats.allows(allocation, n_bits).then_some(()).ok_or_else(lacks)
}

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
    let is_wide = format == 2 || format == 3;
    let n_prb = if is_wide { row.number("n_prb", 1..=MAX_WIDTH)? } else { row.number_or("n_prb", 1, 1..=1)? };
    let shape = Allocation { format, n_symbols, hopping, n_prb, ..Allocation::default() };
    if !shape.is_precoded() {
        return Ok(shape);
    }
    if !WIDTHS.contains(&n_prb) {
        return Err(BadCell::new("n_prb", format!("format 3 cannot have {n_prb} blocks; it has one of {WIDTHS:?}")));
    }
    let n_sf = if format == 4 { row.choice("n_sf", &[("2", 2), ("4", 4)])? } else { 1 };
    Ok(Allocation {
        add_dmrs: row.flag_or("add_dmrs", false)?,
        pi2_bpsk: row.flag_or("pi2_bpsk", false)?,
        n_sf,
        ..shape
    })
}

/// The columns that the format does not use are not read.
pub fn read_allocation(row: &Row<'_>) -> Result<Allocation, BadCell> {
    let shape = read_shape(row, row.number("format", 0..=4)?)?;
    let (slots, latest) = (FRAME_SLOTS << read_mu(row)?, SLOT_SYMBOLS - shape.n_symbols);
    let with_reason = |reason: String| move |bad: BadCell| BadCell::new(bad.column, format!("{}, {reason}", bad.cause));
    let slot =
        row.number("slot", 0..=slots - 1).map_err(with_reason(format!("as a frame at this mu has {slots} slots")))?;
    let start_symbol = row.number("start_symbol", 0..=latest);
    let start_symbol =
        start_symbol.map_err(with_reason(format!("so that {} symbols fit the slot", shape.n_symbols)))?;
    let common = Allocation { slot, start_symbol, n_id: row.number("n_id", 0..=MAX_ID)?, ..shape };
    let identity = |column| row.number(column, 0..=u16::MAX.into());
    if shape.format != 2 {
        let choices = [("neither", 0), ("enable", 1), ("disable", 2), ("0", 0), ("1", 1)];
        let choice = row.choice_or("group_hopping", 0, &choices)?;
        let common = Allocation { group_hopping: choice == 1, ..common };
        // Sequence hopping, which is what `disable` means, changes nothing at a length of 12.
        if shape.format < 2 {
            return Ok(common);
        }
        let (n_id_hop, rnti) = (row.number("n_id_hop", 0..=MAX_ID)?, identity("rnti")?);
        return Ok(Allocation { sequence_hopping: choice == 2, n_id_hop, rnti, ..common });
    }
    let first_block = |column| row.number(column, 0..=MAX_PRB + 1 - shape.n_prb);
    let prb = first_block("prb")?;
    let prb_hop = if shape.hopping { first_block("prb_hop")? } else { prb };
    Ok(Allocation { prb, prb_hop, n_id0: identity("n_id0")?, rnti: identity("rnti")?, ..common })
}

fn read_resource(row: &Row<'_>, allocation: &Allocation, n_bits: usize) -> Result<Resource, BadCell> {
    let shift = if allocation.format < 2 { row.number("shift", 0..=SUBCARRIERS - 1)? } else { 0 };
    let cover = if allocation.has_covers() { row.number("cover", 0..=allocation.covers() - 1)? } else { 0 };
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
        list("cover", allocation.has_covers(), allocation.covers())?,
    );
    if shifts.len() != covers.len() && shifts.len().min(covers.len()) > 1 {
        return Err(BadCell::new("cover", format!("there are {} covers for {} shifts", covers.len(), shifts.len())));
    }
    if allocation.format == 4 && covers.len() > 1 {
        return Err(BadCell::new("cover", "format 4 takes one cover"));
    }
    let pairs = shifts.iter().cycle().zip(covers.iter().cycle()).take(shifts.len().max(covers.len()));
    Ok(pairs.map(|(&shift, &cover)| Resource { shift: shift as usize, cover: cover as usize, n_bits }).collect())
}

/// The length of a message that is to be received.
pub fn read_n_bits(row: &Row<'_>, allocation: &Allocation) -> Result<usize, BadCell> {
    let (n_bits, e) = (row.number("n_bits", 0..=u16::MAX.into())?, allocation.coded_bits());
    check_length(allocation, n_bits, "n_bits")?;
    if allocation.is_ambiguous(n_bits) {
        let cause = format!(
            "{n_bits} bits cannot be decoded from {e} coded bits, which tell only {} apart; use more symbols or blocks",
            most_bits(e)
        );
        return Err(BadCell::new("n_bits", cause));
    }
    Ok(n_bits)
}

fn check_length(allocation: &Allocation, n_bits: usize, column: &'static str) -> Result<(), BadCell> {
    let (lengths, format) = (allocation.message_lengths(), allocation.format);
    if format >= 2 && n_bits > MAX_K {
        return polar::check(Sizes { n_bits, e: allocation.coded_bits() }, [column; 2]).map(drop);
    }
    let misfit = || {
        let most = if format < 2 { format!("to {}", lengths.end()) } else { "or more".into() };
        BadCell::new(column, format!("there are {n_bits} bits; format {format} carries {} {most}", lengths.start()))
    };
    lengths.contains(&n_bits).then_some(()).ok_or_else(misfit)
}
