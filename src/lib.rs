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
//!
//! | For | See |
//! |---|---|
//! | A code, and its golden models in software | [`Code`], [`encode`], [`detect`] |
//! | The encoder, mapper, spreader and correlator bank in your own rust-hdl design | [`blocks`] |
//! | Requests to a core in a simulator or on a board | [`Session`], [`cores`] |
#![warn(missing_docs)]

mod api;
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
mod near;
mod recording;
mod rtl;
mod session;
mod spec;
mod verify;

pub use api::{Code, Decision, blocks, cores, detect, encode};
pub use catalog::Core;
#[doc(hidden)]
pub use cli::main;
pub use embed::CoreBlock;
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use export::Bus;
pub use session::Session;

/// The manual's examples are tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
