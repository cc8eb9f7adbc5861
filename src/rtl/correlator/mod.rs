//! The correlator bank: exact maximum likelihood for any binary linear code, by a Hadamard transform.
//!
//! A [`bank::Bank`] scores the messages that differ only in their first bits, all in one clock. The other rows
//! of the code are masks, one per clock, and a [`best::Best`] keeps the winner over the masks. [`Detector`] is the
//! search over all messages of `k` bits; a scheme with another set of hypotheses puts its own around those two.

pub mod arg_max;
pub mod bank;
pub mod best;
mod bins;
mod detector;
mod fold;
mod hadamard;
mod masks;
pub mod plan;
mod serial;
mod span;

pub use detector::Detector;
pub use serial::SerialDetector;
