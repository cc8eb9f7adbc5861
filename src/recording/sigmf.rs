//! SigMF: a file of samples, and beside it one of JSON that describes them. The cell's settings are its `lte:` keys.

use super::datatype::Datatype;
use super::metadata::{Metadata, Segment, Whole};
use super::timeline::Timeline;
use crate::error::{Error, Result};
use crate::npy;
use npyz::Order;
use serde_json::Value;
use std::path::{Path, PathBuf};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
pub const NAMESPACE: &str = "lte";
/// Of the `lte:` keys. A change of their meaning takes a new first number.
pub const NAMESPACE_VERSION: &str = "1.0.0";

/// How files begin that have more than samples in them.
const CONTAINERS: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip or .npz archive"),
    (b"\x1f\x8b\x08\x08", "compressed with gzip"),
    (b"RIFF", "a WAV file"),
    (b"RF64", "a WAV file"),
    (b"MATLAB ", "a .mat file"),
    (b"\x89HDF", "an HDF5 file"),
];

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
    /// As far as the annotations reach, or an array does.
    pub least_samples: u64,
    pub is_array: bool,
    pub timeline: Timeline,
    /// The first capture that cannot follow those before it: its sample in the file, and why.
    pub breach: Option<(u64, String)>,
    /// The `lte:` keys, without that prefix.
    pub settings: Vec<(String, String)>,
}

/// The meta and the data file of a recording that is named by either, or by what they share.
pub fn pair(name: &Path) -> [PathBuf; 2] {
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
            return Self::read(&meta, data).map_err(|cause| Error::usage(cause).at(meta.display()));
        }
        if path.extension().is_some_and(|extension| extension == "sigmf") && path.is_file() {
            return Err(Error::usage("this is an archive; unpack it with `tar xf`").at(path.display()));
        }
        Ok(Self { data: path.into(), ..Self::default() })
    }

    fn read(path: &Path, data: PathBuf) -> std::result::Result<Self, String> {
        let meta = Metadata::read(path)?;
        let whole = |key| meta.get(key).map(|found| found.map(|Whole(number)| number));
        if let Some(channels) = whole("core:num_channels")?.filter(|&channels| channels != 1) {
            return Err(format!("core:num_channels is {channels}; give one antenna's samples"));
        }
        let mut knows_settings = true;
        for extension in meta.extensions()? {
            let major = |version: &str| version.trim_start_matches('v').split('.').next().map(str::to_owned);
            let (ours, version) =
                (extension.name == NAMESPACE, extension.version.as_deref().unwrap_or(NAMESPACE_VERSION));
            let known = ours && major(version) == major(NAMESPACE_VERSION);
            if !known && extension.optional == Some(false) {
                let name = extension.name;
                return Err(format!(
                    "the extension {name:?} {version:?} is not optional, and harq-hdl does not know it"
                ));
            }
            knows_settings &= known || !ours;
        }
        let offset = whole("core:offset")?.unwrap_or(0);
        let reach = meta.annotations.iter().map(|segment| segment.start.0.saturating_add(segment.count.0)).max();
        let mut description = Self {
            data: meta.get::<PathBuf>("core:dataset")?.map_or(data, |name| path.with_file_name(name)),
            meta: Some(path.into()),
            datatype: meta.get("core:datatype")?,
            hz: meta.get("core:sample_rate")?,
            sha512: meta.get("core:sha512")?,
            header_bytes: meta.captures.first().map_or(0, |capture| capture.header_bytes.0),
            trailing_bytes: whole("core:trailing_bytes")?.unwrap_or(0),
            least_samples: reach.unwrap_or(0).saturating_sub(offset),
            ..Self::default()
        };
        description.follow(&meta.captures, offset)?;
        for (key, value) in meta.global.iter().filter(|_| knows_settings) {
            let Some(name) = key.strip_prefix(NAMESPACE).and_then(|key| key.strip_prefix(':')) else { continue };
            let in_file = || meta.get(key).ok()?.map(|Whole(sample)| sample.checked_sub(offset).unwrap_or(sample));
            let text = match (value, in_file().filter(|_| name == "subframe_start")) {
                (_, Some(sample)) => description.timeline.time_of(sample).to_string(),
                (Value::String(text), _) => text.clone(),
                (Value::Bool(flag), _) => u8::from(*flag).to_string(),
                (other, _) => other.to_string(),
            };
            description.settings.push((name.into(), text));
        }
        Ok(description)
    }

    /// Lays the captures out in time. Their indices count from `offset`.
    fn follow(&mut self, captures: &[Segment], offset: u64) -> std::result::Result<(), String> {
        if !captures.is_sorted_by_key(|capture| capture.start.0) {
            return Err("the captures are not in the order of their core:sample_start".into());
        }
        let lead =
            |capture: &Segment| capture.global_index.map(|index| i128::from(index.0) - i128::from(capture.start.0));
        let Some((first, others)) = captures.split_first() else { return Ok(()) };
        let (mut ahead, mut hz) = (lead(first).unwrap_or(0), first.hz);
        for capture in others {
            let (start, dropped) = (capture.start.0, lead(capture).map_or(0, |lead| lead - ahead));
            let cause = match hz.zip(capture.hz) {
                Some((old, new)) if old != new => format!("core:frequency changes from {old} to {new} Hz"),
                _ if capture.header_bytes.0 > 0 => "only the first capture may have core:header_bytes".into(),
                _ if dropped < 0 => format!("core:global_index goes back by {} samples", -dropped),
                _ if dropped > 0 && start < offset => "samples were dropped, but that is before core:offset".into(),
                _ if !self.timeline.drop_before(start.saturating_sub(offset), dropped as u128) => {
                    "core:global_index leaps past 2^48 samples".into()
                }
                _ => {
                    (ahead, hz) = (ahead + dropped, capture.hz.or(hz));
                    continue;
                }
            };
            let cause = format!("in the capture at sample {start}, {cause}; split the recording there");
            self.breach = Some((start.saturating_sub(offset), cause));
            break;
        }
        Ok(())
    }

    /// Takes in what the data file's first bytes say of it.
    pub fn look_at(&mut self, start: &[u8], stated: Option<Datatype>) -> std::result::Result<(), String> {
        if let Some((_, kind)) = CONTAINERS.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(format!("this is {kind}; save its samples alone, or as .npy"));
        }
        if !start.starts_with(npy::MAGIC) {
            return Ok(());
        }
        let mut rest = start;
        let header = npy::header(&mut rest)?;
        let (descr, shape) = (header.dtype().descr().replace('\'', ""), header.shape());
        let is_complex = descr.contains('c');
        self.least_samples = match *shape {
            [samples] | [samples, 1] | [1, samples] if is_complex => samples,
            [samples, 2] if !is_complex && header.order() == Order::C => samples,
            [parts] if !is_complex && stated.is_some() => parts.div_ceil(2),
            _ => {
                return Err(format!(
                    "the array is {descr} of shape {shape:?}; save one antenna's samples as a complex vector, or as \
                     rows of I and Q in C order. A vector of I and Q in turn needs --datatype"
                ));
            }
        };
        let name =
            Datatype::name_for_numpy(&descr).ok_or_else(|| format!("the array is {descr}; save it as complex"))?;
        if stated.or(self.datatype().ok()).is_some_and(|stated| name.parse() != Ok(stated)) {
            return Err(format!("the array holds {name}, and not the datatype that is given"));
        }
        (self.datatype, self.header_bytes, self.is_array) = (Some(name), (start.len() - rest.len()) as u64, true);
        Ok(())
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
            None if self.is_array => format!("an array does not tell its sample rate; give {flag}"),
            None => format!("without a .{META} file, raw samples need --datatype and --rate; {flag} is missing"),
        })
    }

    pub fn error(&self, cause: String) -> Error {
        Error::usage(cause).at(self.meta.as_ref().unwrap_or(&self.data).display())
    }
}
