//! `build`, the main job, and `flash`.

use super::arguments::{Build, Flash};
use super::commands::write_export;
use super::output::{grouped, say};
use crate::board::pins::LOGIC_CELLS;
use crate::board::protocol::CLOCK_HZ;
use crate::catalog::{Core, seeded};
use crate::engine::{Engine, Target};
use crate::error::Result;
use crate::export::Export;
use crate::files;
use crate::flow::bitstream::{self, CLOCK_MHZ};
use crate::flow::progress::step;
use crate::flow::tool::{self, Tool};
use crate::verify::{check, verify};

const TOOLS: [Tool; 10] = [
    tool::IVERILOG,
    tool::VVP,
    tool::YOSYS,
    tool::NEXTPNR,
    tool::ICEPACK,
    tool::ICEUNPACK,
    tool::ICEBOX_VLOG,
    tool::VERILATOR,
    tool::COMPILER,
    tool::MAKE,
];

/// The bitstream gets this many typical requests, or as many as make this many bytes on its serial line.
const TRIAL_REQUESTS: usize = 100;
const TRIAL_BYTES: usize = 6000;

pub fn build(arguments: &Build) -> Result<()> {
    let cores = arguments.image.settings.cores(&[&arguments.image.core])?;
    // A missing tool should not cost minutes to discover.
    TOOLS.iter().try_for_each(|tool| tool.path().map(drop))?;
    cores.iter().try_for_each(|core| build_one(core, arguments))
}

fn build_one(core: &Core, arguments: &Build) -> Result<()> {
    let (folder, board) = (arguments.out.join(core.name()), arguments.image.board);

    let mut compared = 0;
    for engine in [Engine::Rtl, Engine::Icarus] {
        compared = step(&format!("Verifying {core} on {engine}"), || verify(core, engine, &Target::default(), None))?;
    }
    let verilog = write_export(&Export::plain(core), &folder)?.swap_remove(0);

    let built = bitstream::build(core, board)?;
    let tried = try_bitstream(core, &Target { board, bin: Some(built.bin()), ..Target::default() })?;
    let kept = |suffix: &str| folder.join(format!("{}{suffix}", board.name()));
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
    let report = [
        format!("{} {}", core.name(), core.settings()).trim_end().to_owned(),
        format!("  Verified   {} results equal the model, on rtl and on icarus", grouped(compared as u64)),
        format!("  Bitstream  {tried} more equal it at the pins of the .bin, in simulation"),
        format!("  Size       {cells} of {} logic cells and {rams} block RAMs, with the UART", grouped(LOGIC_CELLS)),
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

fn try_bitstream(core: &Core, target: &Target) -> Result<usize> {
    let (design, mut rng) = (core.design(), seeded(3));
    let (interface, mut model) = (design.interface(), design.model());
    let (mut requests, mut bytes) = (Vec::new(), 0);
    while requests.len() < 2 || (requests.len() < TRIAL_REQUESTS && bytes < TRIAL_BYTES) {
        let request = design.typical(&mut rng);
        bytes +=
            request.len() * (interface.request.bytes() + 1) + model(&request).len() * (interface.result.bytes() + 1);
        requests.push(request);
    }
    let mut chip = Engine::Bitstream.start(core, target)?;
    let outcome = step("Running the bitstream", || check(design, chip.as_mut(), &requests));
    outcome.map_err(|error| error.at(format!("{core} on bitstream")))
}

pub fn flash(arguments: &Flash) -> Result<()> {
    let core = arguments.image.settings.core(&arguments.image.core)?;
    tool::ICEPROG.path()?;
    bitstream::program(&bitstream::build(&core, arguments.image.board)?.bin())?;
    say(format!("The board now holds {core}; use it with `--engine board`."))
}
