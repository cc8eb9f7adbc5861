//! Writes a SigMF recording.

use super::rate::{Rate, Sample, turn};
use super::sigmf::{NAMESPACE_VERSION, NAMESPACES, pair};
use super::{Recording, Source, Stated};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use serde_json::{Value, json};
use sha2::{Digest, Sha512};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The longest silence, in bytes. A slip in an index should not fill the disk.
const LONGEST_SILENCE: u64 = 1 << 30;

/// Those of a radio. Its carrier lies so far above its centre, and its clock is so fast.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Errors {
    pub offset_hz: f64,
    pub ppm: f64,
}

/// A recording of `cf32_le` in the making. Dropped, it leaves nothing behind.
pub struct Draft {
    meta: files::Draft,
    data: files::Draft,
    rate: Rate,
    antennas: usize,
    length: u64,
}

fn bytes(samples: impl Iterator<Item = Sample>) -> Vec<u8> {
    samples.flat_map(|sample| [sample.re, sample.im]).flat_map(f32::to_le_bytes).collect()
}

impl Draft {
    pub fn new(name: &Path, rate: Rate, antennas: usize) -> Result<Self> {
        let [meta, data] = pair(name);
        Ok(Self { meta: files::Draft::new(&meta)?, data: files::Draft::new(&data)?, rate, antennas, length: 0 })
    }

    /// The most slots in a row that may be left out.
    pub fn longest_silence(&self) -> u64 {
        LONGEST_SILENCE / (self.antennas * self.rate.slot() * size_of::<Sample>()) as u64
    }

    /// Adds each antenna's samples to what the recording holds from `first` on. Those that are left out are silent.
    pub fn add(&mut self, first: u64, antennas: &[&[Sample]]) -> Result<()> {
        let (size, count) = (self.antennas * size_of::<Sample>(), antennas[0].len());
        let (place, file, mut old) = (SeekFrom::Start(first * size as u64), &mut self.data.file, vec![0; count * size]);
        let known = (self.length.saturating_sub(first) as usize).min(count);
        file.seek(place)
            .and_then(|_| file.read_exact(&mut old[..known * size]))
            .map_err(Error::unreadable(&self.data.path))?;
        let sum = |(n, &[re, im]): (usize, &[[u8; 4]; 2])| {
            Sample::new(f32::from_le_bytes(re), f32::from_le_bytes(im))
                + antennas[n % antennas.len()][n / antennas.len()]
        };
        let new = bytes(old.as_chunks::<4>().0.as_chunks().0.iter().enumerate().map(sum));
        self.length = self.length.max(first + count as u64);
        file.seek(place).and_then(|_| file.write_all(&new)).map_err(Error::io("write", &self.data.path))
    }

    /// The samples as a radio with the file's rate and those errors would have taken them.
    fn retake(&mut self, errors: Errors) -> Result<()> {
        let (path, hz) = (self.data.path.clone(), self.rate.file_hz * (1.0 + 1e-6 * errors.ppm));
        let mut clean = std::mem::replace(&mut self.data, files::Draft::new(&path)?);
        let file = clean.file.rewind().and_then(|()| clean.file.try_clone()).map_err(Error::unreadable(&path))?;
        let stated = Stated { datatype: "cf32".parse().ok(), hz: Some(self.rate.hz()), antennas: Some(self.antennas) };
        let mut source = Source::new(Recording::of_samples(file, &path, stated)?, hz / self.rate.hz());
        self.length = source.length().unwrap_or(0);
        for first in (0..self.length as i64).step_by(self.rate.slot()) {
            source.release(first);
            let samples = source.read(first, self.rate.slot().min(self.length as usize - first as usize))?;
            let tuned = |(n, sample): (usize, &Sample)| {
                sample * turn(errors.offset_hz * (first + (n / self.antennas) as i64) as f64 / hz)
            };
            let tuned = bytes(samples.iter().enumerate().map(tuned));
            self.data.write_all(&tuned).map_err(Error::io("write", &path))?;
        }
        Ok(())
    }

    pub fn commit(mut self, settings: &[(&str, String)], errors: Errors) -> Result<()> {
        let _shown = Progress::passing("Finishing the samples");
        if errors != Errors::default() || self.rate.file_hz != self.rate.hz() {
            self.retake(errors)?;
        }
        let (mut hash, file) = (Sha512::new(), &mut self.data.file);
        file.rewind().and_then(|()| io::copy(file, &mut hash)).map_err(Error::io("write", &self.data.path))?;
        let is_nr = usize::from(self.rate.mu.is_some());
        let number =
            |text: &str| serde_json::from_str::<serde_json::Number>(text).map_or_else(|_| json!(text), Value::from);
        let mut meta = json!({
            "global": {
                "core:datatype": "cf32_le",
                "core:sample_rate": number(&self.rate.file_hz.to_string()),
                "core:num_channels": self.antennas,
                "core:version": "1.2.0",
                "core:description": format!("An {} uplink carrier with PUCCH transmissions", ["LTE", "NR"][is_nr]),
                "core:recorder": concat!("harq-hdl ", env!("CARGO_PKG_VERSION")),
                "core:sha512": format!("{:x}", hash.finalize()),
                "core:extensions": [{"name": NAMESPACES[is_nr], "version": NAMESPACE_VERSION, "optional": true}],
            },
            "captures": [{"core:sample_start": 0}],
            "annotations": [{
                "core:sample_start": 0,
                "core:sample_count": self.length,
                "core:label": (["whole subframes", "whole slots"][is_nr]),
            }],
        });
        for (name, text) in settings {
            meta["global"][format!("{}:{name}", NAMESPACES[is_nr])] = number(text);
            if *name == "carrier_hz" {
                meta["captures"][0]["core:frequency"] = number(text);
            }
        }
        // Both are written in full before either takes the place of an older recording's.
        self.meta.write_all(format!("{meta:#}\n").as_bytes()).map_err(Error::io("write", &self.meta.path))?;
        self.data.commit().and_then(|()| self.meta.commit())
    }
}
