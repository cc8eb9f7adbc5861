//! A binary linear code, or some cosets of one.

use super::{ones, word_of};

/// `y = uG + offset` over GF(2). Bit `i` of a word is position `i`; bit `j` of a message picks row `j`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code {
    n: usize,
    rows: Vec<u64>,
    /// At least one; the first is the offset.
    cosets: Vec<u64>,
}

/// Why a user's matrix is no code, and the row or coset at fault, if it is one.
pub struct Flaw {
    pub row: Option<usize>,
    pub coset: Option<usize>,
    pub cause: String,
}

impl Code {
    pub const MAX_LENGTH: usize = 64;
    pub const MAX_ROWS: usize = 16;
    /// In a user's code: the golden detector tries every word.
    const MAX_OWN_ROWS: usize = 13;
    pub const MAX_COSETS: usize = 16;

    /// # Panics
    /// If the size is past the limits or a row is longer than `n`.
    pub fn new(n: usize, rows: Vec<u64>, offset: u64) -> Self {
        let (longest, most) = (Self::MAX_LENGTH, Self::MAX_ROWS);
        assert!((2..=longest).contains(&n), "n is {n}; it must be 2 to {longest}");
        assert!((1..=most).contains(&rows.len()), "{} rows; there must be 1 to {most}", rows.len());
        assert!(rows.iter().chain([&offset]).all(|row| row & !ones(n) == 0), "a row is longer than {n}");
        Self { n, rows, cosets: vec![offset] }
    }

    /// A user's code, which must be of full rank, with cosets that all differ.
    pub fn checked(n: usize, rows: &[u64], cosets: &[u64]) -> Result<Self, Flaw> {
        let flaw = |row, coset, cause| Err(Flaw { row, coset, cause });
        if !(1..=Self::MAX_OWN_ROWS).contains(&rows.len()) {
            let cause = format!("there are {} rows; there must be 1 to {}", rows.len(), Self::MAX_OWN_ROWS);
            return flaw(rows.len().checked_sub(1), None, cause);
        }
        if cosets.len() > Self::MAX_COSETS {
            let cause = format!("there are {} cosets; there must be 0 to {}", cosets.len(), Self::MAX_COSETS);
            return flaw(None, Some(cosets.len() - 1), cause);
        }
        if !(2..=Self::MAX_LENGTH).contains(&n) {
            return flaw(Some(0), None, format!("row 1: it has {n} bits; a code must have 2 to {}", Self::MAX_LENGTH));
        }
        // Reduced by the rows so far, a word is zero exactly if they can make it.
        let mut basis: Vec<u64> = Vec::new();
        let reduced = |basis: &[u64], word: u64| basis.iter().fold(word, |word, row| word.min(word ^ row));
        for (i, &row) in rows.iter().enumerate() {
            basis.push(reduced(&basis, row));
            if row > ones(n) {
                return flaw(Some(i), None, format!("row {} is longer than {n} bits", i + 1));
            }
            if basis[i] == 0 {
                let why = if row == 0 { "all zeros" } else { "a sum of rows above it" };
                return flaw(Some(i), None, format!("row {} is {why}, so the matrix is rank-deficient", i + 1));
            }
        }
        for (i, &coset) in cosets.iter().enumerate() {
            if coset > ones(n) {
                return flaw(None, Some(i), format!("coset {} is longer than {n} bits", i + 1));
            }
            if let Some(same) = cosets[..i].iter().position(|other| reduced(&basis, coset ^ other) == 0) {
                return flaw(None, Some(i), format!("coset {} has the same words as coset {}", i + 1, same + 1));
            }
        }
        Ok(Self::new(n, rows.into(), 0).with_cosets(cosets.into()))
    }

    /// The words of all these offsets together; none keeps the offset.
    pub fn with_cosets(self, cosets: Vec<u64>) -> Self {
        assert!(
            cosets.len() <= Self::MAX_COSETS && cosets.iter().all(|offset| offset & !ones(self.n) == 0),
            "bad cosets"
        );
        if cosets.is_empty() { self } else { Self { cosets, ..self } }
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
        self.cosets[0]
    }

    pub fn cosets(&self) -> &[u64] {
        &self.cosets
    }

    /// One coset alone.
    pub fn coset(&self, index: usize) -> Option<Self> {
        Some(Self::new(self.n, self.rows.clone(), *self.cosets.get(index)?))
    }

    /// The first coset's offset plus each sum of the rows from number `first` on.
    pub fn words_from_row(&self, first: usize) -> Vec<u64> {
        let add_row = |words: Vec<u64>, row: &u64| words.iter().flat_map(|&word| [word, word ^ row]).collect();
        self.rows[first..].iter().fold(vec![self.offset()], add_row)
    }

    /// The fewest positions in which two words differ, over all cosets.
    pub fn distance(&self) -> u32 {
        let words = self.words_from_row(0);
        let gaps = self.cosets.iter().flat_map(|a| self.cosets.iter().map(move |b| a ^ b ^ self.offset()));
        let weights = gaps.flat_map(|gap| words.iter().map(move |word| (word ^ gap).count_ones()));
        weights.filter(|&weight| weight > 0).min().unwrap_or(0)
    }
}
