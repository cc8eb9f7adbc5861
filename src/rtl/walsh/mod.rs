//! The Walsh spreader and despreader. Chip `c` of natural row `w` is the parity of `w AND c`.

mod cover;
mod despreader;
mod spreader;
mod transform;

pub use cover::Cover;
pub use despreader::Despreader;
pub use spreader::Spreader;
pub use transform::Transform;
