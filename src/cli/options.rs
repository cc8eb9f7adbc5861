//! The flags that several commands share.

use super::output::note;
use crate::board::pins::Board;
use crate::catalog::{self, Core};
use crate::engine::{Engine, Target};
use crate::error::{Error, Result};
use crate::files;
use clap::Args;
use std::path::PathBuf;
use std::time::Duration;

pub fn seeds() -> clap::builder::RangedU64ValueParser {
    (1..=100).into()
}

#[derive(Args)]
pub struct Settings {
    /// Set a build parameter; several may be joined by commas. `harq-hdl list CORE` shows them
    #[arg(long, value_name = "NAME=VALUE", value_delimiter = ',')]
    set: Vec<String>,
}

impl Settings {
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }

    fn texts(&self) -> Vec<&str> {
        self.set.iter().map(String::as_str).collect()
    }

    pub fn core(&self, name: &str) -> Result<Core> {
        protect_file_of(name)?;
        Core::new(name, &self.texts())
    }

    /// With a setting that the user's own override.
    pub fn cores_with(&self, names: &[&str], usual: &str) -> Result<Vec<Core>> {
        catalog::cores(names, &[&[usual], &self.texts()[..]].concat())
    }

    /// No names is the whole catalog. A core from a file is announced, with its minimum distance.
    pub fn cores(&self, names: &[impl AsRef<str>]) -> Result<Vec<Core>> {
        names.iter().try_for_each(|name| protect_file_of(name.as_ref()))?;
        let cores = match names {
            [] => catalog::cores(&Core::names().collect::<Vec<_>>(), &self.texts()),
            _ => catalog::cores(names, &self.texts()),
        }?;
        cores
            .iter()
            .filter(|core| core.is_from_file())
            .for_each(|core| note(format!("{}: {}", core.name(), core.summary())));
        Ok(cores)
    }
}

fn protect_file_of(core: &str) -> Result<()> {
    catalog::file_and_role(core).map_or(Ok(()), |(file, _)| files::protect(Some(file.as_ref())))
}

#[derive(Args)]
pub struct EngineChoice {
    /// What runs the core
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,
    #[command(flatten)]
    target: TargetChoice,
}

impl EngineChoice {
    pub fn target(&self) -> Result<Target> {
        self.target.target([self.engine].into_iter())
    }
}

#[derive(Args)]
pub struct TargetChoice {
    /// For `bitstream`: the board's revision
    #[arg(long, value_enum, default_value_t)]
    board: Board,
    /// For `bitstream`: simulate this file instead of building one
    #[arg(long, value_name = "FILE")]
    bin: Option<PathBuf>,
    /// For `board`: the serial port [default: the one Alchitry Cu plugged in]
    #[arg(long)]
    port: Option<PathBuf>,
    /// For `board`: how long to wait for a reply before asking again [default: 500]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u64).range(1..=600_000))]
    timeout: Option<u64>,
}

impl TargetChoice {
    pub fn target(&self, engines: impl Iterator<Item = Engine> + Clone) -> Result<Target> {
        for (flag, value, engine) in [("--bin", &self.bin, Engine::Bitstream), ("--port", &self.port, Engine::Board)] {
            if value.is_some() && engines.clone().all(|chosen| chosen != engine) {
                return Err(Error::usage(format!("{flag} needs `--engine {engine}`")));
            }
        }
        if let Some(bin) = self.bin.as_ref().filter(|bin| !bin.is_file()) {
            return Err(Error::usage(format!("--bin: there is no file {}", bin.display())));
        }
        self.bin.iter().try_for_each(|bin| files::protect(Some(bin)))?;
        Ok(Target {
            board: self.board,
            bin: self.bin.clone(),
            port: self.port.clone(),
            patience: self.timeout.map(Duration::from_millis),
        })
    }
}
