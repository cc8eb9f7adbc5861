//! What a [`Net`](super::net::Net) carries.
//!
//! Arithmetic is 64 bits wide and the net cuts the result to its own width, as a Verilog assignment does.
//! [`Int`] mixes with neither [`Word`] nor literals, because Verilog would silently make the mix unsigned.

use crate::spec::beat::Beat;
use crate::spec::ones;
use rust_hdl::prelude::{Bits, Constant, Signed, Synth, TypeDescriptor, VCDValue, VerilogLiteral, bits};
use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

/// A value that can be cut to a width.
pub trait Value: Copy + Default + PartialEq + From<bool> + Send {
    const SIGNED: bool = false;
    const MAX_BITS: usize = 64;
    /// The names of an enumeration's values, in order.
    const VARIANTS: &[&str] = &[];
    fn fit(self, bits: usize) -> Self;
    /// Its lowest 64 bits.
    fn raw(self) -> u64;
    fn from_raw(raw: u64) -> Self;

    #[inline]
    fn get_bit(self, index: usize) -> bool {
        self.raw() >> index & 1 == 1
    }
}

/// An unsigned number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word(pub u64);

/// A two's complement number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Int(pub i64);

/// An unsigned constant of a block.
pub fn constant(value: u64) -> Constant<Word> {
    Constant::new(Word(value))
}

impl Value for bool {
    const MAX_BITS: usize = 1;

    #[inline]
    fn fit(self, _: usize) -> Self {
        self
    }

    #[inline]
    fn raw(self) -> u64 {
        self.into()
    }

    #[inline]
    fn from_raw(raw: u64) -> Self {
        raw & 1 == 1
    }
}

impl Value for Word {
    #[inline]
    fn fit(self, bits: usize) -> Self {
        Word(self.0 & u64::MAX >> (64 - bits))
    }

    #[inline]
    fn raw(self) -> u64 {
        self.0
    }

    #[inline]
    fn from_raw(raw: u64) -> Self {
        Word(raw)
    }
}

impl Value for Int {
    const SIGNED: bool = true;

    #[inline]
    fn fit(self, bits: usize) -> Self {
        Int(self.0 << (64 - bits) >> (64 - bits))
    }

    #[inline]
    fn raw(self) -> u64 {
        self.0 as u64
    }

    #[inline]
    fn from_raw(raw: u64) -> Self {
        Int(raw as i64)
    }
}

impl Value for Beat {
    const MAX_BITS: usize = 8 * Beat::BYTES;

    #[inline]
    fn fit(self, bits: usize) -> Self {
        self.truncated(bits)
    }

    #[inline]
    fn raw(self) -> u64 {
        self.get(0, 64)
    }

    #[inline]
    fn from_raw(raw: u64) -> Self {
        Beat::from_bytes(&raw.to_le_bytes())
    }

    #[inline]
    fn get_bit(self, index: usize) -> bool {
        self.bit(index)
    }
}

/// `states!(Step: Idle, Busy)` makes the enumeration of a state machine; `Register::default()` holds one.
macro_rules! states {
    ($name:ident: $first:ident, $($other:ident),+) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        enum $name {
            #[default]
            $first,
            $($other),+
        }

        impl From<bool> for $name {
            #[inline]
            fn from(_: bool) -> Self {
                Self::default()
            }
        }

        impl Value for $name {
            const VARIANTS: &[&str] = &[stringify!($name::$first), $(stringify!($name::$other)),+];

            #[inline]
            fn fit(self, _: usize) -> Self {
                self
            }

            #[inline]
            fn raw(self) -> u64 {
                self as u64
            }

            #[inline]
            fn from_raw(raw: u64) -> Self {
                [Self::$first, $(Self::$other),+][raw as usize]
            }
        }

        impl Default for Register<$name> {
            fn default() -> Self {
                Self::new(bits_for($name::VARIANTS.len() as u64 - 1))
            }
        }
    };
}
pub(crate) use states;

impl Word {
    #[inline]
    pub fn any(self) -> bool {
        self.0 != 0
    }

    /// The parity.
    #[inline]
    pub fn xor(self) -> bool {
        self.0.count_ones() % 2 == 1
    }

    #[inline]
    pub fn get_bits<const N: usize>(self, offset: usize) -> Word {
        Word(self.0 >> offset & ones(N))
    }
}

/// Lets a flag take part in arithmetic. `#[hdl_gen]` knows the method by its name.
pub trait ToWord {
    fn to_bits(self) -> Word;
}

impl ToWord for bool {
    #[inline]
    fn to_bits(self) -> Word {
        self.into()
    }
}

macro_rules! conversions {
    ($($from:ty => $to:ty: $convert:expr;)*) => {$(
        impl From<$from> for $to {
            #[inline]
            fn from(value: $from) -> Self {
                $convert(value)
            }
        }
    )*};
}
conversions! {
    bool => Word: |flag: bool| Word(flag.into());
    usize => Word: |literal| Word(literal as u64);
    Int => Word: |Int(value)| Word(value as u64);
    bool => Int: |flag: bool| Int(flag.into());
    isize => Int: |literal| Int(literal as i64);
    Word => Int: |Word(value)| Int(value as i64);
    bool => Beat: |flag: bool| Beat::from_bytes(&[flag.into()]);
}

impl<const N: usize> From<Bits<N>> for Word {
    #[inline]
    fn from(value: Bits<N>) -> Self {
        Word(value.to_u64())
    }
}

impl<const N: usize> From<Word> for Bits<N> {
    #[inline]
    fn from(value: Word) -> Self {
        bits(value.0 & ones(N))
    }
}

macro_rules! operators {
    ($type:ident, $($trait:ident $method:ident $inner:ident),*) => {$(
        impl $trait for $type {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                $type(self.0.$inner(other.0))
            }
        }
    )*};
}
operators!(Word, Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul, BitAnd bitand bitand, BitOr bitor bitor, BitXor bitxor bitxor);
operators!(Int, Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul, BitAnd bitand bitand, BitOr bitor bitor, BitXor bitxor bitxor);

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

impl Synth for Word {
    const BITS: usize = 64;

    fn descriptor() -> TypeDescriptor {
        Bits::<64>::descriptor()
    }

    fn vcd(self) -> VCDValue {
        bits::<64>(self.0).vcd()
    }

    fn verilog(self) -> VerilogLiteral {
        self.0.into()
    }
}

impl Synth for Int {
    const BITS: usize = 64;

    fn descriptor() -> TypeDescriptor {
        Signed::<64>::descriptor()
    }

    fn vcd(self) -> VCDValue {
        Word::from(self).vcd()
    }

    fn verilog(self) -> VerilogLiteral {
        Word::from(self).verilog()
    }
}
