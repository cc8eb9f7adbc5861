//! `channel_selector`, `channel_resolver` and `position_detector`, for the built-in tables or any others.

mod detector;
mod resolver;
mod selector;
#[cfg(test)]
mod tests;
pub(super) mod word;

use super::parameters::SOFT_BITS;
use super::{BadCell, Column, Entry, Parameter, Rng, Row, Settings};
use crate::error::{Error, Result};
use crate::rtl::selection::roms::Pages;
use crate::spec::layout::Field;
use crate::spec::selection::{self, Selection};
use crate::spec::table::Table;
use rand::Rng as _;
pub use {detector::PositionCore, resolver::ResolverCore, selector::SelectorCore};

const TABLES: Parameter = Parameter {
    name: "tables",
    values: "all position cs cs_fdd cs_tdd cs_tdd_r8 cs_tdd_r10 cs_tdd_ca \
             position_1a position_1b position_2a position_2b position_2c position_3a position_3b \
             cs_fdd_a2 cs_fdd_a3 cs_fdd_a4 cs_tdd_r8_m2 cs_tdd_r8_m3 cs_tdd_r8_m4 cs_tdd_r10_m2 cs_tdd_r10_m3 \
             cs_tdd_r10_m4 cs_tdd_ca_a2 cs_tdd_ca_a3 cs_tdd_ca_a4 cs_tdd_ca_m3 cs_tdd_ca_m4",
    default: "all",
    about: "The tables to include: all, or those whose names start with this",
};

pub const SELECTOR: Entry = Entry {
    name: "channel_selector",
    summary: "Chooses the resource and bits for a state, by an LTE channel selection or position table",
    parameters: &[TABLES],
    variants: &["tables=position_2a"],
    build: |settings| Box::new(SelectorCore::new(Tables::built_in(settings))),
};

pub const RESOLVER: Entry = Entry {
    name: "channel_resolver",
    summary: "Turns a detected resource and its bits into what is acknowledged and what to resend",
    parameters: &[TABLES],
    variants: &["tables=position_1a"],
    build: |settings| Box::new(ResolverCore::new(Tables::built_in(settings))),
};

pub const DETECTOR: Entry = Entry {
    name: "position_detector",
    summary: "Finds the best of a table's words, or DTX, in the symbols received at up to 4 positions",
    parameters: &[TABLES, SOFT_BITS],
    variants: &["tables=cs_fdd soft_bits=8"],
    build: |settings| Box::new(PositionCore::new(Tables::built_in(settings), settings.number("soft_bits"))),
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

    fn built_in(settings: &Settings) -> Self {
        let start = settings.text("tables");
        let chosen = selection::all().into_iter().filter(|table| start == "all" || table.name.starts_with(start));
        Self::new(chosen.collect()).expect("the built-in tables fit")
    }

    fn field(&self) -> Field {
        let names: Vec<_> = self.0.iter().enumerate().map(|(i, table)| format!("{i} {}", table.name)).collect();
        Field::unsigned("table", 8, names.join(", "))
    }

    fn column(&self) -> Column {
        Column { name: "table", required: self.0.len() > 1 }
    }

    fn read(&self, row: &Row<'_>) -> std::result::Result<(usize, &Selection), BadCell> {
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
