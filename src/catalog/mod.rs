//! The named cores. Each is described once, here; every tool is written over any of them.

mod aggregation;
mod blueprint;
mod cpanch;
mod cqi_ack;
mod design;
mod detector;
mod dtx;
mod encoder;
mod file;
mod indicator;
mod multi_ack;
mod nr;
mod parameters;
mod pucch;
mod row;
mod selection;
mod stimulus;
mod tdd;
mod tester;
mod walsh;

pub use blueprint::{ambiguous, cores};
pub use cpanch::receiver as cpanch_receiver;
pub use design::{Column, Design, Interface, Model, Timing};
pub use dtx::false_alarm;
pub use parameters::{Parameter, Settings};
pub use pucch::read_cell as pucch_cell;
pub use row::{BadCell, Conversion, Row, list_cell};
pub use stimulus::{Rng, seeded};

use crate::error::Result;
use crate::rtl::axis::Axis;
use crc::{CRC_32_ISO_HDLC, Crc};
use std::fmt;

/// Every core, in the order of `harq-hdl list`.
pub const ENTRIES: &[&Entry] = &[
    &encoder::RM20,
    &encoder::RM32,
    &detector::RM20,
    &detector::RM32,
    &tester::RM32,
    &nr::ENCODER,
    &nr::DETECTOR,
    &indicator::MAPPER,
    &walsh::SPREADER,
    &walsh::DESPREADER,
    &cpanch::TX,
    &cpanch::RX,
    &cpanch::STATION,
    &cpanch::BEST,
    &cpanch::TERMINAL,
    &cqi_ack::ENCODER,
    &cqi_ack::DETECTOR,
    &multi_ack::ENCODER,
    &multi_ack::DETECTOR,
    &selection::SELECTOR,
    &selection::RESOLVER,
    &selection::DETECTOR,
    &aggregation::MAPPER,
    &aggregation::RESOLVER,
    &tdd::WINDOW,
    &tdd::TERMINAL,
    &tdd::STATION,
    &pucch::TRANSMITTER,
    &pucch::RECEIVER,
];

/// A core before its parameters are chosen.
pub struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    /// Settings that the tests verify besides the defaults, as `name=value name=value`.
    #[cfg_attr(not(test), expect(dead_code))]
    pub variants: &'static [&'static str],
    pub build: fn(&Settings) -> Box<dyn Design>,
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

    /// The names of all cores.
    pub fn names() -> impl Iterator<Item = &'static str> {
        ENTRIES.iter().map(|entry| entry.name)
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
    ENTRIES.iter().flat_map(|entry| {
        let build = |variant: &&str| Core::new(entry.name, &variant.split_whitespace().collect::<Vec<_>>()).unwrap();
        [""].iter().chain(entry.variants).map(build)
    })
}

pub(crate) use {detector::DetectorCore, encoder::EncoderCore};
