//! Codes, tables and stream layouts as plain data, each stated once.

pub mod beat;
pub mod code;
pub mod dtx;
pub mod layout;
pub mod lte;
pub mod noise;
pub mod nr;
pub mod receiver;
pub mod record;
pub mod reed_muller;
pub mod registers;
pub mod schemes;
pub mod signal;
pub mod slot;
pub mod table;
pub mod walsh;
pub mod word;

/// The bits needed to hold `value`, at least one.
pub fn bits_for(value: u64) -> usize {
    value.max(1).ilog2() as usize + 1
}

/// A word whose lowest `bits` bits are set.
#[inline]
pub fn ones(bits: usize) -> u64 {
    if bits >= 64 { u64::MAX } else { (1 << bits) - 1 }
}

/// Packs up to 64 bits into a word, first bit lowest.
pub fn word_of(bits: impl IntoIterator<Item = bool>) -> u64 {
    bits.into_iter().enumerate().fold(0, |word, (i, bit)| word | u64::from(bit) << i)
}

/// The lowest `n` bits of a word.
pub fn bits_of(word: u64, n: usize) -> Vec<bool> {
    (0..n).map(|i| word >> i & 1 == 1).collect()
}

/// The lowest `length` bits of `word` as text, first bit first.
pub fn bit_string(word: u64, length: usize) -> String {
    (0..length).map(|i| if word >> i & 1 == 1 { '1' } else { '0' }).collect()
}

/// The values of a two's complement number of `bits` bits.
pub fn signed_range(bits: usize) -> std::ops::RangeInclusive<i64> {
    -(1 << (bits - 1))..=(1 << (bits - 1)) - 1
}
