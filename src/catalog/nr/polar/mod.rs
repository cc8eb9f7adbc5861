//! `nr_polar_encoder` and `nr_polar_decoder`, and what they share.

pub mod decoder;
pub mod encoder;

pub use {decoder::DECODER, encoder::ENCODER};

use crate::catalog::prelude::*;
use crate::spec::nr::polar::{E_BITS, LENGTH_BITS, LENGTHS, MAX_E, Sizes};

fields! {
    /// The sizes of a code. Other ones than the last request's take 1,050 to 2,100 clocks more.
    pub struct Lengths {
        /// The message's bits, 12 to 359
        n_bits: usize = unsigned(LENGTH_BITS),
        /// The coded bits: up to 8,192, and at least 9 more than the message has, or from 20 bits on 11 more
        e: usize = unsigned(E_BITS),
    }
}

impl Lengths {
    pub(crate) fn of(Sizes { n_bits, e }: Sizes) -> Self {
        Self { n_bits, e }
    }

    fn sizes(&self) -> Sizes {
        Sizes { n_bits: self.n_bits, e: self.e }
    }
}

/// Why the polar code has no such sizes. `columns` are those that give them.
pub fn check(sizes: Sizes, columns: [&'static str; 2]) -> Result<Sizes, BadCell> {
    let (Sizes { n_bits, e }, least) = (sizes, sizes.k() + sizes.checks());
    match n_bits {
        ..12 => Err(BadCell::new(columns[0], format!("{n_bits} bits have a block code; the polar code starts at 12"))),
        360.. => Err(BadCell::new(columns[0], format!("{n_bits} bits may need two segments; up to 359 are supported"))),
        _ if sizes.is_valid() => Ok(sizes),
        _ => Err(BadCell::new(columns[1], format!("there are {e} coded bits; {n_bits} bits need {least} to {MAX_E}"))),
    }
}

/// A message's bytes, first bit lowest.
pub fn bytes(bits: &[bool]) -> Vec<u64> {
    bits.chunks(8).map(|byte| word_of(byte.iter().copied())).collect()
}

pub fn unpacked(bytes: &[u64], n_bits: usize) -> Vec<bool> {
    bytes.iter().flat_map(|&byte| bits_of(byte, 8)).take(n_bits).collect()
}

pub fn text(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// Mostly one of a few, so that a code is used again.
fn typical_sizes(rng: &mut Rng) -> Sizes {
    let n_bits = rng.random_range(12..50);
    let (n_bits, e) = pick(&[(22, 64), (22, 64), (16, 72), (n_bits, n_bits + rng.random_range(11..100))], rng);
    Sizes { n_bits, e }
}

/// On each side of each rule of TS 38.212 5.3.1 and 5.4.1, and the extremes.
fn corner_sizes() -> impl Iterator<Item = Sizes> {
    let checked = [(12, 21), (12, 32), (12, 36), (12, 37), (19, 28), (15, 210), (15, 211), (16, 212), (13, 600)];
    let others = [(20, 31), (70, 144), (69, 144), (17, 53), (45, 128), (38, 112), (25, 95), (25, 96), (60, 577)];
    let longest = [(*LENGTHS.end(), 370), (*LENGTHS.end(), 1087), (12, MAX_E)];
    checked.into_iter().chain(others).chain(longest).map(|(n_bits, e)| Sizes { n_bits, e })
}

const BAD_SIZES: [Sizes; 6] = [
    Sizes { n_bits: 11, e: 40 },
    Sizes { n_bits: 360, e: 400 },
    Sizes { n_bits: 12, e: 20 },
    Sizes { n_bits: 20, e: 30 },
    Sizes { n_bits: 0, e: 0 },
    Sizes { n_bits: 511, e: MAX_E + 1 },
];
