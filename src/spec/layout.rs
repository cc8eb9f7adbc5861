//! Where named fields sit in `tdata`, and how a record becomes a packet.

use super::beat::{Beat, Packet};
use super::record::Record;
use super::word::Shape;
use super::{ones, signed_range};
use std::ops::Range;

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
    pub beats: Beats,
    /// The kinds of word that it carries, if it is more than a number.
    pub words: &'static [Shape],
    pub sharing: Option<Sharing>,
}

/// In a list of words with several to a beat, only the samples share beats; any other word is the first of its own.
#[derive(Clone, Copy, Debug)]
pub struct Sharing {
    /// The places of the samples, from the first words and the most antennas.
    pub samples: fn(&[u64], usize) -> Range<usize>,
    pub antennas: usize,
}

impl Sharing {
    fn among<'a>(&self, words: impl Iterator<Item = &'a i64>) -> Range<usize> {
        (self.samples)(&words.take(8).map(|&word| word as u64).collect::<Vec<_>>(), self.antennas)
    }

    fn spread(&self, words: &[i64], lanes: usize) -> Vec<i64> {
        let (samples, mut beats) = (self.among(words.iter()), Vec::new());
        for (place, &word) in words.iter().enumerate() {
            beats.push(word);
            if !samples.contains(&place) || place + 1 == words.len() {
                beats.resize(beats.len().next_multiple_of(lanes), 0);
            }
        }
        beats
    }

    fn gather(&self, beats: &[i64], lanes: usize) -> Vec<i64> {
        let samples = self.among(beats.iter().step_by(lanes));
        let shared = samples.start..samples.start + samples.len() / lanes;
        let words = |(n, beat): (usize, &[i64])| beat[..if shared.contains(&n) { lanes } else { 1 }].to_vec();
        beats.chunks(lanes).enumerate().flat_map(words).collect()
    }
}

/// The beats of a packet in which a field counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beats {
    First,
    Last,
    Each,
}

/// A value that its field cannot hold.
#[derive(Debug, PartialEq, Eq)]
pub struct Misfit {
    pub field: &'static str,
    pub cause: String,
}

impl Field {
    /// The first bit past the field.
    pub fn end(&self) -> usize {
        self.offset + self.bits * self.count
    }

    /// Its values in a beat, with their signs.
    pub fn read(&self, beat: &Beat) -> impl Iterator<Item = i64> {
        let spare = if self.signed { 64 - self.bits } else { 0 };
        (0..self.count).map(move |i| (beat.get(self.offset + i * self.bits, self.bits) as i64) << spare >> spare)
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

    /// The beats that its values need.
    fn length(&self, values: &[i64]) -> Option<usize> {
        (self.beats == Beats::Each && self.count > 0).then(|| values.len().div_ceil(self.count))
    }

    /// With `whole`, a list may not be short.
    fn check(&self, values: &[i64], beats: usize, whole: bool) -> Result<(), Misfit> {
        let refuse = |cause| Err(Misfit { field: self.name, cause });
        if self.count == 0 {
            return if values.iter().all(|&value| value == 0) { Ok(()) } else { refuse("this build lacks it".into()) };
        }
        let (have, need) = self.length(values).map_or((values.len(), self.count), |length| (length, beats));
        if have > need || (have < need && whole) {
            let need = if self.beats == Beats::Each { need * self.count } else { need };
            return refuse(format!("there are {} values; there must be {need}", values.len()));
        }
        let range = if self.signed { signed_range(self.bits) } else { 0..=ones(self.bits) as i64 };
        match values.iter().find(|value| self.bits < 64 && !range.contains(value)) {
            Some(value) => refuse(format!("{value} is out of range; it must be {} to {}", range.start(), range.end())),
            None => Ok(()),
        }
    }
}

/// The fields of one stream. Each starts on a byte boundary, but flags in a row share bytes.
#[derive(Clone, Debug)]
pub struct Layout {
    fields: Vec<Field>,
    /// With those that this build lacks, which have no values.
    declared: Vec<Field>,
}

impl Layout {
    /// # Panics
    /// If the fields leave no room in a [`Beat`] for a byte of handshake signals.
    pub fn new(mut declared: Vec<Field>) -> Self {
        let mut fields: Vec<Field> = Vec::new();
        for field in declared.iter_mut().filter(|field| field.count > 0) {
            field.offset = match fields.last() {
                Some(last) if last.is_flag() && field.is_flag() => last.end(),
                Some(last) => last.end().next_multiple_of(8),
                None => 0,
            };
            fields.push(field.clone());
        }
        let layout = Self { fields, declared };
        assert!(layout.bytes() < Beat::BYTES, "a beat of {} bytes is too wide", layout.bytes());
        layout
    }

    /// The stream has `tlast`.
    pub fn has_packets(&self) -> bool {
        self.fields.iter().any(|field| field.beats == Beats::Each)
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

    /// A request. In the beats where a field does not count, it has the value of `filler`.
    pub fn pack<R: Record>(&self, request: &R, filler: &R) -> Result<Packet, Misfit> {
        let spread =
            |(field, list): (&Field, Vec<i64>)| field.sharing.map(|it| it.spread(&list, field.count)).unwrap_or(list);
        self.write(&self.declared.iter().zip(lists(request)).map(spread).collect::<Vec<_>>(), &lists(filler), true)
    }

    /// A result. A field of the first beat is repeated in each, one of the last is 0 before, and short lists end in 0.
    pub fn pack_result<R: Record>(&self, error: bool, result: &R) -> Result<Packet, Misfit> {
        let lists = [lists(&error), lists(result)].concat();
        let early =
            |(field, list): (&Field, &Vec<i64>)| if field.beats == Beats::Last { Vec::new() } else { list.clone() };
        self.write(&lists, &self.declared.iter().zip(&lists).map(early).collect::<Vec<_>>(), false)
    }

    fn write(&self, lists: &[Vec<i64>], filler: &[Vec<i64>], whole: bool) -> Result<Packet, Misfit> {
        assert_eq!(lists.len(), self.declared.len(), "the record is not the layout's");
        let beats = self.declared.iter().zip(lists).filter_map(|(field, values)| field.length(values)).max();
        let mut packet = vec![Beat::default(); beats.unwrap_or(0).max(1)];
        let last = packet.len() - 1;
        for ((field, values), filler) in self.declared.iter().zip(lists).zip(filler) {
            field.check(values, beats.unwrap_or(0), whole)?;
            for (n, beat) in packet.iter_mut().enumerate() {
                let values = match field.beats {
                    Beats::Each => values.get(n * field.count..).unwrap_or_default(),
                    Beats::First if n == 0 => values,
                    Beats::Last if n == last => values,
                    _ => filler,
                };
                for (i, &value) in values.iter().take(field.count).enumerate() {
                    beat.set(field.offset + i * field.bits, field.bits, value as u64);
                }
            }
        }
        Ok(packet)
    }

    /// The fields of a request, or those after a result's `error`.
    pub fn unpack<R: Record>(&self, packet: &[Beat]) -> R {
        let values = |field: &Field| {
            let beats = match field.beats {
                Beats::First => &packet[..1],
                Beats::Last => &packet[packet.len() - 1..],
                Beats::Each => packet,
            };
            let all: Vec<i64> = beats.iter().flat_map(|beat| field.read(beat)).collect();
            field.sharing.map(|it| it.gather(&all, field.count)).unwrap_or(all).into_iter()
        };
        R::take(&mut self.declared[self.declared.len() - R::FIELDS..].iter().map(values).collect::<Vec<_>>())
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
            let values: Vec<_> = field.read(beat).map(|value| value.to_string()).collect();
            format!("{}={}", field.name, values.join(" "))
        };
        self.fields.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

/// Whether a result says that its request was bad.
pub fn is_refusal(result: &[Beat]) -> bool {
    result.last().is_some_and(|beat| beat.bit(0))
}

fn lists<R: Record>(record: &R) -> Vec<Vec<i64>> {
    let mut lists = vec![Vec::new(); R::FIELDS];
    record.put(&mut lists);
    lists
}

#[cfg(test)]
mod tests {
    use crate::spec::record::fields;

    fields! {
        pub struct Pair {
            /// Real
            i: i64 = signed(4),
            /// Imaginary
            q: i64 = signed(4),
        }

        pub struct Frame(extra: bool) {
            /// A length,
            /// in bits
            k: usize = unsigned(3).and(", 1 to 7"),
            /// Optional
            extra: u64 = unsigned(8).when(extra),
            /// Two gains
            gains: Vec<u64> = unsigned(4).times(2),
            /// The samples
            pairs: Vec<Pair> = Pair::fields().per_beat(),
            /// At the end
            end: bool = flag().in_last_beat(),
        }
    }

    fn frame() -> Frame {
        let pairs = vec![Pair { i: -8, q: 7 }, Pair { i: 1, q: -1 }];
        Frame { k: 5, extra: 0, gains: vec![1, 2], pairs, end: true }
    }

    #[test]
    fn a_record_is_packed_by_its_declaration_and_reads_back() {
        let layout = Frame::fields(false).request();
        let places: Vec<_> = layout.fields().iter().map(|field| (field.name, field.offset)).collect();
        assert_eq!(places, [("k", 0), ("gains", 8), ("i", 16), ("q", 24), ("end", 32)]);
        assert_eq!(layout.fields()[0].about, "A length, in bits, 1 to 7");
        let packet = layout.pack(&frame(), &Frame::default().with_k(2)).unwrap();
        assert_eq!(format!("{packet:?}"), "[7082105, 10f010002]");
        assert_eq!(layout.unpack::<Frame>(&packet), frame());

        let (layout, result) = (Frame::fields(true).result(), frame().with_extra(9));
        let packet = layout.pack_result(false, &result).unwrap();
        assert_eq!(format!("{packet:?}"), "[70821090500, 10f0121090500]");
        assert_eq!(layout.unpack::<Frame>(&packet), result);
    }

    #[test]
    fn what_does_not_fit_is_refused_by_name() {
        let wrong = [
            (frame().with_k(8), "k", "8 is out of range; it must be 0 to 7"),
            (frame().with_extra(1), "extra", "this build lacks it"),
            (frame().with_gains(vec![1]), "gains", "there are 1 values; there must be 2"),
            (frame().with_pairs(vec![Pair { i: 0, q: -9 }]), "q", "-9 is out of range; it must be -8 to 7"),
        ];
        for (request, field, cause) in wrong {
            let misfit = Frame::fields(false).request().pack(&request, &Frame::default()).unwrap_err();
            assert_eq!((misfit.field, misfit.cause.as_str()), (field, cause));
        }
    }
}
