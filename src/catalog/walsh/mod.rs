//! `walsh_spreader` and `walsh_despreader`. A row holds any number of symbols; each is one request.

pub mod despreader;
pub mod spreader;

pub use {despreader::DESPREADER, spreader::SPREADER};

use super::prelude::*;
use crate::model::walsh::cover;
use crate::spec::walsh::{MAX_LENGTH, Order};

fields! {
    /// The name of a Walsh cover.
    #[derive(Copy)]
    pub struct Cover {
        /// Chips per symbol: 2, 4, ... 128
        length: usize = unsigned(8),
        /// The cover, 0 to length - 1
        index: usize = unsigned(8),
        /// The index is in OVSF order, not natural order
        ovsf: bool = flag(),
    }
}

impl Cover {
    const LONGEST: Cover = Cover::natural(MAX_LENGTH, MAX_LENGTH - 1);

    pub(crate) const fn natural(length: usize, index: usize) -> Self {
        Self { length, index, ovsf: false }
    }

    fn read(row: &Row<'_>) -> Result<Self, BadCell> {
        let length = row.number("length", 2..=MAX_LENGTH)?;
        if !length.is_power_of_two() {
            return Err(BadCell::new("length", format!("{length} is not a power of two")));
        }
        let ovsf = row.choice_or("order", false, &[("natural", false), ("ovsf", true)])?;
        Ok(Self { length, index: row.number("index", 0..=length - 1)?, ovsf })
    }

    /// `None` if there is no such cover.
    pub(crate) fn chips(self) -> Option<Vec<bool>> {
        cover(self.length, self.index, if self.ovsf { Order::Ovsf } else { Order::Natural })
    }

    fn lengths() -> impl Iterator<Item = usize> {
        (1..=MAX_LENGTH.ilog2()).map(|log| 1 << log)
    }

    fn all() -> impl Iterator<Item = Self> {
        Self::lengths().flat_map(|length| (0..2 * length).map(move |n| Self { length, index: n / 2, ovsf: n % 2 == 1 }))
    }

    fn random(rng: &mut Rng) -> Self {
        let length = 1 << rng.random_range(1..=MAX_LENGTH.ilog2());
        Self { length, index: rng.random_range(0..length), ovsf: rng.random() }
    }

    fn unknown() -> impl Iterator<Item = Self> {
        let indices = Self::lengths().flat_map(|length| [length, 128, 255].map(|index| Self::natural(length, index)));
        (0..256).map(|length| Self::natural(length, 0)).chain(indices).filter(|cover| cover.chips().is_none())
    }
}
