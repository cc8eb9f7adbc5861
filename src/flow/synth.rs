//! A core's size and clock rate on a chip.
//!
//! The core is synthesised as a unit of its own, so nothing of it is optimised away or shared with the harness.
//! Its cells are counted alone; its clock rate is that of core and harness after routing.

use super::chip::{self, Chip, Size};
use super::harness::Harness;
use super::tool::{self, YOSYS};
use super::{cache, compact, progress};
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::export::verilog;
use crate::files;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

pub struct Figures {
    pub size: Size,
    /// For seeds 1, 2, ...
    pub fmax_mhz: Vec<f64>,
    /// nextpnr's log for the first seed.
    pub log: PathBuf,
}

impl Figures {
    pub fn median_mhz(&self) -> f64 {
        let mut sorted = self.fmax_mhz.clone();
        sorted.sort_by(f64::total_cmp);
        (sorted[(sorted.len() - 1) / 2] + sorted[sorted.len() / 2]) / 2.0
    }
}

/// Routes with seeds 1 to `seeds`, aiming at `mhz`.
pub fn measure(core: &Core, chip: Chip, seeds: u64, mhz: f64) -> Result<Figures> {
    tool::require(&[YOSYS, chip.nextpnr()])?;
    let text = verilog::print(&mut Harness::new(core), "top", &|_| None);
    let tools = YOSYS.stamp()? + &chip.nextpnr().stamp()?;
    let synthesise = |flow: String, yosys: &dyn Fn(&Path, &str) -> Result<()>| {
        let script = format!(
            "read_verilog top.v; setattr -mod -set keep_hierarchy 1 top_core; {flow}; \
             hierarchy -top top_core; write_json core.json"
        );
        let netlist = cache::folder("netlist", &[text.as_bytes(), script.as_bytes(), tools.as_bytes()], |folder| {
            files::write(&folder.join("top.v"), &text)?;
            yosys(folder, &script)?;
            chip.size(folder, "core.json").map(drop)
        })?;
        Ok::<_, Error>((chip.read_size(&files::read_text(&netlist.join("pack.log"))?)?, netlist))
    };
    let label = format!("Synthesising {core} (yosys)");
    let (mut size, mut netlist) =
        synthesise(chip.synthesis(), &|folder, script| progress::step(&label, || chip::yosys(folder, script)))?;
    // As its board image would be built.
    if chip == Chip::Hx8k && compact::is_needed(Size { logic_cells: size.logic_cells + compact::BRIDGE_CELLS, ..size })
    {
        (size, netlist) = synthesise(compact::synthesis(), &compact::yosys)?;
    }

    let route = |seed: u64| {
        let key = format!("{} {seed} {mhz}", netlist.display());
        let folder = cache::folder("route", &[key.as_bytes()], |folder| {
            let copy = folder.join("top.json");
            files::copy(&netlist.join("top.json"), &copy)?;
            chip.route(folder, seed, mhz, compact::placer_options(&netlist))?;
            std::fs::remove_file(&copy).map_err(Error::io("remove", &copy))
        })?;
        Ok(folder.join(chip::log_name(seed)))
    };
    let label = format!("Placing and routing with {seeds} seed{} (nextpnr)", if seeds == 1 { "" } else { "s" });
    let logs = progress::step(&label, || (1..=seeds).into_par_iter().map(route).collect::<Result<Vec<_>>>())?;
    let fmax_mhz = logs.iter().map(|log| chip::read_fmax(&files::read_text(log)?)).collect::<Result<_>>()?;
    Ok(Figures { size, fmax_mhz, log: logs[0].clone() })
}
