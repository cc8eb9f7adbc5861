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
//! | Queries to the PUCCH receivers, and a channel | [`pucch`] |
//!
//! The default feature `cli` is the `harq-hdl` program and what only it needs.
#![warn(missing_docs)]
// The default build shows what is really unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, unused_macros))]

mod api;
mod board;
mod catalog;
#[cfg(feature = "cli")]
mod cli;
mod embed;
mod engine;
mod error;
mod export;
mod files;
mod flow;
mod interrupt;
#[cfg(feature = "cli")]
mod link;
#[cfg(feature = "cli")]
mod manual;
mod model;
mod near;
#[cfg(feature = "cli")]
mod npy;
mod progress;
#[cfg(feature = "cli")]
mod recording;
mod rtl;
mod session;
mod spec;
mod verify;

pub use api::{Code, Decision, blocks, cores, detect, encode, pucch};
pub use catalog::Core;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use embed::CoreBlock;
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use export::Bus;
pub use session::Session;

/// The manual's examples are tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/guide/rust.md")]
struct Manual;
