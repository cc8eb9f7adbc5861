//! The small block codes of 5G NR: TS 38.212 5.3.3 and 5.4.3. From 3 bits on they are the (32,O) code.

use crate::spec::code::Code;

pub const MAX_K: usize = 11;
/// The longest message with a code of its own, and with placeholders.
pub const MAX_SHORT_K: usize = 2;
/// The most coded bits after rate matching. On the PUSCH 11 bits take about 11 beta / R, which is 47,300 at the
/// largest offset, 126, and the lowest code rate, 30/1024.
pub const MAX_E: usize = (1 << E_BITS) - 1;
pub const E_BITS: usize = 16;
/// Bits per modulation symbol.
pub const ORDERS: [usize; 5] = [1, 2, 4, 6, 8];
/// The width to which the sums of the repeats are scaled.
pub const COMBINED_BITS: usize = 8;

/// The DTX tests have one set of constants for each length up to this, and four for each octave above it. They
/// hardly change in a long frame, so the last set serves all the rest.
pub const EXACT_LENGTHS: usize = 32;
pub const LENGTH_CLASSES: usize = 64;

/// The shortest and the longest frame of a class.
pub fn class_lengths(class: usize) -> [usize; 2] {
    let below =
        |class: usize| class.checked_sub(EXACT_LENGTHS).map_or(class, |i| ((4 + i % 4) * EXACT_LENGTHS / 4) << (i / 4));
    [below(class) + 1, if class + 1 == LENGTH_CLASSES { MAX_E } else { below(class + 1) }]
}

/// One coded position. The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Zero = 0,
    One = 1,
    /// The scrambler makes it 1.
    X = 2,
    /// The scrambler repeats the bit before it.
    Y = 3,
}

/// Two bits and their parity.
pub fn two_bit_code() -> Code {
    Code::from_text(3, ["101", "011"])
}
