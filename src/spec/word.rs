//! [`word!`]: up to 64 bits with named fields, stated once for software, hardware and datasheets.

use super::ones;

/// What a field's bits mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Flag,
    Unsigned,
    Signed,
}

/// One field of a word.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub name: &'static str,
    pub offset: usize,
    pub bits: usize,
    pub kind: Kind,
    pub about: &'static str,
}

impl Slot {
    /// Its bits, as Verilog writes a range.
    pub fn span(&self) -> String {
        match self.bits {
            1 => format!("[{}]", self.offset),
            bits => format!("[{}:{}]", self.offset + bits - 1, self.offset),
        }
    }

    /// Its number format, in words.
    pub fn format(&self) -> String {
        match self.kind {
            Kind::Flag => "flag".into(),
            Kind::Unsigned => format!("unsigned {}", self.bits),
            Kind::Signed => format!("signed {}", self.bits),
        }
    }
}

/// A word's layout. Bits that no field covers are 0 when it is packed and ignored when it is unpacked.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub name: &'static str,
    pub about: &'static str,
    /// Lowest first.
    pub slots: &'static [Slot],
}

impl Shape {
    /// # Panics
    /// While compiling, if fields overlap, are out of order or are too wide.
    pub const fn bits(&self) -> usize {
        let (mut end, mut i) = (0, 0);
        while i < self.slots.len() {
            let slot = &self.slots[i];
            assert!(slot.offset >= end && slot.bits > 0, "a word's fields must rise and not overlap");
            assert!(slot.bits == 1 || !matches!(slot.kind, Kind::Flag), "a bool has one bit");
            end = slot.offset + slot.bits;
            i += 1;
        }
        assert!(end <= 64, "a word has up to 64 bits");
        end
    }
}

/// Implemented by [`word!`].
pub trait Fields: Copy + Default + PartialEq + From<bool> + Send {
    const SHAPE: Shape;
    const BITS: usize = Self::SHAPE.bits();
    /// Each value is cut to its field.
    fn pack(self) -> u64;
    fn unpack(word: u64) -> Self;
}

/// Plain bits, which `.into()` turns into any word.
pub trait Plain {
    fn plain(self) -> u64;
}

impl Plain for bool {
    fn plain(self) -> u64 {
        self.into()
    }
}

/// The type of a field.
pub trait Content {
    const KIND: Kind;
    fn placed(self, offset: usize, bits: usize) -> u64;
    fn taken(word: u64, offset: usize, bits: usize) -> Self;
}

macro_rules! contents {
    ($($type:ty: $kind:ident, $take:expr;)*) => {$(
        impl Content for $type {
            const KIND: Kind = Kind::$kind;

            #[inline]
            fn placed(self, offset: usize, bits: usize) -> u64 {
                (self as u64 & ones(bits)) << offset
            }

            #[inline]
            fn taken(word: u64, offset: usize, bits: usize) -> Self {
                $take(word >> offset & ones(bits), 64 - bits)
            }
        }
    )*};
}
contents! {
    bool: Flag, |raw, _| raw == 1;
    usize: Unsigned, |raw, _| raw as usize;
    i64: Signed, |raw, spare| (raw as i64) << spare >> spare;
}

/// Declares a struct of `bool`, `usize` and `i64` fields, each with its range of bits, lowest first.
///
/// ```text
/// word! {
///     /// What it is.
///     pub struct Key {
///         /// What it means.
///         pub window: usize = 0..3,
///         pub last: bool = 3..4,
///     }
/// }
/// ```
///
/// Software packs it through [`Fields`]. In hardware it is what a `Net` or `Register` carries: `key.val().last` reads
/// a field and `key.next.last = ...` drives one. `#[hdl_gen]` cannot do either
/// behind a loop's index or in a part that some builds lack; go through a `Local` there.
macro_rules! word {
    (
        $(#[doc = $about:literal])+
        $vis:vis struct $name:ident {
            $($(#[doc = $doc:literal])* $field_vis:vis $field:ident: $type:ty = $range:expr,)+
        }
    ) => {
        $(#[doc = $about])+
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        $vis struct $name {
            $($(#[doc = $doc])* $field_vis $field: $type,)+
        }

        const _: () = {
            use $crate::spec::word::{Content, Fields, Plain, Shape, Slot};

            impl Fields for $name {
                const SHAPE: Shape = Shape {
                    name: stringify!($name),
                    about: concat!($($about),+),
                    slots: &[$(Slot {
                        name: stringify!($field),
                        offset: ($range).start,
                        bits: ($range).end - ($range).start,
                        kind: <$type>::KIND,
                        about: concat!($($doc),*),
                    }),+],
                };

                #[inline]
                fn pack(self) -> u64 {
                    0 $(| self.$field.placed(($range).start, ($range).end - ($range).start))+
                }

                #[inline]
                fn unpack(word: u64) -> Self {
                    Self { $($field: <$type>::taken(word, ($range).start, ($range).end - ($range).start)),+ }
                }
            }

            impl<T: Plain> From<T> for $name {
                #[inline]
                fn from(bits: T) -> Self {
                    Self::unpack(bits.plain())
                }
            }

            assert!($name::BITS > 0);
        };

        // `#[hdl_gen]` finds a field by these names.
        pastey::paste! {
            #[allow(dead_code, reason = "hardware need not touch every field")]
            impl $name {$(
                pub fn [<get_my_offset_ $field>](self) -> usize {
                    ($range).start
                }

                pub fn [<get_my_width_ $field>](self) -> usize {
                    ($range).end - ($range).start
                }
            )+}
        }
    };
}
pub(crate) use word;

#[cfg(test)]
mod tests {
    use super::Fields;

    word! {
        /// One field of each kind, with a gap.
        struct Sample {
            count: usize = 0..3,
            step: i64 = 4..8,
            last: bool = 8..9,
        }
    }

    #[test]
    fn a_word_packs_each_field_at_its_place_and_ignores_the_gaps() {
        let sample = Sample { count: 5, step: -3, last: true };
        assert_eq!((Sample::BITS, sample.pack()), (9, 0x1d5));
        assert_eq!(Sample::unpack(0xfd5 | 8), sample);
        assert_eq!(Sample { count: 9, ..Sample::default() }.pack(), 1);
    }
}
