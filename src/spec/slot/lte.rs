//! The words of a request to `lte_subframe_rx`.

use crate::spec::lte::pucch::Cell;
use crate::spec::word::word;

pub const HEADER_WORDS: usize = 2;
pub const ENTRY_WORDS: usize = 4;
/// An [`Ask`]'s format for format 3.
pub const FORMAT_3: usize = 3;

word! {
    /// Second word.
    pub struct Subframe {
        /// Physical cell identity, 0 to 503
        pub cell_id: usize = 0..9,
        /// 0 to 9
        pub subframe: usize = 9..13,
        /// Extended cyclic prefix: the grid has 12 symbols, not 14
        pub extended_cp: bool = 13..14,
        /// Sequence-group hopping
        pub group_hopping: bool = 14..15,
        /// Formats 1, 1a, 1b and 3 lack the last symbol
        pub shortened: bool = 15..16,
        /// Cyclic-shift spacing, 1 to 3
        pub delta_shift: usize = 16..18,
        /// Cyclic shifts for format 1 in the mixed block; a multiple of delta_shift
        pub n_cs: usize = 18..21,
        /// Blocks for format 2
        pub n_rb_2: usize = 21..28,
    }
}

word! {
    /// Second word of an entry.
    pub struct Ask {
        /// 0, 1 and 2 for formats 1, 1a and 1b; 3 for format 3; 4, 5 and 6 for 2, 2a and 2b
        pub format: usize = 0..3,
        /// The report's length in formats 2 to 2b, 1 to 13; the message's in format 3, 1 to 22
        pub n_bits: usize = 3..8,
        /// The delay to search on each side, in steps of 1.39 us
        pub window: usize = 8..11,
        /// 0 to 3, usually 1
        pub strictness: usize = 11..13,
        /// The candidates after the first: up to 3 in the same block for formats 1 to 1b, otherwise 0
        pub more_resources: usize = 13..15,
        /// C-RNTI
        pub rnti: usize = 16..32,
    }
}

word! {
    /// Third and fourth word of an entry: the candidates, two in each.
    pub struct Resources {
        /// A resource index
        pub first: usize = 0..12,
        /// The next
        pub second: usize = 16..28,
    }
}

impl Subframe {
    pub fn of(cell: Cell, n_rb_2: usize) -> Self {
        let Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, delta_shift, n_cs } = cell;
        Self { cell_id, subframe, extended_cp, group_hopping, shortened, delta_shift, n_cs, n_rb_2 }
    }

    pub fn cell(self) -> Cell {
        let Self { cell_id: id, subframe, extended_cp: extended, group_hopping, shortened, delta_shift, n_cs, .. } =
            self;
        Cell { id, subframe, extended, group_hopping, shortened, delta_shift, n_cs }
    }
}
