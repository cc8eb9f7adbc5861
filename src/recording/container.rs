//! Files that have a header of their own before their samples: NumPy's arrays and WAV.

use super::datatype::Datatype;
use super::sigmf::Description;
use crate::npy;
use npyz::Order;

/// How files begin that are neither.
const OTHERS: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a zip or .npz archive"),
    (b"\x1f\x8b\x08\x08", "compressed with gzip"),
    (b"RF64", "a WAV file of over 4 GB"),
    (b"MATLAB ", "a .mat file"),
    (b"\x89HDF", "an HDF5 file"),
];

impl Description {
    /// Takes in what the data file's first bytes say of it.
    pub fn look_at(&mut self, start: &[u8], stated: Option<Datatype>) -> Result<(), String> {
        if let Some((_, kind)) = OTHERS.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(format!("this is {kind}; save its samples alone, or as .npy"));
        }
        let mut rest = start;
        let name = match start {
            [b'R', b'I', b'F', b'F', ..] => self.wav(&mut rest)?,
            _ if start.starts_with(npy::MAGIC) => self.array(&mut rest, stated.is_some())?,
            _ => return Ok(()),
        };
        if stated.or(self.datatype().ok()).is_some_and(|stated| name.parse() != Ok(stated)) {
            return Err(format!(
                "the {} holds {name}, and not the datatype that is given",
                if self.is_array { "array" } else { "file" }
            ));
        }
        (self.datatype, self.header_bytes) = (Some(name), (start.len() - rest.len()) as u64);
        self.extent = self.extent.map(|data| data + self.header_bytes);
        Ok(())
    }

    /// I and Q are a pair of channels.
    fn wav(&mut self, rest: &mut &[u8]) -> Result<String, String> {
        let reader = hound::WavReader::new(rest).map_err(|cause| format!("a bad WAV file: {cause}"))?;
        let hound::WavSpec { channels, sample_rate, bits_per_sample: bits, sample_format } = reader.spec();
        if channels % 2 == 1 {
            return Err(format!("the WAV file has {channels} channels; I and Q need two"));
        }
        (self.antennas, self.hz) = (Some((channels / 2).into()), Some(sample_rate.into()));
        self.least_samples = reader.duration().into();
        // A recorder that was cut off has not written the length.
        self.extent = Some(u64::from(reader.len()) * u64::from(bits / 8)).filter(|&bytes| bytes > 0);
        let kind = if sample_format == hound::SampleFormat::Float {
            'f'
        } else if bits == 8 {
            'u'
        } else {
            'i'
        };
        Ok(format!("c{kind}{bits}_le"))
    }

    fn array(&mut self, rest: &mut &[u8], is_stated: bool) -> Result<String, String> {
        let header = npy::header(rest)?;
        let (descr, shape) = (header.dtype().descr().replace('\'', ""), header.shape());
        let (is_complex, in_rows) = (descr.contains('c'), header.order() == Order::C);
        let (samples, antennas, one_by_one) = match *shape {
            [samples] if is_complex => (samples, 1, false),
            [samples, antennas @ ..=4] if is_complex => (samples, antennas, !in_rows),
            [antennas @ ..=4, samples] if is_complex => (samples, antennas, in_rows),
            [samples, 2] if in_rows => (samples, 1, false),
            [parts] if is_stated => (parts.div_ceil(2), 1, false),
            _ => {
                return Err(format!(
                    "the array is {descr} of shape {shape:?}; save a complex vector for each antenna, or rows of I \
                     and Q in C order. A vector of I and Q in turn needs --datatype"
                ));
            }
        };
        (self.least_samples, self.antennas) = (samples, Some(antennas));
        (self.is_array, self.is_planar) = (true, one_by_one && antennas > 1);
        Datatype::name_for_numpy(&descr).ok_or_else(|| format!("the array is {descr}; save it as complex"))
    }
}
