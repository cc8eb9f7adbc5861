//! What must be known of a recording's cell: its settings and its timing.

use crate::catalog::{BadCell, Row, pucch_cell};
use crate::spec::lte::pucch::{BANDWIDTHS, CELL_IDS, Cell, Format, SUBFRAMES};

/// What stays the same in a cell from subframe to subframe.
#[derive(Clone, Copy)]
pub struct Carrier {
    pub cell: Cell,
    pub n_prb: usize,
    pub n_rb_2: usize,
}

impl Carrier {
    /// The columns that hold it, which are also the `lte:` keys of a recording.
    pub const SETTINGS: [&str; 7] = ["cell_id", "n_prb", "cp", "group_hopping", "delta_shift", "n_cs", "n_rb_2"];

    /// The row needs `shortened` too.
    pub fn read(row: &Row<'_>) -> Result<Self, BadCell> {
        let (id, group_hopping) = (row.number("cell_id", 0..=CELL_IDS - 1)?, row.flag("group_hopping")?);
        let cell = pucch_cell(row, Format::from_code(0), Cell { id, group_hopping, ..Cell::PLAIN })?;
        let n_prb = row.number("n_prb", BANDWIDTHS)?;
        Ok(Self { cell, n_prb, n_rb_2: row.number("n_rb_2", 0..=*BANDWIDTHS.end())? })
    }
}

/// Where the subframe of index 0 begins, and its number in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub sample: i64,
    pub subframe: Option<usize>,
}

impl Start {
    pub fn subframe_at(self, index: u64) -> Option<usize> {
        self.subframe.map(|first| ((first as u64 + index) % SUBFRAMES as u64) as usize)
    }
}
