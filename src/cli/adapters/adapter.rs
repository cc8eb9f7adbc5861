//! What an adapter is: the columns that it reads, and what it makes of a row.

use super::answer::Answer;
use super::piped::Piped;
use crate::catalog::{BadCell, Column, Design};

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

/// The core's input rows for one row of a pipeline.
pub type Asked<'a> = Result<(Vec<Piped<'a>>, Answer), BadCell>;

pub fn one(row: Piped<'_>) -> Asked<'_> {
    Ok((vec![row], Answer::Own))
}

pub fn fixed<'a>(cells: Vec<(&'static str, String)>) -> Asked<'a> {
    Ok((Vec::new(), Answer::Fixed(cells)))
}

pub struct Adapter {
    pub(super) neighbours: &'static [Neighbour],
    /// Takes a row, and the one after it.
    pub(super) ask: for<'a> fn(Piped<'a>, Option<&Piped<'_>>) -> Asked<'a>,
}

impl Adapter {
    pub fn wanted(&self, design: &dyn Design) -> Wanted {
        Wanted { columns: design.interface().inputs.clone(), neighbours: self.neighbours }
    }

    pub fn ask<'a>(&self, row: Piped<'a>, next: Option<&Piped<'_>>) -> Asked<'a> {
        (self.ask)(row, next)
    }
}
