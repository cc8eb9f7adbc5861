//! What Rust users see of codes, blocks and cores.

pub mod blocks;
mod code;
mod core;
pub mod cores;
mod wrapped;

pub use code::{Code, Decision, detect, encode};
