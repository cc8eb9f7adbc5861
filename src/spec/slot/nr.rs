//! The words of a request to `nr_slot_rx`.

use crate::spec::word::word;

pub const HEADER_WORDS: usize = 3;
pub const ENTRY_WORDS: usize = 6;
/// TS 38.331 offsetToCarrier.
pub const MAX_ORIGIN: usize = 2199;
/// The bits of a candidate in [`Resources`].
pub const RESOURCE_BITS: usize = 8;
/// A symbol with the short prefix lasts 137/1920 ms over 2^mu, and the long prefix 1/1920 ms more.
pub const SYMBOL_TICKS: usize = 137;
/// The carrier's turns in 1/1920 ms are kept with so many bits below the point.
pub const TURN_BITS: usize = 23;

word! {
    /// Second word.
    pub struct Time {
        /// In the frame, 0 to 79
        pub slot: usize = 0..7,
        /// The numerology
        pub mu: usize = 7..9,
        /// The common resource block at which the grid starts, up to 2199
        pub origin: usize = 9..21,
    }
}

word! {
    /// Third word.
    pub struct Carrier {
        /// For the symbol phase of TS 38.211 5.4; 0 if the grid is already without it
        pub carrier_khz: usize = 0..27,
    }
}

word! {
    /// Second word of an entry.
    pub struct Form {
        /// 0 to 4
        pub format: usize = 0..3,
        /// In the slot
        pub start_symbol: usize = 3..7,
        /// 1 or 2 for formats 0 and 2, otherwise 4 to 14
        pub n_symbols: usize = 7..11,
        /// The second half of the symbols is on prb_hop
        pub hopping: bool = 11..12,
        /// pucch-GroupHopping is enable
        pub group_hopping: bool = 12..13,
        /// Formats 3 and 4: it is disable
        pub sequence_hopping: bool = 13..14,
        /// Formats 3 and 4: additional DM-RS
        pub add_dmrs: bool = 14..15,
        /// Formats 3 and 4: pi/2-BPSK
        pub pi2_bpsk: bool = 15..16,
        /// Formats 2 and 3: resource blocks, 1 to 16
        pub n_prb: usize = 16..21,
        /// Format 4: the spreading factor is 4, not 2
        pub spread_4: bool = 21..22,
        /// Formats 3 and 4: the hopping identity
        pub n_id_hop: usize = 22..32,
    }
}

word! {
    /// Third word of an entry.
    pub struct Blocks {
        /// The first resource block, counted in the grid
        pub prb: usize = 0..9,
        /// That of the second hop
        pub prb_hop: usize = 9..18,
        /// The hopping identity in formats 0 and 1, otherwise the scrambling identity
        pub n_id: usize = 18..28,
    }
}

word! {
    /// Fourth word of an entry; formats 0 and 1 do not read it.
    pub struct Identities {
        /// The C-RNTI
        pub rnti: usize = 0..16,
        /// Format 2: the reference signal's identity
        pub n_id0: usize = 16..32,
    }
}

word! {
    /// Fifth word of an entry.
    pub struct Ask {
        /// Up to 2 in formats 0 and 1, where 0 is a scheduling request alone; otherwise 3 or more
        pub n_bits: usize = 0..9,
        /// Format 0: a scheduling request may come with the bits
        pub sr_occasion: bool = 9..10,
        /// The delay to search on each side, in 48ths of a symbol
        pub window: usize = 10..13,
        /// 0 to 3, usually 1
        pub strictness: usize = 13..15,
        /// The candidates after the first: up to 3 in formats 0 and 1, otherwise 0
        pub more_resources: usize = 15..17,
    }
}

word! {
    /// Sixth word of an entry: its first candidate. Each further byte has the next one in the same way.
    pub struct Resources {
        /// Formats 0 and 1: the initial cyclic shift, 0 to 11
        pub shift: usize = 0..4,
        /// Formats 1 and 4: the cover's index
        pub cover: usize = 4..7,
    }
}
