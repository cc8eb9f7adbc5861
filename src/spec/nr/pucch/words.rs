//! The words of a request to `nr_pucch_rx`. Settings share the width of one sample, so that samples stay narrow.

use super::{Allocation, SAMPLE_BITS};
use crate::spec::signal::level;
use crate::spec::word::{Fields, word};

pub const WORD_BITS: usize = 2 * SAMPLE_BITS;
/// The words before a block's samples.
pub const HEADER_WORDS: usize = 5;
/// The `n_bits` of a message whose length is given apart.
pub const LONG: usize = 15;

word! {
    /// First word of a new block.
    pub struct Place {
        /// 0, 1 or 2; or 3 for formats 3 and 4
        pub format: usize = 0..2,
        /// In the frame, 0 to 79
        pub slot: usize = 2..9,
        /// In the slot
        pub start_symbol: usize = 9..13,
        /// 1 or 2 for formats 0 and 2, otherwise 4 to 14
        pub n_symbols: usize = 13..17,
        /// The second half of the symbols is another hop; not for one symbol
        pub hopping: bool = 17..18,
        /// pucch-GroupHopping is enable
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
        /// The hopping identity in formats 0 and 1, otherwise the scrambling identity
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
    /// Fourth word; formats 0 and 1 do not read it.
    pub struct Terminal {
        /// The C-RNTI
        pub rnti: usize = 0..16,
        /// Formats 2 and 3: resource blocks, 1 to 16
        pub n_prb: usize = 16..21,
    }
}

word! {
    /// Fifth word for format 2; formats 0 and 1 have any.
    pub struct Pilots {
        /// The reference signal's identity
        pub n_id0: usize = 0..16,
    }
}

word! {
    /// Fifth word for formats 3 and 4.
    pub struct Precoding {
        /// The hopping identity
        pub n_id_hop: usize = 0..10,
        /// pucch-GroupHopping is disable
        pub sequence_hopping: bool = 10..11,
        /// Additional DM-RS
        pub add_dmrs: bool = 11..12,
        /// pi/2-BPSK in place of QPSK
        pub pi2_bpsk: bool = 12..13,
        /// 0 for format 3; 1 or 2 for format 4 with a spreading factor of 2 or 4
        pub spread: usize = 13..15,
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
    /// For a message of 12 bits or more, its length.
    pub struct Length {
        /// Up to 359
        pub length: usize = 0..9,
    }
}

word! {
    /// Last, each resource: up to 4 for formats 0 and 1, where the last one's other fields count for all.
    pub struct Ask {
        /// Formats 0 and 1: the initial cyclic shift, 0 to 11
        pub shift: usize = 0..4,
        /// Formats 1 and 4: the cover's index
        pub cover: usize = 4..7,
        /// Up to 2 in formats 0 and 1, where 0 is a scheduling request alone; otherwise 3 to 11, or 15 after a length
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
    let format = format.min(3);
    [
        Place { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..first }.pack(),
        Identity { n_id, noise }.pack(),
        Hops { prb, prb_hop }.pack(),
        Terminal { rnti, n_prb }.pack(),
        if allocation.is_precoded() { Precoding::of(allocation).pack() } else { Pilots { n_id0 }.pack() },
    ]
}

/// The allocation and the noise of a [`header`].
pub fn read_header([place, identity, hops, terminal, pilots]: [u64; HEADER_WORDS]) -> (Allocation, usize) {
    let Place { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = Place::unpack(place);
    let (Identity { n_id, noise }, Hops { prb, prb_hop }) = (Identity::unpack(identity), Hops::unpack(hops));
    let (Terminal { rnti, n_prb }, Pilots { n_id0 }) = (Terminal::unpack(terminal), Pilots::unpack(pilots));
    let place = Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Allocation::default() };
    (Precoding::unpack(pilots).add_to(Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, ..place }), noise)
}

impl Precoding {
    pub fn of(allocation: &Allocation) -> Self {
        let Allocation { n_id_hop, sequence_hopping, add_dmrs, pi2_bpsk, .. } = *allocation;
        Self { n_id_hop, sequence_hopping, add_dmrs, pi2_bpsk, spread: allocation.spreading().max(1).ilog2() as usize }
    }

    /// An allocation whose format is 3 becomes one of format 3 or 4 with these settings.
    pub fn add_to(self, allocation: Allocation) -> Allocation {
        let Self { n_id_hop, sequence_hopping, add_dmrs, pi2_bpsk, spread } = self;
        let (format, n_sf) = (3 + usize::from(spread > 0), 1 << spread);
        let own = Allocation { format, n_id_hop, sequence_hopping, add_dmrs, pi2_bpsk, n_sf, ..allocation };
        if allocation.format == 3 { own } else { allocation }
    }
}

/// An [`Identity`]'s noise, from its rms.
pub fn noise_level(rms: f64) -> i64 {
    2 * level((rms * rms).max(1.0))
}
