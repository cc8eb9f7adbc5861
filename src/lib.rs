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
mod engine;
mod error;
mod export;
mod files;
mod flow;
mod link;
mod model;
mod rtl;
mod session;
mod spec;
mod verify;

pub use catalog::Core;
#[doc(hidden)]
pub use cli::main;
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
        export::core_verilog(self, prefix)
    }

    /// Runs the bench that `harq-hdl verify` runs, and returns the number of results compared with the model.
    ///
    /// # Errors
    /// If the hardware differs from the model or breaks a stream rule, or the engine's tools are missing.
    pub fn verify(&self, engine: Engine) -> Result<usize, Error> {
        verify::verify(self, engine, &engine::Target::default(), None)
    }
}
