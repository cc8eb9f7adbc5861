//! The LTE PHICH: a whole group through Walsh spreaders, and back through despreaders.

mod group;
pub mod receiver;
pub mod transmitter;
