//! The samples of a recording, a stretch at a time, with its checksum taken on the way.

use super::Sample;
use super::datatype::Datatype;
use super::scfdma::{Grid, Rate};
use super::sigmf::Description;
use crate::error::{Error, Result};
use sha2::{Digest, Sha512};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

pub struct Recording {
    pub description: Description,
    pub rate: Rate,
    /// How far above its centre the carrier lies.
    pub offset_hz: f64,
    datatype: Datatype,
    file: File,
    /// Where the samples end; a pipe tells that only when it gets there.
    end: Option<u64>,
    position: u64,
    /// The furthest position so far. All before it is in `hash`.
    reached: u64,
    hash: Option<Sha512>,
    bytes: Vec<u8>,
}

impl Recording {
    /// `datatype` and `hz` describe a raw file, or correct the metadata.
    pub fn open(path: &Path, datatype: Option<Datatype>, hz: Option<f64>) -> Result<Self> {
        let description = Description::find(path)?;
        let data = &description.data;
        let file = File::open(data).map_err(Error::unreadable(data))?;
        let facts = file.metadata().map_err(Error::unreadable(data))?;
        if facts.is_dir() {
            return Err(Error::unreadable(data)(io::ErrorKind::IsADirectory.into()));
        }
        let datatype = datatype.map_or_else(|| description.datatype(), Ok)?;
        let hz = hz.map_or_else(|| description.hz(), Ok)?;
        Ok(Self {
            rate: Rate::new(hz).map_err(|error| error.at(path.display()))?,
            offset_hz: 0.0,
            datatype,
            file,
            end: facts.is_file().then(|| facts.len().saturating_sub(description.trailing_bytes)),
            position: 0,
            reached: 0,
            hash: description.sha512.is_some().then(Sha512::new),
            bytes: Vec::new(),
            description,
        })
    }

    /// For its subframes; see [`Grid::new`].
    pub(super) fn grid(&self, extended: bool, back: f64) -> Grid {
        Grid::new(self.rate, extended, back, self.offset_hz)
    }

    /// The whole samples in it, if that is known yet.
    pub fn length(&self) -> Option<u64> {
        self.end.map(|end| end.saturating_sub(self.description.header_bytes) / self.datatype.bytes as u64)
    }

    /// The samples from `first` on, with zeros before the recording and after it. Returns how many are after it.
    pub fn read(&mut self, first: i64, samples: &mut [Sample]) -> Result<usize> {
        let (before, samples) = samples.split_at_mut((first.min(0).unsigned_abs() as usize).min(samples.len()));
        let (first, size) = (first.max(0) as u64, self.datatype.bytes as u64);
        let wanted = (samples.len() as u64).min(self.length().map_or(u64::MAX, |length| length.saturating_sub(first)));
        self.bytes.clear();
        if wanted > 0 {
            self.go_to(first.saturating_mul(size).saturating_add(self.description.header_bytes))?;
            self.fetch(wanted * size)?;
        }
        if let Some(place) = self.datatype.decode(&mut self.bytes, samples) {
            let cause = format!("sample {} is not a finite number; is the datatype right?", first + place as u64);
            return Err(self.error(cause));
        }
        let after = &mut samples[self.bytes.len() / self.datatype.bytes..];
        before.fill(Sample::ZERO);
        after.fill(Sample::ZERO);
        Ok(after.len())
    }

    /// Checks that the file is whole and is the one that its metadata describes.
    pub fn verify(&mut self) -> Result<()> {
        if self.hash.is_some() || self.end.is_none() {
            self.go_to(u64::MAX)?;
        }
        let (length, promised) = (self.length().unwrap_or(0), self.description.least_samples);
        let spare = self.end.unwrap_or(0).saturating_sub(self.description.header_bytes) % self.datatype.bytes as u64;
        if length < promised {
            return Err(
                self.error(format!("truncated: it has {length} samples, and its metadata describes {promised}"))
            );
        }
        if spare > 0 {
            let size = self.datatype.bytes;
            return Err(self.error(format!("truncated: sample {length} has only {spare} of its {size} bytes")));
        }
        match self.hash.clone().zip(self.description.sha512.as_ref()) {
            Some((hash, stated)) if !format!("{:x}", hash.clone().finalize()).eq_ignore_ascii_case(stated) => {
                Err(self
                    .error("the checksum is not the core:sha512 of its metadata; it is damaged or truncated".into()))
            }
            _ => Ok(()),
        }
    }

    pub fn error(&self, cause: String) -> Error {
        Error::usage(cause).at(self.description.data.display())
    }

    /// What is new is read on the way, for the checksum and because a pipe cannot skip.
    fn go_to(&mut self, position: u64) -> Result<()> {
        let known = if self.hash.is_none() && self.end.is_some() { position } else { position.min(self.reached) };
        if known != self.position {
            self.position = self.file.seek(SeekFrom::Start(known)).map_err(|cause| {
                self.error(format!("--start auto and queries out of order need a file that can be read twice: {cause}"))
            })?;
        }
        while self.position < position && self.fetch((position - self.position).min(1 << 16))? {}
        Ok(())
    }

    /// Reads into `bytes`, and tells whether there were that many.
    fn fetch(&mut self, count: u64) -> Result<bool> {
        self.bytes.clear();
        self.bytes.reserve(count as usize);
        (&self.file).take(count).read_to_end(&mut self.bytes).map_err(Error::unreadable(&self.description.data))?;
        if let Some(hash) = &mut self.hash {
            hash.update(self.bytes.get((self.reached - self.position) as usize..).unwrap_or_default());
        }
        self.position += self.bytes.len() as u64;
        self.reached = self.reached.max(self.position);
        let whole = self.bytes.len() as u64 == count;
        if !whole {
            self.end.get_or_insert(self.position);
        }
        Ok(whole)
    }
}
