//! The JSON of a .sigmf-meta file, as its writers spell it, in bounded memory.

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use serde_json::{Map, Number, Value};
use std::io::{BufReader, Read};
use std::marker::PhantomData;

const LARGEST_FILE: u64 = 1 << 27;
const LARGEST_GLOBAL: usize = 1 << 20;
const MOST_SEGMENTS: usize = 1_000_000;

/// A count. JSON has one kind of number, and MATLAB writes large ones as `1.0E+6`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Number")]
pub struct Whole(pub u64);

impl TryFrom<Number> for Whole {
    type Error = String;

    fn try_from(number: Number) -> Result<Self, String> {
        let real = number.as_f64().filter(|real| real.fract() == 0.0 && (0.0..9e15).contains(real));
        number.as_u64().or(real.map(|real| real as u64)).map(Self).ok_or_else(|| format!("{number} is not a count"))
    }
}

/// A capture or an annotation.
#[derive(Deserialize)]
pub struct Segment {
    #[serde(rename = "core:sample_start", default)]
    pub start: Whole,
    #[serde(rename = "core:sample_count", default)]
    pub count: Whole,
    #[serde(rename = "core:header_bytes", default)]
    pub header_bytes: Whole,
    #[serde(rename = "core:global_index")]
    pub global_index: Option<Whole>,
    #[serde(rename = "core:frequency")]
    pub hz: Option<f64>,
}

#[derive(Deserialize)]
pub struct Extension {
    pub name: String,
    pub version: Option<String>,
    pub optional: Option<bool>,
}

/// MATLAB writes a list of one as the object itself.
struct List<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for List<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a list of objects")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Vec<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(|one| vec![one])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<T>, A::Error> {
        let all: Vec<T> = std::iter::from_fn(|| items.next_element().transpose())
            .take(MOST_SEGMENTS + 1)
            .collect::<Result<_, _>>()?;
        if all.len() > MOST_SEGMENTS { Err(Error::custom("a list has over a million objects")) } else { Ok(all) }
    }
}

fn list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(source: D) -> Result<Vec<T>, D::Error> {
    source.deserialize_any(List(PhantomData))
}

/// As a tree it takes a hundred times the room of its text.
fn global<'de, D: Deserializer<'de>>(source: D) -> Result<Map<String, Value>, D::Error> {
    let text = Box::<RawValue>::deserialize(source)?;
    if text.get().len() > LARGEST_GLOBAL {
        return Err(Error::custom("the global object is larger than 1 MiB"));
    }
    serde_json::from_str(text.get()).map_err(|_| Error::custom("global is not an object"))
}

#[derive(Deserialize)]
pub struct Metadata {
    #[serde(deserialize_with = "global")]
    pub global: Map<String, Value>,
    #[serde(default, deserialize_with = "list")]
    pub captures: Vec<Segment>,
    #[serde(default, deserialize_with = "list")]
    pub annotations: Vec<Segment>,
}

impl Metadata {
    pub fn read(file: impl Read, bytes: u64) -> Result<Self, String> {
        if bytes > LARGEST_FILE {
            return Err("it is larger than 128 MiB; leave out the annotations".into());
        }
        let text = BufReader::new(DecodeReaderBytesBuilder::new().strip_bom(true).build(file.take(LARGEST_FILE)));
        serde_json::from_reader(text)
            .map_err(|cause| format!("{}: {cause}", if cause.is_data() { "bad metadata" } else { "bad JSON" }))
    }

    /// A key of the global object.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, String> {
        self.global.get(key).map_or(Ok(None), Option::deserialize).map_err(|cause| format!("{key}: {cause}"))
    }

    pub fn extensions(&self) -> Result<Vec<Extension>, String> {
        match self.global.get("core:extensions") {
            // Before SigMF 1.0 it was a map of names, which said nothing of what is needed.
            Some(value) if value.is_array() || value.get("name").is_some() => {
                list(value).map_err(|cause| format!("core:extensions: {cause}"))
            }
            _ => Ok(Vec::new()),
        }
    }
}
