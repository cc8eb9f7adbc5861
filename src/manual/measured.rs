//! Sizes and clock rates, kept beside the datasheets, each with a hash of the logic that was measured.
//!
//! They take minutes to measure. The hash lets a datasheet be rewritten without that, and still never show the figures
//! of other logic as its own.

use crate::catalog::Core;
use crate::catalog::received::MULTIPLIER;
use crate::error::{Error, Result};
use crate::export::Export;
use crate::files;
use crate::flow::bitstream::CLOCK_MHZ;
use crate::flow::chip::Chip;
use crate::flow::synth;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::path::Path;

pub const FILE: &str = "figures.toml";
const VERSION: u32 = 1;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Measured {
    logic: String,
    pub logic_cells: u64,
    pub flip_flops: u64,
    pub block_rams: u64,
    pub multipliers: u64,
    /// The median.
    pub mhz: f64,
    pub seeds: u64,
}

/// What is known of a build on a chip.
pub enum Known<'a> {
    Current(&'a Measured),
    /// Its logic has changed since it was measured.
    Stale,
    Nothing,
}

#[derive(Deserialize, Serialize)]
pub struct Measurements {
    version: u32,
    /// By build, then by chip.
    #[serde(default)]
    builds: BTreeMap<String, BTreeMap<String, Measured>>,
}

/// Comments and line breaks are no logic.
fn logic(core: &Core) -> String {
    let (verilog, mut hash) = (Export::plain(core).verilog(), Sha256::new());
    let code = verilog.lines().flat_map(|line| line.split("//").next().unwrap_or_default().split_whitespace());
    code.for_each(|word| hash.update(format!("{word} ")));
    format!("{:x}", hash.finalize())[..16].into()
}

/// Whether a core is measured on a chip with `multiplier=dsp`.
pub fn has_dsp_build(core: &Core, chip: Chip) -> bool {
    chip.capacity().multipliers > 0 && core.settings().iter().any(|(parameter, _)| parameter.name == MULTIPLIER.name)
}

/// That build, if there is one.
fn for_chip(core: &Core, chip: Chip) -> Result<Option<Core>> {
    let others = core.settings().changed().filter(|setting| !setting.starts_with(MULTIPLIER.name));
    let settings: Vec<String> = others.chain(["multiplier=dsp".into()]).collect();
    let build = || Core::new(core.name(), &settings.iter().map(String::as_str).collect::<Vec<_>>());
    has_dsp_build(core, chip).then(build).transpose()
}

impl Measurements {
    /// Empty if the folder has no such file.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Ok(Self { version: VERSION, builds: BTreeMap::new() });
        }
        let refuse = |cause: &dyn std::fmt::Display| Error::usage(format!("{}: {cause}", path.display()));
        let all: Self = toml::from_str(&files::read_text(&path)?).map_err(|cause| refuse(&cause))?;
        if all.version != VERSION {
            return Err(refuse(&format!("it has version {}; this harq-hdl reads version {VERSION}", all.version)));
        }
        Ok(all)
    }

    pub fn text(&self) -> String {
        "# Written by `harq-hdl datasheet --seeds`; do not edit.\n".to_owned()
            + &toml::to_string(self).expect("numbers and names are TOML")
    }

    /// For each of the chips.
    pub fn of<const N: usize>(&self, core: &Core, chips: [Chip; N]) -> [Known<'_>; N] {
        let Some(by_chip) = self.builds.get(&core.to_string()) else { return chips.map(|_| Known::Nothing) };
        let logic = logic(core);
        chips.map(|chip| match by_chip.get(&chip.name()) {
            Some(measured) if measured.logic == logic => Known::Current(measured),
            Some(_) => Known::Stale,
            None => Known::Nothing,
        })
    }

    /// The other builds of a core that were measured.
    pub fn variants(&self, core: &Core) -> Vec<Core> {
        let build = |name: &String| {
            let settings: Vec<&str> = name.strip_prefix(core.name())?.strip_prefix(' ')?.split(' ').collect();
            Core::new(core.name(), &settings).ok()
        };
        self.builds.keys().filter(|name| **name != core.to_string()).filter_map(build).collect()
    }

    /// Measures a build, and adds it to the folder's file. That is read late, as another run may be adding to it.
    pub fn add(folder: &Path, core: &Core, chip: Chip, seeds: u64) -> Result<()> {
        Self::read(folder)?;
        let with_dsp = for_chip(core, chip)?;
        let figures = synth::measure(with_dsp.as_ref().unwrap_or(core), chip, seeds, CLOCK_MHZ)?;
        let measured = Measured {
            logic: logic(core),
            logic_cells: figures.size.logic_cells,
            flip_flops: figures.size.flip_flops,
            block_rams: figures.size.block_rams,
            multipliers: figures.size.multipliers,
            mhz: (10.0 * figures.median_mhz()).round() / 10.0,
            seeds,
        };
        let mut all = Self::read(folder)?;
        all.builds.entry(core.to_string()).or_default().insert(chip.name(), measured);
        files::write(&folder.join(FILE), all.text())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Measurements> {
        let folder = tempfile::tempdir().unwrap();
        files::write(&folder.path().join(FILE), text).unwrap();
        Measurements::read(folder.path())
    }

    #[test]
    fn a_figure_holds_only_for_the_logic_that_was_measured() {
        let (core, other) = (Core::new("rm20_encoder", &[]).unwrap(), Core::new("rm32_encoder", &[]).unwrap());
        let file = |logic: String| {
            let sizes = "logic_cells = 7\nflip_flops = 1\nblock_rams = 0\nmultipliers = 0\nmhz = 150.0\nseeds = 1";
            read(&format!("version = 1\n[builds.rm20_encoder.hx8k]\nlogic = {logic:?}\n{sizes}")).unwrap()
        };
        let (current, stale) = (file(logic(&core)), file(logic(&other)));
        let chips = [Chip::Hx8k, Chip::Ecp5];
        assert!(matches!(current.of(&core, chips), [Known::Current(Measured { logic_cells: 7, .. }), Known::Nothing]));
        assert!(matches!(stale.of(&core, chips), [Known::Stale, Known::Nothing]));
    }

    #[test]
    fn a_damaged_or_later_file_is_refused_by_name() {
        for (text, words) in [("version = 2", "figures.toml: it has version 2"), ("version =", "line 1")] {
            assert!(read(text).err().unwrap().to_string().contains(words), "{text}");
        }
    }
}
