//! The correlator bank: exact maximum likelihood for any binary linear code, by a Hadamard transform.
//!
//! A [`bank::Bank`] scores the messages that differ only in their first bits, all in one clock. The other rows
//! of the code are masks, one per clock, and a [`best::Best`] keeps the winner over the masks. [`Detector`] is the
//! search over all messages of `k` bits; [`search::Search`] is that over the hypotheses that a scheme picks.

mod adders;
pub mod arg_max;
pub mod bank;
pub mod best;
mod buffered;
mod cosets;
mod detector;
mod fold;
mod groups;
mod masks;
mod network;
pub mod plan;
pub mod search;
mod serial;
mod verdict;

pub use buffered::BufferedDetector;
pub use detector::Detector;
pub use serial::SerialDetector;
