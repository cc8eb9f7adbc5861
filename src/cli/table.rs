//! Reads CSV as people save it: any byte-order mark, line ending, separator or letter case, and a title on top.

use super::joints::{Piped, Wanted};
use crate::catalog::{BadCell, Column};
use crate::error::{Error, Result};
use csv_core::{ReadFieldResult, ReaderBuilder};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::cmp::Reverse;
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
    /// The file's columns as it spells them, then those that only `--with` gives.
    titles: Vec<String>,
    /// The same as the catalog spells them.
    names: Vec<String>,
    /// The file's own columns.
    width: usize,
    /// The place in a row of each column that is read.
    places: Vec<(Column, usize)>,
    /// The place and value of each `--with`.
    given: Vec<(usize, String)>,
}

/// One row, with a cell for each of the table's columns.
pub struct Line {
    number: usize,
    pub cells: Vec<String>,
}

/// A name and a value from `--with`.
pub type Given = (String, String);

impl Table {
    /// No path, or `-`, is standard input. Also returns which of the `readers` find their required columns; the
    /// rows are for the first of those.
    pub fn open(path: Option<&Path>, given: &[Given], readers: &[Wanted]) -> Result<(Self, Vec<usize>)> {
        match path.filter(|path| path.as_os_str() != "-") {
            None => Self::new("standard input".into(), std::io::stdin(), given, readers),
            Some(path) => {
                let file = File::open(path)
                    .map_err(|cause| Error::usage(format!("cannot read {}: {cause}", path.display())))?;
                Self::new(path.display().to_string(), file, given, readers)
            }
        }
    }

    /// Reads as far as the header: the first line that, with the `given` columns, has all that a reader requires.
    fn new(
        name: String,
        source: impl Read + 'static,
        given: &[Given],
        readers: &[Wanted],
    ) -> Result<(Self, Vec<usize>)> {
        let decoder = DecodeReaderBytesBuilder::new().strip_bom(true).build(source);
        let mut lines = Lines { name, source: Box::new(BufReader::new(decoder)), number: 0, after_return: false };
        let missing = |reader: &Wanted, names: &[String]| {
            reader.lacking(|name| names.iter().chain(given.iter().map(|(name, _)| name)).any(|other| other == name))
        };
        let required: Vec<_> = readers.iter().map(|reader| missing(reader, &[]).join(", ")).collect();
        let cause = match required.iter().any(String::is_empty) {
            true => "there is no header".into(),
            false => format!("there is no header with the columns {}", required.join("; or ")),
        };
        // The line that comes nearest, by the required columns that it has.
        let mut nearest = (0, lines.error(1, &cause));
        while let Some(line) = lines.next(0)?.filter(|_| lines.number <= LONGEST_TITLE) {
            if line.contains(&0) {
                return Err(lines.error(lines.number, "this is not text; save the file as CSV in UTF-8"));
            }
            if line.trim_ascii().is_empty() {
                continue;
            }
            let mut headers = SEPARATORS.map(|separator| {
                let mut parser = ReaderBuilder::new().delimiter(separator).build();
                (split(&mut parser, &line).0.iter().map(|cell| plain(cell)).collect::<Vec<_>>(), parser)
            });
            headers.sort_by_key(|(names, _)| {
                let known = names.iter().filter(|name| readers.iter().any(|reader| reader.column(name).is_some()));
                (readers.iter().map(|reader| missing(reader, names).len()).min(), Reverse(known.count()))
            });
            let [(names, mut parser), ..] = headers;
            let fitting: Vec<usize> = (0..readers.len()).filter(|&i| missing(&readers[i], &names).is_empty()).collect();
            if let Some(&first) = fitting.first() {
                let titles = lines.row(&mut parser, line)?.iter().map(|cell| unquoted(cell).into()).collect();
                return Ok((Self::with_header(lines, parser, titles, given, &readers[first])?, fitting));
            }
            for reader in readers {
                let lacking = missing(reader, &names);
                let found = missing(reader, &[]).len() - lacking.len();
                if found > nearest.0 {
                    nearest =
                        (found, lines.error(lines.number, &format!("the header has no column {}", lacking.join(", "))));
                }
            }
        }
        Err(nearest.1)
    }

    fn with_header(
        lines: Lines,
        parser: csv_core::Reader,
        mut titles: Vec<String>,
        given: &[Given],
        reader: &Wanted,
    ) -> Result<Self> {
        let (width, mut names) = (titles.len(), titles.iter().map(|title| plain(title)).collect::<Vec<_>>());
        let place = |(name, value): &Given| {
            let place = names.iter().position(|other| other == name).unwrap_or(names.len());
            if place == names.len() {
                names.push(name.clone());
                titles.push(name.clone());
            }
            (place, value.clone())
        };
        let given = given.iter().map(place).collect();
        let mut places = Vec::new();
        for (place, name) in names.iter().enumerate() {
            let Some(column) = reader.column(name) else { continue };
            if names[..place].contains(name) {
                return Err(lines.error(lines.number, &format!("the header has the column {name} twice")));
            }
            places.push((column, place));
        }
        Ok(Self { lines, parser, titles, names, width, places, given })
    }

    pub fn name(&self) -> &str {
        &self.lines.name
    }

    /// Each column's name as the catalog spells it, and as the file does.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.names.iter().zip(&self.titles).map(|(name, title)| (name.as_str(), title.as_str()))
    }

    /// The columns that are not read.
    pub fn ignored(&self) -> Vec<String> {
        let unread = |(place, name): &(usize, &String)| !name.is_empty() && self.places.iter().all(|it| it.1 != *place);
        self.names.iter().enumerate().filter(unread).map(|(_, name)| name.escape_debug().to_string()).collect()
    }

    /// The next row that is not empty.
    pub fn next_line(&mut self) -> Result<Option<Line>> {
        let (number, mut cells) = loop {
            let Some(line) = self.lines.next(0)? else { return Ok(None) };
            let (number, cells) = (self.lines.number, self.lines.row(&mut self.parser, line)?);
            if cells.iter().any(|cell| !cell.trim().is_empty()) {
                break (number, cells);
            }
        };
        let cut_off = |(column, place): &&(Column, usize)| {
            column.required && *place >= cells.len() && self.given.iter().all(|(other, _)| other != place)
        };
        if let Some((column, _)) = self.places.iter().find(cut_off) {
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
        cells.resize(self.names.len(), String::new());
        cells.iter_mut().filter(|cell| unquoted(cell).len() < cell.len()).for_each(|it| *it = unquoted(it).into());
        self.given.iter().for_each(|(place, value)| cells[*place].clone_from(value));
        Ok(Some(Line { number, cells }))
    }

    /// A row's cells in the columns that are read.
    pub fn read<'a>(&self, line: &'a Line) -> Piped<'a> {
        self.places.iter().map(|(column, place)| (column.name, line.cells[*place].as_str())).collect()
    }

    /// The error for a cell of this row.
    pub fn refuse(&self, line: &Line, bad: &BadCell) -> Error {
        if self.given.iter().any(|(place, _)| self.names[*place] == bad.column) {
            return self.lines.error(line.number, &format!("--with {}: {}", bad.column, bad.cause));
        }
        Error::usage(format!("{}, line {}, column {}: {}", self.lines.name, line.number, bad.column, bad.cause))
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
pub fn plain(name: &str) -> String {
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
