//! Arithmetic on [`Word`] and [`Int`].
//!
//! It is 64 bits wide and the net cuts the result to its own width, as a Verilog assignment does.
//! [`Int`] mixes with neither [`Word`] nor literals, because Verilog would silently make the mix unsigned.

use super::value::{Int, Word};
use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

macro_rules! operators {
    ($($type:ident),*) => {$(
        operators!($type: Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul);
        operators!($type: BitAnd bitand bitand, BitOr bitor bitor, BitXor bitxor bitxor);
    )*};
    ($type:ident: $($trait:ident $method:ident $inner:ident),*) => {$(
        impl $trait for $type {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                $type(self.0.$inner(other.0))
            }
        }
    )*};
}
operators!(Word, Int);

/// Literals and loop indices are `usize`.
macro_rules! with_literals {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait<usize> for Word {
            type Output = Self;

            #[inline]
            fn $method(self, literal: usize) -> Self {
                self.$method(Word::from(literal))
            }
        }
    )*};
}
with_literals!(Add add, Sub sub, BitAnd bitand, BitOr bitor, BitXor bitxor, Shl shl, Shr shr);

impl Shl for Word {
    type Output = Self;

    #[inline]
    fn shl(self, by: Self) -> Self {
        Word(self.0.unbounded_shl(by.0.min(64) as u32))
    }
}

impl Shr for Word {
    type Output = Self;

    #[inline]
    fn shr(self, by: Self) -> Self {
        Word(self.0.unbounded_shr(by.0.min(64) as u32))
    }
}

impl Not for Word {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Word(!self.0)
    }
}

impl PartialEq<usize> for Word {
    #[inline]
    fn eq(&self, literal: &usize) -> bool {
        *self == Word::from(*literal)
    }
}

impl PartialOrd<usize> for Word {
    #[inline]
    fn partial_cmp(&self, literal: &usize) -> Option<Ordering> {
        Some(self.cmp(&Word::from(*literal)))
    }
}

impl Shl<usize> for Int {
    type Output = Self;

    #[inline]
    fn shl(self, by: usize) -> Self {
        Int(self.0 << by)
    }
}

/// Arithmetic. rust-hdl's generator shifts zeros in, so assign the result to a net too narrow to hold them.
impl Shr<usize> for Int {
    type Output = Self;

    #[inline]
    fn shr(self, by: usize) -> Self {
        Int(self.0 >> by)
    }
}

impl Neg for Int {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Int(self.0.wrapping_neg())
    }
}

impl Not for Int {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Int(!self.0)
    }
}
