//! What nearly every core's file needs.

pub(crate) use super::cells::{Cells, cells, list_cell};
pub use super::design::Timing;
pub use super::entry::Entry;
pub use super::parameters::{BANK, Parameter, SOFT_BITS, Settings};
pub use super::row::{BadCell, Row};
pub use super::stimulus::{extreme_frames, full_scale, noisy, padded, pick};
pub use super::typed::{Clocks, Outline, Typed};
pub use crate::model::random::{Rng, seeded};
pub use crate::rtl::axis;
pub use crate::rtl::ports::Ports;
pub(crate) use crate::spec::record::fields;
pub use crate::spec::{bit_string, bits_of, ones, signed_range, word_of};
pub use rand::Rng as _;
