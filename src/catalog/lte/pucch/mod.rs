//! `pucch_tx` and `pucch_rx`, and the columns that they share.

pub mod receiver;
mod requests;
pub mod scenes;
pub mod transmitter;
pub mod words;

pub use receiver::RECEIVER;
pub use transmitter::TRANSMITTER;

use crate::catalog::{BadCell, Row};
use crate::spec::lte::pucch::{CELL_IDS, Cell, Format, MAX_CQI_BITS, RESOURCE_BITS, SUBFRAMES};

const MAX_RESOURCE: usize = (1 << RESOURCE_BITS) - 1;
/// TS 36.331, nRB-CQI.
const MAX_N_RB_2: usize = 98;

/// The columns of [`Shared`], and `n_pucch`.
const COLUMNS: &str =
    "format cell_id cp subframe [rnti] n_pucch [delta_shift] n_cs n_rb_2 group_hopping [shortened] [cqi_len]";

/// What both ends of the link must agree on. A column that the format has no use for may be empty or absent.
pub struct Shared {
    pub cell: Cell,
    format: Format,
    rnti: usize,
    pub n_rb_2: usize,
    cqi_len: usize,
}

impl Shared {
    pub fn read(row: &Row<'_>) -> Result<Self, BadCell> {
        let or_zero = |column, most| row.number_or(column, 0, 0..=most);
        let format = row.choice("format", &Format::NAMES)?;
        let (id, subframe) = (row.number("cell_id", 0..=CELL_IDS - 1)?, row.number("subframe", 0..=SUBFRAMES - 1)?);
        let group_hopping = row.flag("group_hopping")?;
        let cell = read_cell(row, format, Cell { id, subframe, group_hopping, ..Cell::PLAIN })?;
        let most = usize::from(u16::MAX);
        let rnti = if format.cqi { row.number("rnti", 0..=most)? } else { or_zero("rnti", most)? };
        let (n_rb_2, cqi_len) = (row.number("n_rb_2", 0..=MAX_N_RB_2)?, or_zero("cqi_len", MAX_CQI_BITS)?);
        Ok(Self { cell, format, rnti, n_rb_2, cqi_len: if format.cqi { cqi_len } else { 0 } })
    }
}

fn outside_the_band(resource: usize, n_prb: usize) -> BadCell {
    BadCell::new("n_pucch", format!("resource {resource} lies outside a band of {n_prb} resource blocks"))
}

/// `cell` with the row's `cp`, `shortened`, `delta_shift` and `n_cs`, which must allow the format.
pub fn read_cell(row: &Row<'_>, format: Format, cell: Cell) -> Result<Cell, BadCell> {
    let unused = |column| format.cqi && row.text(column).is_empty();
    let cell = Cell {
        extended: row.extended_cp()?,
        shortened: !unused("shortened") && row.flag("shortened")?,
        delta_shift: if unused("delta_shift") { 1 } else { row.number("delta_shift", 1..=3)? },
        n_cs: row.number("n_cs", 0..=7)?,
        ..cell
    };
    if !cell.is_valid() {
        let cause = format!("{} is not a multiple of delta_shift, which is {}", cell.n_cs, cell.delta_shift);
        return Err(BadCell::new("n_cs", cause));
    }
    if !cell.allows(format) {
        let cause = "the extended cyclic prefix has no 2a or 2b; use format 2, with the ACK bits after the CQI";
        return Err(BadCell::new("format", cause));
    }
    Ok(cell)
}
