//! Where a setting of `decode` comes from: `--with`, or else the query, or else the recording's metadata.

use crate::catalog::{BadCell, Row};
use crate::cli::table::Given;
use crate::error::{Error, Result};
use crate::near::suggestion;
use crate::recording::{Rate, Recording, Start, lte, nr};
use crate::spec::nr::pucch::MAX_MU;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// The names that a standard has for things.
pub struct Names {
    pub namespace: &'static str,
    /// The settings of the cell, which the metadata may have; and those of them that a search cannot do without.
    pub cell: &'static [&'static str],
    pub needed: &'static [&'static str],
    /// A query's other columns, with spaces between them.
    query: &'static str,
    /// A slot's number; and for index 0, that and its first sample.
    pub slot: &'static str,
    pub first: &'static str,
    pub start: &'static str,
    defaults: &'static [(&'static str, &'static str)],
}

pub const LTE: Names = Names {
    namespace: "lte",
    cell: &lte::SETTINGS,
    needed: &lte::SETTINGS,
    query: "format n_pucch subframe shortened rnti cqi_len n_bits timing_window_us strictness",
    slot: "subframe",
    first: "first_subframe",
    start: "subframe_start",
    // A radio's recording is seldom within a step of a terminal's timing. This covers the normal prefix.
    defaults: &[("timing_window_us", "4.2"), ("shortened", "0"), ("re", "stored")],
};

pub const NR: Names = Names {
    namespace: "nr",
    cell: &nr::SETTINGS,
    needed: &["grid_prb", "carrier_hz", "format", "start_symbol", "n_symbols", "prb", "n_id"],
    query: "format slot start_symbol n_symbols hopping group_hopping n_id shift cover n_prb prb prb_hop n_id0 rnti \
            n_id_hop add_dmrs pi2_bpsk n_sf n_bits sr_occasion timing_window_us strictness",
    slot: "slot",
    first: "first_slot",
    start: "slot_start",
    defaults: &[],
};

pub const STARTS: RangeInclusive<i64> = -(1 << 12)..=1 << 48;

pub type Cells<'a> = Vec<(&'static str, &'a str)>;

impl Names {
    pub fn columns(&self) -> impl Iterator<Item = &'static str> {
        ["index"].into_iter().chain(self.cell.iter().copied()).chain(self.query.split_whitespace())
    }
}

pub struct Settings {
    pub names: &'static Names,
    /// `None` is LTE.
    pub mu: Option<usize>,
    given: Vec<Given>,
    /// Those of `--with`, then those of the metadata.
    known: Vec<(&'static str, String)>,
    meta: Option<PathBuf>,
    /// Each slot's number, as text.
    numbers: Vec<String>,
}

impl Settings {
    /// `asked_mu` is that of the first query.
    pub fn new(given: Vec<Given>, recording: &Recording, asked_mu: Option<usize>) -> Result<Self> {
        let (stated, meta) = (&recording.description.settings, recording.description.meta.clone());
        let is_nr =
            asked_mu.is_some() || given.iter().any(|it| it.0 == "mu") || stated.iter().any(|it| it.0 == "nr:mu");
        let names = if is_nr { &NR } else { &LTE };
        let all = || names.columns().chain([names.first, names.start]);
        let mut known = Vec::new();
        for (name, text) in &given {
            let unknown = || {
                let is_of_nr = !is_nr && (NR.columns().any(|other| other == name) || name == NR.first);
                let otherwise = if is_of_nr { "for NR, give mu too" } else { "docs/guide/recordings.md lists them" };
                Error::usage(format!("--with: there is no setting {name}; {}", suggestion(name, all(), otherwise)))
            };
            known.push((all().find(|other| other == name).ok_or_else(unknown)?, text.clone()));
        }
        let state =
            |name| Some((name, stated.iter().find(|it| it.0 == format!("{}:{name}", names.namespace))?.1.clone()));
        known.extend(names.cell.iter().copied().chain([names.first, names.start]).filter_map(state));
        known.extend(recording.description.carrier_hz.filter(|_| is_nr).map(|hz| ("carrier_hz", hz.to_string())));
        let numbers = (0..10 << MAX_MU).map(|number: usize| number.to_string()).collect();
        let mut settings = Self { names, mu: asked_mu, given, known, meta, numbers };
        if is_nr && asked_mu.is_none() {
            settings.mu =
                Some(settings.row(Vec::new(), None).number("mu", 0..=MAX_MU).map_err(|bad| settings.refuse(bad))?);
        }
        Ok(settings)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.known.iter().find(|(other, _)| *other == name).map(|(_, text)| text.as_str())
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(other, _)| other == name)
    }

    /// A query's own cells, and then whatever else is known.
    pub fn row<'a>(&'a self, mut own: Cells<'a>, number: Option<usize>) -> Row<'a> {
        own.extend(self.known.iter().map(|(name, text)| (*name, text.as_str())));
        own.extend(self.names.defaults);
        own.extend(
            [(self.names.slot, number), ("mu", self.mu)]
                .into_iter()
                .filter_map(|it| Some((it.0, &self.numbers[it.1?][..]))),
        );
        Row::new(own)
    }

    /// The error for a setting that is not in a query's own cells.
    pub fn refuse(&self, BadCell { column, cause }: BadCell) -> Error {
        match (self.text(column), &self.meta) {
            (None, _) => self.missing(&[column]),
            (Some(_), Some(meta)) if !self.is_given(column) => {
                Error::usage(format!("{}:{column}: {cause}", self.names.namespace)).at(meta.display())
            }
            (Some(_), _) => Error::usage(format!("--with {column}: {cause}")),
        }
    }

    /// `sample` is that of `--start`.
    pub fn start(&self, sample: Option<i64>, rate: Rate) -> Result<Start> {
        let (row, &Names { slot, first, start, .. }) = (self.row(Vec::new(), None), self.names);
        let stated = rate.of_file(row.integer_or(start, 0, STARTS).map_err(|bad| self.refuse(bad))?);
        // Where there are no queries to number, the one slot's number can only be the first.
        let name = if self.is_given(slot) && !self.is_given(first) { slot } else { first };
        let number = self.text(name).map(|_| row.number(name, 0..=rate.slots() - 1));
        let stated = Start { sample: stated, number: number.transpose().map_err(|bad| self.refuse(bad))? };
        let sample = sample.map_or(stated.sample, |sample| rate.of_file(sample));
        // A start that skips whole slots of those that the metadata numbers keeps their numbers.
        let frame = rate.span(0, rate.slots() as i64) as f64;
        let skipping =
            stated.after(rate, ((sample - stated.sample) as f64 / frame * rate.slots() as f64).round() as i64);
        let skips = skipping.sample.abs_diff(sample) <= rate.symbol() as u64
            && !self.is_given(name)
            && self.text(start).is_some();
        Ok(Start { sample, number: if skips { skipping.number } else { stated.number } })
    }

    pub fn missing(&self, names: &[&str]) -> Error {
        let Names { slot, first, .. } = *self.names;
        let names: Vec<&str> = names.iter().map(|&name| if name == slot { first } else { name }).collect();
        let with: Vec<String> = names.iter().map(|name| format!("{name}=...")).collect();
        let auto = if names.contains(&first) { format!("; --start auto finds {first}") } else { String::new() };
        let why = " or core:frequency; without the carrier frequency, NR's symbol phase turns NACKs into ACKs";
        let why = if names.contains(&"carrier_hz") { why } else { "" };
        Error::usage(format!("missing setting: {}; give --with {}{auto}{why}", names.join(", "), with.join(",")))
    }
}
