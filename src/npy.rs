//! The header of NumPy's .npy files.

use npyz::NpyHeader;
use std::io::{self, Read};

pub const MAGIC: &[u8] = b"\x93NUMPY";
pub const SECOND_ARRAY: &str = "there is more after the array, as when numpy.save is called twice on one file; join \
                                the arrays with numpy.concatenate, and save that";
const LONGEST_HEADER: usize = 4096;

pub fn header(source: &mut impl Read) -> Result<NpyHeader, String> {
    checked(source).map_err(|cause| format!("bad .npy header: {}", described(&cause)))
}

/// The crate trusts a header's sizes and its nesting, so those are checked first.
fn checked(source: &mut impl Read) -> io::Result<NpyHeader> {
    let mut bytes = vec![0; MAGIC.len() + 6];
    source.read_exact(&mut bytes)?;
    let (before, length) = match bytes[MAGIC.len()..] {
        [1, _, low, high, ..] => (MAGIC.len() + 4, u32::from_le_bytes([low, high, 0, 0])),
        ref rest => (bytes.len(), u32::from_le_bytes([rest[2], rest[3], rest[4], rest[5]])),
    };
    let start = bytes.len();
    bytes.resize((before + length as usize).clamp(start, LONGEST_HEADER), 0);
    source.read_exact(&mut bytes[start..])?;
    let text = String::from_utf8_lossy(&bytes[before..]);
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<f64>().ok());
    let size: f64 = numbers.map(|number| number.max(1.0)).product();
    if length as usize > text.len() || size > 1e18 || text.matches(['(', '[', '{']).count() > 8 {
        return Err(io::Error::other("it is not that of a plain array of numbers"));
    }
    NpyHeader::from_reader(&bytes[..])
}

pub fn described(cause: &io::Error) -> String {
    if cause.kind() == io::ErrorKind::UnexpectedEof { "the file is truncated".into() } else { cause.to_string() }
}
