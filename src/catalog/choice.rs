//! The word of channel selection, a resource and its bits, as fields and as columns.

use super::cells::{NONE, or_none};
use super::prelude::*;
use crate::spec::schemes::selection::{Choice, RESOURCES};

fields! {
    /// A word of two bits, or of as many as its table has.
    #[derive(Copy)]
    pub struct Word {
        /// The position, or the j of n_PUCCH,j
        resource: usize = unsigned(2),
        /// b(0) in bit 0, b(1) in bit 1
        bits: u64 = unsigned(2),
    }

    /// A word that says how many bits it has.
    #[derive(Copy)]
    pub struct SizedWord(about_k: &str) {
        /// The position, or the j of n_PUCCH,j
        resource: usize = unsigned(2),
        /// The number of bits
        k: usize = unsigned(2).and(about_k),
        /// b(0) in bit 0, b(1) in bit 1
        bits: u64 = unsigned(2),
    }

    /// A word as the base station heard it.
    #[derive(Copy)]
    pub struct HeardWord {
        /// Nothing was heard
        dtx: bool = flag(),
        /// What was heard otherwise
        word: Word = Word::fields(),
    }
}

impl Word {
    pub(crate) fn from_code(code: u64) -> Self {
        Self { resource: code as usize >> 2, bits: code & 3 }
    }
}

impl SizedWord {
    /// Silence has no bits.
    pub(crate) fn of(choice: Option<Choice>) -> Self {
        let Word { resource, bits } = Word::from_code(choice.map_or(0, Choice::code));
        Self { resource, k: choice.map_or(0, |choice| 1 + usize::from(choice.b1.is_some())), bits }
    }

    pub(crate) fn choice(self) -> Option<Choice> {
        (self.k > 0).then(|| Choice::from_code((self.resource as u64) << 2 | self.bits, self.k > 1))
    }

    pub(crate) fn cells(self, has_resource: bool) -> Cells {
        let bit = |i| or_none((i < self.k).then_some(self.bits >> i & 1));
        cells![resource = or_none(has_resource.then_some(self.resource)), b0 = bit(0), b1 = bit(1)]
    }
}

impl HeardWord {
    pub(crate) fn new(code: u64, dtx: bool) -> Self {
        Self { dtx, word: Word::from_code(code) }
    }

    pub(crate) fn choice(self, two_bits: bool) -> Option<Choice> {
        (!self.dtx).then(|| Choice::from_code((self.word.resource as u64) << 2 | self.word.bits, two_bits))
    }

    /// From `resource`, `b0` and `b1`. DTX has none of them.
    pub(crate) fn read(row: &Row<'_>, two_bits: bool) -> Result<Self, BadCell> {
        if ["resource", "b0", "b1"].iter().all(|column| row.is_none(column)) {
            return Ok(Self::new(0, true));
        }
        let (resource, b0) = (row.number("resource", 0..=RESOURCES - 1)?, row.flag("b0")?);
        if !two_bits && !row.is_none("b1") {
            return Err(BadCell::new("b1", format!("the table sends one bit, so this must be {NONE}")));
        }
        Ok(Self { dtx: false, word: Word { resource, bits: word_of([b0, two_bits && row.flag("b1")?]) } })
    }
}
