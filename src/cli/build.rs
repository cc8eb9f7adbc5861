//! `build`, the main job.

use super::export::write_export;
use super::options::Settings;
use super::output::{grouped, say};
use crate::board::host::Host;
use crate::board::pins::Board;
use crate::board::protocol::{Baud, CLOCK_HZ};
use crate::catalog::{Core, seeded};
use crate::engine::uart::Uart;
use crate::engine::verilator::{self, Verilated};
use crate::engine::{Engine, Target, icarus};
use crate::error::Result;
use crate::export::Export;
use crate::files;
use crate::flow::bitstream::{self, Bitstream, CHIP, CLOCK_MHZ};
use crate::flow::tool::{self, Tool};
use crate::progress::step;
use crate::verify::{check, verify};
use clap::Args;
use std::path::{Path, PathBuf};

const MAIN_CORE: &str = "rm32_detector";

/// The bitstream gets this many typical requests, or as many as make this many bytes on its serial line.
const TRIAL_REQUESTS: usize = 100;
const TRIAL_BYTES: usize = 6000;

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    image: ImageChoice,
    /// The results go into DIR/<core>
    #[arg(long, value_name = "DIR", default_value = "build")]
    out: PathBuf,
}

#[derive(Args)]
pub struct ImageChoice {
    /// A name from `harq-hdl list`, or a .toml file
    #[arg(default_value = MAIN_CORE)]
    pub core: String,
    #[command(flatten)]
    pub settings: Settings,
    /// The board's revision [default: cu for `build`; for `flash`, that of the board plugged in]
    #[arg(long, value_enum)]
    pub board: Option<Board>,
    /// The rate of the image's serial line; the `board` engine finds either
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub baud: Baud,
}

/// All that `checked_image` runs.
pub fn image_tools() -> Vec<Tool> {
    [bitstream::BUILDERS, bitstream::READERS, verilator::TOOLS].concat()
}

pub fn build(arguments: &Build) -> Result<()> {
    let cores = arguments.image.settings.cores(&[&arguments.image.core])?;
    tool::require(&[icarus::TOOLS.to_vec(), image_tools()].concat())?;
    cores.iter().try_for_each(|core| build_one(core, arguments))
}

fn build_one(core: &Core, arguments: &Build) -> Result<()> {
    let folder = arguments.out.join(core.name());
    let (board, baud) = (arguments.image.board.unwrap_or_default(), arguments.image.baud);

    let mut compared = 0;
    for engine in [Engine::Rtl, Engine::Icarus] {
        compared = step(&format!("Verifying {core} on {engine}"), || verify(core, engine, &Target::default(), None))?;
    }
    let verilog = write_export(&Export::plain(core), &folder)?.swap_remove(0);

    let (built, tried) = checked_image(core, board, baud)?;
    let rate = if baud == Baud::default() { String::new() } else { format!("_{}mbaud", baud.rate() / 1_000_000) };
    let kept = |suffix: &str| folder.join(format!("{}{rate}{suffix}", board.name()));
    for (file, suffix) in [
        ("top.bin", ".bin"),
        ("top.v", ".v"),
        ("top.pcf", ".pcf"),
        ("yosys.log", ".yosys.log"),
        ("nextpnr.log", ".nextpnr.log"),
    ] {
        files::copy(&built.folder.join(file), &kept(suffix))?;
    }

    let (request, unit) = core.design().benchmark();
    let interval = core.design().timing(&request).interval;
    let (cells, rams) = (grouped(built.size.logic_cells), built.size.block_rams);
    let all = grouped(CHIP.capacity().logic_cells);
    let report = [
        format!("{} {}", core.name(), core.settings()).trim_end().to_owned(),
        format!("  Verified   {} results equal the model, on rtl and on icarus", grouped(compared as u64)),
        format!("  Bitstream  {tried} more equal it at the pins of the .bin, in simulation"),
        format!("  Size       {cells} of {all} logic cells and {rams} block RAMs, with the UART"),
        format!("  Clock      {:.1} MHz by timing analysis; the board runs at {CLOCK_MHZ} MHz", built.fmax_mhz),
        format!(
            "  Speed      {} {unit}, one every {} ns",
            grouped(CLOCK_HZ / interval),
            grouped(interval * 1_000_000_000 / CLOCK_HZ)
        ),
        format!("  Verilog    {}", verilog.display()),
        format!("  Image      {}", kept(".bin").display()),
    ]
    .join("\n");
    files::write(&kept(".txt"), format!("{report}\n"))?;
    say(report)
}

/// An image whose `.bin` gave the model's results at its pins, in simulation; and the number of those.
pub fn checked_image(core: &Core, board: Board, baud: Baud) -> Result<(Bitstream, usize)> {
    let built = bitstream::build(core, board, baud)?;
    let tried = try_bitstream(core, &built.bin(), board, baud)?;
    Ok((built, tried))
}

fn try_bitstream(core: &Core, bin: &Path, board: Board, baud: Baud) -> Result<usize> {
    let (design, mut rng) = (core.design(), seeded(3));
    let (interface, mut model) = (design.interface(), design.model());
    let (mut requests, mut bytes) = (Vec::new(), 0);
    while requests.len() < 2 || (requests.len() < TRIAL_REQUESTS && bytes < TRIAL_BYTES) {
        let request = design.typical(&mut rng);
        bytes +=
            request.len() * (interface.request.bytes() + 1) + model(&request).len() * (interface.result.bytes() + 1);
        requests.push(request);
    }
    let chip = Verilated::chip(bin, core, board)?;
    let run = || check(design, &mut Host::connect(Uart::new(chip, baud)?, core)?, &requests);
    step("Running the bitstream", run)
        .map_err(|error| bitstream::with_versions(&error.at(format!("{core} on bitstream"))))
}
