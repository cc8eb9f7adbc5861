//! Where named fields sit in `tdata`.

use super::beat::Beat;

/// A number, a flag or a list of numbers in a beat.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: &'static str,
    /// The width of one value.
    pub bits: usize,
    /// How many values follow each other, first value lowest.
    pub count: usize,
    pub signed: bool,
    pub about: String,
    pub offset: usize,
}

impl Field {
    pub fn unsigned(name: &'static str, bits: usize, about: impl Into<String>) -> Self {
        Self { name, bits, count: 1, signed: false, about: about.into(), offset: 0 }
    }

    pub fn signed(name: &'static str, bits: usize, about: impl Into<String>) -> Self {
        Self { signed: true, ..Self::unsigned(name, bits, about) }
    }

    pub fn flag(name: &'static str, about: impl Into<String>) -> Self {
        Self::unsigned(name, 1, about)
    }

    /// Makes the field a list.
    pub fn times(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// The first bit past the field.
    pub fn end(&self) -> usize {
        self.offset + self.bits * self.count
    }

    /// Value number `index`, with its sign.
    pub fn read(&self, beat: &Beat, index: usize) -> i64 {
        let raw = beat.get(self.offset + index * self.bits, self.bits) as i64;
        let spare = 64 - self.bits;
        if self.signed { raw << spare >> spare } else { raw }
    }

    /// Its bits, as Verilog writes a range.
    pub fn span(&self) -> String {
        if self.is_flag() { format!("[{}]", self.offset) } else { format!("[{}:{}]", self.end() - 1, self.offset) }
    }

    /// Its number format, in words.
    pub fn format(&self) -> String {
        let number = format!("{} {}", if self.signed { "signed" } else { "unsigned" }, self.bits);
        match self.count {
            _ if self.is_flag() => "flag".into(),
            1 => number,
            count => format!("{count} x {number}"),
        }
    }

    fn is_flag(&self) -> bool {
        self.bits * self.count == 1
    }
}

/// The fields of one stream. Each starts on a byte boundary, but flags in a row share bytes.
#[derive(Clone, Debug)]
pub struct Layout {
    fields: Vec<Field>,
    packets: bool,
}

impl Layout {
    /// # Panics
    /// If the fields leave no room in a [`Beat`] for a byte of handshake signals.
    pub fn request(fields: impl IntoIterator<Item = Field>) -> Self {
        let mut placed: Vec<Field> = Vec::new();
        for mut field in fields {
            field.offset = match placed.last() {
                Some(last) if last.is_flag() && field.is_flag() => last.end(),
                Some(last) => last.end().next_multiple_of(8),
                None => 0,
            };
            placed.push(field);
        }
        let layout = Self { fields: placed, packets: false };
        assert!(layout.bytes() < Beat::BYTES, "a beat of {} bytes is too wide", layout.bytes());
        layout
    }

    /// Like [`Layout::request`], after the `error` flag that is bit 0 of every result.
    pub fn result(fields: impl IntoIterator<Item = Field>) -> Self {
        Self::request([Field::flag("error", "The request was bad")].into_iter().chain(fields))
    }

    /// Makes the stream one of packets, with `tlast`.
    pub fn in_packets(self) -> Self {
        Self { packets: true, ..self }
    }

    pub fn has_packets(&self) -> bool {
        self.packets
    }

    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub fn bytes(&self) -> usize {
        self.fields.last().map_or(1, |last| last.end().div_ceil(8))
    }

    pub fn bits(&self) -> usize {
        8 * self.bytes()
    }

    pub fn find(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    fn field(&self, name: &str) -> &Field {
        self.find(name).unwrap_or_else(|| panic!("the layout has no field `{name}`"))
    }

    pub fn get<T: Number>(&self, beat: &Beat, name: &str) -> T {
        T::from_i64(self.field(name).read(beat, 0))
    }

    pub fn list<T: Number>(&self, beat: &Beat, name: &str) -> Vec<T> {
        let field = self.field(name);
        (0..field.count).map(|i| T::from_i64(field.read(beat, i))).collect()
    }

    /// Starts a beat whose fields are all zero.
    pub fn beat(&self) -> Draft<'_> {
        Draft { layout: self, beat: Beat::default() }
    }

    /// The fields of `beat`, with `background` in the spare bits.
    pub fn overlay(&self, beat: &Beat, mut background: Beat) -> Beat {
        for field in &self.fields {
            for offset in (field.offset..field.end()).step_by(field.bits) {
                background.set(offset, field.bits, beat.get(offset, field.bits));
            }
        }
        background.truncated(self.bits())
    }

    /// `name=value` for each field, for messages.
    pub fn describe(&self, beat: &Beat) -> String {
        let describe = |field: &Field| {
            let values: Vec<_> = (0..field.count).map(|i| field.read(beat, i).to_string()).collect();
            format!("{}={}", field.name, values.join(" "))
        };
        self.fields.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

/// A beat being filled in.
pub struct Draft<'a> {
    layout: &'a Layout,
    beat: Beat,
}

impl Draft<'_> {
    pub fn set(self, name: &str, value: impl Number) -> Self {
        self.set_list(name, &[value])
    }

    pub fn set_list(mut self, name: &str, values: &[impl Number]) -> Self {
        let field = self.layout.field(name);
        assert!(values.len() <= field.count, "too many values for `{name}`");
        for (i, value) in values.iter().map(|value| value.to_i64()).enumerate() {
            self.beat.set(field.offset + i * field.bits, field.bits, value as u64);
            assert_eq!(field.read(&self.beat, i), value, "the value does not fit `{name}`");
        }
        self
    }

    pub fn done(self) -> Beat {
        self.beat
    }
}

/// A Rust type that a field can hold.
pub trait Number: Copy {
    fn from_i64(value: i64) -> Self;
    fn to_i64(self) -> i64;
}

impl Number for bool {
    fn from_i64(value: i64) -> Self {
        value != 0
    }

    fn to_i64(self) -> i64 {
        self.into()
    }
}

macro_rules! numbers {
    ($($type:ty),*) => {$(
        impl Number for $type {
            fn from_i64(value: i64) -> Self {
                value as Self
            }

            fn to_i64(self) -> i64 {
                self as i64
            }
        }
    )*};
}
numbers!(i64, u64, usize);
