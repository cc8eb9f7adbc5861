//! `export`.

use super::options::Settings;
use super::output::{note, say};
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::export::{self, Bus, DEFAULT_PREFIX};
use crate::files;
use clap::Args;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Export {
    /// Names from `harq-hdl list`, or .toml files
    #[arg(required = true)]
    cores: Vec<String>,
    /// The folder for <prefix><core>.v
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The start of every file and module name
    #[arg(long, default_value = DEFAULT_PREFIX)]
    prefix: String,
    /// The top module's ports; registers also get a C header, and Wishbone a module for LiteX
    #[arg(long, value_enum, default_value_t)]
    bus: Bus,
    /// Beside the registers of a PUCCH receiver, a stream port for its samples
    #[arg(long)]
    samples: bool,
    #[command(flatten)]
    settings: Settings,
}

pub fn export(arguments: &Export) -> Result<()> {
    let cores = arguments.settings.cores(&arguments.cores)?;
    refuse_namesakes(&cores)?;
    for core in &cores {
        let export = export::Export::new(core, &arguments.prefix, arguments.bus)?;
        let paths = write_export(&if arguments.samples { export.with_samples()? } else { export }, &arguments.out)?;
        paths.iter().try_for_each(|path| say(path.display()))?;
    }
    Ok(())
}

/// Files are named after their cores, and macOS and Windows ignore case. One core given twice does no harm.
pub fn refuse_namesakes(cores: &[Core]) -> Result<()> {
    let text = |core: &Core| export::Export::plain(core).verilog();
    for (i, core) in cores.iter().enumerate() {
        let clashes = |other: &&Core| other.name().eq_ignore_ascii_case(core.name()) && text(other) != text(core);
        if let Some(other) = cores[..i].iter().find(clashes) {
            return Err(Error::usage(format!(
                "two cores would be written to the same files:\n  {}: {}\n  {}: {}\nChange the `name` in a .toml file",
                other.name(),
                other.summary(),
                core.name(),
                core.summary()
            )));
        }
    }
    Ok(())
}

/// Returns the paths, the Verilog's first.
pub fn write_export(export: &export::Export<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let write = |(name, text): (String, String)| files::write(&folder.join(&name), text).map(|()| folder.join(name));
    let texts = export.files();
    texts.iter().try_for_each(|(name, _)| files::check_replaceable(&folder.join(name), "harq-hdl", "an export"))?;
    let paths = texts.into_iter().map(write).collect::<Result<_>>()?;
    for path in export.files_of_other_buses().map(|name| folder.join(name)).filter(|path| path.exists()) {
        note(format!("warning: {} is for another bus and does not fit the new Verilog; delete it", path.display()));
    }
    Ok(paths)
}
