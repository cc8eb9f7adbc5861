//! The words of a request to `nr_pucch_rx`. Settings share the width of one sample, so that samples stay narrow.

use super::{Allocation, SAMPLE_BITS};
use crate::spec::signal::level;
use crate::spec::word::{Fields, word};

pub const WORD_BITS: usize = 2 * SAMPLE_BITS;
/// The words before a block's samples.
pub const HEADER_WORDS: usize = 5;

word! {
    /// First word of a new block.
    pub struct Place {
        /// 0, 1 or 2
        pub format: usize = 0..2,
        /// In the frame, 0 to 79
        pub slot: usize = 2..9,
        /// In the slot
        pub start_symbol: usize = 9..13,
        /// 4 to 14 for format 1, otherwise 1 or 2
        pub n_symbols: usize = 13..17,
        /// The second half of the symbols is another hop; not for one symbol
        pub hopping: bool = 17..18,
        /// Formats 0 and 1: pucch-GroupHopping is enable
        pub group_hopping: bool = 18..19,
        /// A second antenna's samples follow the first's
        pub two_antennas: bool = 19..20,
        /// With antennas=4: there are four, whatever two_antennas says
        pub four_antennas: bool = 20..21,
        /// Always 1
        pub starts_block: bool = 23..24,
    }
}

word! {
    /// Second word.
    pub struct Identity {
        /// The hopping identity, or format 2's scrambling identity
        pub n_id: usize = 0..10,
        /// With noise=given: 32 log2 of the rms of the noise in one real value
        pub noise: usize = 12..21,
    }
}

word! {
    /// Third word; only format 2 reads it.
    pub struct Hops {
        /// The first resource block, counted from common resource block 0
        pub prb: usize = 0..12,
        /// That of the second hop
        pub prb_hop: usize = 12..24,
    }
}

word! {
    /// Fourth word; only format 2 reads it.
    pub struct Terminal {
        /// The C-RNTI
        pub rnti: usize = 0..16,
        /// Resource blocks, 1 to 16
        pub n_prb: usize = 16..21,
    }
}

word! {
    /// Fifth word; only format 2 reads it.
    pub struct Pilots {
        /// The reference signal's identity
        pub n_id0: usize = 0..16,
    }
}

word! {
    /// Then each resource element: antenna by antenna, symbol by symbol, lowest subcarrier first.
    pub struct Sample {
        /// In phase
        pub i: i64 = 0..12,
        /// In quadrature
        pub q: i64 = 12..24,
    }
}

word! {
    /// Last, each resource: up to 4 for formats 0 and 1, where the last one's other fields count for all.
    pub struct Ask {
        /// Formats 0 and 1: the initial cyclic shift, 0 to 11
        pub shift: usize = 0..4,
        /// Format 1: the cover's index
        pub cover: usize = 4..7,
        /// 3 to 11 for format 2; otherwise up to 2, where 0 is a scheduling request alone
        pub n_bits: usize = 8..12,
        /// Format 0: a scheduling request may come with the bits
        pub sr_occasion: bool = 12..13,
        /// The numerology, by which a host turns the delay into a time; the core does not read it
        pub mu: usize = 13..15,
        /// The delay to search on each side, in 48ths of a symbol
        pub window: usize = 16..19,
        /// 0 to 3, usually 1
        pub strictness: usize = 20..22,
        /// Always 0
        pub starts_block: bool = 23..24,
    }
}

/// The words before the samples.
pub fn header(allocation: &Allocation, antennas: usize, noise: usize) -> [u64; HEADER_WORDS] {
    let Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = *allocation;
    let Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, .. } = *allocation;
    let first =
        Place { two_antennas: antennas == 2, four_antennas: antennas == 4, starts_block: true, ..Place::default() };
    [
        Place { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..first }.pack(),
        Identity { n_id, noise }.pack(),
        Hops { prb, prb_hop }.pack(),
        Terminal { rnti, n_prb }.pack(),
        Pilots { n_id0 }.pack(),
    ]
}

/// The allocation and the noise of a [`header`].
pub fn read_header([place, identity, hops, terminal, pilots]: [u64; HEADER_WORDS]) -> (Allocation, usize) {
    let Place { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = Place::unpack(place);
    let (Identity { n_id, noise }, Hops { prb, prb_hop }) = (Identity::unpack(identity), Hops::unpack(hops));
    let (Terminal { rnti, n_prb }, Pilots { n_id0 }) = (Terminal::unpack(terminal), Pilots::unpack(pilots));
    let place = Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Allocation::default() };
    (Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, ..place }, noise)
}

/// An [`Identity`]'s noise, from its rms.
pub fn noise_level(rms: f64) -> i64 {
    2 * level((rms * rms).max(1.0))
}
