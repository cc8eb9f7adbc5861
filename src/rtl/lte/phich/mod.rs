//! The LTE PHICH: a whole group through Walsh spreaders, and back through despreaders.

pub mod receiver;
mod scrambling;
pub mod transmitter;
