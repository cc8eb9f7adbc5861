//! The public ways to make, run and export a [`Core`].

use super::Code;
use crate::catalog::{Core, own};
use crate::embed::CoreBlock;
use crate::engine::{Engine, Target};
use crate::error::Error;
use crate::export::{Bus, Export};
use crate::session::Session;
use std::ops::Range;
use std::path::{Path, PathBuf};

impl Core {
    /// The core `<name>_encoder` for a code of your own, the same as from a TOML file.
    ///
    /// # Errors
    /// If `name` is not a plain identifier.
    pub fn encoder(name: &str, code: &Code) -> Result<Self, Error> {
        Self::build(&own::encoder(own::checked_name(name).map_err(Error::usage)?, &code.inner), &[])
    }

    /// The core `<name>_detector`, with `settings` as for [`Core::new`].
    ///
    /// # Errors
    /// If `name` is not a plain identifier, or a parameter or a value is unknown.
    pub fn detector(name: &str, code: &Code, settings: &[&str]) -> Result<Self, Error> {
        Self::build(&own::detector(own::checked_name(name).map_err(Error::usage)?, &code.inner), settings)
    }

    /// The core on an engine, fresh from reset.
    ///
    /// # Errors
    /// If the engine's tools are missing or fail.
    pub fn start(&self, engine: Engine) -> Result<Session<'_>, Error> {
        Session::start(self, engine, &Target::default())
    }

    /// One self-contained Verilog file, whose top module is `prefix` followed by the core's name.
    ///
    /// # Errors
    /// If `prefix` is not a plain identifier.
    pub fn verilog(&self, prefix: &str) -> Result<String, Error> {
        Export::new(self, prefix, Bus::Stream).map(|export| export.verilog())
    }

    /// The core as a block for a rust-hdl design. Each block in a design needs a `prefix` of its own.
    ///
    /// ```
    /// let core = harq_hdl::Core::new("rm20_encoder", &[])?;
    /// let block = core.block::<24, 32>("left_")?;
    /// assert_eq!(core.request_field("message"), Some(8..21));
    /// # Ok::<(), harq_hdl::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `prefix` is not a plain identifier, or `S` and `M` are not the core's widths; the message gives those.
    pub fn block<const S: usize, const M: usize>(&self, prefix: &str) -> Result<CoreBlock<S, M>, Error> {
        CoreBlock::new(self, prefix)
    }

    /// The bits of `s_axis_tdata` that hold a field.
    pub fn request_field(&self, name: &str) -> Option<Range<usize>> {
        self.design().interface().request.find(name).map(|field| field.offset..field.end())
    }

    /// The bits of `m_axis_tdata` that hold a field.
    pub fn result_field(&self, name: &str) -> Option<Range<usize>> {
        self.design().interface().result.find(name).map(|field| field.offset..field.end())
    }

    /// Runs the bench that `harq-hdl verify` runs, and returns the number of results compared with the model.
    ///
    /// # Errors
    /// If the hardware differs from the model or breaks a stream rule, or the engine's tools are missing.
    pub fn verify(&self, engine: Engine) -> Result<usize, Error> {
        crate::verify::verify(self, engine, &Target::default(), None)
    }

    /// The core on a board that holds its image, behind this serial port. [`Engine::Board`] looks for the port itself.
    ///
    /// # Errors
    /// If the port cannot be opened, nothing answers, or the board holds another core.
    pub fn connect(&self, port: impl AsRef<Path>) -> Result<Session<'_>, Error> {
        Session::start(self, Engine::Board, &Target { port: Some(port.as_ref().into()), ..Target::default() })
    }

    /// The files of `harq-hdl export`, each as its path in the export folder and its text. The Verilog is first.
    ///
    /// # Errors
    /// If `prefix` is not a plain identifier.
    pub fn export(&self, prefix: &str, bus: Bus) -> Result<Vec<(PathBuf, String)>, Error> {
        Ok(Export::new(self, prefix, bus)?.files().into_iter().map(|(path, text)| (path.into(), text)).collect())
    }
}
