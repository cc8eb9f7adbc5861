//! The Gold sequence of TS 36.211 7.2 and TS 38.211 5.2.1.

use crate::spec::ones;
use crate::spec::signal::{GOLD_LENGTH, GOLD_SKIP};

/// The most bits that follow from one state by the recurrence alone.
const STRIDE: usize = GOLD_LENGTH - 3;

/// A place in the sequence.
pub struct Gold {
    x1: u64,
    x2: u64,
}

impl Gold {
    /// At c(`first`).
    pub fn new(seed: usize, first: usize) -> Self {
        let (mut gold, skip) = (Self { x1: 1, x2: seed as u64 & ones(GOLD_LENGTH) }, GOLD_SKIP + first);
        for done in (0..skip).step_by(STRIDE) {
            gold.stride(STRIDE.min(skip - done));
        }
        gold
    }

    /// The next `count` bits, up to 64, first bit lowest.
    pub fn take(&mut self, count: usize) -> u64 {
        (0..count).step_by(STRIDE).map(|done| self.stride(STRIDE.min(count - done)) << done).sum()
    }

    fn stride(&mut self, count: usize) -> u64 {
        let Self { x1, x2 } = *self;
        let advance = |state: u64, feedback: u64| state >> count | (feedback & ones(count)) << (GOLD_LENGTH - count);
        *self = Self { x1: advance(x1, x1 ^ x1 >> 3), x2: advance(x2, x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) };
        (x1 ^ x2) & ones(count)
    }
}

/// Up to 64 bits from c(`first`) on, first bit lowest.
pub fn gold(seed: usize, first: usize, count: usize) -> u64 {
    Gold::new(seed, first).take(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::{bit_string, word_of};

    #[test]
    fn the_sequence_of_seed_1() {
        assert_eq!(bit_string(gold(1, 0, 32), 32), "00000010100000110000001101110100");
    }

    #[test]
    fn it_follows_the_recurrence_bit_by_bit() {
        for seed in [0, 503, 0x5234_5678, 0x7fff_ffff] {
            let [mut x1, mut x2] = [1, seed].map(|seed| (0..31).map(|i| seed >> i & 1 == 1).collect::<Vec<_>>());
            for n in 0..2000 {
                x1.push(x1[n + 3] ^ x1[n]);
                x2.push(x2[n + 3] ^ x2[n + 2] ^ x2[n + 1] ^ x2[n]);
            }
            assert_eq!(gold(seed, 301, 64), word_of((1901..1965).map(|n| x1[n] ^ x2[n])), "seed {seed}");
        }
    }
}
