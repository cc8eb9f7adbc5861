//! How a file holds complex samples, by SigMF's names.

use super::Sample;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    I8,
    U8,
    I16,
    U16,
    I24,
    I32,
    F32,
    F64,
}

/// SigMF's name, the names that radios' own tools use, and the bytes of a sample.
const PARTS: [(Part, &str, &[&str], usize); 8] = [
    (Part::I8, "ci8", &["cs8", "sc8"], 2),
    (Part::U8, "cu8", &[], 2),
    (Part::I16, "ci16", &["cs16", "sc16"], 4),
    (Part::U16, "cu16", &[], 4),
    (Part::I24, "ci24", &[], 6),
    (Part::I32, "ci32", &["cs32"], 8),
    (Part::F32, "cf32", &["fc32", "complex64"], 8),
    (Part::F64, "cf64", &["fc64", "complex128"], 16),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Datatype {
    part: Part,
    big_endian: bool,
    pub bytes: usize,
}

impl FromStr for Datatype {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let (name, order) = lower.split_once('_').unwrap_or((&lower, "le"));
        match PARTS.iter().find(|(_, own, others, _)| *own == name || others.contains(&name)) {
            Some(&(part, _, _, bytes)) if ["le", "be"].contains(&order) => {
                Ok(Self { part, big_endian: order == "be", bytes })
            }
            _ => Err(format!(
                "{text:?} is not a type of complex sample; those are {}, with _le or _be for the byte order",
                PARTS.map(|(_, name, ..)| name).join(", ")
            )),
        }
    }
}

impl Datatype {
    /// For an array of complex values, such as `<c8`, or of their parts, such as `<i2`.
    pub fn name_for_numpy(descr: &str) -> Option<String> {
        let (order, kind, bytes) = (descr.get(..1)?, descr.get(1..2)?, descr.get(2..)?.parse::<u8>().ok()?);
        let (kind, bits) = if kind == "c" { ("f", 4 * u32::from(bytes)) } else { (kind, 8 * u32::from(bytes)) };
        Some(format!("c{kind}{bits}_{}", if order == ">" { "be" } else { "le" }))
            .filter(|it| it.parse::<Self>().is_ok())
    }

    /// As many samples as both slices hold. Returns the place of the first that is infinite or not a number.
    pub fn decode(self, bytes: &mut [u8], samples: &mut [Sample]) -> Option<usize> {
        if self.big_endian {
            bytes.chunks_exact_mut(self.bytes / 2).for_each(<[u8]>::reverse);
        }
        match self.part {
            Part::I8 => convert(bytes, samples, |part| i8::from_le_bytes(part).into()),
            Part::U8 => convert(bytes, samples, |[part]| f32::from(part) - 127.5),
            Part::I16 => convert(bytes, samples, |part| i16::from_le_bytes(part).into()),
            Part::U16 => convert(bytes, samples, |part| f32::from(u16::from_le_bytes(part)) - 32767.5),
            Part::I24 => convert(bytes, samples, |[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32),
            Part::I32 => convert(bytes, samples, |part| i32::from_le_bytes(part) as f32),
            Part::F32 => convert(bytes, samples, f32::from_le_bytes),
            Part::F64 => convert(bytes, samples, |part| f64::from_le_bytes(part) as f32),
        }
        let checked = if matches!(self.part, Part::F32 | Part::F64) { bytes.len() / self.bytes } else { 0 };
        samples.iter().take(checked).position(|sample| !(sample.re.is_finite() && sample.im.is_finite()))
    }
}

fn convert<const N: usize>(bytes: &[u8], samples: &mut [Sample], value: impl Fn([u8; N]) -> f32) {
    for (sample, &[re, im]) in samples.iter_mut().zip(bytes.as_chunks::<N>().0.as_chunks().0) {
        *sample = Sample { re: value(re), im: value(im) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_type_and_byte_order_is_read() {
        for (name, bytes, re, im) in [
            ("ci8", &[3, 0xfe][..], 3.0, -2.0),
            ("cu8", &[130, 0], 2.5, -127.5),
            ("ci16_le", &[3, 1, 0xfe, 0xff], 259.0, -2.0),
            ("CI16_BE", &[1, 3, 0xff, 0xfe], 259.0, -2.0),
            ("sc16", &[3, 1, 0, 0x80], 259.0, -32768.0),
            ("cu16_be", &[0x80, 0, 0, 0], 0.5, -32767.5),
            ("ci32_be", &[0, 1, 0, 0, 0xff, 0xff, 0xff, 0xfe], 65536.0, -2.0),
            ("cf32_le", &[0, 0, 0xc0, 0x3f, 0, 0, 0, 0xc0], 1.5, -2.0),
            ("cf32_be", &[0x3f, 0xc0, 0, 0, 0xc0, 0, 0, 0], 1.5, -2.0),
            ("cf64_be", &[0x3f, 0xf8, 0, 0, 0, 0, 0, 0, 0xc0, 0, 0, 0, 0, 0, 0, 0], 1.5, -2.0),
        ] {
            let (datatype, mut sample) = (name.parse::<Datatype>().unwrap(), [Sample::ZERO]);
            assert_eq!(datatype.decode(&mut bytes.to_vec(), &mut sample), None);
            assert_eq!((datatype.bytes, sample), (bytes.len(), [Sample::new(re, im)]), "{name}");
        }
    }

    #[test]
    fn real_samples_and_unknown_orders_are_refused() {
        for name in ["rf32_le", "ci16_me", ""] {
            assert!(name.parse::<Datatype>().unwrap_err().contains("ci8, cu8, ci16"));
        }
    }
}
