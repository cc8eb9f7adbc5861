//! Two TDD cells on channel selection. Wherever a signal holds a value for each cell, the PCell's is lowest.

pub mod choose;
pub mod explain;
pub mod fit;
pub mod mapper;
pub mod resolver;
mod transfer;
