//! A code, and its golden encoder and detector.

use crate::error::{Error, Result};
use crate::model::fast::FastDetector;
use crate::spec::{self, ones, reed_muller, word_of};
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A binary linear code, or some cosets of one: `y = uG + offset` over GF(2).
///
/// Bit `i` of a word is position `i`, and bit `j` of a message picks row `j`. A message of `k` bits uses the first
/// `k` rows.
#[derive(Clone)]
pub struct Code {
    pub(super) inner: spec::code::Code,
    /// For each `k`, one for each coset; made on first use.
    detectors: Arc<[OnceLock<Vec<FastDetector<i16>>>]>,
}

impl Code {
    fn of(inner: spec::code::Code) -> Self {
        Self { detectors: (0..inner.max_k()).map(|_| OnceLock::new()).collect(), inner }
    }

    /// The code of `n` positions with these rows as its generator matrix.
    ///
    /// # Errors
    /// Unless `n` is 2 to 64, and there are 1 to 13 independent rows that fit it.
    pub fn new(n: usize, rows: &[u64]) -> Result<Self> {
        Self::checked(n, rows, &[])
    }

    /// The same from rows of `0` and `1`, first position first, as in a TOML file.
    ///
    /// # Errors
    /// As [`Code::new`], and if the rows differ in length or hold anything else.
    pub fn from_text(rows: &[&str]) -> Result<Self> {
        let n = rows.first().map_or(0, |row| row.len());
        let word = |(i, row): (usize, &&str)| {
            if row.len() != n || !row.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
                return Err(Error::usage(format!("row {} is {row:?}; it must be {n} of 0 and 1", i + 1)));
            }
            Ok(word_of(row.bytes().take(64).map(|digit| digit == b'1')))
        };
        Self::new(n, &rows.iter().enumerate().map(word).collect::<Result<Vec<_>>>()?)
    }

    /// The words of these cosets together, each given by its offset.
    ///
    /// # Errors
    /// If there are more than 16, one is longer than the code, or two have the same words.
    pub fn with_cosets(self, offsets: &[u64]) -> Result<Self> {
        Self::checked(self.n(), self.inner.rows(), offsets)
    }

    fn checked(n: usize, rows: &[u64], offsets: &[u64]) -> Result<Self> {
        spec::code::Code::checked(n, rows, offsets).map(Self::of).map_err(|flaw| Error::usage(flaw.cause))
    }

    /// The (20,A) code of TS 36.212 5.2.3.3, for 1 to 13 bits.
    pub fn rm20() -> Self {
        Self::of(reed_muller::rm20())
    }

    /// The (32,O) code of TS 36.212 5.2.2.6.4 and TS 38.212 5.3.3.3, for 1 to 11 bits.
    pub fn rm32() -> Self {
        Self::of(reed_muller::rm32())
    }

    /// The length of a codeword.
    pub fn n(&self) -> usize {
        self.inner.n()
    }

    /// The longest message.
    pub fn max_k(&self) -> usize {
        self.inner.max_k()
    }

    /// The fewest positions in which two words differ, over all rows and cosets.
    pub fn distance(&self) -> u32 {
        self.inner.distance()
    }

    /// One coset alone, to [`encode`] in; `None` if there is no such coset.
    pub fn coset(&self, index: usize) -> Option<Self> {
        self.inner.coset(index).map(Self::of)
    }

    fn check_k(&self, k: usize) -> Result<()> {
        let known = (1..=self.max_k()).contains(&k);
        known.then_some(()).ok_or_else(|| Error::usage(format!("k is {k}; it must be 1 to {}", self.max_k())))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner.fmt(f)
    }
}

/// What [`detect`] decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The best message, the lowest of equals; `None` is DTX.
    pub message: Option<u64>,
    /// Its coset, the lowest of equals; 0 for DTX.
    pub coset: usize,
    /// The best word's sum of soft values times code signs.
    pub metric: i64,
}

/// The codeword of a message of `k` bits, in the code's first coset.
///
/// # Errors
/// If the code has no such `k`, or the message has more bits.
pub fn encode(code: &Code, k: usize, message: u64) -> Result<u64> {
    code.check_k(k)?;
    let word = crate::model::encoder::encode(&code.inner, k, message).filter(|_| message <= ones(k));
    word.ok_or_else(|| Error::usage(format!("the message {message:#b} has more than k = {k} bits")))
}

/// The most likely message of `k` bits, exactly as the correlator bank decides it.
///
/// A positive soft value means bit 0. A best metric at or below `threshold` is DTX, so silence always is.
///
/// ```
/// use harq_hdl::{Code, detect, encode};
///
/// let code = Code::rm32();
/// let word = encode(&code, 11, 1234)?;
/// let soft: Vec<i8> = (0..32).map(|i| if word >> i & 1 == 1 { -9 } else { 9 }).collect();
/// assert_eq!(detect(&code, 11, &soft, 0)?.message, Some(1234));
/// # Ok::<(), harq_hdl::Error>(())
/// ```
///
/// # Errors
/// If the code has no such `k`, or there is not one soft value for each position.
pub fn detect(code: &Code, k: usize, soft: &[i8], threshold: u16) -> Result<Decision> {
    code.check_k(k)?;
    if soft.len() != code.n() {
        return Err(Error::usage(format!("there are {} soft values; a frame has {}", soft.len(), code.n())));
    }
    let mut wide = [0; spec::code::Code::MAX_LENGTH];
    wide.iter_mut().zip(soft).for_each(|(wide, &value)| *wide = value.into());
    let build = || (0..).map_while(|coset| Some(FastDetector::new(&code.inner.coset(coset)?, k))).collect();
    let found = code.detectors[k - 1].get_or_init(build).iter().map(|detector| detector.detect(&wide[..soft.len()]));
    let (coset, (message, metric)) =
        found.enumerate().reduce(|best, next| if next.1.1 > best.1.1 { next } else { best }).expect("there is a coset");
    let heard = i64::from(metric) > threshold.into();
    Ok(Decision { message: heard.then_some(message), coset: if heard { coset } else { 0 }, metric: metric.into() })
}
