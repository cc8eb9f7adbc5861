//! A core as files for other people's designs.

pub mod datasheet;
pub mod verilog;

#[cfg(test)]
mod tests;

use crate::catalog::Core;
use crate::error::{Error, Result};

pub const DEFAULT_PREFIX: &str = "harq_";

/// The name of a core's top module. Only a plain identifier passes, since the name goes into source files.
pub fn module_name(core: &Core, prefix: &str) -> Result<String> {
    let plain = prefix.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !plain || prefix.starts_with(|c: char| c.is_ascii_digit()) || prefix.len() > 64 {
        return Err(Error::usage(format!(
            "the prefix {prefix:?} is not a plain identifier: use up to 64 letters, digits and `_`, and no digit first"
        )));
    }
    Ok(format!("{prefix}{}", core.name()))
}

/// One self-contained Verilog file.
pub fn core_verilog(core: &Core, prefix: &str) -> Result<String> {
    let name = module_name(core, prefix)?;
    Ok(datasheet::header(core, &name) + "\n" + &verilog::print(&mut core.hardware(), &name, &|_| None))
}
