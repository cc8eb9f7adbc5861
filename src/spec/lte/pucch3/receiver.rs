//! The numbers that define this project's receiver of format 3. `docs/channels/pucch3.md` has the formulas.
//!
//! A *branch* is one slot on one antenna. Its values are its 12 QPSK symbols y, the 12 differences of its two reference
//! symbols, and the channel h. All arithmetic on them is a sum of [`Term`]s.

use super::{CODE_BITS, HALF_BITS, MAX_BITS};
use crate::spec::signal::{ANGLE_BITS, OCTAVE, level};
use std::f64::consts::{SQRT_2, TAU};

pub const CORDIC_STAGES: usize = 7;

// The bits that each sum drops. With them y and h have one scale, on which a lone reference element weighs 8 and a
// difference 4.
pub const COVER_SHIFT: usize = 3;
pub const CHANNEL_SHIFT: usize = 4;
pub const PILOT_SHIFT: usize = 1;
pub const DIFFERENCE_SHIFT: usize = 2;

/// The level that the square of a branch's largest value has in its energy.
const PEAK_LEVEL: i64 = 13 * OCTAVE as i64;
/// The bits of a term, and of a branch's energy.
pub const TERM_BITS: usize = 16;
pub const ENERGY_BITS: usize = 19;
/// The bits below the point of a sum. Each starts from a half, which rounds it, and gives an energy a floor.
pub const SUM_FRACTION: usize = 5;
/// A channel of a lower size is silence.
pub const FAINTEST: i64 = OCTAVE as i64;

/// A branch whose energy is below this level has a peak that noise does not explain: a tone, or a strong neighbour.
pub const GUARD_LEVEL: i64 = PEAK_LEVEL + 3 * OCTAVE as i64 / 2;
/// The most that its noise and energy are then raised by: 3 dB, but 1 dB for the energy of a lone antenna, which would
/// otherwise lose every long message.
pub const GUARD_RISES: [i64; 2] = [OCTAVE as i64, 5];
/// Branches within this level of the quietest share its noise.
pub const SHARED_LEVEL: i64 = 3 * OCTAVE as i64;

/// Puts a strong terminal's soft values near 15 for each antenna.
const SOFT_GAIN: f64 = 140.0;
/// A branch's fit counts in these steps, up to 255.
const FIT_STEPS: f64 = 128.0;
pub const FIT_BITS: usize = 8;
pub const METRIC_BITS: usize = 12;

/// What a term multiplies. The number is its value in hardware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// |y|^2.
    Data = 0,
    /// The same of a difference, weighted to hold as much noise.
    Difference = 1,
    /// -1.5 |h|^2, which takes a part of the terminal's own energy out and leaves the branch's *noise*.
    LessChannel = 2,
    /// 4 |h|^2, which then makes that its *energy*.
    MoreChannel = 3,
    /// A part of y h*, over the shared noise.
    Soft = 4,
    /// The same over twice the branch's own noise, if it is too loud to share.
    Loud = 5,
    /// The part of y h* that lies along the decoded symbol, over the energy.
    Match = 6,
    /// -2 |h|^2 over the energy, which rejects reference symbols that come without data.
    Misfit = 7,
}

impl Term {
    pub const ALL: [Self; 8] = [
        Self::Data,
        Self::Difference,
        Self::LessChannel,
        Self::MoreChannel,
        Self::Soft,
        Self::Loud,
        Self::Match,
        Self::Misfit,
    ];

    /// It is a product with the channel, and no square.
    pub fn projects(self) -> bool {
        self as usize >= Self::Soft as usize
    }

    /// The level of its factor, and whether that is negative. `angle` lies between the two values.
    ///
    /// The extended cyclic prefix has one reference symbol and so no differences. The data then weigh more, and so does
    /// the misfit, which alone shows a frequency error.
    pub fn gain(self, angle: usize, extended: bool) -> (i64, bool) {
        let cos = (TAU * angle as f64 / f64::from(1 << ANGLE_BITS)).cos();
        let whole = f64::from(1 << SUM_FRACTION);
        let factor = match self {
            Self::Data if extended => SQRT_2,
            Self::Data => 1.0,
            Self::Difference => 30.0 / 16.0,
            Self::LessChannel => -1.5,
            Self::MoreChannel => 4.0,
            Self::Soft => whole * SOFT_GAIN * cos,
            Self::Loud => whole * SOFT_GAIN / 2.0 * cos,
            Self::Match => whole * FIT_STEPS * SQRT_2 * cos,
            Self::Misfit if extended => whole * FIT_STEPS * -3.0 * cos,
            Self::Misfit => whole * FIT_STEPS * -2.0 * cos,
        };
        // A right angle gives nothing, with the sign of the quarter before it.
        let quarter = 1 << (ANGLE_BITS - 2);
        if self.projects() && angle % (2 * quarter) == quarter {
            return (0, self.gain(angle - 1, extended).1);
        }
        (PEAK_LEVEL + level(factor.abs()), factor < 0.0)
    }
}

/// What a branch's fit adds to the metric: close to 8 times its log-likelihood ratio, for noise of unknown level.
pub fn evidence(fit: usize) -> u64 {
    let share = fit as f64 / (1.17 * FIT_STEPS);
    (8.0 * 24.0 * (share + 0.8 * share * share)).round() as u64
}

/// The bits of an angle that the likeness of two antennas looks at.
pub const LIKENESS_BITS: usize = 4;
/// The sum of likenesses starts from this, and gives a grade for each so many bits' worth.
pub const LIKENESS_START: i64 = 4;
pub const GRADE_SHIFT: usize = 3;
/// Grade 0 is one antenna; 1 is two with noises of their own, and the last is two with the same noise.
pub const GRADES: usize = 8;

/// What two antennas' angles say for one source behind both: of a difference, or with `data` of a QPSK symbol.
///
/// Each is taken from its antenna's channel, and a symbol's from the decoded one too. A terminal's own signal then lies
/// along the real axis, so only what lies across that counts.
pub fn likeness(angles: [usize; 2], data: bool, extended: bool) -> i64 {
    let [a, b] = angles.map(|angle| TAU * (angle as f64 + 0.375) / f64::from(1 << LIKENESS_BITS));
    let score = match (data, extended) {
        (true, false) => 4.0 * a.sin() * b.sin(),
        (true, true) => 6.0 * a.sin() * b.sin(),
        (false, false) => 2.0 * (a - b).cos(),
        (false, true) => 0.0,
    };
    score.round() as i64
}

/// The metric that white noise passes about 1.4 % of the time, as measured; half of the bits are then ACKs.
/// Long messages on two antennas get a little more, against a noise that they share in part.
/// Each row is a parabola in the message's bits, then the figures for codewords of 24 and of 48 bits.
const THRESHOLDS: [[[f64; 5]; 2]; 2] = [
    // The normal cyclic prefix, on one antenna and on two.
    [[40.0, 7.0, -0.03, 147.0, 209.0], [50.0, 7.6, -0.068, 173.0, 245.0]],
    // The extended one.
    [[48.5, 8.5, -0.077, 189.0, 293.0], [68.0, 8.6, 0.005, 220.0, 335.0]],
];

/// The threshold at the usual strictness with no timing search; 0 if there is no such `n_bits`.
///
/// A noise that both antennas share is counted twice in the metric, so the threshold rises with the grade.
pub fn threshold(n_bits: usize, grade: usize, extended: bool) -> u64 {
    let [constant, slope, bend, twice, raw] = THRESHOLDS[usize::from(extended)][grade.min(1)];
    let bits = n_bits.min(MAX_BITS) as f64;
    let metric = match n_bits {
        1..=MAX_BITS => constant + slope * bits + bend * bits * bits,
        HALF_BITS => twice,
        CODE_BITS => raw,
        _ => 0.0,
    };
    // Another cell's terminal, whose differences can vanish, passes this 5 % of the time.
    let plain = grade == 0 && !extended && (1..=MAX_BITS).contains(&n_bits);
    let metric = if plain { metric.max((19.0 + 12.0 * bits).min(64.0 + 6.5 * bits)) } else { metric };
    let rise = ((0.08 + 0.01 * bits) * grade.saturating_sub(1) as f64).min(1.4);
    (metric * (1.0 + rise)).round() as u64
}

/// What at least halves the chance that noise passes.
const HALVING: f64 = 10.0;

/// What the threshold rises by for the delays that are tried, and for a strictness of 1 or more.
pub fn margin(window: usize, strictness: usize) -> u64 {
    let halvings = (1.0 + window as f64).log2() + 4.0 * strictness.saturating_sub(1) as f64;
    (HALVING * halvings).round() as u64
}

/// A window of this many steps is wide.
pub const WIDE_WINDOW: usize = 2;
/// A block with so many samples at full scale is clipped. The peaks of format 3 reach that long before they do harm.
pub const CLIPPED_SAMPLES: usize = 32;

/// What the threshold rises by in proportion to itself. Interference spreads the metric more than noise does, so a
/// search adds an eighth and a wide one a quarter. A clipped block's distortion is the worst, and doubles it.
pub fn surcharge(threshold: u64, window: usize, clipped: bool) -> u64 {
    match window {
        _ if clipped => threshold,
        0 => 0,
        1..WIDE_WINDOW => threshold / 8,
        _ => threshold / 4,
    }
}
