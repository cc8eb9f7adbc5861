//! What `nr_slot_rx` and `lte_subframe_rx` share. A request is a header, an entry for each terminal, and the grid.

pub mod lte;
pub mod nr;

use super::signal::radians;
use super::word::word;

pub const WORD_BITS: usize = 32;
pub const COUNT_BITS: usize = 8;
pub const LEVEL_BITS: usize = 9;
/// The bits of a cosine, and those that its product with a sample drops.
pub const COSINE_BITS: usize = 7;
pub const PRODUCT_SHIFT: usize = 15;

word! {
    /// First word of a request. A word that is no sample lies in the lowest 32 bits of a beat.
    pub struct Extent {
        /// The entries that follow the header
        pub terminals: usize = 0..8,
        /// The grid's resource blocks
        pub n_prb: usize = 8..17,
        /// 0, 1 or 2 for one, two or four antennas; the samples of any others are ignored
        pub antennas_log2: usize = 17..19,
    }
}

word! {
    /// First word of an entry.
    pub struct Handle {
        /// Any number; the result has it again
        pub handle: usize = 0..32,
    }
}

word! {
    /// After the entries, the grid: symbol by symbol, lowest subcarrier first, with all antennas in a beat.
    pub struct Sample {
        /// In phase
        pub i: i64 = 0..16,
        /// In quadrature
        pub q: i64 = 16..32,
    }
}

/// What became of an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Served,
    Bad,
    /// It is past the build's terminals, or needs more resource blocks than are left to keep.
    Surplus,
}

/// What a build has room for.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub n_prb: usize,
    pub antennas: usize,
    pub terminals: usize,
    /// The resource blocks of a grid that are kept.
    pub kept: usize,
}

/// The doublings of a cosine for a block whose loudest row has an energy with its leading one at this place.
///
/// No sample exceeds the root of its row's energy, so none then passes 12 bits.
pub fn doublings(leading_one: usize) -> usize {
    18_usize.saturating_sub(leading_one / 2).min(10)
}

/// The cosine and the sine of an angle.
pub fn phasor(angle: usize) -> [i64; 2] {
    let (sin, cos) = radians(angle as f64).sin_cos();
    [cos, sin].map(|part| (part * f64::from((1 << COSINE_BITS) - 1)).round() as i64)
}
