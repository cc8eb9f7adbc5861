//! `pucch3_tx` and `pucch3_rx`, and the columns that they share.

pub mod receiver;
pub mod scenes;
pub mod transmitter;

pub use receiver::RECEIVER;
pub use transmitter::TRANSMITTER;

use crate::catalog::{BadCell, Row};
use crate::model::lte::pucch3::Transmission;
use crate::spec::lte::pucch::{BANDWIDTHS, CELL_IDS, Cell, SUBFRAMES};
use crate::spec::lte::pucch3::{CODE_BITS, Coding, PER_BLOCK};

/// The columns of [`settings`], but for `n_prb`.
const COLUMNS: &str = "cell_id cp subframe rnti n_pucch group_hopping shortened";
/// The last resource of the widest band.
const MAX_RESOURCE: usize = 2 * PER_BLOCK * *BANDWIDTHS.end() - 1;

/// What both ends of the link must agree on, in a band of `n_prb` blocks. The bits are 0.
pub fn settings(row: &Row<'_>, n_prb: usize, n_bits: usize) -> Result<Transmission, BadCell> {
    let cell = Cell {
        id: row.number("cell_id", 0..=CELL_IDS - 1)?,
        subframe: row.number("subframe", 0..=SUBFRAMES - 1)?,
        extended: row.extended_cp()?,
        group_hopping: row.flag("group_hopping")?,
        shortened: row.flag("shortened")?,
        ..Cell::PLAIN
    };
    let (resource, rnti) = (row.number("n_pucch", 0..=MAX_RESOURCE)?, row.number("rnti", 0..=u16::MAX.into())?);
    let sent = Transmission { cell, n_prb, resource, rnti, n_bits, bits: 0 };
    let outside =
        || BadCell::new("n_pucch", format!("resource {resource} lies outside a band of {n_prb} resource blocks"));
    sent.blocks().map(|_| sent).ok_or_else(outside)
}

/// The `n_bits` column.
pub fn n_bits(row: &Row<'_>) -> Result<usize, BadCell> {
    let good = row.number("n_bits", 1..=CODE_BITS).ok().filter(|&n_bits| Coding::of(n_bits).is_some());
    good.ok_or_else(|| {
        let cause = "give 1 to 22 for a message, or 24 or 48 for a codeword of that length";
        BadCell::new("n_bits", format!("'{}' is no length of format 3; {cause}", row.text("n_bits")))
    })
}
