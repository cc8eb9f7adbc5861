//! The text of one value, read or quoted.

use std::ops::RangeInclusive;

pub const AS_TEXT: &str = "In a spreadsheet, write 0b before the bits, or format the column as text";

/// A cell as a message shows it: quoted, escaped and short.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None if text.is_empty() => "the empty cell".into(),
        None => format!("{text:?}"),
    }
}

pub fn span<T: std::fmt::Display + PartialEq>(range: &RangeInclusive<T>) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("{} to {}", range.start(), range.end())
    }
}

pub fn real(text: &str) -> Option<f64> {
    text.replace('\u{2212}', "-").parse().ok().filter(|real: &f64| !real.is_nan())
}

/// Also takes `3.0`, `3e+00` and a typographic minus, which spreadsheets, NumPy and documents produce.
pub fn integer(text: &str, range: &RangeInclusive<i64>) -> Result<i64, String> {
    // Three digits after the point could be a thousands group; past 2^53 a real number is not exact.
    let grouped = || text.split_once('.').is_some_and(|(_, digits)| digits.len() == 3);
    let whole = || real(text).filter(|real| real.fract() == 0.0 && real.abs() < 9e15 && !grouped());
    match text.parse::<i128>().or_else(|error| whole().map(|real| real as i128).ok_or(error)) {
        Ok(value) => i64::try_from(value)
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| format!("{} is out of range; it must be {}", quoted(text), span(range))),
        Err(_) => Err(format!("{} is not a whole number", quoted(text))),
    }
}

/// Spaces between bits are allowed, and so is `0b` before them, which keeps a spreadsheet from dropping zeros.
pub fn parse_bits(text: &str) -> Result<Vec<bool>, String> {
    let bit = |c: char| match c {
        '0' | '1' => Ok(c == '1'),
        '.' | ',' | 'e' | 'E' if text.replace(',', ".").parse::<f64>().is_ok() => {
            Err(format!("{} is a bit string turned into a number. {AS_TEXT}", quoted(text)))
        }
        _ => Err(format!("{} has {c:?}; a bit string has only 0 and 1", quoted(text))),
    };
    let bits = ["0b", "0B"].into_iter().find_map(|mark| text.strip_prefix(mark)).unwrap_or(text);
    bits.chars().filter(|c| !c.is_whitespace()).map(bit).collect()
}
