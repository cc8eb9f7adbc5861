//! The samples of a recording, a stretch at a time, with its checksum taken on the way.

use super::Sample;
use super::datatype::Datatype;
use super::sigmf::Description;
use crate::error::{Error, Result};
use crate::npy::SECOND_ARRAY;
use sha2::{Digest, Sha512};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

/// What describes a raw file, or corrects the metadata.
#[derive(Clone, Copy)]
pub struct Stated {
    pub datatype: Option<Datatype>,
    pub hz: Option<f64>,
    pub antennas: Option<usize>,
}

pub struct Recording {
    pub description: Description,
    pub hz: f64,
    pub antennas: usize,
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
    pub fn open(path: &Path, stated: Stated) -> Result<Self> {
        let description = Description::find(path)?;
        Self::new(File::open(&description.data).map_err(Error::unreadable(&description.data))?, description, stated)
    }

    /// A file that is open, and has nothing else.
    pub fn of_samples(file: File, path: &Path, stated: Stated) -> Result<Self> {
        Self::new(file, Description { data: path.into(), ..Description::default() }, stated)
    }

    fn new(mut file: File, mut description: Description, Stated { datatype, hz, antennas }: Stated) -> Result<Self> {
        let data = &description.data.clone();
        let facts = file.metadata().map_err(Error::unreadable(data))?;
        if facts.is_dir() {
            return Err(Error::unreadable(data)(io::ErrorKind::IsADirectory.into()));
        }
        if description.base > 0 {
            file.seek(SeekFrom::Start(description.base)).map_err(Error::unreadable(data))?;
        }
        let mut file = BufReader::new(file);
        if description.header_bytes == 0 && description.base == 0 {
            let start = file.fill_buf().map_err(Error::unreadable(data))?;
            description.look_at(start, datatype).map_err(|cause| Error::usage(cause).at(data.display()))?;
        }
        let datatype = datatype.map_or_else(|| description.datatype(), Ok)?;
        let hz = hz.map_or_else(|| description.hz(), Ok)?;
        let antennas = antennas.or(description.antennas.map(|count| count as usize)).unwrap_or(1);
        if ![1, 2, 4].contains(&antennas) {
            return Err(description.error(format!("it has {antennas} antennas' channels; give 1, 2 or 4")));
        }
        let bytes = facts.len().saturating_sub(description.base).min(description.extent.unwrap_or(u64::MAX));
        let recording = Self {
            hz,
            antennas,
            datatype,
            file,
            end: facts.is_file().then(|| bytes.saturating_sub(description.trailing_bytes)),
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

    /// The bytes of a sample on all antennas.
    fn size(&self) -> u64 {
        (self.antennas * self.datatype.bytes) as u64
    }

    /// The whole samples in the file, if that is known yet.
    fn samples(&self) -> Option<u64> {
        self.end.map(|end| end.saturating_sub(self.description.header_bytes) / self.size())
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

    /// The samples from `first` on, with the antennas in turn. It leaves those before the recording, in its gaps and
    /// after it as they are.
    pub fn read(&mut self, first: i64, samples: &mut [Sample]) -> Result<()> {
        let (antennas, size) = (self.antennas, self.datatype.bytes as u64);
        let end = (first + (samples.len() / antennas) as i64).max(0) as u64;
        let span = first.max(0) as u64..end.min(self.length().unwrap_or(end));
        for (stretch, sample) in self.description.timeline.recorded(span).collect::<Vec<_>>() {
            let count = (stretch.end - stretch.start) as usize;
            let samples = &mut samples[(stretch.start as i64 - first) as usize * antennas..][..count * antennas];
            if !self.description.is_planar {
                self.decode(sample, sample.saturating_mul(self.size()), samples)?;
                continue;
            }
            for antenna in 0..antennas {
                let (mut own, place) =
                    (vec![Sample::ZERO; count], antenna as u64 * self.description.least_samples + sample);
                self.decode(sample, place.saturating_mul(size), &mut own)?;
                samples[antenna..].iter_mut().step_by(antennas).zip(own).for_each(|(sample, own)| *sample = own);
            }
        }
        Ok(())
    }

    /// From so many bytes after the header, where that sample lies.
    fn decode(&mut self, sample: u64, place: u64, samples: &mut [Sample]) -> Result<()> {
        self.go_to(place.saturating_add(self.description.header_bytes))?;
        self.fetch((samples.len() * self.datatype.bytes) as u64)?;
        let Some(bad) = self.datatype.decode(&mut self.bytes, samples) else { return Ok(()) };
        let sample = sample + (bad / if self.description.is_planar { 1 } else { self.antennas }) as u64;
        Err(self.error(format!("sample {sample} is not a finite number; is the datatype right?")))
    }

    /// Checks that the file is whole and is the one that its metadata describes.
    pub fn verify(&mut self) -> Result<()> {
        if self.hash.is_some() || self.end.is_none() {
            self.go_to(u64::MAX)?;
        }
        self.check_array()?;
        let (length, promised) = (self.samples().unwrap_or(0), self.description.least_samples);
        let spare = self.end.unwrap_or(0).saturating_sub(self.description.header_bytes) % self.size();
        if length < promised {
            let promiser = if self.description.meta.is_none() { "its header" } else { "its metadata" };
            return Err(self.error(format!("truncated: it has {length} samples, and {promiser} describes {promised}")));
        }
        if spare > 0 {
            let size = self.size();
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
            self.file.seek(SeekFrom::Start(self.description.base.saturating_add(known))).map_err(|cause| {
                self.error(format!("--start auto and queries out of order need a file that can be read twice: {cause}"))
            })?;
            self.position = known;
        }
        while self.position < position && self.fetch((position - self.position).min(1 << 16))? {}
        Ok(())
    }

    /// Reads into `bytes`, and tells whether there were that many.
    fn fetch(&mut self, count: u64) -> Result<bool> {
        self.bytes.clear();
        self.bytes.reserve(count as usize);
        let left = self.description.extent.map_or(count, |extent| extent.saturating_sub(self.position));
        (&mut self.file)
            .take(count.min(left))
            .read_to_end(&mut self.bytes)
            .map_err(Error::unreadable(&self.description.data))?;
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
