//! Recordings of an LTE uplink. The FFT is software's, as it is in a base station; the decisions are the cores'.

mod align;
mod blocks;
mod carrier;
mod datatype;
mod decoder;
mod drift;
mod fit;
mod metadata;
mod plot;
mod reader;
mod receivers;
mod scfdma;
mod search;
mod sigmf;
mod spectrum;
mod timeline;
mod writer;

#[cfg(test)]
mod scene;
#[cfg(test)]
mod tests;

pub use align::find_start;
pub use carrier::{Carrier, Start};
pub use datatype::Datatype;
pub use decoder::{Decoder, Survey};
pub use reader::Recording;
pub use receivers::{CORES, Heard, Question, Receivers};
pub use scfdma::{Modulator, Rate, Sample};
pub use writer::Draft;
