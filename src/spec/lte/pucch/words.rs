//! The words of a request to `pucch_rx`, in the order in which they are sent.
//!
//! Settings share the width of one sample, since fields of their own would make every sample seven times as wide.

use super::Cell;
use crate::spec::ones;
use crate::spec::word::{Fields, word};

pub const NOISE_FRACTION_BITS: usize = 4;

word! {
    /// To store a block, first its cell.
    pub struct CellWord {
        /// Physical cell identity, 0 to 503
        pub cell_id: usize = 0..9,
        /// 0 to 9
        pub subframe: usize = 9..13,
        /// Extended cyclic prefix, which has no format 2a or 2b
        pub extended_cp: bool = 13..14,
        /// Sequence-group hopping
        pub group_hopping: bool = 14..15,
        /// Formats 1, 1a and 1b lack the last symbol
        pub shortened: bool = 15..16,
        /// Cyclic-shift spacing, 1 to 3
        pub delta_shift: usize = 16..18,
        /// Cyclic shifts for format 1 in the mixed block; a multiple of delta_shift
        pub n_cs: usize = 18..21,
        /// The samples of a second antenna follow those of the first
        pub two_antennas: bool = 21..22,
        /// With antennas=4: there are four, whatever two_antennas says
        pub four_antennas: bool = 22..23,
        /// 1
        pub starts_block: bool = 23..24,
    }
}

word! {
    /// Then each antenna's 168 samples, or 144 with the extended prefix: symbol by symbol, lowest subcarrier first.
    pub struct SampleWord {
        /// The real part
        pub i: i64 = 0..12,
        /// The imaginary part
        pub q: i64 = 12..24,
    }
}

word! {
    /// Always, the query.
    pub struct QueryWord {
        /// The ACK bits: 0, 1 or 2 for format 1, 1a or 1b, and for 2, 2a or 2b
        pub ack_bits: usize = 0..2,
        /// Format 2, 2a or 2b
        pub has_cqi: bool = 2..3,
        /// Their report's length, 1 to 13; in format 2, 0 for any codeword
        pub cqi_len: usize = 4..8,
        /// The delay to search on each side, in steps of 1.39 us
        pub window: usize = 8..11,
        /// 0 to 3, usually 1
        pub strictness: usize = 12..14,
        /// 0
        pub starts_block: bool = 23..24,
    }
}

word! {
    /// With `noise=given`, the noise.
    pub struct NoiseWord {
        /// Its rms in one real value, in sixteenths
        pub noise: usize = 0..15,
    }
}

word! {
    /// For formats 2, 2a and 2b, the terminal.
    pub struct TerminalWord {
        /// C-RNTI
        pub rnti: usize = 0..16,
        /// Blocks for format 2
        pub n_rb_2: usize = 16..23,
    }
}

word! {
    /// Last, each resource: up to 4 of one block for formats 1, 1a and 1b, otherwise one.
    pub struct ResourceWord {
        /// Resource index
        pub n_pucch: usize = 0..12,
    }
}

impl NoiseWord {
    /// The nearest to an rms.
    pub fn of(rms: f64) -> Self {
        Self { noise: ((rms * f64::from(1 << NOISE_FRACTION_BITS)).round() as u64).min(ones(Self::BITS)) as usize }
    }
}

impl CellWord {
    pub fn new(cell: &Cell, antennas: usize) -> Self {
        let Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, delta_shift, n_cs } = *cell;
        let first =
            Self { two_antennas: antennas == 2, four_antennas: antennas == 4, starts_block: true, ..Self::default() };
        Self { cell_id, subframe, extended_cp, group_hopping, shortened, delta_shift, n_cs, ..first }
    }

    pub fn cell(self) -> Cell {
        let Self { cell_id: id, subframe, extended_cp: extended, group_hopping, shortened, delta_shift, n_cs, .. } =
            self;
        Cell { id, subframe, extended, group_hopping, shortened, delta_shift, n_cs }
    }
}
