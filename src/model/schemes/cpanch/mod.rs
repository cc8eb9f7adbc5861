//! The cdma2000 forward ACK channel: the signal, and the rules of stations and terminal.

pub mod policy;
pub mod signal;

#[cfg(test)]
mod tests;
