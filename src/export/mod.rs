//! A core as files for other people's designs.

mod attributes;
mod c_header;
pub mod datasheet;
mod test_bench;
pub mod verilog;

#[cfg(test)]
mod bus_tests;
#[cfg(test)]
pub mod tests;

use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::rtl::bus::{AxiLite, Registers, Wishbone};
use crate::rtl::parts::part::Part;
use crate::spec::registers::ADDRESS_BITS;

pub const DEFAULT_PREFIX: &str = "harq_";

/// Verilator wants a timescale on every module or on none, and a user's files may go either way.
const WAIVER: &str = "\
// This file has no delays, so it needs no timescale and sets none.
/* verilator lint_save */
/* verilator lint_off TIMESCALEMOD */
";
const WAIVER_END: &str = "/* verilator lint_restore */\n";

/// What a core's top module plugs into.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Bus {
    /// AXI4-Stream in and out
    #[default]
    Stream,
    /// Registers on AXI4-Lite
    AxiLite,
    /// Registers on Wishbone
    Wishbone,
}

/// One core on one bus, under one name.
pub struct Export<'a> {
    core: &'a Core,
    bus: Bus,
    module: String,
    /// Beside the registers it has a stream port for samples.
    samples: bool,
}

impl<'a> Export<'a> {
    /// Only a plain identifier passes as a prefix, since it goes into source files.
    pub fn new(core: &'a Core, prefix: &str, bus: Bus) -> Result<Self> {
        if !prefix.is_empty() && !crate::catalog::is_identifier(prefix) {
            return Err(Error::usage(format!("the prefix {prefix:?} {}", crate::catalog::NO_IDENTIFIER)));
        }
        Ok(Self { core, bus, module: format!("{prefix}{}", core.name()), samples: false })
    }

    pub fn with_samples(self) -> Result<Self> {
        let takes_words = self.core.design().interface().request.fields().iter().any(|field| !field.words.is_empty());
        match (self.bus, takes_words) {
            (Bus::Stream, _) => Err(Error::usage("a sample port is for a core behind registers; add --bus")),
            (_, false) => Err(Error::usage(format!("{} takes no samples; the PUCCH receivers do", self.core.name()))),
            _ => Ok(Self { samples: true, ..self }),
        }
    }

    /// With the default prefix and stream ports.
    pub fn plain(core: &'a Core) -> Self {
        Self::new(core, DEFAULT_PREFIX, Bus::Stream).expect("the default prefix is an identifier")
    }

    /// The name of the top module and of its files.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// One self-contained file.
    pub fn verilog(&self) -> String {
        let registers = || Registers::new(self.core.hardware(), self.core.identity(), self.samples);
        let mut top: Box<dyn Part> = match self.bus {
            Bus::Stream => Box::new(self.core.hardware()),
            Bus::AxiLite => Box::new(AxiLite::new(registers())),
            Bus::Wishbone => Box::new(Wishbone::new(registers())),
        };
        let modules =
            verilog::print(top.as_mut(), &self.module, &|port| attributes::vivado(port, self.bus, self.samples));
        let addresses = match self.bus {
            Bus::Stream => "",
            Bus::AxiLite => "// Addresses are in bytes; their two low bits are ignored.\n",
            Bus::Wishbone => {
                "// Addresses are in bytes; their two low bits are ignored. For a master that counts words,\n\
                 // wb_adr_i is {address, 2'b00}.\n"
            }
        };
        format!("{}{addresses}\n{WAIVER}{modules}{WAIVER_END}", datasheet::header(self.core, &self.module, self.bus))
    }

    /// Every file, the Verilog first, with its path inside the export folder.
    pub fn files(&self) -> Vec<(String, String)> {
        let name = &self.module;
        let mut files = vec![
            (format!("{name}.v"), self.verilog()),
            (format!("{name}.core"), self.fill(include_str!("../../sim/templates/fusesoc.core"), &[])),
            (format!("sim/{name}_tb.v"), test_bench::text(self)),
        ];
        let widths = [("ADDRESS_BITS", ADDRESS_BITS), ("SAMPLE_BITS", self.sample_bits())];
        let litex =
            || self.fill(include_str!("../../sim/templates/litex.py"), &widths.map(|it| (it.0, it.1.to_string())));
        let [header, module] = self.bus_files().map(|(name, is_written)| is_written.then_some(name));
        files.extend(header.map(|name| (name, c_header::text(self))));
        files.extend(module.map(|name| (name, litex())));
        files
    }

    fn sample_bits(&self) -> usize {
        usize::from(self.samples) * self.core.design().interface().request.bits()
    }

    /// The files that an export under this name has on some buses only, and whether this is one of those.
    fn bus_files(&self) -> [(String, bool); 2] {
        let name = &self.module;
        [(format!("{name}.h"), self.bus != Bus::Stream), (format!("{name}_litex.py"), self.bus == Bus::Wishbone)]
    }

    /// The files that an earlier export on another bus may have left, and that this one does not replace.
    pub fn files_of_other_buses(&self) -> impl Iterator<Item = String> {
        self.bus_files().into_iter().filter_map(|(name, is_written)| (!is_written).then_some(name))
    }

    /// A template with each `@NAME@` replaced.
    fn fill(&self, template: &str, values: &[(&str, String)]) -> String {
        let common = [
            ("MODULE", self.module.clone()),
            ("UPPER", self.module.to_uppercase()),
            ("SUMMARY", self.core.summary().into()),
            ("VERSION", env!("CARGO_PKG_VERSION").into()),
        ];
        values
            .iter()
            .chain(&common)
            .fold(template.into(), |text, (name, value)| text.replace(&format!("@{name}@"), value))
    }
}
