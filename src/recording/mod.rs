//! Recordings of an LTE or NR uplink. The FFT is software's, as it is in a base station; the decisions are the cores'.

mod align;
mod clock;
mod container;
mod datatype;
mod decoder;
mod evidence;
mod grid;
mod lock;
pub mod lte;
mod metadata;
mod modulator;
pub mod nr;
mod pattern;
mod picture;
mod plot;
mod question;
mod rate;
mod reader;
mod receivers;
mod scan;
mod search;
mod sigmf;
mod source;
mod timeline;
mod tuner;
mod writer;

#[cfg(test)]
mod scene;
#[cfg(test)]
mod tests;

pub use align::{Cause, Expected, Finder, Start};
pub use datatype::Datatype;
pub use decoder::Decoder;
pub use grid::Band;
pub use modulator::{Burst, Modulator};
pub use question::{Asked, Heard, Question, blocks};
pub use rate::{Rate, Sample};
pub use reader::{Recording, Stated};
pub use receivers::Receivers;
pub use search::Survey;
pub use source::Source;
pub use writer::{Draft, Errors};
