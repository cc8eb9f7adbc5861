//! Finds the header of a text file, or finds that the file is a bare matrix.

use super::lines::{Lines, Separator, comment, unquoted};
use super::list;
use super::names::{Given, SIGNALS, is_from_a_pipeline, plain};
use crate::cli::adapters::Wanted;
use crate::error::Result;
use crate::near::nearest;
use std::cmp::Reverse;

/// The lines that may stand above the header.
const LONGEST_TITLE: usize = 50;
/// What pandas, MATLAB and R put before the numbers of a matrix's columns.
const NAMELESS: [&str; 3] = ["", "var", "v"];
/// So many whole numbers counting up from 0 are the header of pandas, and not a frame.
const SHORTEST_COUNT: usize = 8;

/// What the columns are for, and those that `--with` gives.
#[derive(Clone, Copy)]
pub struct Needs<'a> {
    pub readers: &'a [Wanted],
    pub given: &'a [Given],
}

impl Needs<'_> {
    fn lacking(&self, reader: &Wanted, names: &[String]) -> Vec<&'static str> {
        reader.lacking(|name| names.iter().chain(self.given.iter().map(|(name, _)| name)).any(|other| other == name))
    }

    /// The readers that find all their required columns.
    pub fn fitting(&self, names: &[String]) -> Vec<usize> {
        (0..self.readers.len()).filter(|&i| self.lacking(&self.readers[i], names).is_empty()).collect()
    }

    fn reads(&self, name: &str) -> bool {
        self.readers.iter().any(|reader| reader.column(name).is_some())
    }

    /// The column that values without a name belong to, and its reader.
    fn signal(&self) -> Option<(&'static str, &Wanted)> {
        let own = |reader| self.lacking(reader, &[]).into_iter().find(|name| SIGNALS.contains(name));
        self.readers.iter().find_map(|reader| Some((own(reader)?, reader)))
    }

    /// The column of a file that has nothing but frames. The error says what else it needs.
    pub fn frames(&self) -> std::result::Result<&'static str, String> {
        let Some((signal, reader)) = self.signal() else { return Err(self.no_header()) };
        let lacking = self.lacking(reader, &[signal.into()]);
        if lacking.iter().any(|name| SIGNALS.contains(name)) {
            return Err(self.no_header());
        }
        let with = lacking.iter().map(|name| format!("{name}=...")).collect::<Vec<_>>().join(",");
        match lacking[..] {
            [] => Ok(signal),
            _ => Err(format!("there is no header, so each row is a frame of {signal}; give the rest as --with {with}")),
        }
    }

    fn no_header(&self) -> String {
        let required: Vec<_> = self.readers.iter().map(|reader| self.lacking(reader, &[]).join(", ")).collect();
        match required.iter().any(String::is_empty) {
            true => "there is no header".into(),
            false => format!("there is no header with the columns {}", required.join("; or ")),
        }
    }
}

/// The columns of a file. A list that has a cell for each of its values is one column.
#[derive(Default)]
pub struct Columns {
    pub titles: Vec<String>,
    /// The cells in a row of the file.
    pub width: usize,
    /// Each column's cells; empty if each has just its own.
    pub cells: Vec<Vec<usize>>,
    /// The numbers of a list's cells do not count up.
    fault: Option<String>,
}

impl Columns {
    pub fn of_frames(signal: &str) -> Self {
        Self { titles: vec![signal.into()], width: 1, ..Self::default() }
    }

    /// `top` says that no row stands above these cells.
    fn new(cells: &[String], needs: Needs<'_>, top: bool) -> Self {
        let names: Vec<String> = cells.iter().map(|cell| plain(cell)).collect();
        let has = |name: &str| names.iter().any(|other| other == name);
        let numbered = |stem: &str| {
            // `re2` is the second antenna, unless there is a fifth.
            let member = |name: &String| number(name, stem).filter(|_| !needs.reads(name) || has(&format!("{stem}5")));
            let mut found: Vec<_> =
                names.iter().enumerate().filter_map(|(place, name)| Some((member(name)?, place))).collect();
            found.sort_unstable();
            found
        };
        let named = SIGNALS.into_iter().filter(|signal| needs.reads(signal) && !has(signal));
        let mut lists: Vec<_> =
            named.map(|signal| (signal, numbered(signal))).filter(|list| list.1.len() > 1).collect();
        if let Some((signal, _)) = needs.signal().filter(|(signal, _)| top && lists.is_empty() && !has(signal)) {
            let counts = |stem: &str, list: &[(usize, usize)]| {
                let from_zero =
                    list.iter().enumerate().all(|(i, &(number, place))| (number, place) == (i, list[0].1 + i));
                let titled =
                    names.iter().filter(|name| list::is_numeric(name) && !name.is_empty()).count() == list.len();
                list.len() > 1 && (!stem.is_empty() || (from_zero && titled && list.len() >= SHORTEST_COUNT))
            };
            let found = NAMELESS.into_iter().map(|stem| (stem, numbered(stem))).find(|(stem, list)| counts(stem, list));
            lists.extend(found.map(|(_, list)| (signal, list)));
        }

        let mut columns = Self { width: cells.len(), ..Self::default() };
        let mut listed = vec![false; cells.len()];
        lists.iter().flat_map(|list| &list.1).for_each(|&(_, place)| listed[place] = true);
        for place in (0..cells.len()).filter(|&place| !listed[place]) {
            columns.titles.push(unquoted(&cells[place]).into());
            columns.cells.extend((!lists.is_empty()).then(|| vec![place]));
        }
        for (signal, list) in lists {
            let first = list[0].0.min(1);
            if let Some(i) = (0..list.len()).find(|&i| list[i].0 != first + i) {
                let (name, wanted) = (&names[list[i].1], first + i);
                columns.fault = Some(format!("the values of {signal} have the column {name} where {wanted} is due"));
            }
            columns.titles.push(signal.into());
            columns.cells.push(list.into_iter().map(|(_, place)| place).collect());
        }
        columns
    }

    pub fn names(&self) -> Vec<String> {
        self.titles.iter().map(|title| plain(title)).collect()
    }
}

/// The number in `soft_7`, `soft7`, `soft.7` or `soft[7]`.
fn number(name: &str, stem: &str) -> Option<usize> {
    let rest = name.strip_prefix(stem)?;
    let digits = if stem.is_empty() { rest } else { rest.trim_start_matches(['_', '.', '[', '(']) };
    Some(digits.trim_end_matches([']', ')'])).filter(|digits| !digits.starts_with('+'))?.parse().ok()
}

/// How the rows after the header are written.
pub enum Form {
    Cells {
        separator: Box<Separator>,
        /// The header was a comment, so other comments may follow.
        commented: bool,
    },
    Matrix,
}

/// The separator that makes the best header of a line, and that header's names.
fn reading(line: &[u8], needs: Needs<'_>, separators: &mut [Separator], top: bool) -> (usize, Vec<String>) {
    let read = |(place, separator): (usize, &mut Separator)| {
        let names = Columns::new(&separator.split(line).0, needs, top).names();
        // A title may have the columns' names among its words.
        (!separator.is_blank() || names.iter().all(|name| needs.reads(name))).then_some((place, names))
    };
    let misfit = |(_, names): &(usize, Vec<String>)| {
        let lacking = needs.readers.iter().map(|reader| needs.lacking(reader, names).len()).min();
        (lacking, Reverse(names.iter().filter(|name| needs.reads(name)).count()))
    };
    separators.iter_mut().enumerate().filter_map(read).min_by_key(misfit).unwrap_or_default()
}

/// How many required columns a line has, and what it lacks.
fn shortfall(names: &[String], reader: &Wanted, needs: Needs<'_>) -> (usize, String) {
    let lacking = needs.lacking(reader, names);
    let best = lacking.iter().find_map(|&wanted| {
        let may_be = |name: &&str| !needs.reads(name) && nearest(name, lacking.iter().copied()) == Some(wanted);
        let theirs: Vec<&str> =
            names.iter().map(String::as_str).filter(may_be).filter(|name| !is_from_a_pipeline(name)).collect();
        let name = nearest(wanted, theirs.iter().copied()).or(theirs.first().copied())?;
        Some(format!("; did you mean {wanted} for {name:?}?"))
    });
    let found = needs.lacking(reader, &[]).len() - lacking.len();
    // A lone column that is nearly right is the header too.
    let lone = usize::from(best.is_some() && names.len() == lacking.len());
    (2 * found + lone, format!("the header has no column {}{}", lacking.join(", "), best.unwrap_or_default()))
}

/// Reads as far as the header: the first line that has all that a reader requires. It may be a comment, if the line
/// after the comments is no header.
pub fn find(lines: &mut Lines, needs: Needs<'_>) -> Result<(Form, Columns)> {
    let (mut separators, mut seen) = (Vec::from(Separator::all()), Vec::<(usize, Vec<u8>)>::new());
    let (mut closest, mut in_comment, mut header) = ((0, lines.error(1, &needs.no_header())), None, None);
    while let Some(line) = lines.next(0)? {
        let (number, top) = (lines.number, seen.iter().all(|(_, line)| comment(line).is_some() || !is_row(line)));
        if line.contains(&0) {
            return Err(lines.error(number, "this is not text; save the file as CSV in UTF-8, or as .npy"));
        }
        for (text, commented) in [(Some(&line[..]), false), (comment(&line), true)] {
            let Some(text) = text.filter(|text| !text.trim_ascii().is_empty() && number <= LONGEST_TITLE) else {
                continue;
            };
            let (separator, names) = reading(text, needs, &mut separators, top);
            if !needs.fitting(&names).is_empty() {
                *(if commented { &mut in_comment } else { &mut header }) =
                    Some((number, text.to_vec(), separator, top));
                continue;
            }
            for (found, cause) in needs.readers.iter().map(|reader| shortfall(&names, reader, needs)) {
                if found > closest.0 {
                    closest = (found, lines.error(number, &cause));
                }
            }
        }
        let is_text = comment(&line).is_none() && !line.trim_ascii().is_empty();
        if header.is_some() {
            break;
        }
        if in_comment.is_some() && is_text {
            lines.put_back(number, line);
            break;
        }
        seen.push((number, line));
        if number > LONGEST_TITLE {
            break;
        }
    }

    // In `# k,soft` the line as it stands has no `k`; in `#,k,soft` it has.
    let commented = header.as_ref().is_none_or(|header| comment(&header.1).is_some_and(|rest| rest.starts_with(b" ")));
    if let Some((number, text, separator, top)) = if commented { in_comment.or(header) } else { header } {
        let mut separator = Box::new(separators.swap_remove(separator));
        lines.number = number;
        let columns = Columns::new(&lines.row(&mut separator, text)?, needs, top);
        return match &columns.fault {
            Some(fault) => Err(lines.error(number, fault)),
            None => Ok((Form::Cells { separator, commented }, columns)),
        };
    }
    let mut rows = seen.iter().filter(|(_, line)| comment(line).is_none() && !line.trim_ascii().is_empty());
    // A line that names some of the columns says that the rows are more than frames.
    let Some((number, first)) = rows.next().filter(|_| closest.0 <= 1) else { return Err(closest.1) };
    let number = *number;
    if !is_row(first) && first.trim_ascii() != b"[" {
        let titled = needs.frames().ok().filter(|_| closest.0 == 0 && rows.any(|(_, line)| is_row(line)));
        let cause =
            |signal| format!("this is neither a header with the column {signal} nor a frame; start a title with #");
        return Err(titled.map_or(closest.1, |signal| lines.error(number, &cause(signal))));
    }
    let signal = needs.frames().map_err(|cause| lines.error(number, &cause))?;
    seen.into_iter().rev().for_each(|(number, line)| lines.put_back(number, line));
    Ok((Form::Matrix, Columns::of_frames(signal)))
}

fn is_row(line: &[u8]) -> bool {
    list::is_mostly_numeric(&String::from_utf8_lossy(line).replace(['"', '|'], " "))
}
