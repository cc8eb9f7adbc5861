//! The message length `k` of the cores that are built on a code.

use super::row::{BadCell, Row};
use crate::spec::code::Code;

/// Whether a row must have a `k`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lengths {
    Stated,
    WholeByDefault,
}

impl Lengths {
    pub fn column(self) -> &'static str {
        if self == Self::Stated { "k" } else { "[k]" }
    }

    pub fn read(self, row: &Row<'_>, code: &Code) -> Result<usize, BadCell> {
        let lengths = 1..=code.max_k();
        if self == Self::Stated { row.number("k", lengths) } else { row.number_or("k", code.max_k(), lengths) }
    }
}

/// Values of `k` to refuse, among them those that look good with their top bits dropped.
pub fn bad_lengths(code: &Code) -> [usize; 7] {
    [0, code.max_k() + 1, code.max_k() + 16, 33, 65, 129, 255]
}
