//! `list` and `verify`.

use super::options::{EngineChoice, Settings};
use super::output::{grouped, note, say};
use crate::catalog::{Core, GROUPS};
use crate::error::{Error, Result};
use crate::export::datasheet;
use crate::progress;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct List {
    /// Show this core's parameters, columns, fields and timing
    core: Option<String>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Args)]
pub struct Verify {
    /// The cores to check [default: all]
    cores: Vec<String>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    engine: EngineChoice,
    /// Keep a waveform of the ports: in PATH if it ends in .vcd, or else in PATH/<core>.vcd [default: build]
    #[arg(long, value_name = "PATH", num_args = 0..=1)]
    vcd: Option<Option<PathBuf>>,
}

pub fn list(arguments: &List) -> Result<()> {
    match &arguments.core {
        Some(name) => say(arguments
            .settings
            .cores(&[name])?
            .iter()
            .map(datasheet::describe)
            .collect::<Vec<_>>()
            .join("\n")
            .trim_end()),
        None => say(catalog()),
    }
}

/// The cores under their headings, in lines of at most 80 columns.
fn catalog() -> String {
    let indent = " ".repeat(4 + Core::names().map(str::len).max().unwrap_or(0));
    let mut lines = Vec::new();
    for (heading, entries) in GROUPS {
        lines.push(format!("\n{heading}"));
        for entry in *entries {
            let name = format!("  {:<1$}", entry.name, indent.len() - 2);
            let options = textwrap::Options::new(80).initial_indent(&name).subsequent_indent(&indent);
            lines.push(textwrap::fill(entry.summary, options.word_splitter(textwrap::WordSplitter::NoHyphenation)));
        }
    }
    lines.join("\n").trim_start().into()
}

pub fn verify(arguments: &Verify) -> Result<()> {
    let (mut names, mut vcd) = (arguments.cores.clone(), arguments.vcd.clone());
    // In `verify --vcd CORE` the flag has no value.
    let is_core = |path: &mut PathBuf| {
        Core::names().any(|name| path.as_os_str() == name) || path.to_string_lossy().contains(".toml")
    };
    names.extend(vcd.as_mut().and_then(|path| path.take_if(is_core)).map(|name| name.display().to_string()));
    let cores = arguments.settings.cores(&names)?;
    let vcd = vcd.map(|path| path.unwrap_or_else(|| "build".into()));
    let one_file = vcd.as_ref().is_some_and(|path| path.extension().is_some_and(|extension| extension == "vcd"));
    if one_file && cores.len() > 1 {
        return Err(Error::usage("--vcd needs a folder for more than one core"));
    }

    let (engine, target) = (arguments.engine.engine, arguments.engine.target()?);
    let mut failed = 0;
    for core in &cores {
        let vcd =
            vcd.as_ref().map(|path| if one_file { path.clone() } else { path.join(format!("{}.vcd", core.name())) });
        let label = format!("Verifying {core} on {engine}");
        match progress::step(&label, || crate::verify::verify(core, engine, &target, vcd.as_deref())) {
            Ok(results) => say(format!("{core}: ok on {engine}, {} results equal the model", grouped(results as u64)))?,
            Err(error) if error.exit_status() == 2 => return Err(error),
            Err(error) => {
                failed += 1;
                note(error);
            }
        }
        if let Some(path) = vcd.filter(|path| path.is_file()) {
            note(format!("Waveform: {}", path.display()));
        }
    }
    if failed == 0 { Ok(()) } else { Err(Error::failed(format!("{failed} of {} cores failed", cores.len()))) }
}
