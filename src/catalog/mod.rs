//! The named cores. Each is described once, here; every tool is written over any of them.

mod cells;
pub mod choice;
mod conversion;
mod design;
pub mod detector;
pub mod dtx;
pub mod encoder;
mod entry;
mod file;
mod lengths;
pub mod lte;
mod names;
pub mod nr;
pub mod own;
mod parameters;
mod prelude;
pub mod received;
mod row;
pub mod schemes;
mod stimulus;
pub mod tester;
mod two_cells;
mod typed;
pub mod walsh;

pub use crate::model::random::{Rng, seeded};
pub use cells::list_cell;
pub use conversion::{Conversion, Scale};
pub use design::{Column, Design, Interface, Model};
pub use file::read_table;
pub use lte::pucch::read_cell as pucch_cell;
pub use names::{ambiguous, cores, is_file};
pub use parameters::{SOFT_BITS, Settings};
pub use row::{BadCell, Row};

use crate::error::Result;
use crate::rtl::axis::Axis;
use crc::{CRC_32_ISO_HDLC, Crc};
use entry::{Blueprint, Entry};
use lte::{phich, pucch, pucch3};
use schemes::{aggregation, cpanch, cqi_ack, indicator, multi_ack, selection, tdd};
use std::fmt;

/// Every core under its heading, in the order of `harq-hdl list`.
#[rustfmt::skip]
pub const GROUPS: &[(&str, &[&Entry])] = &[
    ("Block codes and building blocks", &[
        &encoder::RM20, &encoder::RM32, &detector::RM20, &detector::RM32, &tester::RM32,
        &walsh::SPREADER, &walsh::DESPREADER,
    ]),
    ("LTE", &[
        &pucch::TRANSMITTER, &pucch::RECEIVER,
        &pucch3::TRANSMITTER, &pucch3::RECEIVER, &phich::TRANSMITTER, &phich::RECEIVER,
        &cqi_ack::ENCODER, &cqi_ack::DETECTOR,
        &indicator::MAPPER, &multi_ack::ENCODER, &multi_ack::DETECTOR,
        &selection::SELECTOR, &selection::RESOLVER, &selection::DETECTOR,
        &aggregation::MAPPER, &aggregation::RESOLVER,
        &tdd::WINDOW, &tdd::TERMINAL, &tdd::STATION,
    ]),
    ("5G NR", &[
        &nr::pucch::TRANSMITTER, &nr::pucch::RECEIVER, &nr::uci::ENCODER, &nr::uci::DETECTOR,
    ]),
    ("cdma2000", &[
        &cpanch::TX, &cpanch::RX, &cpanch::STATION, &cpanch::BEST, &cpanch::TERMINAL,
    ]),
];

fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.iter().flat_map(|(_, entries)| entries.iter().copied())
}

/// A core from the catalog, with its build parameters chosen.
pub struct Core {
    name: String,
    summary: String,
    contents: String,
    settings: Settings,
    design: Box<dyn Design>,
}

impl Core {
    /// The core of this name, with `settings` such as `"bank=4"` in place of its defaults.
    /// A core from a file of your own is named as `golay24.toml:detector`.
    ///
    /// # Errors
    /// If the name, a parameter or a value is unknown, or the file is bad. The message says what is allowed.
    pub fn new(name: &str, settings: &[&str]) -> Result<Self> {
        let mut cores = cores(&[name], settings)?;
        if cores.len() == 1 { Ok(cores.remove(0)) } else { Err(ambiguous(name, &cores)) }
    }

    pub(crate) fn build(blueprint: &Blueprint, settings: &[&str]) -> Result<Self> {
        let Blueprint { name, summary, parameters, contents, build } = blueprint;
        let settings = Settings::parse(parameters, settings).map_err(|error| error.at(name))?;
        let (name, summary, contents) = (name.clone(), summary.clone(), contents.clone());
        Ok(Self { name, summary, contents, design: build(&settings), settings })
    }

    /// The names of all cores.
    pub fn names() -> impl Iterator<Item = &'static str> {
        entries().map(|entry| entry.name)
    }

    /// Its name in the catalog.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Tells this build from all others, in a board image or behind a bus.
    pub(crate) fn identity(&self) -> u32 {
        Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(format!("{self}{}", self.contents).as_bytes())
    }

    pub(crate) fn is_from_file(&self) -> bool {
        !self.contents.is_empty()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn design(&self) -> &dyn Design {
        self.design.as_ref()
    }

    pub(crate) fn hardware(&self) -> Axis {
        let interface = self.design.interface();
        Axis::new(self.design.hardware(), &interface.request, &interface.result)
    }

    /// A core that is not in the catalog.
    #[cfg(test)]
    pub(crate) fn custom(name: &str, design: Box<dyn Design>) -> Self {
        Self {
            name: name.into(),
            summary: String::new(),
            contents: String::new(),
            settings: Settings::default(),
            design,
        }
    }
}

/// The name, and the settings that differ from the defaults.
impl fmt::Display for Core {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.settings.changed().try_for_each(|setting| write!(f, " {setting}"))
    }
}

pub const NO_IDENTIFIER: &str = "is not a plain identifier: use up to 64 letters, digits and `_`, and no digit first";

/// Such text is safe in Verilog, C, YAML, a file name and a tool's command line.
pub fn is_identifier(text: &str) -> bool {
    let plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    plain && (1..=64).contains(&text.len()) && !text.starts_with(|c: char| c.is_ascii_digit())
}

/// Every core at its defaults and in each of its variants.
#[cfg(test)]
pub fn all_builds() -> impl Iterator<Item = Core> {
    entries().flat_map(|entry| {
        let build = |variant: &&str| Core::new(entry.name, &variant.split_whitespace().collect::<Vec<_>>()).unwrap();
        [""].iter().chain(entry.variants).map(build)
    })
}

#[cfg(test)]
pub use parameters::Parameter;
#[cfg(test)]
pub(crate) use {detector::DetectorCore, encoder::EncoderCore};
