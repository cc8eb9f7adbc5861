//! The numbers that define this project's NR receiver: its angles, its guards against leakage and its thresholds.
//!
//! A *size* is 16 log2 of a magnitude, and a *level* 16 log2 of an energy: twice the size.

use super::{Allocation, SUBCARRIERS, cover_phase, message_shift};
use crate::spec::lte::pucch::receiver::STEP_US;
pub use crate::spec::lte::pucch::receiver::{MAX_STRICTNESS, MAX_WINDOW, USUAL_STRICTNESS};
use crate::spec::signal::{Rotations, level, threshold};
use std::f64::consts::TAU;

pub const ANGLE_BITS: usize = 8;
/// A step of the timing search is this part of a symbol, and a quarter of a cyclic shift.
pub const STEPS: usize = 48;
/// The stages of the rotator.
pub const STAGES: usize = 7;
pub static ROTATIONS: Rotations = Rotations::new(STAGES, 1 << ANGLE_BITS);
const ROTATOR_GAIN: f64 = 1.6467;

/// That step in microseconds.
pub fn step_us(mu: usize) -> f64 {
    STEP_US / f64::from(1 << mu)
}

/// The level of noise that has this rms in one real value.
pub fn noise_level(rms: f64) -> i64 {
    level((rms * rms).max(1.0))
}

/// The nearest angle to `part / whole` of a turn.
pub fn angle(part: usize, whole: usize) -> usize {
    (((part << (ANGLE_BITS + 1)) / whole).div_ceil(2)) % (1 << ANGLE_BITS)
}

/// The angle that a delay of so many steps gives a subcarrier.
pub fn tilt(delay: i64, subcarrier: usize) -> usize {
    angle((-delay * subcarrier as i64).rem_euclid(STEPS as i64) as usize, STEPS)
}

/// No energy in a sum counts as more than this.
pub const LOUDEST: i64 = 383;
/// Added to the levels of which a mean is taken, so that faint ones keep their fractions.
pub const LIFT: i64 = 32;
/// The level that stands for the noise in a metric.
pub const NOISE_UNIT: i64 = 96;
/// The noise in one real input value never counts as fainter than this, an rms of 11: rounding would hide it.
pub const FAINTEST: i64 = 112;
/// Nor as further below the strongest bin than this, 45 dB: the errors of the rotations lie there.
pub const RANGE: i64 = 240;

/// The longest cover in a block; 1 for format 0.
pub fn span(allocation: &Allocation) -> usize {
    let lengths = [(0, 0), (1, 0), (1, 1)].map(|(hop, parity)| allocation.cover_symbols(hop, parity).len());
    if allocation.format == 1 { lengths.into_iter().fold(1, usize::max) } else { 1 }
}

/// Up to this span a branch has at most four symbols.
pub const SHORT_SPAN: usize = 2;

/// The bits that a sum over symbols drops, to fit the transform.
pub fn sum_shift(span: usize) -> usize {
    if span <= SHORT_SPAN { 1 } else { 3 }
}

/// From the level of the noise in one real input value to that in a bin, which sums so many symbols.
pub fn bin_gain(symbols: usize, span: usize) -> i64 {
    let amplitude = ROTATOR_GAIN / f64::from(2 << sum_shift(span));
    level((2 * SUBCARRIERS * symbols) as f64 * amplitude * amplitude)
}

/// No fewer samples than this make an estimate of the noise.
pub const FEWEST_SAMPLES: usize = 6;

/// From the level of a sum of `count` lifted energies to that of their mean. Format 1 measures its noise on the least
/// of a resource's four energies, whose mean is only 1 - 1 / sqrt 2 of it.
pub fn mean_gain(format: usize, count: usize) -> i64 {
    let share = if format == 1 && count >= FEWEST_SAMPLES { 1.0 - 0.5_f64.sqrt() } else { 1.0 };
    -level(share * count.max(1) as f64) - LIFT
}

/// A resource is idle unless it is so far above the first, rough estimate of the noise: for formats 0 and 1.
pub const OCCUPIED: [i64; 2] = [60, 42];
/// A branch takes the mean noise of all, but no less than so far below its own, and no more than so far above.
pub const SHARING: [i64; 2] = [6, 16];

// What a late terminal may leak into another shift, in sizes: 8 are 3 dB.
/// Below the stronger of the next shifts.
pub const NEXT_SHIFT: i64 = 16;
/// Below the strongest shift.
pub const ANY_SHIFT: i64 = 38;
/// Above the weaker of the next shifts: leakage spreads, so an empty neighbour shows that there is none.
/// The first is for leakage from the next shift, the second for that from further off.
pub const OVER_NEIGHBOUR: [i64; 2] = [28, 16];
/// Below the strongest shift, between the shifts, where even a punctual terminal has side lobes.
pub const BETWEEN_SHIFTS: i64 = 22;
/// A tone puts half its magnitude on every shift. Up to this `span` it can look like 12 terminals of format 1.
pub const TONE_SPAN: usize = 6;
/// So they are guarded by this much below the strongest subcarrier.
pub const TONE: i64 = 15;

// What a terminal that is off in frequency may leak into another cover, beside `cover_leak`.
/// Above the weakest cover.
pub const OVER_WEAKEST: i64 = 44;
/// Covers that all lie within this of the strongest are all in use.
pub const CROWDED: i64 = 18;
/// So much below `cover_leak` counts as leakage in any case.
pub const SLIGHT: i64 = 21;
/// The frequency error that is guarded against, in turns per symbol: 400 Hz at a spacing of 15 kHz.
const DRIFT: f64 = 400.0 / 14e3;

/// How far below a terminal its worst leak into another cover of this length lies, in sizes.
pub fn cover_leak(length: usize) -> i64 {
    let energy = |cover| {
        let turns = |m| cover_phase(length, cover, m) as f64 / length as f64 - 2.0 * DRIFT * m as f64;
        let part = |f: fn(f64) -> f64| (0..length).map(|m| f(TAU * turns(m))).sum::<f64>();
        part(f64::cos) * part(f64::cos) + part(f64::sin) * part(f64::sin)
    };
    // For the noise on top of the leak.
    let margin = 4;
    (1..length).map(|cover| level(energy(0) / energy(cover)) / 2 - margin).min().unwrap_or(0)
}

/// The sizes past which a guard takes nothing off an energy.
pub const GUARD_REACH: usize = 32;

/// The level that an energy loses when one that is `above` sizes smaller is taken from it.
pub fn guard_loss(above: usize) -> i64 {
    if (1..GUARD_REACH).contains(&above) { -level(1.0 - f64::exp2(above as f64 / -8.0)) } else { 0 }
}

/// log2 of the messages that a query of format 0 or 1 chooses among.
pub fn message_bits(format: usize, n_bits: usize, sr_occasion: bool) -> usize {
    n_bits + usize::from(format == 0 && sr_occasion && n_bits > 0)
}

/// A search must stay short of half way to the next message of format 0.
pub fn widest_window(format: usize, n_bits: usize, sr_occasion: bool) -> usize {
    let messages = 1..1 << message_bits(format, n_bits, sr_occasion);
    let shifts = messages.filter_map(|message: u64| message_shift(n_bits, message, message >> n_bits == 1));
    shifts.filter(|_| format == 0).map(|shift| 2 * shift - 1).fold(MAX_WINDOW, usize::min)
}

/// The chance that noise is read as ACK at the usual strictness.
const FALSE_ACK: f64 = 0.008;
/// The `rarity` of strictness 0.
pub const LENIENT: usize = 31;

/// How often the chance of a false alarm is halved: for the strictness, the delays, and the messages that hold an ACK.
pub fn rarity(strictness: usize, window: usize, message_bits: usize) -> usize {
    let delays = (2 * window + 1).next_power_of_two().ilog2() as usize;
    if strictness == 0 { LENIENT } else { 4 * (strictness - 1) + delays + message_bits.saturating_sub(1) }
}

/// The leading bits that a limit keeps, after its first.
pub const LIMIT_BITS: usize = 6;

/// The energy that a metric must pass, from its code: a floating-point number of at least four times the noise. Code
/// 0 is half the noise, for strictness 0.
pub fn limit(code: usize) -> i64 {
    let mantissa = (1 << LIMIT_BITS) + code % (1 << LIMIT_BITS);
    if code == 0 { 1 << (NOISE_UNIT / 16 - 1) } else { (mantissa << (code / (1 << LIMIT_BITS) + 2)) as i64 }
}

/// The nearest code of so many bits. `ratio` gives the threshold for a chance, which `slack` corrects for what the
/// formula leaves out.
fn limit_code(bits: usize, rarity: usize, slack: f64, ratio: impl Fn(f64) -> f64) -> usize {
    if rarity == LENIENT {
        return 0;
    }
    let in_steps = ratio(slack * FALSE_ACK / (1_u64 << rarity) as f64) * f64::from(1 << (NOISE_UNIT / 16 - 2));
    let octave = (in_steps as usize >> LIMIT_BITS).max(1).ilog2() as usize;
    let mantissa = (in_steps / f64::from(1 << octave)).round() as usize;
    ((octave << LIMIT_BITS) + mantissa.saturating_sub(1 << LIMIT_BITS)).clamp(1, (1 << bits) - 1)
}

pub const SHIFT_LIMIT_BITS: usize = LIMIT_BITS + 2;
/// The formats, and the noise samples per branch, for which there are limits.
#[rustfmt::skip]
pub const CLASSES: [(usize, usize); 16] = [
    (0, 6), (0, 7), (0, 8), (0, 9), (0, 10), (0, 11),
    (1, 6), (1, 8), (1, 11), (1, 16), (1, 22), (1, 28), (1, 34), (1, 46), (1, 58), (1, 80),
];

/// The best class that so many idle resources reach. With too few the rough estimate stands, and that of format 1 is
/// then more than twice too high, since a terminal's least energy is a whole sample of the noise.
pub fn class(format: usize, idle: usize) -> usize {
    let samples = if idle < FEWEST_SAMPLES { [FEWEST_SAMPLES, usize::MAX][format] } else { idle };
    CLASSES.iter().rposition(|&class| class <= (format, samples)).unwrap_or(0)
}

/// The code of the limit for format 0 or 1.
pub fn shift_limit(class: usize, branches: usize, rarity: usize, given: bool) -> usize {
    let (format, samples) = CLASSES[class];
    let slack = match (format, given) {
        // Leaving out the strongest bin of each branch makes the noise look fainter, the more so with more branches.
        (0, false) => [0.95, 0.8, 0.55][branches / 2],
        (0, true) => 1.0,
        // QPSK symbols are not orthogonal, so noise often passes for two at once.
        _ if rarity > 0 => 1.4,
        _ => 1.0,
    };
    let ratio = |chance| threshold(chance, branches, (!given).then_some(samples * branches));
    limit_code(SHIFT_LIMIT_BITS, rarity, slack, ratio)
}

/// The subcarriers over which format 2 takes the channel as flat.
pub const GROUP: usize = 2 * SUBCARRIERS;
/// The bits that a sum over them drops.
pub const GROUP_SHIFT: usize = 2;
pub const SOFT_BITS: usize = 6;
pub const CODED_LIMIT_BITS: usize = LIMIT_BITS + 3;

/// As `bin_gain`, for one element of format 2.
pub fn element_gain() -> i64 {
    let amplitude = ROTATOR_GAIN / f64::from(1 << GROUP_SHIFT);
    level(2.0 * amplitude * amplitude)
}

/// The code of the limit for format 2. Unless the noise is `given`, its unit is the mean energy.
pub fn coded_limit(n_prb: usize, branches: usize, rarity: usize, given: bool) -> usize {
    let (groups, elements) = (branches * n_prb.div_ceil(2), branches * n_prb * SUBCARRIERS);
    // Codewords overlap too, and the detector often misses the one that noise fits best.
    limit_code(CODED_LIMIT_BITS, rarity, if given { 1.3 } else { 1.0 }, |chance| {
        let over_noise = threshold(chance, groups, (!given).then_some(elements - groups));
        if given { over_noise } else { elements as f64 * over_noise / (over_noise + (elements - groups) as f64) }
    })
}

/// The level, over the mean energy, of the weakest product of an element and the channel that gives a soft value.
pub const SOFT_FLOOR: i64 = -48;
/// The steps of 4 levels from there.
pub const SOFT_STEPS: usize = 32;

/// The soft value of a product, whose angle is in 64ths of a turn.
pub fn soft_value(step: usize, angle: usize) -> i64 {
    let size = 4.0 * f64::exp2((4.0 * step as f64 + 1.5 + SOFT_FLOOR as f64) / 16.0);
    let most = (1 << (SOFT_BITS - 1)) - 1;
    if step == 0 { 0 } else { ((size * f64::cos(TAU * angle as f64 / 64.0)).round() as i64).clamp(-most, most) }
}
