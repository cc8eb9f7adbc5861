//! `synth`.

use super::options::{Settings, seeds};
use super::output::{grouped, say};
use crate::catalog::Core;
use crate::error::Result;
use crate::flow::bitstream::CLOCK_MHZ;
use crate::flow::chip::{self, Chip};
use crate::flow::synth::{self, Figures};
use clap::Args;

#[derive(Args)]
pub struct Synth {
    /// A name from `harq-hdl list`, or a .toml file
    core: String,
    #[command(flatten)]
    settings: Settings,
    /// The chip to place and route on
    #[arg(long, value_enum, default_value_t)]
    device: Chip,
    /// Route with this many seeds and report the median
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = seeds())]
    seeds: u64,
    /// The clock rate to meet
    #[arg(long, default_value_t = CLOCK_MHZ as u32, value_parser = clap::value_parser!(u32).range(1..=1000))]
    mhz: u32,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

pub fn synth(arguments: &Synth) -> Result<()> {
    let (chip, wanted) = (arguments.device, f64::from(arguments.mhz));
    arguments.settings.cores(&[&arguments.core])?.iter().try_for_each(|core| {
        let figures = synth::measure(core, chip, arguments.seeds, wanted)?;
        say(if arguments.json { json(core, chip, &figures) } else { report(core, chip, &figures) })?;
        let median = figures.median_mhz();
        if median < wanted { Err(chip::missed_clock(median, wanted, &figures.log)) } else { Ok(()) }
    })
}

fn json(core: &Core, chip: Chip, figures: &Figures) -> String {
    let cells = if chip == Chip::Ecp5 { "luts" } else { "logic_cells" };
    serde_json::json!({
        "core": core.name(),
        "parameters": core.settings().to_string(),
        "device": chip.name(),
        cells: figures.size.logic_cells,
        "flip_flops": figures.size.flip_flops,
        "block_rams": figures.size.block_rams,
        "multipliers": figures.size.multipliers,
        "fmax_mhz": figures.median_mhz(),
        "fmax_mhz_by_seed": figures.fmax_mhz,
    })
    .to_string()
}

fn report(core: &Core, chip: Chip, figures: &Figures) -> String {
    let (size, is_ecp5) = (figures.size, chip == Chip::Ecp5);
    let cells = format!("{} of {}", grouped(size.logic_cells), grouped(chip.capacity().logic_cells));
    let by_seed: Vec<String> = figures.fmax_mhz.iter().map(|mhz| format!("{mhz:.1}")).collect();
    let rows = [
        Some((if is_ecp5 { "LUTs" } else { "Logic cells" }, cells)),
        is_ecp5.then(|| ("Flip-flops", grouped(size.flip_flops))),
        Some(("Block RAMs", grouped(size.block_rams))),
        is_ecp5.then(|| ("Multipliers", grouped(size.multipliers))),
        Some(("Clock", format!("{:.1} MHz, the median of {}", figures.median_mhz(), by_seed.join(", ")))),
        Some(("Log", figures.log.display().to_string())),
    ];
    let rows: String = rows.into_iter().flatten().map(|(name, value)| format!("\n  {name:<13}{value}")).collect();
    format!("{core} on the {chip}, after routing{rows}")
}
