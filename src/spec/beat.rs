//! The data of one stream transfer.

use super::ones;
use std::fmt;

const WORDS: usize = 16;

/// A vector of bits, least significant first.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Beat([u64; WORDS]);

/// A request or a result: one beat, or several that end with `tlast`.
pub type Packet = Vec<Beat>;

impl Beat {
    pub const BYTES: usize = 8 * WORDS;

    /// Up to 64 bits, starting at `offset`.
    pub fn get(&self, offset: usize, bits: usize) -> u64 {
        let (word, shift) = (offset / 64, offset % 64);
        let above = self.0.get(word + 1).copied().unwrap_or(0);
        ((u128::from(above) << 64 | u128::from(self.0[word])) >> shift) as u64 & ones(bits)
    }

    /// Replaces up to 64 bits with the lowest bits of `value`.
    pub fn set(&mut self, offset: usize, bits: usize, value: u64) {
        let (word, shift) = (offset / 64, offset % 64);
        let value = value & ones(bits);
        self.0[word] = self.0[word] & !(ones(bits) << shift) | value << shift;
        if shift + bits > 64 {
            let done = 64 - shift;
            self.0[word + 1] = self.0[word + 1] & !ones(bits - done) | value >> done;
        }
    }

    pub fn bit(&self, offset: usize) -> bool {
        self.get(offset, 1) == 1
    }

    /// The lowest `bits` bits, and zeros above them.
    #[inline]
    pub fn truncated(mut self, bits: usize) -> Self {
        if let Some([last, above @ ..]) = self.0.get_mut(bits / 64..) {
            *last &= ones(bits % 64);
            above.fill(0);
        }
        self
    }

    pub fn from_bytes(bytes: &[u8]) -> Self {
        let mut padded = [0; Self::BYTES];
        padded[..bytes.len()].copy_from_slice(bytes);
        Self(std::array::from_fn(|i| u64::from_le_bytes(padded.as_chunks().0[i])))
    }

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let mut bytes = [0; Self::BYTES];
        for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(self.0) {
            *chunk = word.to_le_bytes();
        }
        bytes
    }
}

/// Hexadecimal, without leading zeros.
impl fmt::Debug for Beat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let top = self.0.iter().rposition(|&word| word != 0).unwrap_or(0);
        write!(f, "{:x}", self.0[top])?;
        self.0[..top].iter().rev().try_for_each(|word| write!(f, "{word:016x}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_truncated_beat_keeps_just_its_lowest_bits() {
        for bits in [0, 1, 63, 64, 65, 1023, 1024] {
            let beat = Beat::from_bytes(&[0xff; Beat::BYTES]).truncated(bits);
            assert!((0..8 * Beat::BYTES).all(|i| beat.bit(i) == (i < bits)), "{bits}");
        }
    }

    #[test]
    fn a_value_at_any_offset_reads_back_and_spares_its_neighbours() {
        for (offset, bits) in (0..200).flat_map(|offset| [1, 6, 63, 64].map(|bits| (offset, bits))) {
            let mut beat = Beat::from_bytes(&[0xff; Beat::BYTES]);
            beat.set(offset, bits, 0x8421_8421_8421_8422);
            assert_eq!(beat.get(offset, bits), 0x8421_8421_8421_8422 & ones(bits));
            assert!((0..offset).chain(offset + bits..300).all(|i| beat.bit(i)));
            assert_eq!(Beat::from_bytes(&beat.to_bytes()), beat);
        }
    }
}
