//! The chips that a design can be built for: the steps that every build shares, and the figures in nextpnr's log.

use super::tool::{NEXTPNR_ECP5, NEXTPNR_ICE40, Tool, YOSYS};
use crate::board::pins::PACKAGE;
use crate::error::{Error, Result};
use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Chip {
    /// iCE40 HX8K, the board's chip
    #[default]
    Hx8k,
    /// ECP5 LFE5U-85F, speed grade 8
    #[cfg_attr(feature = "cli", value(name = "ecp5-85k"))]
    Ecp5,
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Chip::Hx8k => "iCE40 HX8K",
            Chip::Ecp5 => "ECP5 LFE5U-85F-8",
        })
    }
}

/// What a design takes of a chip, or all that the chip has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Size {
    /// On the iCE40 each is a LUT with a flip-flop. On the ECP5 these are the LUTs, with those used as carry or RAM.
    pub logic_cells: u64,
    pub flip_flops: u64,
    pub block_rams: u64,
    pub multipliers: u64,
}

/// yosys 0.71 spreads the undefined bits of a block RAM's contents into their neighbours, so they are defined first.
pub const MAP_ICE40_RAM: &str = "memory_libmap -lib +/ice40/brams.txt; setundef -zero -params t:$__ICE40_RAM4K_";
/// yosys from 0.49 writes notes on the hierarchy, which nextpnr before 0.7 tries to place.
pub const WRITE: &str = "delete t:$scopeinfo; write_json top.json";
const SYNTH_ECP5: &str = "synth_ecp5 -top top -abc9 -nowidelut";

pub fn yosys(folder: &Path, script: &str) -> Result<()> {
    YOSYS.run(folder, "yosys.log", ["-p", script]).map(drop)
}

impl Chip {
    /// As `--device` takes it.
    #[cfg(feature = "cli")]
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).expect("none is hidden").get_name().to_owned()
    }

    pub const fn capacity(self) -> Size {
        match self {
            Chip::Hx8k => Size { logic_cells: 7680, flip_flops: 7680, block_rams: 32, multipliers: 0 },
            Chip::Ecp5 => Size { logic_cells: 83_640, flip_flops: 83_640, block_rams: 208, multipliers: 156 },
        }
    }

    pub fn nextpnr(self) -> Tool {
        match self {
            Chip::Hx8k => NEXTPNR_ICE40,
            Chip::Ecp5 => NEXTPNR_ECP5,
        }
    }

    fn options(self) -> &'static [&'static str] {
        match self {
            Chip::Hx8k => &["--hx8k", "--package", PACKAGE],
            Chip::Ecp5 => &["--85k", "--speed", "8", "--package", "CABGA381"],
        }
    }

    /// The yosys commands that turn the module `top` into `top.json`.
    pub fn synthesis(self) -> String {
        match self {
            Chip::Hx8k => {
                format!(
                    "synth_ice40 -top top -run :map_ram; {MAP_ICE40_RAM}; synth_ice40 -top top -run map_ram:; {WRITE}"
                )
            }
            Chip::Ecp5 => format!("{SYNTH_ECP5}; {WRITE}"),
        }
    }

    /// Packs a netlist into cells without placing it, so it may have more ports than the chip has pins.
    pub fn pack(self, folder: &Path, netlist: &str) -> Result<()> {
        let no_pins = (self == Chip::Ecp5).then_some("--out-of-context");
        let options = self.options().iter().copied().chain(no_pins).chain(["--json", netlist, "--pack-only"]);
        self.nextpnr().run(folder, "pack.log", options).map(drop)
    }

    /// Places and routes `top.json`, and returns the log. The caller judges the clock rate.
    pub fn route(self, folder: &Path, seed: u64, mhz: f64, more: &[&str]) -> Result<String> {
        let (seed, mhz) = (seed.to_string(), mhz.to_string());
        let options = ["--json", "top.json", "--seed", &seed, "--freq", &mhz, "--timing-allow-fail"];
        self.nextpnr().run(folder, &log_name(&seed), [self.options(), &options, more].concat())
    }

    /// Fails if the design needs more than the chip has.
    pub fn read_size(self, log: &str) -> Result<Size> {
        self.read_size_over(log, 0)
    }

    /// The same, but it may need so many per cent more.
    pub fn read_size_over(self, log: &str, percent: u64) -> Result<Size> {
        let count = |cell: &str, name: &str, all: u64| {
            let figure = |line: &str| line.split_once(cell)?.1.split_once('/')?.0.trim().parse().ok();
            match log.lines().find_map(figure).ok_or_else(|| unreadable(name))? {
                used if used <= all + all * percent / 100 => Ok(used),
                used => Err(Error::failed(format!(
                    "the design needs {used} {name} and the {self} has {all}; \
                     choose smaller build parameters with --set"
                ))),
            }
        };
        let all = self.capacity();
        Ok(match self {
            Chip::Hx8k => {
                let with_flip_flop = |line: &str| {
                    let (cells, role) = line.strip_prefix("Info:")?.split_once(" LCs used as ")?;
                    cells.trim().parse::<u64>().ok().filter(|_| role.contains("DFF"))
                };
                Size {
                    logic_cells: count("ICESTORM_LC:", "logic cells", all.logic_cells)?,
                    flip_flops: log.lines().filter_map(with_flip_flop).sum(),
                    block_rams: count("ICESTORM_RAM:", "block RAMs", all.block_rams)?,
                    multipliers: 0,
                }
            }
            Chip::Ecp5 => Size {
                logic_cells: count("TRELLIS_COMB:", "LUTs", all.logic_cells)?,
                flip_flops: count("TRELLIS_FF:", "flip-flops", all.flip_flops)?,
                block_rams: count("DP16KD:", "block RAMs", all.block_rams)?,
                multipliers: count("MULT18X18D:", "multipliers", all.multipliers)?,
            },
        })
    }
}

pub fn log_name(seed: impl fmt::Display) -> String {
    format!("nextpnr-{seed}.log")
}

/// The last figure is the one after routing.
pub fn read_fmax(log: &str) -> Result<f64> {
    let figure =
        |line: &str| line.split_once("Max frequency for clock")?.1.split_once("': ")?.1.split(' ').next()?.parse().ok();
    log.lines().rev().find_map(figure).ok_or_else(|| unreadable("a clock rate"))
}

fn unreadable(what: &str) -> Error {
    Error::tool(format!("nextpnr's log has no figure for {what}; versions 0.4 and 0.11 are known to work"))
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
    fn a_design_too_big_for_the_hx8k_is_refused() {
        let size = |cells: u64| {
            Chip::Hx8k.read_size(&format!(
                "Info:  45 LCs used as LUT4 only\nInfo:  30 LCs used as LUT4 and DFF\nInfo:  4 LCs used as DFF only\n\
                 Info: \t ICESTORM_LC:  {cells}/ 7680    42%\nInfo: \tICESTORM_RAM:     2/   32     6%\n"
            ))
        };
        assert_eq!(size(7680), Ok(Size { logic_cells: 7680, flip_flops: 34, block_rams: 2, multipliers: 0 }));
        assert!(size(7681).unwrap_err().to_string().contains("needs 7681 logic cells"));
    }

    #[test]
    fn a_design_too_big_for_the_ecp5_is_refused() {
        let size = |multipliers: u64| {
            Chip::Ecp5.read_size(&format!(
                "Info: \t DP16KD: 3/ 208 1%\nInfo: \t MULT18X18D: {multipliers}/ 156 0%\n\
                 Info: \t TRELLIS_FF: 40/ 83640 0%\nInfo: \t TRELLIS_COMB: 1679/ 83640 2%\n"
            ))
        };
        assert_eq!(size(156), Ok(Size { logic_cells: 1679, flip_flops: 40, block_rams: 3, multipliers: 156 }));
        assert!(size(157).unwrap_err().to_string().contains("needs 157 multipliers and the ECP5"));
    }
}
