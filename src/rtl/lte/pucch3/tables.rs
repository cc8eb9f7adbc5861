//! The words and tables that transmitter and receiver share.

use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch3::{Coding, TURN};
use crate::spec::table::Table;

word! {
    /// A phase as a sum of three fractions of a turn. Each adds and multiplies by itself, with no carry to the others.
    pub struct Phase {
        pub sixteenths: usize = 0..4,
        pub thirds: usize = 4..6,
        pub fifths: usize = 6..9,
    }
}

impl Phase {
    /// From steps of [`TURN`]. The factors are the inverses of 15, 80 and 48 modulo 16, 3 and 5.
    pub fn of(steps: usize) -> Self {
        Self { sixteenths: 15 * steps % 16, thirds: 2 * steps % 3, fifths: 2 * steps % 5 }
    }

    pub fn steps(self) -> usize {
        (TURN / 16 * self.sixteenths + TURN / 3 * self.thirds + TURN / 5 * self.fifths) % TURN
    }
}

word! {
    /// What follows from `n_bits`.
    pub struct Size {
        pub dual: bool = 0..1,
        pub raw: bool = 1..2,
        pub twice: bool = 2..3,
        /// The bits of the single code or of the dual code's first word, and those of its second.
        pub first_k: usize = 3..7,
        pub second_k: usize = 7..11,
    }
}

/// It lacks the lengths that format 3 has not.
pub fn sizes() -> Mapper<Word, Size> {
    let row = |n_bits: usize| {
        let coding = Coding::of(n_bits)?;
        let (dual, raw, twice) = (coding == Coding::Dual, coding.is_raw(), coding == Coding::Twice);
        let [first_k, second_k] = if dual { [n_bits.div_ceil(2), n_bits / 2] } else { [n_bits, 0] };
        Some((n_bits as u64, Size { dual, raw, twice, first_k, second_k }.pack()))
    };
    Mapper::new(&Table::new(LENGTH_BITS, Size::BITS, (0..1 << LENGTH_BITS).filter_map(row))).in_logic()
}

/// The width of `n_bits`.
pub const LENGTH_BITS: usize = 6;
