//! Text as lines and lines as cells, whatever the byte-order mark, the line ending and the separator.

use super::list;
use crate::error::{Error, Result};
use csv_core::{ReadFieldResult, ReaderBuilder};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};

const LONGEST_LINE: usize = 1 << 20;

/// What parts the cells of a row.
pub struct Separator {
    byte: u8,
    parser: csv_core::Reader,
    buffer: Vec<u8>,
}

impl Separator {
    pub fn all() -> [Self; 5] {
        b",;\t| ".map(|byte| Self { byte, parser: ReaderBuilder::new().delimiter(byte).build(), buffer: Vec::new() })
    }

    /// Any run of spaces.
    pub fn is_blank(&self) -> bool {
        self.byte == b' '
    }

    /// The cells that are complete, and whether that is all: the text may end inside quotes.
    pub fn split(&mut self, mut text: &[u8]) -> (Vec<String>, bool) {
        self.parser.reset();
        self.buffer.resize(self.buffer.len().max(text.len()), 0);
        let (mut cells, mut ended) = (Vec::new(), text == b"\n");
        while !ended {
            let (result, read, written) = self.parser.read_field(text, &mut self.buffer);
            let ReadFieldResult::Field { record_end } = result else { break };
            if written > 0 || !self.is_blank() {
                cells.push(String::from_utf8_lossy(&self.buffer[..written]).into_owned());
            }
            (text, ended) = (&text[read..], record_end);
        }
        (cells, ended)
    }
}

/// Lines of bounded length, counted as an editor counts them.
pub struct Lines {
    name: String,
    source: Box<dyn BufRead>,
    /// That of the line that was given out last.
    pub number: usize,
    read: usize,
    after_return: bool,
    /// Lines to give out again, with their numbers.
    again: VecDeque<(usize, Vec<u8>)>,
}

impl Lines {
    pub fn new(name: String, source: impl Read + 'static) -> Self {
        let source = Box::new(BufReader::new(DecodeReaderBytesBuilder::new().strip_bom(true).build(source)));
        Self { name, source, number: 0, read: 0, after_return: false, again: VecDeque::new() }
    }

    /// Makes it the next line.
    pub fn put_back(&mut self, number: usize, line: Vec<u8>) {
        self.again.push_front((number, line));
    }

    /// The next line, ending in `\n` whatever it ended in. `used` bytes of the limit are gone already.
    pub fn next(&mut self, used: usize) -> Result<Option<Vec<u8>>> {
        if let Some((number, line)) = self.again.pop_front() {
            self.number = number;
            return Ok(Some(line));
        }
        let mut line = Vec::new();
        loop {
            let bytes =
                self.source.fill_buf().map_err(|cause| Error::usage(format!("cannot read {}: {cause}", self.name)))?;
            if bytes.is_empty() && line.is_empty() {
                return Ok(None);
            }
            if std::mem::take(&mut self.after_return) && bytes.first() == Some(&b'\n') {
                self.source.consume(1);
                continue;
            }
            let length = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(bytes.len());
            let ending = bytes.get(length).copied();
            line.extend(&bytes[..length]);
            self.source.consume(length + usize::from(ending.is_some()));
            if used + line.len() > LONGEST_LINE {
                return Err(self.error(self.read + 1, "the line is longer than 1 MiB"));
            }
            if ending.is_some() || length == 0 {
                self.after_return = ending == Some(b'\r');
                self.read += 1;
                self.number = self.read;
                line.push(b'\n');
                // Files that were joined each bring a byte-order mark.
                return Ok(Some(line.strip_prefix("\u{feff}".as_bytes()).map(Vec::from).unwrap_or(line)));
            }
        }
    }

    /// The cells of the row that starts with the line just read. One in quotes may run over more lines, and so may a
    /// list in brackets.
    pub fn row(&mut self, separator: &mut Separator, mut text: Vec<u8>) -> Result<Vec<String>> {
        let number = self.number;
        loop {
            if let (cells, true) = separator.split(&text) {
                return if text.contains(&b'[') { self.rejoined(separator, cells) } else { Ok(cells) };
            }
            self.read_past(b'"', &mut text).ok_or_else(|| self.error(number, "a quote is never closed"))?;
        }
    }

    /// Adds lines to `text`, up to the first that has the byte.
    fn read_past(&mut self, byte: u8, text: &mut Vec<u8>) -> Option<()> {
        loop {
            let more = self.next(text.len()).ok().flatten()?;
            text.extend(&more);
            if more.contains(&byte) {
                return Some(());
            }
        }
    }

    /// Without quotes round it, a list in brackets has been cut at its own commas and line ends.
    fn rejoined(&mut self, separator: &mut Separator, cells: Vec<String>) -> Result<Vec<String>> {
        let depth = |cell: &str| cell.matches('[').count() as isize - cell.matches(']').count() as isize;
        let (number, mut cells, mut whole) = (self.number, VecDeque::from(cells), Vec::new());
        while let Some(mut cell) = cells.pop_front() {
            let mut open = if cell.contains('[') && list::is_numeric(&cell) { depth(&cell) } else { 0 };
            while open > 0 {
                cell.push(if cells.is_empty() { '\n' } else { separator.byte.into() });
                if cells.is_empty() {
                    let line = self.next(cell.len()).ok().flatten();
                    cells =
                        separator.split(&line.ok_or_else(|| self.error(number, "a bracket is never closed"))?).0.into();
                }
                let more = cells.pop_front().unwrap_or_default();
                open += depth(&more);
                cell += &more;
            }
            whole.push(cell);
        }
        Ok(whole)
    }

    /// The next row of a matrix with no header: a line, or what stands in the innermost brackets.
    pub fn matrix_row(&mut self) -> Result<Option<(usize, String)>> {
        while let Some(mut text) = self.next(0)? {
            let number = self.number;
            if comment(&text).is_some() {
                continue;
            }
            let in_brackets = text.contains(&b'[');
            if in_brackets && !text.contains(&b']') {
                self.read_past(b']', &mut text).ok_or_else(|| self.error(number, "a bracket is never closed"))?;
            }
            if let Some(end) = text.iter().position(|&byte| byte == b']').filter(|_| in_brackets) {
                self.put_back(self.number, text.split_off(end + 1));
            }
            let row = String::from_utf8_lossy(&text).replace('"', "").replace('|', ";");
            let row = row.rsplit_once('[').map_or(&*row, |(_, inner)| inner.trim_end_matches(']'));
            if !list::is_empty(row) {
                return Ok(Some((number, row.trim().into())));
            }
        }
        Ok(None)
    }

    pub fn error(&self, number: usize, cause: &str) -> Error {
        Error::usage(format!("{}, line {number}: {cause}", self.name))
    }
}

/// What follows the mark, if the line is a comment of NumPy's or MATLAB's.
pub fn comment(line: &[u8]) -> Option<&[u8]> {
    match line.trim_ascii_start() {
        // A spreadsheet's `#DIV/0!` or `####` stands for a value.
        [b'#', b'#' | b'A'..=b'Z', ..] => None,
        [b'#' | b'%', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// CSV takes quotes as text when a space comes before them.
pub fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}
