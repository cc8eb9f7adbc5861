//! A binary linear code, or a coset of one.

use super::{ones, word_of};

/// `y = uG + offset` over GF(2). Bit `i` of a word is position `i`; bit `j` of a message picks row `j`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    n: usize,
    rows: Vec<u64>,
    offset: u64,
}

impl Code {
    pub const MAX_LENGTH: usize = 64;
    pub const MAX_ROWS: usize = 16;

    /// # Panics
    /// If the size is past the limits or a row is longer than `n`.
    pub fn new(n: usize, rows: Vec<u64>, offset: u64) -> Self {
        let (longest, most) = (Self::MAX_LENGTH, Self::MAX_ROWS);
        assert!((2..=longest).contains(&n), "n is {n}; it must be 2 to {longest}");
        assert!((1..=most).contains(&rows.len()), "{} rows; there must be 1 to {most}", rows.len());
        assert!(rows.iter().chain([&offset]).all(|row| row & !ones(n) == 0), "a row is longer than {n}");
        Self { n, rows, offset }
    }

    /// A code from rows of `0` and `1`, first bit first, each cut to `n` positions.
    pub fn from_text<'a>(n: usize, rows: impl IntoIterator<Item = &'a str>) -> Self {
        let word = |row: &str| word_of(row[..n].bytes().map(|digit| digit == b'1'));
        Self::new(n, rows.into_iter().map(word).collect(), 0)
    }

    pub fn n(&self) -> usize {
        self.n
    }

    /// The largest message length; a shorter message uses the first rows.
    pub fn max_k(&self) -> usize {
        self.rows.len()
    }

    pub fn rows(&self) -> &[u64] {
        &self.rows
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }
}
