//! Writes a SigMF recording.

use super::scfdma::{Rate, Sample};
use super::sigmf::{NAMESPACE, NAMESPACE_VERSION, pair};
use crate::error::{Error, Result};
use crate::files;
use crate::progress::Progress;
use serde_json::{Value, json};
use sha2::{Digest, Sha512};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

/// The longest silence, in bytes. A slip in an index should not fill the disk.
const LONGEST_SILENCE: u64 = 1 << 30;

/// A recording of `cf32_le` in the making. Dropped, it leaves nothing behind.
pub struct Draft {
    meta: files::Draft,
    data: files::Draft,
    rate: Rate,
    subframes: u64,
}

impl Draft {
    pub fn new(name: &Path, rate: Rate) -> Result<Self> {
        let [meta, data] = pair(name);
        Ok(Self { meta: files::Draft::new(&meta)?, data: files::Draft::new(&data)?, rate, subframes: 0 })
    }

    /// The most subframes in a row that may be left out.
    pub fn longest_silence(&self) -> u64 {
        LONGEST_SILENCE / (self.rate.subframe() * size_of::<Sample>()) as u64
    }

    /// Adds to what the subframe holds so far. Those that are left out are silent.
    pub fn add(&mut self, index: u64, samples: &[Sample]) -> Result<()> {
        let mut bytes = vec![0; size_of_val(samples)];
        let (place, file) = (SeekFrom::Start(index * bytes.len() as u64), &mut self.data.file);
        if index < self.subframes {
            file.seek(place).and_then(|_| file.read_exact(&mut bytes)).map_err(Error::unreadable(&self.data.path))?;
        }
        for ([re, im], sample) in bytes.as_chunks_mut::<4>().0.as_chunks_mut().0.iter_mut().zip(samples) {
            *re = (f32::from_le_bytes(*re) + sample.re).to_le_bytes();
            *im = (f32::from_le_bytes(*im) + sample.im).to_le_bytes();
        }
        self.subframes = self.subframes.max(index + 1);
        file.seek(place).and_then(|_| file.write_all(&bytes)).map_err(Error::io("write", &self.data.path))
    }

    pub fn commit(mut self, settings: &[(&str, String)]) -> Result<()> {
        let _shown = Progress::passing("Taking the checksum");
        let (mut hash, file) = (Sha512::new(), &mut self.data.file);
        file.rewind().and_then(|()| io::copy(file, &mut hash)).map_err(Error::io("write", &self.data.path))?;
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
        self.meta.write_all(format!("{meta:#}\n").as_bytes()).map_err(Error::io("write", &self.meta.path))?;
        self.data.commit().and_then(|()| self.meta.commit())
    }
}
