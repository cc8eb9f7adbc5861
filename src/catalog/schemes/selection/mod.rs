//! `channel_selector`, `channel_resolver` and `position_detector`, for the built-in tables or any others.

pub mod detector;
pub mod resolver;
pub mod selector;
#[cfg(test)]
mod tests;

pub use detector::{DETECTOR, PositionCore};
pub use resolver::{RESOLVER, ResolverCore};
pub use selector::{SELECTOR, SelectorCore};

use crate::catalog::prelude::*;
use crate::error::{Error, Result};
use crate::rtl::schemes::selection::roms::Pages;
use crate::spec::record::{Fields, unsigned};
use crate::spec::schemes::selection::{self, Selection};
use crate::spec::table::Table;

const TABLES: Parameter = Parameter {
    name: "tables",
    values: "all position cs cs_fdd cs_tdd cs_tdd_r8 cs_tdd_r10 cs_tdd_ca \
             position_1a position_1b position_2a position_2b position_2c position_3a position_3b \
             cs_fdd_a2 cs_fdd_a3 cs_fdd_a4 cs_tdd_r8_m2 cs_tdd_r8_m3 cs_tdd_r8_m4 cs_tdd_r10_m2 cs_tdd_r10_m3 \
             cs_tdd_r10_m4 cs_tdd_ca_a2 cs_tdd_ca_a3 cs_tdd_ca_a4 cs_tdd_ca_m3 cs_tdd_ca_m4",
    default: "all",
    about: "The tables to include: all, or those whose names start with this",
};

/// The tables of one build, numbered from 0.
#[derive(Clone, Debug)]
pub struct Tables(Vec<Selection>);

impl Tables {
    /// The `table` field keeps its last value for a table that no build has.
    const MOST: usize = 255;

    /// # Errors
    /// If there are no tables, more than fit, or two of one name.
    pub fn new(tables: Vec<Selection>) -> Result<Self> {
        if !(1..=Self::MOST).contains(&tables.len()) {
            return Err(Error::usage(format!("there are {} tables; a core takes 1 to {}", tables.len(), Self::MOST)));
        }
        for (i, table) in tables.iter().enumerate() {
            if tables[..i].iter().any(|other| other.name.eq_ignore_ascii_case(&table.name)) {
                return Err(Error::usage(format!("two tables have the name {}", table.name)));
            }
        }
        let (bits, most) = (Pages::new(&tables).key_bits(), Table::MAX_KEY_BITS);
        if bits > most {
            return Err(Error::usage(format!("the tables need a ROM of 2^{bits} words, over 2^{most}; use fewer")));
        }
        Ok(Self(tables))
    }

    pub fn built_in(settings: &Settings) -> Self {
        let start = settings.text(&TABLES);
        let chosen = selection::all().into_iter().filter(|table| start == "all" || table.name.starts_with(start));
        Self::new(chosen.collect()).expect("the built-in tables fit")
    }

    fn field(&self) -> Fields {
        let names: Vec<_> = self.0.iter().enumerate().map(|(i, table)| format!("{i} {}", table.name)).collect();
        unsigned(8).about(names.join(", "))
    }

    fn column(&self) -> &'static str {
        if self.0.len() > 1 { "table" } else { "[table]" }
    }

    pub fn read(&self, row: &Row<'_>) -> std::result::Result<(usize, &Selection), BadCell> {
        let names: Vec<_> = self.0.iter().map(|table| table.name.as_str()).zip(0..).collect();
        let lone = self.0.len() == 1 && row.text("table").is_empty();
        let number = if lone { 0 } else { row.choice("table", &names)? };
        Ok((number, &self.0[number]))
    }

    fn random(&self, rng: &mut Rng) -> (usize, &Selection) {
        let number = rng.random_range(0..self.0.len());
        (number, &self.0[number])
    }

    fn unknown(&self) -> impl Iterator<Item = usize> {
        self.0.len()..=Self::MOST
    }
}
