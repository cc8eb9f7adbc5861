//! From Verilog to a netlist for a chip, by the usual flow or, where the HX8K is nearly full, by the compact one.

use super::chip::{self, Chip, Size};
use super::tool::YOSYS;
use super::{cache, compact};
use crate::error::{Error, Result};
use crate::files;
use crate::progress;
use std::path::{Path, PathBuf};

/// The part of the module `top` whose cells are counted.
#[derive(Clone, Copy)]
pub enum Counted {
    All,
    /// `top_core`, which stays a unit of its own and takes the flow that its board image would.
    #[cfg(feature = "cli")]
    Core,
}

pub struct Netlist {
    /// Holds `top.v`, `top.json` and `yosys.log`.
    pub folder: PathBuf,
    pub size: Size,
    chip: Chip,
    placer: &'static [&'static str],
}

impl Netlist {
    /// `name` is for the progress line.
    pub fn new(chip: Chip, name: &str, verilog: &str, counted: Counted) -> Result<Self> {
        let (before, after, json, more_cells) = match counted {
            Counted::All => ("", "", "top.json", 0),
            #[cfg(feature = "cli")]
            Counted::Core => (
                "setattr -mod -set keep_hierarchy 1 top_core; ",
                "; hierarchy -top top_core; write_json core.json",
                "core.json",
                compact::BRIDGE_CELLS,
            ),
        };
        let tools = YOSYS.stamp()? + &chip.nextpnr().stamp()?;
        let synthesise = |label: &str, steps: String, maps: &[(&str, &str)], placer, over| {
            let script = format!("read_verilog top.v; {before}{steps}{after}");
            let sources = [&[("top.v", verilog)], maps].concat();
            let texts = sources.iter().map(|source| source.1).chain([&*script, &*tools]);
            let folder = cache::folder("netlist", &texts.map(str::as_bytes).collect::<Vec<_>>(), |folder| {
                sources.iter().try_for_each(|(file, text)| files::write(&folder.join(file), text))?;
                progress::step(label, || chip::yosys(folder, &script))?;
                chip.pack(folder, json)
            })?;
            let size = chip.read_size_over(&files::read_text(&folder.join("pack.log"))?, over)?;
            Ok::<_, Error>(Self { folder, size, chip, placer })
        };

        let over = if chip == Chip::Hx8k { compact::SAVING_PERCENT } else { 0 };
        let usual = synthesise(&format!("Synthesising {name} (yosys)"), chip.synthesis(), &[], &[], over)?;
        if chip != Chip::Hx8k || usual.size.logic_cells + more_cells <= compact::CROWDED {
            return chip.read_size(&files::read_text(&usual.folder.join("pack.log"))?).map(|_| usual);
        }
        let label = "Synthesising again, as the chip is nearly full (yosys)";
        synthesise(label, compact::synthesis(), &[(compact::COMPARE_FILE, compact::COMPARE)], compact::PLACER, 0)
    }

    /// Stands for the netlist and its placer's options in the cache's keys.
    pub fn key(&self) -> String {
        format!("{:?} {:?}", self.folder.file_name(), self.placer)
    }

    /// As [`Chip::route`], in a folder that does not keep the netlist.
    pub fn route(&self, folder: &Path, seed: u64, mhz: f64, more: &[&str]) -> Result<String> {
        let copy = folder.join("top.json");
        files::copy(&self.folder.join("top.json"), &copy)?;
        let log = self.chip.route(folder, seed, mhz, &[more, self.placer].concat())?;
        std::fs::remove_file(&copy).map_err(Error::io("remove", &copy))?;
        Ok(log)
    }
}
