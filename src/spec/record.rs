//! Requests and results as Rust structs. One declaration gives the type, its layout and its packing.

use super::layout::{Beats, Field, Layout, Sharing};
use super::word::Shape;
use std::fmt::Debug;
use std::vec::IntoIter;

/// Declares a request, a result, or a group of fields that several of them hold.
///
/// ```text
/// fields! {
///     /// A frame to decide on.
///     pub struct Request(n: usize, soft_bits: usize) -> Response {
///         /// A metric at or below this is DTX
///         threshold: i64 = unsigned(16),
///         /// The frame
///         soft: Vec<i64> = signed(soft_bits).times(n),
///     }
/// }
/// ```
///
/// A field's comment is its meaning in the datasheet. What follows `=` is a [`Fields`], and may use the arguments,
/// which become those of `Request::fields`. Only a request has `->`. A result's `error` flag is not declared.
macro_rules! fields {
    ($(
        $(#[$attribute:meta])*
        pub struct $name:ident $(($($argument:ident: $argument_type:ty),*))? $(-> $response:ty)? {
            $($(#[doc = $about:literal])+ $field:ident: $type:ty = $declaration:expr,)+
        }
    )+) => {$(
        $(#[$attribute])*
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $about])+ pub $field: $type,)+
        }

        impl $name {
            pub(crate) fn fields($($($argument: $argument_type),*)?) -> $crate::spec::record::Fields {
                #[allow(unused_imports)]
                use $crate::spec::record::{Fields, flag, signed, unsigned};
                Fields::all([$($declaration.named::<$type>(stringify!($field), &[$($about),+])),+])
            }

            pastey::paste! {$(
                #[doc = concat!("The same with another `", stringify!($field), "`.")]
                #[allow(dead_code, clippy::needless_update)]
                #[must_use]
                pub fn [<with_ $field>](self, $field: $type) -> Self {
                    Self { $field, ..self }
                }
            )+}
        }

        impl $crate::spec::record::Record for $name {
            const FIELDS: usize = 0 $(+ <$type as $crate::spec::record::Record>::FIELDS)+;

            fn put(&self, mut lists: &mut [Vec<i64>]) {
                $(self.$field.put($crate::spec::record::next::<$type, _>(&mut lists));)+
            }

            fn take(mut lists: &mut [std::vec::IntoIter<i64>]) -> Self {
                Self { $($field: <$type>::take($crate::spec::record::next::<$type, _>(&mut lists)),)+ }
            }
        }

        $(impl $crate::spec::record::CoreRequest for $name {
            type Response = $response;
        })?
    )+};
}
pub(crate) use fields;

/// A request to a core. Only this crate implements it.
pub trait CoreRequest: Record + Clone + Debug + Default + PartialEq + 'static {
    /// What the core answers.
    type Response: Record + Clone + Debug + Default + PartialEq;
}

/// What some fields hold: a number, a list, or a struct of them. It travels as a list of numbers for each field.
pub trait Record {
    #[doc(hidden)]
    const FIELDS: usize;
    #[doc(hidden)]
    fn put(&self, lists: &mut [Vec<i64>]);
    /// Values that are missing are 0.
    #[doc(hidden)]
    fn take(lists: &mut [IntoIter<i64>]) -> Self;
}

/// Splits off the lists of a struct's next member.
pub fn next<'a, T: Record, L>(lists: &mut &'a mut [L]) -> &'a mut [L] {
    lists.split_off_mut(..T::FIELDS).expect("there is a list for each field")
}

macro_rules! numbers {
    ($($type:ty: $from:expr),*) => {$(
        impl Record for $type {
            const FIELDS: usize = 1;

            fn put(&self, lists: &mut [Vec<i64>]) {
                lists[0].push(*self as i64);
            }

            fn take(lists: &mut [IntoIter<i64>]) -> Self {
                lists[0].next().map($from).unwrap_or_default()
            }
        }
    )*};
}
numbers!(bool: |value| value != 0, i64: i64::from, u64: i64::cast_unsigned, usize: |value| value as usize);

impl<T: Record> Record for Vec<T> {
    const FIELDS: usize = T::FIELDS;

    fn put(&self, lists: &mut [Vec<i64>]) {
        self.iter().for_each(|item| item.put(lists));
    }

    fn take(lists: &mut [IntoIter<i64>]) -> Self {
        std::iter::from_fn(|| lists.iter().any(|list| list.len() > 0).then(|| T::take(lists))).collect()
    }
}

impl<T: Record, const N: usize> Record for [T; N] {
    const FIELDS: usize = T::FIELDS;

    fn put(&self, lists: &mut [Vec<i64>]) {
        self.iter().for_each(|item| item.put(lists));
    }

    fn take(lists: &mut [IntoIter<i64>]) -> Self {
        std::array::from_fn(|_| T::take(lists))
    }
}

/// The declaration of one field, or of a struct's fields in their order.
#[derive(Clone, Debug)]
pub struct Fields {
    list: Vec<Field>,
    /// Follows the comment of a field that has no name yet.
    more: String,
}

pub fn unsigned(bits: usize) -> Fields {
    let field = Field {
        name: "",
        bits,
        count: 1,
        signed: false,
        about: String::new(),
        offset: 0,
        beats: Beats::First,
        words: &[],
        sharing: None,
    };
    Fields { list: vec![field], more: String::new() }
}

pub fn signed(bits: usize) -> Fields {
    unsigned(bits).each(|field| field.signed = true)
}

pub fn flag() -> Fields {
    unsigned(1)
}

impl Fields {
    fn each(mut self, change: impl FnMut(&mut Field)) -> Self {
        self.list.iter_mut().for_each(change);
        self
    }

    /// A list of so many values in one beat.
    pub fn times(self, count: usize) -> Self {
        self.each(|field| field.count *= count)
    }

    /// A `Vec` that runs on from beat to beat, which makes the stream one of packets.
    pub fn per_beat(self) -> Self {
        self.each(|field| field.beats = Beats::Each)
    }

    /// The `word!`s that the field carries, for the datasheet.
    pub fn holding(self, words: &'static [Shape]) -> Self {
        self.each(|field| field.words = words)
    }

    /// A list of words whose samples go so many to a beat.
    pub fn on_lanes(self, lanes: usize, sharing: Sharing) -> Self {
        let more = format!(". A beat has {lanes} samples, or any other word in its first place");
        if lanes == 1 { self } else { self.times(lanes).each(|field| field.sharing = Some(sharing)).and(more) }
    }

    /// Counts in a packet's last beat instead of its first.
    pub fn in_last_beat(self) -> Self {
        self.each(|field| field.beats = Beats::Last)
    }

    /// Only some builds have it. In the others it is 0 or empty.
    pub fn when(self, present: bool) -> Self {
        self.times(present.into())
    }

    /// Adds to the comment what only a build knows.
    pub fn and(self, more: impl Into<String>) -> Self {
        Self { more: more.into(), ..self }
    }

    /// Takes the comment's place in the datasheet.
    pub fn about(self, about: impl AsRef<str>) -> Self {
        self.each(|field| field.about = about.as_ref().into())
    }

    /// The fields of a group keep their own names and comments.
    pub fn named<T: Record>(mut self, name: &'static str, comment: &[&str]) -> Self {
        assert_eq!(self.list.len(), T::FIELDS, "the declaration of `{name}` is not that of its type");
        for field in self.list.iter_mut().filter(|field| field.name.is_empty()) {
            field.name = name;
            if field.about.is_empty() {
                field.about = comment.concat().trim().to_owned() + &self.more;
            }
        }
        self
    }

    pub fn all(members: impl IntoIterator<Item = Self>) -> Self {
        Self { list: members.into_iter().flat_map(|member| member.list).collect(), more: String::new() }
    }

    pub fn request(self) -> Layout {
        Layout::new(self.list)
    }

    /// After the `error` flag that is bit 0 of every result.
    pub fn result(self) -> Layout {
        Self::all([flag().in_last_beat().named::<bool>("error", &["The request was bad"]), self]).request()
    }
}
