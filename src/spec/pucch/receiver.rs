//! The numbers that define this project's receiver: its rotations, its guard against leakage and its thresholds.

use super::{SUBCARRIERS, TURN, slot_symbols};

pub const MAX_RESOURCES: usize = 4;
pub const SOFT_BITS: usize = 6;
/// One step of the timing search turns each subcarrier, 15 kHz from the last, by one step of phase more.
pub const STEP_US: f64 = 1e6 / (15e3 * TURN as f64);
pub const MAX_WINDOW: usize = 7;
/// The strictness at which noise is read as ACK a little under once in 100 times.
pub const USUAL_STRICTNESS: usize = 1;
pub const MAX_STRICTNESS: usize = 3;

/// The bits that a despread sum drops, to fit the multiplier.
pub const SUM_SHIFT: usize = 4;
/// No metric up to this counts: the noise of so faint an input is lost in rounding.
pub const FAINTEST: u64 = 63;
/// A cosine across the block, in quarters. It is orthogonal to every punctual terminal 2 or 3 shifts apart.
pub const EDGE_WEIGHTS: [i64; SUBCARRIERS] = [4, 3, 1, -1, -3, -4, -4, -3, -1, 1, 3, 4];
/// The block's energy, shifted right by this, is added to the leakage: it covers the errors of the rotations.
pub const ROUNDING_SHIFT: usize = 9;

/// atan(2^-i), in thousandths of a degree.
pub const CORDIC_ANGLES: [i64; 7] = [45_000, 26_565, 14_036, 7_125, 3_576, 1_790, 895];

/// How to undo a phase: bit 0 negates, and bit `i + 1` makes CORDIC stage `i` turn clockwise.
pub fn cordic_steps(phase: usize) -> u64 {
    let centred = (phase + TURN / 4) % TURN;
    let mut left = ((centred % (TURN / 2)) as i64 - TURN as i64 / 4) * 360_000 / TURN as i64;
    let mut steps = u64::from(centred >= TURN / 2);
    for (i, angle) in CORDIC_ANGLES.into_iter().enumerate() {
        steps |= u64::from(left >= 0) << (i + 1);
        left -= if left >= 0 { angle } else { -angle };
    }
    steps
}

pub const FACTOR_BITS: usize = 16;
pub const FACTOR_FRACTION: usize = 6;
/// The chance that noise passes one hypothesis at level 0. Each level halves it, to pay for twice the hypotheses.
const FALSE_ALARM: f64 = 0.008;

/// The threshold of formats 1, 1a and 1b over the energy in the unused cover. That is measured on all subcarriers
/// if `shifts` is 0, and otherwise on so many cyclic shifts.
pub fn ack_factor(level: usize, antennas: usize, extended: bool, shortened: bool, shifts: usize) -> f64 {
    let (per_slot, summed) = if shifts == 0 { (SUBCARRIERS, 4) } else { (shifts, 4 * SUBCARRIERS) };
    let samples = per_slot * antennas * if shortened { 1 } else { 2 };
    noise_ratio(level, 2 * antennas, samples) * (slot_symbols(extended) * SUBCARRIERS) as f64 / summed as f64
}

/// The two thresholds of formats 2, 2a and 2b, which share the false alarms: over the energy on their own cyclic
/// shift, and over that in the block's four covers.
pub fn cqi_factors(level: usize, antennas: usize, extended: bool, shortened: bool) -> [f64; 2] {
    let (symbols, branches) = (slot_symbols(extended), 2 * antennas);
    let own = noise_ratio(level + 1, branches, branches * (symbols - 1));
    // Four covers of four symbols count each sample four times; in a short slot it is three of three.
    let (samples, counted) = if shortened { (4 + 3, 16 + 9) } else { (4 + 4, 16 + 16) };
    let block = noise_ratio(level + 1, branches, samples * SUBCARRIERS * antennas);
    [symbols as f64 * own / (1.0 + own), block * (samples * symbols * SUBCARRIERS) as f64 / counted as f64]
}

pub fn fixed_factor(factor: f64) -> u64 {
    ((factor * f64::from(1 << FACTOR_FRACTION)).round() as u64).min(crate::spec::ones(FACTOR_BITS))
}

/// The ratio that the energies of `above` and of `below` complex noise samples exceed as often as `level` allows.
fn noise_ratio(level: usize, above: usize, below: usize) -> f64 {
    // The tail of the beta distribution, at the share that `above` has of both.
    let tail = |share: f64| {
        let (mut term, mut sum) = ((0..below).fold(1.0, |power, _| power * (1.0 - share)), 0.0);
        for i in 0..above {
            sum += term;
            term *= share * (below + i) as f64 / (i + 1) as f64;
        }
        sum
    };
    let mut share = 0.0;
    for bit in 1..32 {
        let higher = share + 1.0 / (1u64 << bit) as f64;
        if tail(higher) > FALSE_ALARM / (1u64 << level) as f64 {
            share = higher;
        }
    }
    share / (1.0 - share)
}
