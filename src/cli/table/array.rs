//! NumPy's .npy files, a frame at a time.

use crate::npy::{self, SECOND_ARRAY, described};
use npyz::{DType, Deserialize, Order, TypeRead};
use num_complex::Complex;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

const LONGEST_FRAME: u64 = 1 << 17;
/// How much of an array in Fortran's order is turned round at a time.
const BATCH_BYTES: usize = 1 << 22;

/// One value's bytes to its text.
type Print = Box<dyn Fn(&[u8]) -> io::Result<String>>;

enum Data {
    ByFrame(Box<dyn Read>),
    /// Each value of all frames, and then the next. The batch is in the same order.
    ByValue {
        file: File,
        batch: Vec<u8>,
        frames: usize,
    },
}

pub struct Array {
    data: Data,
    print: Print,
    pub shape: Vec<u64>,
    pub complex: bool,
    /// The bytes of a value.
    size: usize,
    /// The values of a frame, and those in each of its rows.
    length: usize,
    across: usize,
    frames: u64,
    /// The frames given out so far.
    pub done: u64,
}

fn printer<T: Deserialize + 'static>(dtype: &DType, text: fn(T) -> String) -> Option<Print> {
    let reader = T::reader(dtype).ok()?;
    Some(Box::new(move |bytes| reader.read_one(bytes).map(text)))
}

/// Rust has no such type yet.
fn half(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f32::from(bits & 1023) / 1024.0);
    let size = match exponent {
        0 => fraction * 2_f32.powi(-14),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        _ => (1.0 + fraction) * 2_f32.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

fn printer_of(dtype: &DType) -> Option<Print> {
    macro_rules! plain {
        ($($kind:ty),*) => { None$(.or_else(|| printer::<$kind>(dtype, |value| value.to_string())))* };
    }
    if let DType::Plain(kind) = dtype
        && let Some(order) = kind.to_string().strip_suffix("f2")
    {
        return printer(&DType::Plain(format!("{order}u2").parse().ok()?), |bits| half(bits).to_string());
    }
    plain!(i8, i16, i32, i64, u8, u16, u32, u64, f32, f64)
        .or_else(|| printer(dtype, |value: bool| u8::from(value).to_string()))
        .or_else(|| printer(dtype, |value: Complex<f32>| format!("{} {}", value.re, value.im)))
        .or_else(|| printer(dtype, |value: Complex<f64>| format!("{} {}", value.re, value.im)))
}

impl Array {
    pub fn new(source: impl Read + 'static) -> Result<Self, String> {
        let mut source = BufReader::new(source);
        let header = npy::header(&mut source)?;
        let (dtype, shape) = (header.dtype(), header.shape().to_vec());
        let Some((print, size)) = printer_of(&dtype).zip(dtype.num_bytes()) else {
            return Err(format!("the array's type is {}; save x.astype(float) or x.astype(complex)", dtype.descr()));
        };
        let (frames, length, across) = match shape[..] {
            [length] | [length, 1] => (1, length, length),
            [frames, length] => (frames, length, length),
            [frames, rows, across] if across == 2 || across.is_multiple_of(12) => (frames, rows * across, across),
            _ => (0, 0, 0),
        };
        if !(1..=LONGEST_FRAME).contains(&length) {
            return Err(format!(
                "the array's shape is {shape:?}; give [values], [frames, values] or [frames, symbols, subcarriers], \
                 with up to {LONGEST_FRAME} values in a frame"
            ));
        }
        let data = if header.order() == Order::C {
            Data::ByFrame(Box::new(source))
        } else {
            // A pipe cannot be read in strides.
            let copy = tempfile::tempfile().and_then(|mut file| io::copy(&mut source, &mut file).map(|_| file));
            let file = copy.map_err(|cause| format!("cannot make a temporary copy: {cause}"))?;
            Data::ByValue { file, batch: Vec::new(), frames: (BATCH_BYTES / (length as usize * size)).max(1) }
        };
        let (complex, length, across) = (dtype.descr().contains('c'), length as usize, across as usize);
        Ok(Self { data, print, shape, complex, size, length, across, frames, done: 0 })
    }

    /// The next frame as a plain list.
    pub fn next(&mut self) -> Result<Option<String>, String> {
        if self.done == self.frames {
            let rest: &mut dyn Read = match &mut self.data {
                Data::ByFrame(source) => source,
                // The last batch has ended at the array's last value.
                Data::ByValue { file, .. } => file,
            };
            let more = rest.read(&mut [0]).map_err(|cause| described(&cause))? > 0;
            return if more { Err(SECOND_ARRAY.into()) } else { Ok(None) };
        }
        let values =
            self.bytes().and_then(|bytes| bytes.chunks(self.size).map(&self.print).collect::<io::Result<Vec<_>>>());
        self.done += 1;
        values.map(|values| Some(values.join(" "))).map_err(|cause| described(&cause))
    }

    fn bytes(&mut self) -> io::Result<Vec<u8>> {
        let (size, mut bytes) = (self.size, vec![0; self.length * self.size]);
        match &mut self.data {
            Data::ByFrame(source) => source.read_exact(&mut bytes)?,
            Data::ByValue { file, batch, frames } => {
                let place = (self.done % *frames as u64) as usize;
                if place == 0 {
                    let run = (self.frames - self.done).min(*frames as u64) as usize * size;
                    batch.resize(self.length * run, 0);
                    for (value, run) in batch.chunks_mut(run).enumerate() {
                        file.seek(SeekFrom::Start((value as u64 * self.frames + self.done) * size as u64))?;
                        file.read_exact(run)?;
                    }
                }
                let (run, rows) = (batch.len() / self.length, self.length / self.across);
                for (n, value) in bytes.chunks_mut(size).enumerate() {
                    value.copy_from_slice(
                        &batch[(n % self.across * rows + n / self.across) * run + place * size..][..size],
                    );
                }
            }
        }
        Ok(bytes)
    }
}
