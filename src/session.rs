//! A running core, fed with typed requests or with rows.

use crate::catalog::{Core, Row};
use crate::engine::{Engine, Runner, Target};
use crate::error::{Error, Result};
use crate::near::suggestion;
use crate::spec::beat::Packet;
use crate::spec::layout::{Layout, Misfit, is_refusal};
use crate::spec::record::CoreRequest;
use std::any::TypeId;
use std::collections::BTreeMap;

/// A core on an engine, from [`Core::start`]. It keeps its state from request to request.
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

    /// Runs one request, whose type is the core's in [`cores`](crate::cores).
    ///
    /// # Errors
    /// If the request is another core's, a value does not fit its field or a list has the wrong length, in which case
    /// the core sees nothing; if the core answers that the request is bad; or if the engine fails.
    pub fn send<R: CoreRequest>(&mut self, request: &R) -> Result<R::Response> {
        Ok(self.send_all(std::slice::from_ref(request))?.remove(0))
    }

    /// Runs requests back to back, which is faster than one by one.
    ///
    /// # Errors
    /// As [`Session::send`], for any of them. If the core refuses one, it has still served the others.
    pub fn send_all<R: CoreRequest>(&mut self, requests: &[R]) -> Result<Vec<R::Response>> {
        self.core.run(self.runner.as_mut(), requests)
    }

    /// Runs one row of `harq-hdl run`: cells by column name in, cells by column name out.
    ///
    /// # Errors
    /// If a column is unknown or a cell is bad, in which case the core sees nothing; or if the engine fails.
    pub fn row(&mut self, cells: &[(&str, &str)]) -> Result<BTreeMap<String, String>> {
        let (design, name, requests) = (self.core.design(), self.core.name(), self.core.read(cells)?);
        let outputs = design.cells(&requests, &self.runner.run_all(&requests).map_err(|error| error.at(name))?);
        Ok(design.interface().outputs.iter().map(|&name| name.into()).zip(outputs).collect())
    }
}

impl Core {
    /// The typed requests that a row of `harq-hdl run` stands for, with the defaults of its empty cells. It is one for
    /// most cores. This is the way to a request of the PUCCH receivers, which is a list of packed words.
    ///
    /// # Errors
    /// If `R` is another core's, a column is unknown or a cell is bad.
    pub fn requests<R: CoreRequest>(&self, cells: &[(&str, &str)]) -> Result<Vec<R>> {
        let layout = self.layout_of::<R>()?;
        Ok(self.read(cells)?.iter().map(|packet| layout.unpack(packet)).collect())
    }

    fn read(&self, cells: &[(&str, &str)]) -> Result<Vec<Packet>> {
        let (design, name) = (self.design(), self.name());
        let interface = design.interface();
        let known = |&(column, cell)| match interface.inputs.iter().find(|input| input.name == column) {
            Some(input) => Ok((input.name, cell)),
            None => {
                let advice = suggestion(column, interface.inputs.iter().map(|input| input.name), "see its datasheet");
                Err(Error::usage(format!("{name} has no column {column:?}; {advice}")))
            }
        };
        let cells: Vec<_> = cells.iter().map(known).collect::<Result<_>>()?;
        design.requests(&Row::new(cells)).map_err(|bad| Error::from(bad).at(name))
    }

    fn layout_of<R: CoreRequest>(&self) -> Result<&Layout> {
        let interface = self.design().interface();
        if interface.request_type != TypeId::of::<R>() {
            return Err(Error::usage(format!("{self} takes another type of request; see the module `cores`")));
        }
        Ok(&interface.request)
    }

    /// A typed request on the wire.
    pub(crate) fn pack<R: CoreRequest>(&self, request: &R) -> Result<Packet> {
        let refuse = |Misfit { field, cause }| Error::usage(format!("{self}: field {field}: {cause}"));
        self.layout_of::<R>()?.pack(request, &R::default()).map_err(refuse)
    }

    /// Runs typed requests on an engine that was started with this core.
    pub(crate) fn run<R: CoreRequest>(&self, runner: &mut dyn Runner, requests: &[R]) -> Result<Vec<R::Response>> {
        let packets: Vec<Packet> = requests.iter().map(|request| self.pack(request)).collect::<Result<_>>()?;
        let (interface, results) = (self.design().interface(), runner.run_all(&packets)?);
        if let Some(place) = results.iter().position(|result| is_refusal(result)) {
            let request = interface.request.describe(&packets[place][0]);
            return Err(Error::usage(format!("{self} refused request {} as bad: {request}", place + 1)));
        }
        Ok(results.iter().map(|result| interface.result.unpack(result)).collect())
    }
}
