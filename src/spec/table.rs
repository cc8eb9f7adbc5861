//! A look-up table: the contents of a mapper.

use super::ones;
use super::word::Fields;
use std::collections::BTreeMap;

/// Maps some keys to a value each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    key_bits: usize,
    value_bits: usize,
    entries: BTreeMap<u64, u64>,
}

impl Table {
    /// One bit more would not fit the block RAM of an HX8K at any width.
    pub const MAX_KEY_BITS: usize = 16;

    /// # Panics
    /// If a key comes twice, or a key or value is wider than stated.
    pub fn new(key_bits: usize, value_bits: usize, rows: impl IntoIterator<Item = (u64, u64)>) -> Self {
        let most = Self::MAX_KEY_BITS;
        assert!((1..=most).contains(&key_bits), "keys of {key_bits} bits; they must have 1 to {most}");
        assert!((1..64).contains(&value_bits), "values of {value_bits} bits; they must have 1 to 63");
        let mut entries = BTreeMap::new();
        for (key, value) in rows {
            assert!(key <= ones(key_bits) && value <= ones(value_bits), "{key} -> {value} is too wide");
            assert!(entries.insert(key, value).is_none(), "key {key} comes twice");
        }
        Self { key_bits, value_bits, entries }
    }

    /// From one `word!` to another.
    pub fn of<K: Fields, V: Fields>(rows: impl IntoIterator<Item = (K, V)>) -> Self {
        Self::keyed(V::BITS, rows.into_iter().map(|(key, value)| (key, value.pack())))
    }

    /// From a `word!` to a number.
    pub fn keyed<K: Fields>(value_bits: usize, rows: impl IntoIterator<Item = (K, u64)>) -> Self {
        Self::new(K::BITS, value_bits, rows.into_iter().map(|(key, value)| (key.pack(), value)))
    }

    pub fn key_bits(&self) -> usize {
        self.key_bits
    }

    pub fn value_bits(&self) -> usize {
        self.value_bits
    }

    pub fn entries(&self) -> &BTreeMap<u64, u64> {
        &self.entries
    }
}
