//! The named cores. Each is described once, here; every tool is written over any of them.

mod cells;
pub mod choice;
mod conversion;
mod core;
mod design;
pub mod detector;
pub mod dtx;
pub mod encoder;
mod entry;
mod file;
mod groups;
mod lengths;
pub mod lte;
mod names;
pub mod nr;
pub mod own;
mod parameters;
mod prelude;
pub mod received;
mod row;
pub mod schemes;
pub mod slot;
mod stimulus;
pub mod tester;
mod text;
mod two_cells;
mod typed;
pub mod walsh;

pub use self::core::Core;
pub use crate::model::random::{Rng, seeded};
pub use cells::list_cell;
pub use conversion::{Conversion, Scale};
pub use design::{Column, Design, Interface, Model};
pub use file::read_table;
pub use groups::GROUPS;
pub use lte::pucch::read_cell as pucch_cell;
pub use names::{ambiguous, cores, file_and_role, is_column};
pub use own::{NO_IDENTIFIER, is_identifier};
pub use parameters::{SOFT_BITS, Settings};
pub use row::{BadCell, Row};

#[cfg(test)]
pub(crate) use {detector::DetectorCore, encoder::EncoderCore};
#[cfg(test)]
pub use {names::all_builds, parameters::Parameter};
