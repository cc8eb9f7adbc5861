//! The encoder and the detector of a user's own code, whether it comes from a file or from Rust.

use super::detector::{self, DetectorCore};
use super::encoder::EncoderCore;
use super::entry::Blueprint;
use crate::spec::code::Code;

pub const NO_IDENTIFIER: &str = "is not a plain identifier: use up to 64 letters, digits and `_`, and no digit first";

/// Such text is safe in Verilog, C, YAML, a file name and a tool's command line.
pub fn is_identifier(text: &str) -> bool {
    let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    plain && (1..=64).contains(&text.len()) && !text.starts_with(|c: char| c.is_ascii_digit())
}

pub fn checked_name(name: &str) -> Result<&str, String> {
    if is_identifier(name) { Ok(name) } else { Err(format!("the name {name:?} {NO_IDENTIFIER}")) }
}

pub fn encoder(name: &str, code: &Code) -> Blueprint {
    let (summary, code) = (format!("Encoder for {}", about(name, code)), code.clone());
    Blueprint {
        name: format!("{name}_encoder"),
        summary,
        parameters: &[],
        contents: contents(&code),
        build: Box::new(move |_| EncoderCore::new(code.clone()).with_optional_k().into()),
    }
}

pub fn detector(name: &str, code: &Code) -> Blueprint {
    let (summary, code) = (format!("Maximum-likelihood detector for {}", about(name, code)), code.clone());
    Blueprint {
        name: format!("{name}_detector"),
        summary,
        parameters: detector::parameters(&code),
        contents: contents(&code),
        build: Box::new(move |settings| DetectorCore::with_settings(&code, settings).with_optional_k().into()),
    }
}

fn about(name: &str, code: &Code) -> String {
    let cosets = if code.cosets().len() > 1 { format!(" in {} cosets", code.cosets().len()) } else { String::new() };
    format!("the ({},{}) code {name}{cosets}, of minimum distance {}", code.n(), code.max_k(), code.distance())
}

fn contents(code: &Code) -> String {
    let words: Vec<String> = code.rows().iter().chain(code.cosets()).map(|word| format!("{word:x}")).collect();
    format!(" {} {} {}", code.n(), code.max_k(), words.join(" "))
}
