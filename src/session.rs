//! A running core, fed one row at a time from Rust.

use crate::catalog::{Core, Design, Row};
use crate::engine::{Engine, Runner, Target};
use crate::error::{Error, Result};
use std::collections::BTreeMap;

/// A core on an engine, from [`Core::start`]. It keeps its state from row to row.
///
/// ```
/// use harq_hdl::{Core, Engine};
///
/// let core = Core::new("rm20_encoder", &[])?;
/// let result = core.start(Engine::Rtl)?.row(&[("k", "2"), ("message", "01")])?;
/// assert_eq!(result["codeword"], "11001100100101011010");
/// # Ok::<(), harq_hdl::Error>(())
/// ```
pub struct Session<'a> {
    core: &'a Core,
    runner: Box<dyn Runner + 'a>,
}

impl<'a> Session<'a> {
    pub(crate) fn start(core: &'a Core, engine: Engine, target: &Target) -> Result<Self> {
        Ok(Self { core, runner: engine.start(core, target)? })
    }

    /// Runs one row of `harq-hdl run`: cells by column name in, cells by column name out.
    ///
    /// # Errors
    /// If a column is unknown or a cell is bad, in which case the core sees nothing; or if the engine fails.
    pub fn row(&mut self, cells: &[(&str, &str)]) -> Result<BTreeMap<String, String>> {
        let (design, name) = (self.core.design(), self.core.name());
        let interface = design.interface();
        let known = |&(column, cell)| match interface.inputs.iter().find(|input| input.name == column) {
            Some(input) => Ok((input.name, cell)),
            None => Err(Error::usage(format!("{name} has no column {column:?}"))),
        };
        let cells: Vec<_> = cells.iter().map(known).collect::<Result<_>>()?;
        let outputs = run_row(design, self.runner.as_mut(), &cells).map_err(|error| error.at(name))?;
        Ok(interface.outputs.iter().map(|&name| name.into()).zip(outputs).collect())
    }
}

/// The output cells for one row of input cells.
pub fn run_row(
    design: &dyn Design,
    runner: &mut dyn Runner,
    cells: &[(&'static str, impl AsRef<str>)],
) -> Result<Vec<String>> {
    let requests = design.requests(&Row::new(cells.iter().map(|(name, cell)| (*name, cell.as_ref())).collect()))?;
    Ok(design.cells(&requests, &runner.run_all(&requests)?))
}
