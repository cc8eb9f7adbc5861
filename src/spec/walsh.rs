//! The numbering of Walsh covers.

/// The longest cover: the 128 chips of cdma2000.
pub const MAX_LENGTH: usize = 128;

/// How an index names a row. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Rows of the Sylvester-Hadamard matrix.
    Natural = 0,
    /// The code tree of TS 25.213 4.3.1.
    Ovsf = 1,
}
