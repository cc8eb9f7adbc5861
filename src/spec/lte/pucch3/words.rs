//! The words of a request to `pucch3_rx`. Fields of their own would make every sample four times as wide.

use crate::spec::word::word;

word! {
    /// Starts a block. Its 168 samples (extended cyclic prefix: 144) follow, antenna by antenna.
    pub struct CellWord {
        /// Physical cell identity, 0 to 503
        pub cell_id: usize = 0..9,
        /// 0 to 9
        pub subframe: usize = 9..13,
        /// Extended cyclic prefix
        pub extended_cp: bool = 13..14,
        /// Sequence-group hopping
        pub group_hopping: bool = 14..15,
        /// The last symbol is left to sounding
        pub shortened: bool = 15..16,
        /// A second antenna's samples follow the first's
        pub two_antennas: bool = 21..22,
        /// With antennas=4: there are four, whatever two_antennas says
        pub four_antennas: bool = 22..23,
        /// Set
        pub starts_block: bool = 23..24,
    }
}

word! {
    /// One resource element; symbol by symbol, lowest subcarrier first.
    pub struct SampleWord {
        /// Its real part
        pub i: i64 = 0..12,
        /// Its imaginary part
        pub q: i64 = 12..24,
    }
}

word! {
    /// Asks about the block that it follows, or else about the stored one.
    pub struct QueryWord {
        /// The resource index n(3)
        pub n_pucch: usize = 0..11,
        /// Message length, 1 to 22; or 24 or 48 for a codeword of that length
        pub n_bits: usize = 11..17,
        /// Not 0 if the terminal may well be late
        pub window: usize = 17..20,
        /// 0 to 3, usually 1
        pub strictness: usize = 20..22,
        /// Clear
        pub starts_block: bool = 23..24,
    }
}

word! {
    /// Ends every request.
    pub struct TerminalWord {
        /// C-RNTI
        pub rnti: usize = 0..16,
    }
}
