//! A running core, fed one row at a time from Rust.

use crate::catalog::{Core, Row};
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
        let row = Row::new(cells.iter().map(known).collect::<Result<_>>()?);
        let requests = design.requests(&row).map_err(|bad| Error::from(bad).at(name))?;
        let results = self.runner.run_all(&requests)?;
        Ok(interface.outputs.iter().map(|&name| name.into()).zip(design.cells(&requests, &results)).collect())
    }
}
