//! How a core reads a row that its neighbours in a pipeline have printed. `docs/guide/pipes.md` is the reference.
//!
//! With `--keep` a row holds what was sent as well as what was heard, often under the name that the core reads. An
//! adapter sees to it that the core then gets what was heard.

mod cpanch;
mod heard;
pub mod pucch;

use crate::catalog::{BadCell, Column, Core, Design, Row};
use std::borrow::Cow;

/// No resource, or no bit.
const NONE: &str = "-";

/// Cells by column name. Unlike a [`Row`], it tells an absent column from an empty cell, and can be changed.
#[derive(Clone, Default)]
pub struct Piped<'a>(Vec<(&'static str, Cow<'a, str>)>);

impl<'a> FromIterator<(&'static str, &'a str)> for Piped<'a> {
    fn from_iter<I: IntoIterator<Item = (&'static str, &'a str)>>(cells: I) -> Self {
        Self(cells.into_iter().map(|(name, text)| (name, text.into())).collect())
    }
}

impl Piped<'_> {
    pub fn row(&self) -> Row<'_> {
        Row::new(self.0.iter().map(|(name, text)| (*name, text.as_ref())).collect())
    }

    pub fn has(&self, column: &str) -> bool {
        self.0.iter().any(|(name, _)| *name == column)
    }

    /// Empty if the column is absent.
    pub fn text(&self, column: &str) -> &str {
        self.0.iter().find(|(name, _)| *name == column).map_or("", |(_, text)| text.trim())
    }

    /// The cell is neither absent, empty nor `-`.
    pub fn gives(&self, column: &str) -> bool {
        !["", NONE].contains(&self.text(column))
    }

    /// The transmitter before sent nothing.
    pub fn is_silent(&self) -> bool {
        self.text("transmit") == "0"
    }

    fn list(&self, column: &str) -> Vec<&str> {
        self.text(column).split_whitespace().collect()
    }

    fn set(&mut self, column: &'static str, text: impl ToString) {
        self.0.retain(|(name, _)| *name != column);
        self.0.push((column, text.to_string().into()));
    }
}

/// A neighbour's column, and the required columns that need not be given beside it.
pub type Neighbour = (&'static str, &'static str);

/// The columns that a command reads.
pub struct Wanted {
    pub columns: Vec<Column>,
    pub neighbours: &'static [Neighbour],
}

impl Wanted {
    fn stand_ins(&self, name: &str) -> impl Iterator<Item = &'static str> {
        self.neighbours.iter().filter(move |(_, spared)| spared.split(' ').any(|it| it == name)).map(|it| it.0)
    }

    /// The column of this name, if it is read.
    pub fn column(&self, name: &str) -> Option<Column> {
        let neighbour = self.neighbours.iter().find(|it| it.0 == name).map(|it| Column { name: it.0, required: false });
        self.columns.iter().copied().find(|column| column.name == name).or(neighbour)
    }

    /// The required columns that a header neither has nor has a stand-in for.
    pub fn lacking(&self, has: impl Fn(&str) -> bool) -> Vec<&'static str> {
        let required = self.columns.iter().filter(|column| column.required).map(|column| column.name);
        required.filter(|name| !has(name) && !self.stand_ins(name).any(&has)).collect()
    }
}

/// How the core's output rows become the one that is printed.
pub enum Answer {
    /// There is one, and it is printed.
    Own,
    /// There is none. These cells are printed, and the others are empty.
    Fixed(Vec<(&'static str, String)>),
    /// Each is from a query to `pucch_rx`, whose resources have these names.
    Strongest(Vec<Vec<String>>),
}

impl Answer {
    pub fn cells(self, mut rows: Vec<Vec<String>>, outputs: &[&'static str]) -> Vec<String> {
        match self {
            Self::Own => rows.remove(0),
            Self::Fixed(cells) => {
                let cell = |name: &&str| cells.iter().find(|it| it.0 == *name).map(|it| it.1.clone());
                outputs.iter().map(|name| cell(name).unwrap_or_default()).collect()
            }
            Self::Strongest(names) => pucch::strongest(rows, &names, outputs),
        }
    }
}

/// The core's input rows for one row of a pipeline.
type Asked<'a> = Result<(Vec<Piped<'a>>, Answer), BadCell>;

fn one(row: Piped<'_>) -> Asked<'_> {
    Ok((vec![row], Answer::Own))
}

fn fixed<'a>(cells: Vec<(&'static str, String)>) -> Asked<'a> {
    Ok((Vec::new(), Answer::Fixed(cells)))
}

pub struct Adapter {
    neighbours: &'static [Neighbour],
    /// Takes a row, and the one after it.
    ask: for<'a> fn(Piped<'a>, Option<&Piped<'_>>) -> Asked<'a>,
}

const PLAIN: Adapter = Adapter { neighbours: &[], ask: |row, _| one(row) };

const ENCODER: Adapter = Adapter {
    neighbours: &[("transmit", "")],
    ask: |row, _| if row.is_silent() { fixed(Vec::new()) } else { one(row) },
};

/// The length of the message that was sent is the receiver's `n_bits`, unless the row gives that.
const NR_RECEIVER: Adapter = Adapter {
    neighbours: &[("bits", "n_bits")],
    ask: |mut row, _| {
        if row.has("bits") && !row.gives("n_bits") {
            row.set("n_bits", if row.gives("bits") { row.row().bits("bits")?.len() } else { 0 });
        }
        one(row)
    },
};

impl Adapter {
    pub fn of(core: &Core) -> &'static Self {
        let reads = |name| core.design().interface().inputs.iter().any(|column| column.name == name);
        // A core from a file may have any name, so these three go by their columns.
        match if core.is_from_file() { "" } else { core.name() } {
            "pucch_tx" => &pucch::TRANSMITTER,
            "pucch_rx" => &pucch::RECEIVER,
            "nr_pucch_rx" => &NR_RECEIVER,
            "multi_ack_detector" => &heard::MULTI_ACK,
            "ca_resolver" => &heard::AGGREGATION,
            "tdd_station" => &heard::STATION,
            "cpanch_tx" => &cpanch::TRANSMITTER,
            "cpanch_rx" => &cpanch::RECEIVER,
            "cpanch_terminal" => &cpanch::TERMINAL,
            _ if reads("message") => &ENCODER,
            _ if reads("table") && reads("i") => &heard::POSITION,
            _ if reads("table") && reads("b0") => &heard::RESOLVER,
            _ => &PLAIN,
        }
    }

    pub fn wanted(&self, design: &dyn Design) -> Wanted {
        Wanted { columns: design.interface().inputs.clone(), neighbours: self.neighbours }
    }

    pub fn ask<'a>(&self, row: Piped<'a>, next: Option<&Piped<'_>>) -> Asked<'a> {
        (self.ask)(row, next)
    }
}
