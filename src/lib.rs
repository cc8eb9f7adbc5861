//! FPGA cores for HARQ acknowledgement feedback in LTE, 5G NR and cdma2000.
//!
//! Pick a [`Core`] from the catalog, check its hardware against its golden model, and export it:
//!
//! ```
//! use harq_hdl::{Core, Engine};
//!
//! let core = Core::new("rm32_detector", &["bank=16", "soft_bits=5"])?;
//! core.verify(Engine::Rtl)?;
//! assert!(core.verilog("soc_")?.contains("module soc_rm32_detector ("));
//! # Ok::<(), harq_hdl::Error>(())
//! ```
#![warn(missing_docs)]

mod board;
mod catalog;
mod cli;
mod embed;
mod engine;
mod error;
mod export;
mod files;
mod flow;
mod interrupt;
mod link;
mod manual;
mod model;
mod rtl;
mod session;
mod spec;
mod verify;

use std::ops::Range;

pub use catalog::Core;
#[doc(hidden)]
pub use cli::main;
pub use embed::CoreBlock;
pub use engine::Engine;
pub use error::Error;
pub use session::Session;

impl Core {
    /// The core on an engine, fresh from reset.
    ///
    /// # Errors
    /// If the engine's tools are missing or fail.
    pub fn start(&self, engine: Engine) -> Result<Session<'_>, Error> {
        Session::start(self, engine, &engine::Target::default())
    }

    /// One self-contained Verilog file, whose top module is `prefix` followed by the core's name.
    ///
    /// # Errors
    /// If `prefix` is not a plain identifier.
    pub fn verilog(&self, prefix: &str) -> Result<String, Error> {
        export::Export::new(self, prefix, export::Bus::Stream).map(|export| export.verilog())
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
        verify::verify(self, engine, &engine::Target::default(), None)
    }
}
