//! The TDD feedback procedure, from a window's downlink events to the PUCCH and back.
//!
//! Events come a millisecond apart, so only [`window`] is a pipeline. The other blocks hold their inputs still and
//! let registers with no enable settle, one step of logic each; `control` counts the clocks that this takes.
//!
//! The answers of the two windows are eight *slots*, four each. Each event is stored at a *place*, which is its slot
//! except in DAI order beside a semi-persistent PDSCH: that may come last and yet be HARQ-ACK(0). It takes place 3,
//! and the window's places are *rotated* by one to give the slots.

mod bundler;
mod control;
pub mod end;
mod locator;
mod multi_ack;
mod plan;
mod pusch;
mod resources;
mod sources;
mod station;
mod terminal;
pub mod window;
