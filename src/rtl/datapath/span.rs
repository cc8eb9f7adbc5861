//! The numbers that a value can take, from which its width follows.

use crate::spec::bits_for;
use std::fmt;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub const FLAG: Self = Self { low: 0, high: 1 };

    pub fn unsigned(bits: usize) -> Self {
        Self { low: 0, high: i64::MAX >> (63 - bits) }
    }

    pub fn signed(bits: usize) -> Self {
        Self { low: i64::MIN >> (64 - bits), high: i64::MAX >> (64 - bits) }
    }

    /// The least that holds all of some numbers.
    pub fn of(numbers: impl IntoIterator<Item = i64>) -> Self {
        numbers.into_iter().map(|number| Self { low: number, high: number }).reduce(Self::or).unwrap_or_default()
    }

    /// That of a function which is monotonic in each of two operands.
    pub fn corners(self, other: Self, function: impl Fn(i64, i64) -> i64) -> Self {
        Self::of([self.low, self.high].into_iter().flat_map(|a| [function(a, other.low), function(a, other.high)]))
    }

    pub fn plus(self, other: Self) -> Self {
        self.corners(other, i64::saturating_add)
    }

    pub fn minus(self, other: Self) -> Self {
        self.corners(other, i64::saturating_sub)
    }

    pub fn or(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn holds(self, other: Self) -> bool {
        self.or(other) == self
    }

    pub fn magnitude(self) -> u64 {
        self.high.unsigned_abs().max(self.low.unsigned_abs())
    }

    pub fn is_signed(self) -> bool {
        self.low < 0
    }

    /// As two's complement, even if no number is negative.
    pub fn signed_bits(self) -> usize {
        match self.high.max(!self.low) {
            0 => 1,
            largest => bits_for(largest as u64) + 1,
        }
    }

    pub fn bits(self) -> usize {
        if self.is_signed() { self.signed_bits() } else { bits_for(self.high as u64) }
    }

    /// All that its bits can hold.
    pub fn full(self) -> Self {
        if self.is_signed() { Self::signed(self.bits()) } else { Self::unsigned(self.bits()) }
    }
}

impl From<RangeInclusive<i64>> for Span {
    fn from(range: RangeInclusive<i64>) -> Self {
        Self { low: *range.start(), high: *range.end() }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.low, self.high)
    }
}
