//! A row on its way through a pipeline.

use crate::catalog::Row;
use std::borrow::Cow;

/// No resource, or no bit.
pub const NONE: &str = "-";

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

    pub fn list(&self, column: &str) -> Vec<&str> {
        self.text(column).split_whitespace().collect()
    }

    pub fn set(&mut self, column: &'static str, text: impl ToString) {
        self.0.retain(|(name, _)| *name != column);
        self.0.push((column, text.to_string().into()));
    }
}
