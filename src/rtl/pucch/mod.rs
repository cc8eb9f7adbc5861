//! The PUCCH transmitter and receiver, once for LTE and NR. Each core adds its words and a phase for each element.

mod answer;
mod code;
pub mod coded;
mod control;
mod front;
mod lanes;
pub mod long;
mod receiver;
pub mod shift;
#[cfg(test)]
mod tests;
mod timing;
mod transmitter;

pub use code::{code_pair, pair, trimmed};
pub use front::{Element, Geometry, Known};
pub use receiver::{Build, Channel, Query, Stream, receive};
pub use timing::{Delays, Task, Work};
pub use transmitter::Sender;
