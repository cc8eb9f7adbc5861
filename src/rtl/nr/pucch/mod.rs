//! NR PUCCH formats 0, 1 and 2: the transmitter, the receiver, and what they share.

mod coded;
mod element_bits;
mod form;
mod intake;
mod queue;
mod receiver;
mod sequences;
mod shifts;
mod total;
mod transmitter;
mod verdict;

pub use receiver::{Build, Receiver};
pub use transmitter::Transmitter;

use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;

/// A table of a word's every value. Its words are as wide as the largest.
fn table<K: Fields>(value: impl Fn(K) -> usize) -> Rom {
    listed(K::BITS, |key| value(K::unpack(key as u64)))
}

/// The same for a plain number of so many bits.
fn listed(key_bits: usize, value: impl Fn(usize) -> usize) -> Rom {
    let words: Vec<u64> = (0..1 << key_bits).map(|key| value(key) as u64).collect();
    Rom::new(bits_for(words.iter().copied().fold(0, u64::max)), words)
}

/// A level or a size as a constant; a negative one wraps, and so still adds up.
fn amount(value: i64) -> Constant<Word> {
    constant(value as u64)
}
