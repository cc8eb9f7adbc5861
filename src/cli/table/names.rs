//! The names of columns.

use super::lines::unquoted;
use crate::catalog::is_column;

/// The columns that hold a frame of values.
pub const SIGNALS: [&str; 10] = ["soft", "re", "re2", "re3", "re4", "symbols", "h", "i", "q", "energy"];
/// Those of them whose values have no imaginary part.
pub const REAL_SIGNALS: [&str; 3] = ["i", "q", "energy"];

/// A name and a value from `--with`.
pub type Given = (String, String);

/// A header cell as the catalog spells it.
pub fn plain(name: &str) -> String {
    unquoted(name).to_lowercase().replace([' ', '-'], "_")
}

/// Whether the column may be another stage's, and so no slip.
pub fn is_from_a_pipeline(name: &str) -> bool {
    name.starts_with("in_") || is_column(name)
}
