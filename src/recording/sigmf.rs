//! SigMF: a file of samples, and beside it one of JSON that describes them.
//!
//! The cell's settings are its `lte:` or `nr:` keys.

use super::datatype::Datatype;
use super::metadata::{Metadata, Segment, Whole};
use super::timeline::Timeline;
use crate::error::{Error, Result};
use serde_json::Value;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
pub const NAMESPACES: [&str; 2] = ["lte", "nr"];
/// Of those keys. A change of their meaning takes a new first number.
pub const NAMESPACE_VERSION: &str = "1.0.0";

/// What is known of a file of samples. For a raw one, that is its path.
#[derive(Default)]
pub struct Description {
    pub data: PathBuf,
    pub meta: Option<PathBuf>,
    pub(super) datatype: Option<String>,
    pub(super) hz: Option<f64>,
    pub antennas: Option<u64>,
    /// Each antenna's samples follow the last of the one before.
    pub is_planar: bool,
    pub carrier_hz: Option<f64>,
    /// Where the data file begins in an archive; and its bytes, if more than samples follows them.
    pub base: u64,
    pub extent: Option<u64>,
    pub sha512: Option<String>,
    pub header_bytes: u64,
    pub trailing_bytes: u64,
    /// As far as the annotations reach, or an array does.
    pub least_samples: u64,
    pub is_array: bool,
    pub timeline: Timeline,
    /// The first capture that cannot follow those before it: its sample in the file, and why.
    pub breach: Option<(u64, String)>,
    /// The `lte:` and `nr:` keys.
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
            let file = File::open(&meta).and_then(|file| Ok((file.metadata()?.len(), file)));
            let read = |(bytes, file)| Self::read(&meta, Metadata::read(file, bytes)?, data);
            return file
                .map_err(|cause| format!("cannot read it: {cause}"))
                .and_then(read)
                .map_err(|cause| Error::usage(cause).at(meta.display()));
        }
        if path.extension().is_some_and(|extension| extension == "sigmf") && path.is_file() {
            return Self::unpack(path).map_err(|cause| Error::usage(cause).at(path.display()));
        }
        Ok(Self { data: path.into(), ..Self::default() })
    }

    /// The samples are read where they lie in the archive.
    fn unpack(path: &Path) -> std::result::Result<Self, String> {
        let bad = |cause: std::io::Error| format!("a bad SigMF archive: {cause}");
        let (mut archive, mut metas, mut data) =
            (tar::Archive::new(File::open(path).map_err(bad)?), Vec::new(), Vec::new());
        for entry in archive.entries_with_seek().map_err(bad)? {
            let mut entry = entry.map_err(bad)?;
            let (name, size) = (entry.path().map_err(bad)?.into_owned(), entry.size());
            // macOS adds a hidden file for each one.
            let is = |kind| name.extension().is_some_and(|it| it == kind) && !name.to_string_lossy().contains("._");
            if is(META) && metas.len() < 2 {
                metas.push(Metadata::read(entry.by_ref(), size)?);
            } else if entry.header().entry_type().is_gnu_sparse() {
                return Err("the archive has a sparse file; unpack it with `tar xf`".into());
            } else if is(DATA) && data.len() < 2 {
                data.push((entry.raw_file_position(), size));
            }
        }
        let (Some(meta), [], &[(base, size)]) = (metas.pop(), &metas[..], &data[..]) else {
            return Err("the archive does not hold just one recording; unpack it with `tar xf`".into());
        };
        Ok(Self { data: path.into(), base, extent: Some(size), ..Self::read(path, meta, path.into())? })
    }

    fn read(path: &Path, meta: Metadata, data: PathBuf) -> std::result::Result<Self, String> {
        let whole = |key| meta.get(key).map(|found| found.map(|Whole(number)| number));
        let mut namespaces = Vec::from(NAMESPACES);
        for extension in meta.extensions()? {
            let major = |version: &str| version.trim_start_matches('v').split('.').next().map(str::to_owned);
            let (ours, version) = (
                NAMESPACES.contains(&extension.name.as_str()),
                extension.version.as_deref().unwrap_or(NAMESPACE_VERSION),
            );
            let known = ours && major(version) == major(NAMESPACE_VERSION);
            if !known && extension.optional == Some(false) {
                let name = extension.name;
                return Err(format!(
                    "the extension {name:?} {version:?} is not optional, and harq-hdl does not know it"
                ));
            }
            namespaces.retain(|name| known || *name != extension.name);
        }
        let offset = whole("core:offset")?.unwrap_or(0);
        let reach = meta.annotations.iter().map(|segment| segment.start.0.saturating_add(segment.count.0)).max();
        let mut description = Self {
            data: meta.get::<PathBuf>("core:dataset")?.map_or(data, |name| path.with_file_name(name)),
            meta: Some(path.into()),
            datatype: meta.get("core:datatype")?,
            hz: meta.get("core:sample_rate")?,
            antennas: whole("core:num_channels")?,
            carrier_hz: meta.captures.iter().find_map(|capture| capture.hz),
            sha512: meta.get("core:sha512")?,
            header_bytes: meta.captures.first().map_or(0, |capture| capture.header_bytes.0),
            trailing_bytes: whole("core:trailing_bytes")?.unwrap_or(0),
            least_samples: reach.unwrap_or(0).saturating_sub(offset),
            ..Self::default()
        };
        description.follow(&meta.captures, offset)?;
        for (key, value) in &meta.global {
            let Some((_, name)) = key.split_once(':').filter(|it| namespaces.contains(&it.0)) else { continue };
            let in_file = || meta.get(key).ok()?.map(|Whole(sample)| sample.checked_sub(offset).unwrap_or(sample));
            let text = match (value, in_file().filter(|_| name.ends_with("_start"))) {
                (_, Some(sample)) => description.timeline.time_of(sample).to_string(),
                (Value::String(text), _) => text.clone(),
                (Value::Bool(flag), _) => u8::from(*flag).to_string(),
                (other, _) => other.to_string(),
            };
            description.settings.push((key.clone(), text));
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
