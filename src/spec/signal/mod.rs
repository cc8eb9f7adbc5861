//! The numbers that define the signal parts, which the receivers of all physical channels share.

mod rotation;
mod threshold;

pub use rotation::{FACTOR_BITS, FACTOR_FRACTION, Multiplier, Rotation, Rotations};
pub use threshold::threshold;

/// A complex value: I, then Q.
pub type Iq = [i64; 2];

/// The bits of each register of the Gold sequence, TS 36.211 7.2 and TS 38.211 5.2.1.
pub const GOLD_LENGTH: usize = 31;
/// The outputs of those registers that the standards throw away.
pub const GOLD_SKIP: usize = 1600;

/// The order in which a transform of 3 points takes its inputs. Its rows come out in their own order.
pub const THREE_ORDER: [usize; 3] = [1, 2, 0];
/// The same for 4 points. Walsh rows come out in their own order, and those of a DFT as [`FOUR_BINS`].
pub const FOUR_ORDER: [usize; 4] = [1, 3, 0, 2];
pub const FOUR_BINS: [usize; 4] = [0, 2, 1, 3];
/// The order in which the DFT of 12 points takes its inputs. Read as 3 by 4, it needs no twiddles.
pub const DFT_ORDER: [usize; 12] = {
    let (mut order, mut n) = ([0; 12], 0);
    while n < 12 {
        order[n] = (4 * THREE_ORDER[n % 3] + 3 * FOUR_ORDER[n / 3]) % 12;
        n += 1;
    }
    order
};
/// The order in which it gives its bins.
pub const DFT_BINS: [usize; 12] = {
    let (mut order, mut n) = ([0; 12], 0);
    while n < 12 {
        order[n] = (4 * (n / 4) + 9 * FOUR_BINS[n % 4]) % 12;
        n += 1;
    }
    order
};

/// The steps of a logarithm in a factor of 2. A *level* is that of an energy, and a *size* that of a magnitude.
pub const OCTAVE: usize = 16;
/// An angle counts 64ths of a turn, rounded down.
pub const ANGLE_BITS: usize = 6;
/// The bits after a number's leading one that its logarithm looks at, and that an exponential gives.
pub const MANTISSA_BITS: usize = 5;
/// The leading bits of the larger part of a complex value that its size and angle come from.
pub const POLAR_BITS: usize = 5;

/// The level of a ratio of energies.
pub fn level(ratio: f64) -> i64 {
    (OCTAVE as f64 * ratio.log2()).round() as i64
}

/// The steps of a logarithm within its octave.
pub fn log_fraction(mantissa: usize) -> u64 {
    (level(1.0 + (mantissa as f64 + 0.5) / f64::from(1 << MANTISSA_BITS)) as u64).min(OCTAVE as u64 - 1)
}

/// The mantissa of an exponential, with its leading one.
pub fn exp_mantissa(step: usize) -> u64 {
    (MANTISSA_BITS as f64 + step as f64 / OCTAVE as f64).exp2().round() as u64
}

/// Size and angle in the first octant, from the leading bits of the larger part and the same bits of the smaller.
pub fn polar_fraction(larger: usize, smaller: usize) -> [u64; 2] {
    let (x, y) = (larger as f64 + 0.5, smaller as f64 + 0.5);
    let angle = y.atan2(x) / std::f64::consts::TAU * f64::from(1 << ANGLE_BITS);
    [level(x.hypot(y) / f64::from(1 << (POLAR_BITS - 1))) as u64, (angle as u64).min((1 << (ANGLE_BITS - 3)) - 1)]
}
