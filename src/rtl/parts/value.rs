//! What a [`Net`](super::net::Net) carries.

use crate::spec::beat::Beat;
use crate::spec::ones;
use crate::spec::word::{Fields, Plain, Slot};
use rust_hdl::prelude::{Bits, Constant, Signed, Synth, TypeDescriptor, VCDValue, VerilogLiteral, bits};

/// A value that can be cut to a width.
pub trait Value: Copy + Default + PartialEq + From<bool> + Send {
    const SIGNED: bool = false;
    const MAX_BITS: usize = 64;
    /// The names of an enumeration's values, in order.
    const VARIANTS: &[&str] = &[];
    /// The fields of a `word!`.
    const SLOTS: &[Slot] = &[];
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

impl<W: Fields> Value for W {
    const SLOTS: &[Slot] = W::SHAPE.slots;

    #[inline]
    fn fit(self, bits: usize) -> Self {
        W::unpack(self.pack() & ones(bits))
    }

    #[inline]
    fn raw(self) -> u64 {
        self.pack()
    }

    #[inline]
    fn from_raw(raw: u64) -> Self {
        W::unpack(raw)
    }
}

impl<W: Fields> From<W> for Word {
    #[inline]
    fn from(word: W) -> Self {
        Word(word.pack())
    }
}

impl Plain for Word {
    #[inline]
    fn plain(self) -> u64 {
        self.0
    }
}

/// A plain number, or a `word!`.
pub trait Packable: Value + From<Word> + Into<Word> {}

impl<V: Value + From<Word> + Into<Word>> Packable for V {}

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

/// Lets a flag or a field take part in arithmetic. `#[hdl_gen]` knows the method by its name.
pub trait ToWord {
    fn to_bits(self) -> Word;
}

impl ToWord for bool {
    #[inline]
    fn to_bits(self) -> Word {
        self.into()
    }
}

impl ToWord for usize {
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
    i64 => Int: Int;
    Word => usize: |Word(value)| value as usize;
    Int => i64: |Int(value)| value;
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
