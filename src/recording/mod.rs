//! Recordings of an LTE uplink. The FFT is software's, as it is in a base station; the decisions are the cores'.

mod align;
mod blocks;
mod carrier;
mod datatype;
mod decoder;
mod fit;
mod plot;
mod reader;
mod receivers;
mod scfdma;
mod search;
mod sigmf;
mod spectrum;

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
pub use sigmf::Draft;
