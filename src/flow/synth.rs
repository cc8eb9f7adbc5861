//! A core's size and clock rate on a chip.
//!
//! The core is synthesised as a unit of its own, so nothing of it is optimised away or shared with the harness.
//! Its cells are counted alone; its clock rate is that of core and harness after routing.

use super::cache;
use super::chip::{self, Chip, Size};
use super::harness::Harness;
use super::netlist::{Counted, Netlist};
use super::tool::{self, YOSYS};
use crate::catalog::Core;
use crate::error::Result;
use crate::export::verilog;
use crate::files;
use crate::progress;
use rayon::prelude::*;
use std::path::PathBuf;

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
    let netlist = Netlist::new(chip, &core.to_string(), &text, Counted::Core)?;

    let route = |seed: u64| {
        let key = format!("{} {seed} {mhz}", netlist.key());
        let folder =
            cache::folder("route", &[key.as_bytes()], |folder| netlist.route(folder, seed, mhz, &[]).map(drop))?;
        Ok(folder.join(chip::log_name(seed)))
    };
    let label = format!("Placing and routing with {seeds} seed{} (nextpnr)", if seeds == 1 { "" } else { "s" });
    let logs = progress::step(&label, || (1..=seeds).into_par_iter().map(route).collect::<Result<Vec<_>>>())?;
    let fmax_mhz = logs.iter().map(|log| chip::read_fmax(&files::read_text(log)?)).collect::<Result<_>>()?;
    Ok(Figures { size: netlist.size, fmax_mhz, log: logs[0].clone() })
}
