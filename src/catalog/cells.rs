//! One output row: each cell beside the name of its column.

/// A cell that stands for no resource or no bit.
pub const NONE: &str = "-";

/// `cells![decoded = bit_string(..), dtx = result.dtx]`; a value is anything that is [`IntoCell`].
macro_rules! cells {
    ($($name:ident = $value:expr),+ $(,)?) => {
        $crate::catalog::cells::Cells::default()$(.and(stringify!($name), $value))+
    };
}
pub(crate) use cells;

/// Name, text, and what stands between two such texts in one cell.
#[derive(Default)]
pub struct Cells(Vec<(&'static str, String, &'static str)>);

impl Cells {
    pub fn and<C: IntoCell>(mut self, name: &'static str, value: C) -> Self {
        self.0.push((name, value.text(), C::GAP));
        self
    }

    /// More columns.
    pub fn chain(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    /// More columns, which only some builds have.
    pub fn chain_if(self, present: bool, more: Self) -> Self {
        if present { self.chain(more) } else { self }
    }

    /// Joins the cells of a row's next request to these.
    pub fn followed_by(mut self, next: Self) -> Self {
        self.0.iter_mut().zip(next.0).for_each(|((_, text, gap), (_, more, _))| text.extend([*gap, &more]));
        self
    }

    pub fn names(&self) -> Vec<&'static str> {
        self.0.iter().map(|cell| cell.0).collect()
    }

    pub fn texts(self) -> Vec<String> {
        self.0.into_iter().map(|cell| cell.1).collect()
    }
}

/// A flag is 0 or 1, a list has spaces between its values, and `None` is empty.
pub trait IntoCell {
    /// Where a row holds several requests, numbers stand apart and text runs on.
    const GAP: &'static str = " ";

    fn text(self) -> String;
}

macro_rules! printed {
    ($gap:literal: $($type:ty),+) => {$(
        impl IntoCell for $type {
            const GAP: &'static str = $gap;

            fn text(self) -> String {
                self.to_string()
            }
        }
    )+};
}
printed!(" ": usize, u64, i64, f64);
printed!("": String, &str, char);

impl IntoCell for bool {
    fn text(self) -> String {
        u8::from(self).to_string()
    }
}

impl<C: IntoCell> IntoCell for Option<C> {
    const GAP: &'static str = C::GAP;

    fn text(self) -> String {
        self.map(C::text).unwrap_or_default()
    }
}

impl<C: ToString> IntoCell for &[C] {
    fn text(self) -> String {
        list_cell(self.iter().map(C::to_string))
    }
}

/// A list as one cell.
pub fn list_cell(values: impl IntoIterator<Item = impl ToString>) -> String {
    values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

/// The value, or [`NONE`].
pub fn or_none(value: Option<impl IntoCell>) -> String {
    value.map_or(NONE.into(), IntoCell::text)
}

/// `A` or `N` for each flag.
pub fn acked_cell(flags: impl IntoIterator<Item = bool>) -> String {
    flags.into_iter().map(|ack| if ack { 'A' } else { 'N' }).collect()
}
