//! Channel selection: the selector, the resolver and the position detector, for any list of tables.

pub mod detector;
pub mod fold;
pub mod resolver;
pub mod roms;
pub mod selector;
