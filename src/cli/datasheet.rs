//! `datasheet`: a page for each core.

use super::export::refuse_namesakes;
use super::options::{Settings, seeds};
use super::output::say;
use crate::error::Result;
use crate::files;
use crate::flow::chip::Chip;
use crate::manual;
use crate::manual::measured::Measurements;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Datasheet {
    /// The cores to describe [default: all]
    cores: Vec<String>,
    /// The folder for <core>.md, and for figures.toml, which keeps what was measured
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    settings: Settings,
    /// Measure size and clock rate with this many seeds, instead of keeping those in the folder
    #[arg(long, value_name = "N", value_parser = seeds())]
    seeds: Option<u64>,
    /// The chip to measure on
    #[arg(long, value_enum, default_value_t, requires = "seeds")]
    device: Chip,
}

pub fn datasheet(arguments: &Datasheet) -> Result<()> {
    let (cores, out) = (arguments.settings.cores(&arguments.cores)?, &arguments.out);
    refuse_namesakes(&cores)?;
    let mut measurements = Measurements::read(out)?;
    for core in cores {
        let path = out.join(format!("{}.md", core.name()));
        files::check_replaceable(&path, manual::MARK, "a datasheet")?;
        if let Some(seeds) = arguments.seeds {
            Measurements::add(out, &core, arguments.device, seeds)?;
            measurements = Measurements::read(out)?;
        }
        files::write(&path, manual::datasheet(&core, &measurements)?)?;
        say(path.display())?;
    }
    Ok(())
}
