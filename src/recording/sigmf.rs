//! SigMF: a file of samples, and beside it one of JSON that describes them. The cell's settings are its `lte:` keys.

use super::Sample;
use super::datatype::Datatype;
use super::scfdma::Rate;
use crate::error::{Error, Result};
use crate::files;
use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha512};
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
const NAMESPACE: &str = "lte";
/// Of the `lte:` keys. A change of their meaning takes a new first number.
const NAMESPACE_VERSION: &str = "1.0.0";

#[derive(Deserialize)]
struct Meta {
    global: Global,
    #[serde(default)]
    captures: Vec<Segment>,
    #[serde(default)]
    annotations: Vec<Segment>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: Option<String>,
    #[serde(rename = "core:sample_rate")]
    hz: Option<f64>,
    #[serde(rename = "core:sha512")]
    sha512: Option<String>,
    #[serde(rename = "core:num_channels")]
    channels: Option<u64>,
    #[serde(rename = "core:dataset")]
    dataset: Option<PathBuf>,
    #[serde(rename = "core:offset", default)]
    offset: u64,
    #[serde(rename = "core:trailing_bytes", default)]
    trailing_bytes: u64,
    #[serde(rename = "core:extensions", default)]
    extensions: Value,
    #[serde(flatten)]
    others: Map<String, Value>,
}

/// MATLAB writes large counts as real numbers.
#[derive(Deserialize)]
struct Segment {
    #[serde(rename = "core:sample_start", default)]
    start: f64,
    #[serde(rename = "core:sample_count", default)]
    count: f64,
    #[serde(rename = "core:header_bytes", default)]
    header_bytes: u64,
}

/// What is known of a file of samples. For a raw one, that is its path.
#[derive(Default)]
pub struct Description {
    pub data: PathBuf,
    pub meta: Option<PathBuf>,
    datatype: Option<String>,
    hz: Option<f64>,
    pub sha512: Option<String>,
    pub header_bytes: u64,
    pub trailing_bytes: u64,
    /// As far as the captures and annotations reach.
    pub least_samples: u64,
    /// The `lte:` keys, without that prefix.
    pub settings: Vec<(String, String)>,
}

/// The meta and the data file of a recording that is named by either, or by what they share.
fn pair(name: &Path) -> [PathBuf; 2] {
    let ours = name.extension().is_some_and(|extension| extension == META || extension == DATA);
    [META, DATA].map(|extension| {
        let mut path = if ours { name.with_extension("") } else { name.into() }.into_os_string();
        path.push(format!(".{extension}"));
        path.into()
    })
}

impl Description {
    pub fn find(path: &Path) -> Result<Self> {
        let [meta, data] = pair(path);
        if path == meta || (meta.exists() && (path == data || !path.is_file())) {
            return Self::read(&meta, data).map_err(|error| error.at(meta.display()));
        }
        if path.extension().is_some_and(|extension| extension == "sigmf") && path.is_file() {
            return Err(Error::usage("this is an archive; unpack it with `tar xf`").at(path.display()));
        }
        Ok(Self { data: path.into(), ..Self::default() })
    }

    fn read(path: &Path, data: PathBuf) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::usage(format!("cannot read it: {cause}")))?;
        let text = BufReader::new(DecodeReaderBytesBuilder::new().strip_bom(true).build(file));
        let Meta { global, captures, annotations } = serde_json::from_reader(text).map_err(|cause| {
            Error::usage(format!("{}: {cause}", if cause.is_data() { "not SigMF metadata" } else { "bad JSON" }))
        })?;
        if let Some(channels) = global.channels.filter(|&channels| channels != 1) {
            return Err(Error::usage(format!("core:num_channels is {channels}; give one antenna's samples")));
        }
        if captures.iter().skip(1).any(|capture| capture.header_bytes > 0) {
            return Err(Error::usage("only the first capture may have core:header_bytes"));
        }
        let extension = global.extensions.as_array().into_iter().flatten().find(|found| found["name"] == NAMESPACE);
        let version = extension.and_then(|found| found["version"].as_str()).unwrap_or(NAMESPACE_VERSION);
        let known = version.trim_start_matches('v').split('.').next() == NAMESPACE_VERSION.split('.').next();
        let setting = |(key, value): (String, Value)| {
            let text = match value {
                Value::String(text) => text,
                Value::Bool(flag) => u8::from(flag).to_string(),
                other => other.to_string(),
            };
            Some((key.strip_prefix(NAMESPACE)?.strip_prefix(':')?.to_owned(), text)).filter(|_| known)
        };
        let reach = captures.iter().chain(&annotations).map(|segment| (segment.start + segment.count) as u64).max();
        Ok(Self {
            data: global.dataset.map_or(data, |name| path.with_file_name(name)),
            meta: Some(path.into()),
            datatype: global.datatype,
            hz: global.hz,
            sha512: global.sha512,
            header_bytes: captures.first().map_or(0, |capture| capture.header_bytes),
            trailing_bytes: global.trailing_bytes,
            least_samples: reach.unwrap_or(0).saturating_sub(global.offset),
            settings: global.others.into_iter().filter_map(setting).collect(),
        })
    }

    pub fn datatype(&self) -> Result<Datatype> {
        let name = self.datatype.as_ref().ok_or_else(|| self.lacks("core:datatype", "--datatype"))?;
        name.parse().map_err(|cause| self.error(format!("core:datatype: {cause}")))
    }

    pub fn hz(&self) -> Result<f64> {
        self.hz.ok_or_else(|| self.lacks("core:sample_rate", "--rate"))
    }

    fn lacks(&self, key: &str, flag: &str) -> Error {
        self.error(match self.meta {
            Some(_) => format!("there is no {key}; give {flag}"),
            None => format!("without a .{META} file, raw samples need --datatype and --rate; {flag} is missing"),
        })
    }

    pub fn error(&self, cause: String) -> Error {
        Error::usage(cause).at(self.meta.as_ref().unwrap_or(&self.data).display())
    }
}

/// A recording of `cf32_le` in the making. Dropped, it leaves nothing behind.
pub struct Draft {
    meta: PathBuf,
    data: PathBuf,
    file: NamedTempFile,
    rate: Rate,
    subframes: u64,
}

impl Draft {
    pub fn new(name: &Path, rate: Rate) -> Result<Self> {
        let [meta, data] = pair(name);
        let file = files::draft(&data)?;
        Ok(Self { file, meta, data, rate, subframes: 0 })
    }

    /// Adds to what the subframe holds so far. Those that are left out are silent.
    pub fn add(&mut self, index: u64, samples: &[Sample]) -> Result<()> {
        let mut bytes = vec![0; size_of_val(samples)];
        let (place, file) = (SeekFrom::Start(index * bytes.len() as u64), self.file.as_file_mut());
        if index < self.subframes {
            file.seek(place).and_then(|_| file.read_exact(&mut bytes)).map_err(Error::unreadable(&self.data))?;
        }
        for ([re, im], sample) in bytes.as_chunks_mut::<4>().0.as_chunks_mut().0.iter_mut().zip(samples) {
            *re = (f32::from_le_bytes(*re) + sample.re).to_le_bytes();
            *im = (f32::from_le_bytes(*im) + sample.im).to_le_bytes();
        }
        self.subframes = self.subframes.max(index + 1);
        file.seek(place).and_then(|_| file.write_all(&bytes)).map_err(Error::io("write", &self.data))
    }

    pub fn commit(mut self, settings: &[(&str, String)]) -> Result<()> {
        let (mut hash, file) = (Sha512::new(), self.file.as_file_mut());
        file.rewind().and_then(|()| io::copy(file, &mut hash)).map_err(Error::io("write", &self.data))?;
        let mut meta = json!({
            "global": {
                "core:datatype": "cf32_le",
                "core:sample_rate": self.rate.hz(),
                "core:version": "1.2.0",
                "core:description": "An LTE uplink carrier with PUCCH transmissions",
                "core:recorder": concat!("harq-hdl ", env!("CARGO_PKG_VERSION")),
                "core:sha512": format!("{:x}", hash.finalize()),
                "core:extensions": [{"name": NAMESPACE, "version": NAMESPACE_VERSION, "optional": true}],
            },
            "captures": [{"core:sample_start": 0}],
            "annotations": [{
                "core:sample_start": 0,
                "core:sample_count": self.subframes * self.rate.subframe() as u64,
                "core:label": "whole subframes",
            }],
        });
        for (name, text) in settings {
            meta["global"][format!("{NAMESPACE}:{name}")] =
                text.parse::<u64>().map_or_else(|_| json!(text), Value::from);
        }
        // Both are written in full before either takes the place of an older recording's.
        let mut draft = files::draft(&self.meta)?;
        draft.write_all(format!("{meta:#}\n").as_bytes()).map_err(Error::io("write", &self.meta))?;
        files::commit(self.file, &self.data)?;
        files::commit(draft, &self.meta)
    }
}
