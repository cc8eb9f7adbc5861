//! From a core to the board's `.bin`, from the `.bin` back to a netlist, and onto the board.

use super::ice40::{self, Size};
use super::tool::{ICEBOX_VLOG, ICEPACK, ICEPROG, ICEUNPACK, NEXTPNR, YOSYS};
use super::{cache, progress};
use crate::board::image::{Image, constraints};
use crate::board::pins::{Board, PACKAGE};
use crate::board::protocol::CLOCK_HZ;
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::export::verilog;
use crate::files;
use std::path::{Path, PathBuf};

pub const CLOCK_MHZ: f64 = CLOCK_HZ as f64 / 1e6;

/// Placement is random, so a design near the limit gets a few tries.
const SEEDS: u64 = 5;
const SCRIPT: &str = "read_verilog top.v; synth_ice40 -top top -json top.json";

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

pub fn build(core: &Core, board: Board) -> Result<Bitstream> {
    let mut image = Image::new(core, board);
    let (pins, text) = (constraints(&image), verilog::print(&mut image, "top", &|_| None));
    let tools = YOSYS.stamp()? + &NEXTPNR.stamp()? + &ICEPACK.stamp()?;
    let folder = cache::folder("image", &[&text, &pins, SCRIPT, &tools].map(|text| text.as_bytes()), |folder| {
        files::write(&folder.join("top.v"), &text)?;
        files::write(&folder.join("top.pcf"), &pins)?;
        progress::step("Synthesising the board image (yosys)", || ice40::yosys(folder, SCRIPT))?;
        ice40::size(folder, "top.json")?;
        files::write(&folder.join("nextpnr.log"), route_in_time(folder)?)?;
        ICEPACK.run(folder, "icepack.log", ["top.asc", "top.bin"])?;
        files::read(&folder.join("top.bin")).map(drop)
    })?;
    let log = files::read_text(&folder.join("nextpnr.log"))?;
    Ok(Bitstream { size: ice40::read_size(&log)?, fmax_mhz: ice40::read_fmax(&log)?, folder })
}

/// The log of the first seed that meets the clock.
fn route_in_time(folder: &Path) -> Result<String> {
    let mut best: f64 = 0.0;
    for seed in 1..=SEEDS {
        let label = format!("Placing and routing for {CLOCK_MHZ} MHz, seed {seed} (nextpnr)");
        let log = progress::step(&label, || {
            ice40::route(folder, seed, CLOCK_MHZ, &["--pcf", "top.pcf", "--asc", "top.asc"])
        })?;
        best = best.max(ice40::read_fmax(&log)?);
        if best >= CLOCK_MHZ {
            return Ok(log);
        }
    }
    Err(ice40::missed_clock(best, CLOCK_MHZ, &folder.join(ice40::log_name(SEEDS))))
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
    ice40::yosys(folder, "write_file cells.v +/ice40/cells_sim.v")?;
    files::read_text(&folder.join("cells.v"))
}

/// Writes the board's flash. iceprog shows its own progress.
pub fn program(bin: &Path) -> Result<()> {
    let status = ICEPROG.command()?.arg(bin).status().map_err(|cause| ICEPROG.cannot_start(cause))?;
    if status.success() {
        return Ok(());
    }
    Err(Error::failed(format!(
        "iceprog failed ({status}); check that the board is plugged in, that no other program has it open, \
         and that you may use USB device 0403:6010"
    )))
}
