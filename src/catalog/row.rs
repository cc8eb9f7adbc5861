//! One input row, and the kinds of value that its cells hold.

use super::cells::NONE;
use super::conversion::Conversion;
use super::text::{AS_TEXT, integer, parse_bits, quoted, real, span};
use crate::spec::schemes::indicator::Answer;
use crate::spec::{signed_range, word_of};
use std::ops::RangeInclusive;

/// Why a cell cannot be used. The reader adds the file and the line.
#[derive(Debug, PartialEq, Eq)]
pub struct BadCell {
    pub column: &'static str,
    pub cause: String,
}

impl BadCell {
    pub fn new(column: &'static str, cause: impl Into<String>) -> Self {
        Self { column, cause: cause.into() }
    }
}

impl From<BadCell> for crate::Error {
    fn from(bad: BadCell) -> Self {
        Self::usage(format!("column {}: {}", bad.column, bad.cause))
    }
}

type Result<T> = std::result::Result<T, BadCell>;

/// The cells of the columns that a core reads.
pub struct Row<'a> {
    cells: Vec<(&'static str, &'a str)>,
    conversion: Option<&'a Conversion>,
}

impl<'a> Row<'a> {
    pub fn new(cells: Vec<(&'static str, &'a str)>) -> Self {
        Self { cells, conversion: None }
    }

    /// With further cells.
    pub fn and(&self, more: &[(&'static str, &'a str)]) -> Self {
        Self { cells: [&self.cells, more].concat(), conversion: self.conversion }
    }

    /// With these cells in the place of its own.
    pub fn with<'b>(&self, cells: &[(&'static str, &'b str)]) -> Row<'b>
    where
        'a: 'b,
    {
        Row { cells: [cells, &self.cells].concat(), conversion: self.conversion }
    }

    pub fn converted(self, conversion: &'a Conversion) -> Self {
        Self { conversion: Some(conversion), ..self }
    }

    /// Without the spaces around it; empty if the column is absent.
    pub fn text(&self, column: &str) -> &'a str {
        self.cells.iter().find(|(name, _)| *name == column).map_or("", |(_, text)| text.trim())
    }

    pub fn has(&self, column: &str) -> bool {
        self.cells.iter().any(|(name, _)| *name == column)
    }

    /// `read`'s value, or `default` if the cell is empty or absent.
    pub fn or<T>(&self, column: &'static str, default: T, read: impl FnOnce(&'static str) -> Result<T>) -> Result<T> {
        if self.text(column).is_empty() { Ok(default) } else { read(column) }
    }

    pub fn number(&self, column: &'static str, range: RangeInclusive<usize>) -> Result<usize> {
        self.integer(column, *range.start() as i64..=*range.end() as i64).map(|value| value as usize)
    }

    pub fn integer(&self, column: &'static str, range: RangeInclusive<i64>) -> Result<i64> {
        integer(self.text(column), &range).map_err(|cause| BadCell::new(column, cause))
    }

    pub fn number_or(&self, column: &'static str, default: usize, range: RangeInclusive<usize>) -> Result<usize> {
        self.or(column, default, |column| self.number(column, range))
    }

    pub fn integer_or(&self, column: &'static str, default: i64, range: RangeInclusive<i64>) -> Result<i64> {
        self.or(column, default, |column| self.integer(column, range))
    }

    pub fn flag(&self, column: &'static str) -> Result<bool> {
        Ok(self.number(column, 0..=1)? == 1)
    }

    pub fn flag_or(&self, column: &'static str, default: bool) -> Result<bool> {
        self.or(column, default, |column| self.flag(column))
    }

    /// Whether the `cp` column says `extended` rather than `normal`.
    pub fn extended_cp(&self) -> Result<bool> {
        self.choice("cp", &[("normal", false), ("extended", true)])
    }

    /// The cell is empty, absent or a dash.
    pub fn is_none(&self, column: &str) -> bool {
        ["", NONE].contains(&self.text(column))
    }

    pub fn real(&self, column: &'static str, range: RangeInclusive<f64>) -> Result<f64> {
        let text = self.text(column);
        real(text)
            .filter(|value| range.contains(value))
            .ok_or_else(|| BadCell::new(column, format!("{} is not a number from {}", quoted(text), span(&range))))
    }

    /// The factor from the file's soft values to the core's.
    pub fn scale(&self) -> f64 {
        self.conversion.and_then(Conversion::stated_factor).unwrap_or(1.0)
    }

    /// A list of any length.
    pub fn integers(&self, column: &'static str, range: RangeInclusive<i64>) -> Result<Vec<i64>> {
        self.list(column, |text| integer(text, &range))
    }

    /// A list of soft values of any length.
    pub fn soft(&self, column: &'static str, bits: usize) -> Result<Vec<i64>> {
        match self.conversion {
            Some(conversion) => self.list(column, conversion.to_bits(bits)),
            None => self.integers(column, signed_range(bits)),
        }
    }

    fn list(&self, column: &'static str, read: impl Fn(&str) -> std::result::Result<i64, String>) -> Result<Vec<i64>> {
        let value = |(i, text)| read(text).map_err(|cause| BadCell::new(column, format!("value {}: {cause}", i + 1)));
        self.text(column).split_whitespace().enumerate().map(value).collect()
    }

    /// Exactly `n` soft values.
    pub fn frame(&self, column: &'static str, bits: usize, n: usize) -> Result<Vec<i64>> {
        let soft = self.soft(column, bits)?;
        if soft.len() != n {
            return Err(BadCell::new(column, format!("there are {} values; a frame has {n}", soft.len())));
        }
        Ok(soft)
    }

    /// A bit string of any length.
    pub fn bits(&self, column: &'static str) -> Result<Vec<bool>> {
        parse_bits(self.text(column)).map_err(|cause| BadCell::new(column, cause))
    }

    /// A bit string of the length that the column `length` states, if the row has that.
    pub fn bits_of_length(&self, column: &'static str, length: &'static str) -> Result<Vec<bool>> {
        let bits = self.bits(column)?;
        let stated = self.number_or(length, bits.len(), 0..=usize::from(u16::MAX))?;
        self.check_length(column, &bits, stated).map(|()| bits)
    }

    /// Exactly `length` bits, first bit lowest.
    pub fn word(&self, column: &'static str, length: usize) -> Result<u64> {
        let bits = self.bits(column)?;
        self.check_length(column, &bits, length).map(|()| word_of(bits))
    }

    pub fn check_length(&self, column: &'static str, bits: &[bool], length: usize) -> Result<()> {
        if bits.len() != length {
            let hint = if (1..length).contains(&bits.len()) {
                format!(" (leading zeros lost? {AS_TEXT})")
            } else {
                String::new()
            };
            let cause = format!("{} has {} bits, not {length}{hint}", quoted(self.text(column)), bits.len());
            return Err(BadCell::new(column, cause));
        }
        Ok(())
    }

    /// Answers, as letters or spelled out; `X` is DTX too.
    pub fn answers(&self, column: &'static str, lengths: RangeInclusive<usize>) -> Result<Vec<Answer>> {
        let answers: Vec<Answer> = self.letters(column, "AND")?.chars().filter_map(Answer::from_letter).collect();
        if !lengths.contains(&answers.len()) {
            let text = quoted(self.text(column));
            return Err(BadCell::new(column, format!("{text} has {} answers, not {}", answers.len(), span(&lengths))));
        }
        Ok(answers)
    }

    /// A state as capitals from `alphabet`, with `ACK`, `NACK`, `NAK`, `DTX` and `X` shortened to `A`, `N` and `D`.
    pub fn letters(&self, column: &'static str, alphabet: &str) -> Result<String> {
        let spellings = [("NACK", "N"), ("NAK", "N"), ("ACK", "A"), ("DTX", "D"), ("X", "D")];
        let mut text = self.text(column).to_uppercase();
        for (word, letter) in spellings {
            text = text.replace(word, letter);
        }
        text.retain(|c| !c.is_whitespace() && c != ',');
        match text.chars().find(|&c| !alphabet.contains(c)) {
            None => Ok(text),
            Some(c) => {
                let letters: Vec<String> = alphabet.chars().map(String::from).collect();
                let text = quoted(self.text(column));
                Err(BadCell::new(column, format!("{text} has {c:?}; the letters are {}", letters.join(", "))))
            }
        }
    }

    pub fn choice_or<T: Copy>(&self, column: &'static str, default: T, choices: &[(&str, T)]) -> Result<T> {
        self.or(column, default, |column| self.choice(column, choices))
    }

    /// One of some words, in any letter case.
    pub fn choice<T: Copy>(&self, column: &'static str, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text(column);
        choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, value)| value).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|&(word, _)| word).collect();
            BadCell::new(column, format!("{} is not one of {}", quoted(text), words.join(", ")))
        })
    }
}
