//! From a core to the board's `.bin`, and from the `.bin` back to a netlist.

use super::chip::{self, Chip, Size};
use super::netlist::{Counted, Netlist};
use super::tool::{ICEBOX_VLOG, ICEPACK, ICEUNPACK, NEXTPNR_ICE40, Tool, VERILATOR, YOSYS};
use super::{cache, tool};
use crate::board::image::{Image, constraints};
use crate::board::pins::{Board, PACKAGE};
use crate::board::protocol::{Baud, CLOCK_HZ};
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::export::verilog;
use crate::files;
use crate::progress;
use std::path::{Path, PathBuf};

pub const CLOCK_MHZ: f64 = CLOCK_HZ as f64 / 1e6;

pub const CHIP: Chip = Chip::Hx8k;

/// The tools of `build`, and those of `unpack` and `cell_models`.
pub const BUILDERS: [Tool; 3] = [YOSYS, NEXTPNR_ICE40, ICEPACK];
pub const READERS: [Tool; 3] = [YOSYS, ICEUNPACK, ICEBOX_VLOG];

/// Placement is random, so a design near the limit gets a few tries.
const SEEDS: u64 = 5;

/// A finished image that meets the board's clock.
pub struct Bitstream {
    /// Holds `top.v`, `top.pcf`, `top.bin`, `yosys.log` and `nextpnr.log`.
    pub folder: PathBuf,
    pub size: Size,
    pub fmax_mhz: f64,
}

impl Bitstream {
    pub fn bin(&self) -> PathBuf {
        self.folder.join("top.bin")
    }
}

pub fn build(core: &Core, board: Board, baud: Baud) -> Result<Bitstream> {
    let mut image = Image::new(core, board, baud);
    let (pins, text) = (constraints(&image), verilog::print(&mut image, "top", &|_| None));
    let netlist = Netlist::new(CHIP, "the board image", &text, Counted::All)?;
    let folder =
        cache::folder("image", &[&netlist.key(), &pins, &ICEPACK.stamp()?].map(|text| text.as_bytes()), |folder| {
            ["top.v", "yosys.log"]
                .iter()
                .try_for_each(|file| files::copy(&netlist.folder.join(file), &folder.join(file)))?;
            files::write(&folder.join("top.pcf"), &pins)?;
            files::write(&folder.join("nextpnr.log"), route_in_time(&netlist, folder)?)?;
            ICEPACK.run(folder, "icepack.log", ["top.asc", "top.bin"])?;
            files::read(&folder.join("top.bin")).map(drop)
        })?;
    let log = files::read_text(&folder.join("nextpnr.log"))?;
    Ok(Bitstream { size: CHIP.read_size(&log)?, fmax_mhz: chip::read_fmax(&log)?, folder })
}

/// The log of the first seed that meets the clock.
fn route_in_time(netlist: &Netlist, folder: &Path) -> Result<String> {
    let options = ["--pcf", "top.pcf", "--asc", "top.asc"];
    let mut best: f64 = 0.0;
    for seed in 1..=SEEDS {
        let label = format!("Placing and routing for {CLOCK_MHZ} MHz, seed {seed} (nextpnr)");
        let log = progress::step(&label, || netlist.route(folder, seed, CLOCK_MHZ, &options))?;
        best = best.max(chip::read_fmax(&log)?);
        if best >= CLOCK_MHZ {
            return Ok(log);
        }
    }
    Err(chip::missed_clock(best, CLOCK_MHZ, &folder.join(chip::log_name(SEEDS))))
}

/// The module `chip`, with the ports that `pins` names, read back from the bits of a `.bin` alone.
pub fn unpack(folder: &Path, bin: &[u8], pins: &str) -> Result<String> {
    files::write(&folder.join("top.bin"), bin)?;
    files::write(&folder.join("top.pcf"), pins)?;
    ICEUNPACK.run(folder, "iceunpack.log", ["top.bin", "top.asc"])?;
    ICEBOX_VLOG.run(folder, "chip.v", ["-d", PACKAGE, "-c", "-s", "-p", "top.pcf", "top.asc"])
}

/// yosys's simulation models of the chip's block RAM and other hard cells.
pub fn cell_models(folder: &Path) -> Result<String> {
    chip::yosys(folder, "write_file cells.v +/ice40/cells_sim.v")?;
    files::read_text(&folder.join("cells.v"))
}

/// Adds the tools' versions to a fault of an image whose Verilog is right.
pub fn with_versions(error: &Error) -> Error {
    let tools = tool::versions(&[&BUILDERS[..], &[ICEBOX_VLOG, VERILATOR]].concat());
    Error::tool(format!("{error}\nIf `harq-hdl verify --engine icarus` passes, suspect one of these tools:{tools}"))
}
