//! Reads rows as people save them: CSV with a header, a bare matrix or a NumPy array. `docs/guide/input.md` has the
//! forms.

mod array;
mod header;
mod lines;
mod list;
mod names;

use super::adapters::{Piped, Wanted};
use crate::catalog::{BadCell, Column};
use crate::error::{Error, Result};
use crate::files;
use crate::near::is_slip;
use crate::npy;
use array::Array;
use header::{Columns, Form, Needs};
use lines::{Lines, comment, unquoted};
pub use names::{Given, plain};
use names::{REAL_SIGNALS, SIGNALS, is_from_a_pipeline};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

/// How much of a file may be held at once, by [`bytes`].
pub const MOST_HELD: usize = 1 << 24;
/// Of the columns that are ignored.
const MOST_NAMED: usize = 40;

/// The memory that cells take.
pub fn bytes(cells: &[String]) -> usize {
    size_of_val(cells) + cells.iter().map(String::len).sum::<usize>()
}

enum Source {
    Text(Lines, Form),
    Array(Array),
}

pub struct Table {
    pub name: String,
    source: Source,
    /// The file's own columns.
    own: Columns,
    /// Those as the file spells them, then those that only `--with` gives.
    titles: Vec<String>,
    /// The same as the catalog spells them.
    names: Vec<String>,
    /// The place in a row of each column that is read.
    places: Vec<(Column, usize)>,
    /// The columns that would be read if they were there.
    absent: Vec<&'static str>,
    /// The place and value of each `--with`.
    given: Vec<(usize, String)>,
    ahead: VecDeque<Result<Line>>,
}

/// One row, with a cell for each of the table's columns.
pub struct Line {
    number: usize,
    pub cells: Vec<String>,
}

impl Table {
    /// No path, or `-`, is standard input. Also returns which of the `readers` find their required columns; the
    /// rows are for the first of those.
    pub fn open(path: Option<&Path>, given: &[Given], readers: &[Wanted]) -> Result<(Self, Vec<usize>)> {
        let path = path.filter(|path| path.as_os_str() != "-");
        let name = path.map_or("standard input".into(), |path| path.display().to_string());
        let unreadable = |cause| Error::usage(format!("cannot read {name}: {cause}"));
        files::protect(path)?;
        let mut input: Box<dyn Read> = match path {
            Some(path) => Box::new(File::open(path).map_err(unreadable)?),
            None => Box::new(std::io::stdin()),
        };
        let mut start = Vec::new();
        input.by_ref().take(npy::MAGIC.len() as u64).read_to_end(&mut start).map_err(unreadable)?;
        let (is_array, input, needs) = (start == npy::MAGIC, Cursor::new(start).chain(input), Needs { readers, given });

        let (source, own) = if is_array {
            let refuse = |cause| Error::usage(cause).at(&name);
            (Source::Array(Array::new(input).map_err(refuse)?), Columns::of_frames(needs.frames().map_err(refuse)?))
        } else {
            let mut lines = Lines::new(name.clone(), input);
            let (form, columns) = header::find(&mut lines, needs)?;
            (Source::Text(lines, form), columns)
        };
        let fitting = needs.fitting(&own.names());
        Ok((Self::new(name, source, own, given, &readers[fitting[0]])?, fitting))
    }

    fn new(name: String, source: Source, own: Columns, given: &[Given], reader: &Wanted) -> Result<Self> {
        let (mut titles, mut names) = (own.titles.clone(), own.names());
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
        for (place, title) in names.iter().enumerate() {
            let Some(column) = reader.column(title) else { continue };
            if let (true, Source::Text(lines, _)) = (names[..place].contains(title), &source) {
                return Err(lines.error(lines.number, &format!("the header has the column {title} twice")));
            }
            places.push((column, place));
        }
        let absent = reader.columns.iter().map(|column| column.name).filter(|name| names.iter().all(|it| it != name));
        Ok(Self { absent: absent.collect(), name, source, own, titles, names, places, given, ahead: VecDeque::new() })
    }

    /// Each column's name as the catalog spells it, and as the file does.
    pub fn columns(&self) -> impl Iterator<Item = (&str, &str)> {
        self.names.iter().zip(&self.titles).map(|(name, title)| (name.as_str(), title.as_str()))
    }

    /// Whether the column is there and is read.
    pub fn reads(&self, name: &str) -> bool {
        self.places.iter().any(|(column, _)| column.name == name)
    }

    fn unread(&self) -> impl Iterator<Item = &String> {
        let unread = |(place, name): &(usize, &String)| !name.is_empty() && self.places.iter().all(|it| it.1 != *place);
        self.names.iter().enumerate().filter(unread).map(|(_, name)| name)
    }

    fn meant(&self, name: &str) -> Option<&'static str> {
        self.absent.iter().copied().find(|absent| is_slip(name, absent)).filter(|_| !is_from_a_pipeline(name))
    }

    /// A note that names the columns that are not read. Where `all` is not wanted, only those that look mistyped.
    pub fn ignored(&self, all: bool) -> Option<String> {
        let shown = |(count, name): (usize, &String)| match self.meant(name) {
            Some(meant) => Some(format!("{} (did you mean {meant}?)", name.escape_debug())),
            None if all && count == MOST_NAMED => Some("...".into()),
            None => (all && count < MOST_NAMED).then(|| name.escape_debug().to_string()),
        };
        let names: Vec<String> = self.unread().enumerate().filter_map(shown).collect();
        (!names.is_empty()).then(|| format!("{}: ignoring the columns {}", self.name, names.join(", ")))
    }

    /// The next row that is not empty.
    pub fn next_line(&mut self) -> Result<Option<Line>> {
        self.ahead.pop_front().map_or_else(|| self.fresh_line(), |line| line.map(Some))
    }

    /// The root mean square of the frames' values in the first rows that have any but 0.
    pub fn level(&mut self) -> Option<f64> {
        const ENOUGH_VALUES: usize = 1 << 14;
        let (mut energy, mut count, mut held) = (0.0, 0, 0);
        while count < ENOUGH_VALUES && held < MOST_HELD && self.ahead.back().is_none_or(Result::is_ok) {
            let Some(line) = self.fresh_line().transpose() else { break };
            if let Ok(line) = &line {
                let frames = self.places.iter().filter(|(column, _)| SIGNALS.contains(&column.name));
                let words = frames.flat_map(|(_, place)| line.cells[*place].split_whitespace());
                let values: Vec<f64> =
                    words.filter_map(|word| word.parse().ok().filter(|it: &f64| it.is_finite())).collect();
                if values.iter().any(|&value| value != 0.0) {
                    energy += values.iter().map(|value| value * value).sum::<f64>();
                    count += values.len();
                }
                held += bytes(&line.cells);
            }
            self.ahead.push_back(line);
        }
        Some((energy / count as f64).sqrt()).filter(|level| level.is_normal())
    }

    fn fresh_line(&mut self) -> Result<Option<Line>> {
        let Some(mut line) = self.own_cells()? else { return Ok(None) };
        line.cells.resize(self.names.len(), String::new());
        line.cells.iter_mut().filter(|cell| unquoted(cell).len() < cell.len()).for_each(|it| *it = unquoted(it).into());
        self.given.iter().for_each(|(place, value)| line.cells[*place].clone_from(value));
        for &(Column { name, .. }, place) in &self.places {
            let cell = &line.cells[place];
            let mut complex = matches!(&self.source, Source::Array(array) if array.complex && place == 0);
            if cell.starts_with(['[', '(']) || (SIGNALS.contains(&name) && !list::is_plain(cell)) {
                let list = list::plain(cell).map_err(|cause| self.refuse(&line, &BadCell::new(name, cause)))?;
                (line.cells[place], complex) = (list.text, complex || list.complex);
            }
            if complex && (REAL_SIGNALS.contains(&name) || !SIGNALS.contains(&name)) {
                let cause = "the values are complex; this column takes real ones, and i and q have a column each";
                return Err(self.refuse(&line, &BadCell::new(name, cause)));
            }
        }
        Ok(Some(line))
    }

    /// The file's own cells of the next row.
    fn own_cells(&mut self) -> Result<Option<Line>> {
        let (lines, separator, commented) = match &mut self.source {
            Source::Array(array) => {
                let frame =
                    array.next().map_err(|cause| Error::usage(format!("{}, frame {}: {cause}", self.name, array.done)));
                return Ok(frame?.map(|frame| Line { number: array.done as usize, cells: vec![frame] }));
            }
            Source::Text(lines, Form::Matrix) => {
                return Ok(lines.matrix_row()?.map(|(number, frame)| Line { number, cells: vec![frame] }));
            }
            Source::Text(lines, Form::Cells { separator, commented }) => (lines, separator, *commented),
        };
        let (number, mut cells) = loop {
            let Some(line) = lines.next(0)? else { return Ok(None) };
            if !(commented && comment(&line).is_some()) {
                let (number, cells) = (lines.number, lines.row(separator, line)?);
                if cells.iter().any(|cell| !cell.trim().is_empty()) {
                    break (number, cells);
                }
            }
        };
        let width = self.own.width;
        if cells.iter().skip(width).any(|cell| !cell.trim().is_empty()) {
            // A frame at the end of the row may have its values in a cell each.
            let spills = self.own.cells.is_empty() && SIGNALS.contains(&self.names[width - 1].as_str());
            if !spills || cells[width - 1..].iter().any(|cell| cell.trim().contains(' ')) {
                let cause =
                    format!("there are {} cells and the header has {width}; separate a list with spaces", cells.len());
                return Err(lines.error(number, &cause));
            }
            cells[width - 1] = joined(cells[width - 1..].iter().map(String::as_str));
        }
        cells.truncate(width);
        let first_cell = |place: usize| self.own.cells.get(place).map_or(place, |cells| cells[0]);
        let cut_off = |(column, place): &&(Column, usize)| {
            column.required && first_cell(*place) >= cells.len() && self.given.iter().all(|(other, _)| other != place)
        };
        if let Some((column, _)) = self.places.iter().find(cut_off) {
            return Err(lines.error(number, &format!("the row ends before the column {}", column.name)));
        }
        if !self.own.cells.is_empty() {
            let cell = |place: &usize| cells.get(*place).map_or("", String::as_str);
            cells = self.own.cells.iter().map(|places| joined(places.iter().map(cell))).collect();
        }
        Ok(Some(Line { number, cells }))
    }

    /// A row's cells in the columns that are read.
    pub fn cells<'a>(&self, line: &'a Line) -> impl Iterator<Item = (&'static str, &'a str)> {
        self.places.iter().map(|(column, place)| (column.name, line.cells[*place].as_str()))
    }

    pub fn read<'a>(&self, line: &'a Line) -> Piped<'a> {
        self.cells(line).collect()
    }

    /// The error for a cell of this row.
    pub fn refuse(&self, line: &Line, BadCell { column, cause }: &BadCell) -> Error {
        let (name, number) = (&self.name, line.number);
        let unit = if matches!(self.source, Source::Array(_)) { "frame" } else { "line" };
        if self.given.iter().any(|(place, _)| self.names[*place] == *column) {
            return Error::usage(format!("{name}, {unit} {number}: --with {column}: {cause}"));
        }
        if self.absent.contains(column) {
            let slips = self.unread().filter(|name| self.meant(name) == Some(column));
            let hint: String = slips.take(1).map(|name| format!("; did you mean it for {name:?}?")).collect();
            return Error::usage(format!("{name}, {unit} {number}: the header has no column {column}: {cause}{hint}"));
        }
        let form = match &self.source {
            Source::Array(array) if self.names[0] == *column => {
                format!(" (the array has the shape {:?}, and is read with a frame in each row)", array.shape)
            }
            Source::Text(_, Form::Matrix) if self.names[0] == *column => {
                " (with no header, each line is one whole frame and nothing else, as in \"3 -5 7 ...\")".into()
            }
            _ => String::new(),
        };
        Error::usage(format!("{name}, {unit} {number}, column {column}: {cause}{form}"))
    }
}

/// A list from a cell for each value. A shorter frame leaves the last cells empty.
fn joined<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let mut cells: Vec<&str> = cells.map(unquoted).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells.join(", ")
}
