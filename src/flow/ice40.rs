//! The steps that every iCE40 build shares, and the figures in nextpnr's log.

use super::tool::{NEXTPNR, YOSYS};
use crate::board::pins::DEVICE;
use crate::error::{Error, Result};
use std::path::Path;

/// What a design takes of the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub logic_cells: u64,
    pub block_rams: u64,
}

pub fn yosys(folder: &Path, script: &str) -> Result<()> {
    YOSYS.run(folder, "yosys.log", ["-p", script]).map(drop)
}

/// Packs a netlist into cells without placing it, so it may have more ports than the chip has pins.
pub fn size(folder: &Path, netlist: &str) -> Result<Size> {
    let log = NEXTPNR.run(folder, "pack.log", DEVICE.into_iter().chain(["--json", netlist, "--pack-only"]))?;
    read_size(&log)
}

/// Places and routes `top.json`, and returns the log. The caller judges the clock rate.
pub fn route(folder: &Path, seed: u64, mhz: f64, more: &[&str]) -> Result<String> {
    let (seed, mhz) = (seed.to_string(), mhz.to_string());
    let options = ["--json", "top.json", "--seed", &seed, "--freq", &mhz, "--timing-allow-fail"];
    NEXTPNR.run(folder, &log_name(&seed), DEVICE.iter().chain(&options).chain(more))
}

pub fn log_name(seed: impl std::fmt::Display) -> String {
    format!("nextpnr-{seed}.log")
}

/// Fails if the design needs more than the chip has.
pub fn read_size(log: &str) -> Result<Size> {
    let count = |cell: &str, name: &str| {
        let figures = |line: &str| {
            let (used, rest) = line.split_once(cell)?.1.split_once('/')?;
            Some((used.trim().parse::<u64>().ok()?, rest.split_whitespace().next()?.parse::<u64>().ok()?))
        };
        match log.lines().find_map(figures) {
            Some((used, all)) if used <= all => Ok(used),
            Some((used, all)) => Err(Error::failed(format!(
                "the design needs {used} {name} and the HX8K has {all}; choose smaller build parameters with --set"
            ))),
            None => Err(unreadable(name)),
        }
    };
    Ok(Size { logic_cells: count("ICESTORM_LC:", "logic cells")?, block_rams: count("ICESTORM_RAM:", "block RAMs")? })
}

/// The last figure is the one after routing.
pub fn read_fmax(log: &str) -> Result<f64> {
    let figure =
        |line: &str| line.split_once("Max frequency for clock")?.1.split_once("': ")?.1.split(' ').next()?.parse().ok();
    log.lines().rev().find_map(figure).ok_or_else(|| unreadable("a clock rate"))
}

fn unreadable(what: &str) -> Error {
    Error::failed(format!("nextpnr's log has no figure for {what}; version 0.4 is known to work"))
}

pub fn missed_clock(reached: f64, wanted: f64, log: &Path) -> Error {
    Error::failed(format!(
        "missed the clock: {reached:.1} MHz, where {wanted} MHz is needed. Choose smaller build parameters with --set, \
         or shorten the critical path shown in {}",
        log.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_routed_clock_rate_counts_even_when_it_fails() {
        let log = "Info: Max frequency for clock 'clk': 120.00 MHz (PASS at 100.00 MHz)\n\
                   Warning: Max frequency for clock 'clk': 98.50 MHz (FAIL at 100.00 MHz)\n";
        assert_eq!(read_fmax(log), Ok(98.5));
        assert!(read_fmax("").is_err());
    }

    #[test]
    fn a_design_too_big_for_the_chip_is_refused() {
        let log =
            |cells| format!("Info: \t ICESTORM_LC:  {cells}/ 7680    42%\nInfo: \tICESTORM_RAM:     2/   32     6%\n");
        assert_eq!(read_size(&log(7680)), Ok(Size { logic_cells: 7680, block_rams: 2 }));
        assert!(read_size(&log(7681)).unwrap_err().to_string().contains("needs 7681 logic cells"));
    }
}
