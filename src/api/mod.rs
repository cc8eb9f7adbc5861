//! What Rust users see of codes, blocks and cores. All that is public here is promised for good.

pub mod blocks;
mod code;
mod core;
pub mod cores;
mod wrapped;

pub use code::{Code, Decision, detect, encode};
