//! What the commands of a pipeline share: `--with`, `--out`, and the writer that keeps the input's columns.

use super::output::unwritable;
use super::table::{Given, Line, Table, plain};
use crate::error::{Error, Result};
use crate::files::Draft;
use crate::near::suggestion;
use clap::Args;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Rows {
    /// Give a column the same value in every row; several may be joined by commas
    #[arg(long, value_name = "NAME=VALUE")]
    with: Vec<String>,
    /// Write the rows to this file, whole or not at all
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
}

impl Rows {
    /// The columns of `--with`.
    pub fn given(&self) -> Result<Vec<Given>> {
        given(&self.with)
    }
}

/// The names and values in the texts of `--with`.
pub fn pairs(with: &[String]) -> Result<Vec<Given>> {
    let mut given: Vec<Given> = Vec::new();
    for text in with {
        let first = given.len();
        for piece in text.split(',') {
            match (piece.split_once('='), given[first..].last_mut()) {
                (Some((name, value)), _) if !name.trim().is_empty() => given.push((plain(name), value.into())),
                // The comma belongs to the value.
                (None, Some((_, value))) => value.extend([",", piece]),
                _ => return Err(Error::usage(format!("--with {text:?}: give it as name=value"))),
            }
        }
    }
    Ok(given)
}

/// Those pairs as columns.
pub fn given(with: &[String]) -> Result<Vec<Given>> {
    let given = pairs(with)?;
    match (1..given.len()).find(|&i| given[..i].iter().any(|(name, _)| *name == given[i].0)) {
        Some(i) => Err(Error::usage(format!("--with gives the column {} twice", given[i].0))),
        None => Ok(given),
    }
}

/// The input's columns that are printed before a command's own: their places and titles.
#[derive(Default)]
pub struct Kept(Vec<(usize, String)>);

impl Kept {
    /// All columns. One of `outputs` becomes `in_<name>`, unless that is there already and so holds an older value.
    pub fn beside(table: &Table, outputs: &[&str]) -> Self {
        let keep = |(place, (name, title)): (usize, (&str, &str))| {
            if !outputs.contains(&name) {
                return Some((place, title.into()));
            }
            let renamed = format!("in_{name}");
            table.columns().all(|(other, _)| other != renamed).then_some((place, renamed))
        };
        Self(table.columns().enumerate().filter_map(keep).collect())
    }

    /// Those named, with or without the `in_` that they have gained, in the order of the names.
    pub fn only(self, names: &[String]) -> Result<Self> {
        let find = |name: &String| {
            let titled = |name: String| self.0.iter().find(|(_, title)| plain(title) == name).cloned();
            let found = titled(plain(name)).or_else(|| titled(format!("in_{}", plain(name))));
            found.ok_or_else(|| {
                let advice = suggestion(name, self.0.iter().map(|(_, title)| title.as_str()), "--keep alone keeps all");
                Error::usage(format!("--keep: the input has no column {name:?}; {advice}"))
            })
        };
        names.iter().map(find).collect::<Result<_>>().map(Self)
    }

    /// Takes a row's kept cells.
    pub fn of(&self, line: &Line) -> Vec<String> {
        self.0.iter().map(|(place, _)| line.cells[*place].clone()).collect()
    }
}

/// CSV on standard output, or in a file that appears when [`Writer::finish`] is called.
pub struct Writer {
    csv: csv::Writer<Box<dyn Write>>,
    draft: Option<Draft>,
}

impl Writer {
    /// Prints the header.
    pub fn new(out: Option<&Path>, kept: &Kept, outputs: &[&str]) -> Result<Self> {
        let draft = out.filter(|path| path.as_os_str() != "-").map(Draft::new).transpose()?;
        let sink: Box<dyn Write> = match &draft {
            Some(draft) => Box::new(draft.file.try_clone().map_err(Error::io("write", &draft.path))?),
            None => Box::new(io::stdout().lock()),
        };
        let mut writer = Self { csv: csv::Writer::from_writer(sink), draft };
        writer.row(kept.0.iter().map(|(_, title)| title.as_str()).chain(outputs.iter().copied()))?;
        Ok(writer)
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<()> {
        self.csv.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => self.failure(cause),
            other => panic!("a row's cells do not match the header: {other:?}"),
        })
    }

    /// Dropped without this, a writer leaves its rows on standard output, and no file.
    pub fn finish(mut self) -> Result<()> {
        self.csv.flush().map_err(|cause| self.failure(cause))?;
        self.draft.map_or(Ok(()), Draft::commit)
    }

    fn failure(&self, cause: io::Error) -> Error {
        match &self.draft {
            Some(draft) => Error::io("write", &draft.path)(cause),
            None => unwritable(cause),
        }
    }
}
