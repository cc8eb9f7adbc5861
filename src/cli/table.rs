//! Reads CSV as people save it: any byte-order mark, line ending, separator or letter case, and a title on top.

use crate::catalog::{BadCell, Column, Row};
use crate::error::{Error, Result};
use csv_core::{ReadFieldResult, ReaderBuilder};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

const LONGEST_LINE: usize = 1 << 20;
const SEPARATORS: [u8; 4] = *b",;\t|";
/// The lines that may stand above the header.
const LONGEST_TITLE: usize = 50;

pub struct Table {
    lines: Lines,
    parser: csv_core::Reader,
    /// The place in a row of each column that the core reads.
    places: Vec<(Column, usize)>,
    width: usize,
    ignored: Vec<String>,
}

impl Table {
    /// No path, or `-`, is standard input. Also returns which of the `readers` find their required columns; the
    /// rows are for the first of those.
    pub fn open(path: Option<&Path>, readers: &[&[Column]]) -> Result<(Self, Vec<usize>)> {
        match path.filter(|path| path.as_os_str() != "-") {
            None => Self::new("standard input".into(), std::io::stdin(), readers),
            Some(path) => {
                let file = File::open(path)
                    .map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))?;
                Self::new(path.display().to_string(), file, readers)
            }
        }
    }

    /// Reads as far as the header: the first line that names every required column of a reader.
    fn new(name: String, source: impl Read + 'static, readers: &[&[Column]]) -> Result<(Self, Vec<usize>)> {
        let decoder = DecodeReaderBytesBuilder::new().strip_bom(true).build(source);
        let mut lines = Lines { name, source: Box::new(BufReader::new(decoder)), number: 0, after_return: false };
        let missing = |columns: &[Column], names: &[String]| {
            let lacking =
                columns.iter().filter(|column| column.required && !names.iter().any(|name| name == column.name));
            lacking.map(|column| column.name).collect::<Vec<_>>()
        };
        let required: Vec<_> = readers.iter().map(|columns| missing(columns, &[]).join(", ")).collect();
        // The line that comes nearest, by the required columns that it has.
        let mut nearest =
            (0, lines.error(1, &format!("there is no header with the columns {}", required.join("; or "))));
        while let Some(line) = lines.next(0)?.filter(|_| lines.number <= LONGEST_TITLE) {
            if line.contains(&0) {
                return Err(lines.error(lines.number, "this is not text; save the file as CSV in UTF-8"));
            }
            let mut headers = SEPARATORS.map(|separator| {
                let mut parser = ReaderBuilder::new().delimiter(separator).build();
                (split(&mut parser, &line).0.iter().map(|cell| plain(cell)).collect::<Vec<_>>(), parser)
            });
            headers.sort_by_key(|(names, _)| readers.iter().map(|columns| missing(columns, names).len()).min());
            let [(names, mut parser), ..] = headers;
            let fitting: Vec<usize> = (0..readers.len()).filter(|&i| missing(readers[i], &names).is_empty()).collect();
            if let Some(&first) = fitting.first() {
                let names: Vec<_> = lines.row(&mut parser, line)?.iter().map(|cell| plain(cell)).collect();
                return Ok((Self::with_header(lines, parser, &names, readers[first])?, fitting));
            }
            for columns in readers {
                let lacking = missing(columns, &names);
                let found = missing(columns, &[]).len() - lacking.len();
                if found > nearest.0 {
                    nearest =
                        (found, lines.error(lines.number, &format!("the header has no column {}", lacking.join(", "))));
                }
            }
        }
        Err(nearest.1)
    }

    fn with_header(lines: Lines, parser: csv_core::Reader, names: &[String], columns: &[Column]) -> Result<Self> {
        let (mut places, mut ignored) = (Vec::new(), Vec::new());
        for (place, name) in names.iter().enumerate() {
            match columns.iter().find(|column| column.name == name) {
                Some(_) if names[..place].contains(name) => {
                    return Err(lines.error(lines.number, &format!("the header has the column {name} twice")));
                }
                Some(column) => places.push((*column, place)),
                None if name.is_empty() => {}
                None => ignored.push(name.escape_debug().to_string()),
            }
        }
        Ok(Self { lines, parser, places, width: names.len(), ignored })
    }

    pub fn name(&self) -> &str {
        &self.lines.name
    }

    /// The columns that the core does not read.
    pub fn ignored(&self) -> &[String] {
        &self.ignored
    }

    /// What `read` makes of the next row that is not empty.
    pub fn next_row<T>(&mut self, read: impl FnOnce(Row<'_>) -> std::result::Result<T, BadCell>) -> Result<Option<T>> {
        let (number, cells) = loop {
            let Some(line) = self.lines.next(0)? else { return Ok(None) };
            let (number, cells) = (self.lines.number, self.lines.row(&mut self.parser, line)?);
            if cells.iter().any(|cell| !cell.trim().is_empty()) {
                break (number, cells);
            }
        };
        if let Some((column, _)) = self.places.iter().find(|(column, place)| column.required && *place >= cells.len()) {
            return Err(self.lines.error(number, &format!("the row ends before the column {}", column.name)));
        }
        if cells.iter().skip(self.width).any(|cell| !cell.trim().is_empty()) {
            let cause = format!(
                "there are {} cells and the header has {}; separate a list with spaces",
                cells.len(),
                self.width
            );
            return Err(self.lines.error(number, &cause));
        }
        let cell =
            |(column, place): &(Column, usize)| (column.name, cells.get(*place).map_or("", |cell| unquoted(cell)));
        read(Row::new(self.places.iter().map(cell).collect())).map(Some).map_err(|bad| {
            Error::usage(format!("{}, line {number}, column {}: {}", self.lines.name, bad.column, bad.cause))
        })
    }
}

/// The cells that are complete, and whether that is all: the text may end inside quotes.
fn split(parser: &mut csv_core::Reader, mut text: &[u8]) -> (Vec<String>, bool) {
    parser.reset();
    let (mut cells, mut buffer, mut ended) = (Vec::new(), vec![0; text.len()], text == b"\n");
    while !ended {
        let (ReadFieldResult::Field { record_end }, read, written) = parser.read_field(text, &mut buffer) else {
            break;
        };
        cells.push(String::from_utf8_lossy(&buffer[..written]).into_owned());
        (text, ended) = (&text[read..], record_end);
    }
    (cells, ended)
}

/// CSV takes quotes as text when a space comes before them.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

/// A header cell as the catalog spells it.
fn plain(name: &str) -> String {
    unquoted(name).to_lowercase().replace([' ', '-'], "_")
}

/// Lines of bounded length, counted as an editor counts them.
struct Lines {
    name: String,
    source: Box<dyn BufRead>,
    number: usize,
    after_return: bool,
}

impl Lines {
    /// The next line, ending in `\n` whatever it ended in. `used` bytes of the limit are gone already.
    fn next(&mut self, used: usize) -> Result<Option<Vec<u8>>> {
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
                return Err(self.error(self.number + 1, "the line is longer than 1 MiB"));
            }
            if ending.is_some() || length == 0 {
                self.after_return = ending == Some(b'\r');
                self.number += 1;
                line.push(b'\n');
                // Files that were joined each bring a byte-order mark.
                return Ok(Some(line.strip_prefix("\u{feff}".as_bytes()).map(Vec::from).unwrap_or(line)));
            }
        }
    }

    /// The cells of the row that starts with the line just read; a quoted cell may run over more lines.
    fn row(&mut self, parser: &mut csv_core::Reader, mut text: Vec<u8>) -> Result<Vec<String>> {
        let number = self.number;
        loop {
            if let (cells, true) = split(parser, &text) {
                return Ok(cells);
            }
            // Only a line with a quote in it can close the cell.
            loop {
                let more = self
                    .next(text.len())
                    .ok()
                    .flatten()
                    .ok_or_else(|| self.error(number, "a quote is never closed"))?;
                text.extend(&more);
                if more.contains(&b'"') {
                    break;
                }
            }
        }
    }

    fn error(&self, number: usize, cause: &str) -> Error {
        Error::usage(format!("{}, line {number}: {cause}", self.name))
    }
}
