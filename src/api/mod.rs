//! What Rust users see of codes, blocks and cores.

pub mod blocks;
mod channel;
mod code;
mod core;
pub mod cores;
pub mod pucch;
mod wrapped;

pub use code::{Code, Decision, detect, encode};
