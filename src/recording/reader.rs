//! The samples of a recording, a stretch at a time, with its checksum taken on the way.

use super::Sample;
use super::datatype::Datatype;
use super::scfdma::{Grid, Rate};
use super::sigmf::Description;
use crate::error::{Error, Result};
use crate::npy::SECOND_ARRAY;
use sha2::{Digest, Sha512};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

pub struct Recording {
    pub description: Description,
    pub rate: Rate,
    /// How far above its centre the carrier lies.
    pub offset_hz: f64,
    datatype: Datatype,
    file: BufReader<File>,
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
        let mut description = Description::find(path)?;
        let data = &description.data.clone();
        let file = File::open(data).map_err(Error::unreadable(data))?;
        let facts = file.metadata().map_err(Error::unreadable(data))?;
        if facts.is_dir() {
            return Err(Error::unreadable(data)(io::ErrorKind::IsADirectory.into()));
        }
        let mut file = BufReader::new(file);
        if description.header_bytes == 0 {
            let start = file.fill_buf().map_err(Error::unreadable(data))?;
            description.look_at(start, datatype).map_err(|cause| Error::usage(cause).at(data.display()))?;
        }
        let datatype = datatype.map_or_else(|| description.datatype(), Ok)?;
        let hz = hz.map_or_else(|| description.hz(), Ok)?;
        let recording = Self {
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
        };
        match &recording.description.breach {
            // SigMF says to ignore a capture past the end.
            Some((sample, cause)) if recording.samples().is_none_or(|samples| *sample < samples) => {
                Err(recording.description.error(cause.clone()))
            }
            _ => recording.check_array().map(|()| recording),
        }
    }

    /// For its subframes; see [`Grid::new`].
    pub(super) fn grid(&self, extended: bool, back: f64) -> Grid {
        Grid::new(self.rate, extended, back, self.offset_hz)
    }

    /// The whole samples in the file, if that is known yet.
    fn samples(&self) -> Option<u64> {
        self.end.map(|end| end.saturating_sub(self.description.header_bytes) / self.datatype.bytes as u64)
    }

    /// With those that were dropped between them, as all samples are counted here.
    pub fn length(&self) -> Option<u64> {
        self.samples().map(|count| count.checked_sub(1).map_or(0, |last| self.description.timeline.time_of(last) + 1))
    }

    pub fn dropped(&self) -> u64 {
        self.length().zip(self.samples()).map_or(0, |(length, samples)| length - samples)
    }

    /// Whether none of these samples was dropped.
    pub fn is_unbroken(&self, span: Range<i64>) -> bool {
        let span = span.start.max(0) as u64..span.end.max(0) as u64;
        self.description.timeline.recorded(span.clone()).next().is_some_and(|(stretch, _)| stretch == span)
    }

    /// The dropped samples in a row from `first` on.
    pub fn gap_at(&self, first: i64) -> u64 {
        let first = first.max(0) as u64;
        self.description.timeline.recorded(first..u64::MAX).next().map_or(0, |(stretch, _)| stretch.start - first)
    }

    /// The samples from `first` on, with zeros before the recording, in its gaps and after it. Returns how many are
    /// after it.
    pub fn read(&mut self, first: i64, samples: &mut [Sample]) -> Result<usize> {
        samples.fill(Sample::ZERO);
        let (end, size) = ((first + samples.len() as i64).max(0) as u64, self.datatype.bytes as u64);
        let span = first.max(0) as u64..end.min(self.length().unwrap_or(end));
        for (stretch, sample) in self.description.timeline.recorded(span).collect::<Vec<_>>() {
            self.go_to(sample.saturating_mul(size).saturating_add(self.description.header_bytes))?;
            self.fetch((stretch.end - stretch.start) * size)?;
            let samples = &mut samples[(stretch.start as i64 - first) as usize..];
            if let Some(place) = self.datatype.decode(&mut self.bytes, samples) {
                let cause = format!("sample {} is not a finite number; is the datatype right?", sample + place as u64);
                return Err(self.error(cause));
            }
        }
        Ok(end.saturating_sub(self.length().unwrap_or(end)).min(samples.len() as u64) as usize)
    }

    /// Checks that the file is whole and is the one that its metadata describes.
    pub fn verify(&mut self) -> Result<()> {
        if self.hash.is_some() || self.end.is_none() {
            self.go_to(u64::MAX)?;
        }
        self.check_array()?;
        let (length, promised) = (self.samples().unwrap_or(0), self.description.least_samples);
        let spare = self.end.unwrap_or(0).saturating_sub(self.description.header_bytes) % self.datatype.bytes as u64;
        if length < promised {
            let promiser = if self.description.is_array { "its header" } else { "its metadata" };
            return Err(self.error(format!("truncated: it has {length} samples, and {promiser} describes {promised}")));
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

    fn check_array(&self) -> Result<()> {
        let is_longer = self.samples().is_some_and(|samples| samples > self.description.least_samples);
        if self.description.is_array && is_longer { Err(self.error(SECOND_ARRAY.into())) } else { Ok(()) }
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
        (&mut self.file).take(count).read_to_end(&mut self.bytes).map_err(Error::unreadable(&self.description.data))?;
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
