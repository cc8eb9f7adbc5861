//! Where a setting of `decode` comes from: `--with`, or else the query, or else the recording's metadata.

use crate::catalog::{BadCell, Row};
use crate::cli::table::Given;
use crate::error::{Error, Result};
use crate::near::suggestion;
use crate::recording::{Carrier, Decoder, Rate, Recording, Start, Survey};
use crate::spec::lte::pucch::SUBFRAMES;
use std::ops::RangeInclusive;
use std::path::PathBuf;

/// A query's columns besides the [`Carrier`]'s.
const QUERY: [&str; 9] =
    ["format", "n_pucch", "subframe", "shortened", "rnti", "cqi_len", "n_bits", "timing_window_us", "strictness"];
/// What describes the recording as a whole.
const TIMING: [&str; 2] = ["first_subframe", "subframe_start"];
/// A radio's recording is seldom within a step of a terminal's timing. This covers the normal prefix.
const DEFAULTS: [(&str, &str); 3] = [("timing_window_us", "4.2"), ("shortened", "0"), ("re", "stored")];
const NUMBERS: [&str; SUBFRAMES] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
pub const STARTS: RangeInclusive<i64> = -(1 << 12)..=1 << 48;

pub type Cells<'a> = Vec<(&'static str, &'a str)>;

pub fn columns() -> impl Iterator<Item = &'static str> {
    Carrier::SETTINGS.into_iter().chain(QUERY)
}

pub struct Settings {
    pub given: Vec<Given>,
    /// Those of `--with`, then those of the metadata.
    known: Vec<(&'static str, String)>,
    meta: Option<PathBuf>,
}

impl Settings {
    pub fn new(given: Vec<Given>, recording: &Recording) -> Result<Self> {
        let names = || columns().chain(TIMING).chain(["index"]);
        let mut known = Vec::new();
        for (name, text) in &given {
            let unknown = || {
                let advice = suggestion(name, names(), "docs/guide/recordings.md lists them");
                Error::usage(format!("--with: there is no setting {name}; {advice}"))
            };
            known.push((names().find(|other| other == name).ok_or_else(unknown)?, text.clone()));
        }
        let (stated, meta) = (&recording.description.settings, recording.description.meta.clone());
        let state = |name| Some((name, stated.iter().find(|(other, _)| other == name)?.1.clone()));
        known.extend(Carrier::SETTINGS.into_iter().chain(TIMING).filter_map(state));
        Ok(Self { given, known, meta })
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.known.iter().find(|(other, _)| *other == name).map(|(_, text)| text.as_str())
    }

    fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(other, _)| other == name)
    }

    /// A query's own cells, and then whatever else is known.
    pub fn row<'a>(&'a self, mut own: Cells<'a>, subframe: Option<usize>) -> Row<'a> {
        own.extend(self.known.iter().map(|(name, text)| (*name, text.as_str())));
        own.extend(DEFAULTS.into_iter().chain(subframe.map(|number| ("subframe", NUMBERS[number]))));
        Row::new(own)
    }

    /// The error for a setting that is not in a query's own cells.
    pub fn refuse(&self, BadCell { column, cause }: BadCell) -> Error {
        match (self.text(column), &self.meta) {
            (None, _) => missing(&[column]),
            (Some(_), Some(meta)) if !self.is_given(column) => {
                Error::usage(format!("lte:{column}: {cause}")).at(meta.display())
            }
            (Some(_), _) => Error::usage(format!("--with {column}: {cause}")),
        }
    }

    fn lacking(&self) -> Vec<&'static str> {
        Carrier::SETTINGS.into_iter().filter(|name| self.text(name).is_none()).collect()
    }

    pub fn carrier(&self) -> Result<Carrier> {
        match self.lacking()[..] {
            [] => Carrier::read(&self.row(Vec::new(), None)).map_err(|bad| self.refuse(bad)),
            ref lacking => Err(missing(lacking)),
        }
    }

    /// `sample` is that of `--start`.
    pub fn start(&self, sample: Option<i64>, rate: Rate) -> Result<Start> {
        let row = self.row(Vec::new(), None);
        let stated = row.integer_or("subframe_start", 0, STARTS).map_err(|bad| self.refuse(bad))?;
        // Where there are no queries to number, the one `subframe` can only be the first.
        let name =
            if self.is_given("subframe") && !self.is_given("first_subframe") { "subframe" } else { "first_subframe" };
        let first = self.text(name).map(|_| row.number(name, 0..=SUBFRAMES - 1));
        let (first, sample) = (first.transpose().map_err(|bad| self.refuse(bad))?, sample.unwrap_or(stated));
        // A start that skips whole subframes of those that the metadata numbers keeps their numbers.
        let (length, near) = (rate.subframe() as i64, rate.symbol() as i64);
        let on_grid = (sample - stated + near).rem_euclid(length) <= 2 * near;
        let skips = on_grid && !self.is_given(name) && self.text("subframe_start").is_some();
        let skipped = if skips { (sample - stated + near).div_euclid(length) } else { 0 };
        Ok(Start {
            sample,
            subframe: first.map(|first| (first as i64 + skipped).rem_euclid(SUBFRAMES as i64) as usize),
        })
    }

    /// The search, for when there are no queries.
    pub fn survey(&self, decoder: &Decoder<'_>, start: Start) -> Result<Survey> {
        let lacking = [self.lacking(), start.subframe.map_or(vec!["subframe"], |_| Vec::new())].concat();
        if !lacking.is_empty() {
            return Err(missing(&lacking));
        }
        let format = self.text("format").unwrap_or("1b");
        let needless = ["index", "n_pucch", "rnti", "cqi_len", "n_bits"].into_iter().find(|name| self.is_given(name));
        if let Some(name) = needless.or((!format.trim().starts_with('1')).then_some("format")) {
            return Err(Error::usage(format!(
                "--with {name} needs a file of queries: the search is for all of format 1"
            )));
        }
        let own = vec![("format", format), ("n_pucch", "0"), ("strictness", self.text("strictness").unwrap_or("3"))];
        let query = decoder.receivers.query(&self.row(own, start.subframe)).map_err(|bad| match bad.column {
            "n_pucch" => Error::usage("n_rb_2 leaves no room for format 1 in this band"),
            _ => self.refuse(bad),
        })?;
        decoder.recording.rate.check_holds(query.0.n_prb)?;
        Ok(Survey::new(query, !self.is_given("format"), self.is_given("shortened")))
    }
}

fn missing(names: &[&str]) -> Error {
    let name = |name: &&str| if *name == "subframe" { "first_subframe".to_owned() } else { (*name).to_owned() };
    let names: Vec<String> = names.iter().map(name).collect();
    let with: Vec<String> = names.iter().map(|name| format!("{name}=...")).collect();
    let auto =
        if names.iter().any(|name| name == "first_subframe") { "; --start auto finds first_subframe" } else { "" };
    Error::usage(format!("missing setting: {}; give --with {}{auto}", names.join(", "), with.join(",")))
}
