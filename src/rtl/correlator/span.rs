//! The values that a node of the bank can take, from which its width follows.

use crate::spec::bits_for;

#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    /// A soft value, as it is or flipped.
    pub fn soft(bound: u64, flipped: bool) -> Self {
        let span = Self { low: -(bound as i64), high: bound as i64 - 1 };
        if flipped { Self::default().minus(span) } else { span }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { low: self.low - other.high, high: self.high - other.low }
    }

    pub fn or(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn magnitude(self) -> u64 {
        self.high.max(-self.low) as u64
    }

    /// As two's complement.
    pub fn bits(self) -> usize {
        match self.high.max(-self.low - 1) {
            0 => 1,
            largest => bits_for(largest as u64) + 1,
        }
    }
}
