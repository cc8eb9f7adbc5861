//! The tables of the shift formats: LTE 1, 1a and 1b, and NR 0 and 1.
//!
//! A *bin* is one cyclic shift of one cover in one branch: P from the reference symbols and D from the data.

use super::{SCORE_UNIT, SHIFT_PARTS, Weights, noise_margin};
use crate::spec::signal::{CARTESIAN_GAIN, FRACTION_BITS, TURN, UNIT_LEVEL, angle, energy, level, radians};
use crate::spec::{lte::pucch as lte, nr::pucch as nr};
use std::ops::Range;

/// The bits that a sum over a cover drops, to fit the transform.
pub const SUM_SHIFT: usize = FRACTION_BITS + 1;
/// The noise is never taken to be further than 30 dB below a branch's mean power: its own rounding lies 5 dB lower.
pub const NOISE_FLOOR: i64 = 48;
/// Without noise the rounding repeats from symbol to symbol, and a twelfth of the bins or so gather all of it.
pub const LEAK_FLOOR: i64 = NOISE_FLOOR + 36;
/// The levels below the cut that the noise's sum tells apart.
pub const NOISE_RANGE: i64 = 48;
/// In noise the opposite message is the weakest of four, with 0.36 of the mean energy. Beside a terminal it has all.
pub const IDLE_MISFIT: i64 = 12;
/// A ratio to the noise starts so many levels below it in the table of scores.
pub const BELOW_NOISE: i64 = 24;
/// A message beyond the nearer quarter turn, and the opposite one, lie about so far below the best in noise.
pub const FAR_DROP: i64 = 11;
pub const OPPOSITE_DROP: i64 = 24;
/// Branches within 3 dB of the strongest share their estimates of the delay.
pub const ALIKE: i64 = 8;
/// The angle from a shift to the one below, where a late terminal leaks: 11/24 of a turn.
pub const LEAK_ANGLE: i64 = 117;
/// The most that a bin's own estimate of the delay can be, in 64ths of a shift.
pub const MAX_LEAN: i64 = 62;

/// The halvings of a false alarm that 0 to 3 half shifts of search on each side need.
pub const SEARCH_RARITY: [usize; 4] = [0, 2, 2, 3];

/// A symbol that carries a part of a hop.
#[derive(Clone)]
pub struct Symbol {
    /// Its row in the branch.
    pub row: usize,
    /// The angle that each cover adds.
    pub chips: Vec<i64>,
}

/// Its reference symbols and its data symbols. Format 0 has only the first.
pub type Hop = [Vec<Symbol>; 2];

pub fn covers(hops: &[Hop]) -> usize {
    hops[0][0][0].chips.len()
}

pub fn has_data(hops: &[Hop]) -> bool {
    !hops[0][1].is_empty()
}

/// It has several covers, and no frequency error is tried.
pub fn is_long(hops: &[Hop], offsets: Option<Offsets>) -> bool {
    covers(hops) > 1 && offsets.is_none()
}

/// The frequency error that is tried either way: 2 kHz at a spacing of 15, which is a turn in a slot of LTE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offsets {
    /// From one symbol to the next.
    pub angle: i64,
    /// Reference and data symbols alternate.
    alternating: bool,
}

impl Offsets {
    pub fn lte(extended: bool) -> Option<Self> {
        Some(Self { angle: angle(1.0 / lte::slot_symbols(extended) as f64), alternating: false })
    }

    /// With three covers or more, NR has no time to, and less need.
    pub fn nr(hops: &[Hop]) -> Option<Self> {
        Self::lte(false).filter(|_| has_data(hops) && covers(hops) < 3).map(|it| Self { alternating: true, ..it })
    }
}

pub fn lte_hops(extended: bool, shortened: bool) -> Vec<Hop> {
    let parts = [lte::pilot_symbols(false, extended), lte::data_symbols(false, extended)];
    let symbol = |slot: usize, row: usize| {
        let place = |cover| lte::Place { cover, ..Default::default() };
        let phases = (0..parts[0].len()).map(|n| lte::cover_phase(place(n), row, extended, shortened && slot == 1));
        let chips = phases.map(|phase| Some(angle(phase? as f64 / lte::TURN as f64)));
        Some(Symbol { row, chips: chips.collect::<Option<_>>()? })
    };
    (0..2).map(|slot| parts.map(|rows| rows.iter().filter_map(|&row| symbol(slot, row)).collect())).collect()
}

/// For format 0 or 1. The data's chips have the eighth of a turn that every QPSK symbol has.
pub fn nr_hops(allocation: &nr::Allocation) -> Vec<Hop> {
    let part = |hop: &Range<usize>, parity: usize| {
        let symbols: Vec<usize> = hop.clone().filter(|symbol| symbol * allocation.format % 2 == parity).collect();
        let symbol = |(m, &symbol): (usize, &usize)| {
            let chip = |cover| nr::cover_phase(symbols.len(), cover, m) as f64 / symbols.len() as f64;
            let chips = (0..allocation.covers()).map(|cover| angle(chip(cover) + parity as f64 / 8.0));
            Symbol { row: symbol - hop.start, chips: chips.collect() }
        };
        symbols.iter().enumerate().map(symbol).collect()
    };
    allocation.branches().iter().map(|hop| [part(hop, 0), part(hop, 1)]).collect()
}

/// The level by which the longer part of a hop is turned down, so that P and D have the same noise. One that is twice
/// as long gets the same signal instead: that costs 0.4 dB, but a terminal would leave a misfit only 15 dB down.
pub fn attenuation(own: usize, other: usize) -> i64 {
    if own > other && other > 0 { level((own as f64 / other as f64).powi((own / other) as i32)) } else { 0 }
}

/// From the level of the noise in one real value, less its branch's, to that in a message's bin.
pub fn bin_gain(hop: &Hop) -> i64 {
    let [pilots, data] = hop.each_ref().map(Vec::len);
    // Polar form doubles a magnitude, and the sum over a cover halves it.
    let part = |own: usize, other: usize| own as f64 * energy(-attenuation(own, other));
    UNIT_LEVEL + 16 + level(24.0 * (part(pilots, data) + part(data, pilots)) * CARTESIAN_GAIN.powi(2))
}

/// The first distance in levels between P and D of each class.
pub const BALANCES: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 32, 48, 64, 96];

pub fn balance(apart: usize) -> usize {
    BALANCES.iter().rposition(|&first| first <= apart).unwrap_or(0)
}

/// For a class of balance, and half the angle from D to the nearest message: the level of that message over the
/// stronger of P and D; how far the opposite message lies below it; and, in even levels, the nearer of the other two.
pub fn messages(balance: usize, off: usize) -> [i64; 3] {
    let apart = BALANCES.get(balance + 1).map_or(f64::MAX, |next| (BALANCES[balance] + next - 1) as f64 / 2.0);
    let (ratio, off) = ((-apart / 16.0).exp2(), radians(2.0 * off as f64 + 1.0));
    let at = |cos: f64| 1.0 + ratio * ratio + 2.0 * ratio * cos;
    let best = at(off.cos());
    [level(best), level(best / at(-off.cos())), level(best / at(off.sin())).min(7) & 6]
}

/// In 32nds, the part of a weaker bin that is in phase with a stronger one, over that one. They are 4 `apart` levels
/// apart, and 16 `off` in angle.
pub fn in_phase(apart: usize, off: usize) -> i64 {
    let ratio = (-(4.0 * apart as f64 + 1.5) / 16.0).exp2();
    ((32.0 * ratio * radians(16.0 * off as f64 + 8.0).cos()).round() as i64).clamp(-MAX_LEAN / 2, MAX_LEAN / 2)
}

/// The delay d in 64ths of a shift, from the estimate `lean` = d / (1 - d^2).
pub fn straightened(lean: i64) -> i64 {
    let x = lean as f64 / SHIFT_PARTS as f64;
    (SHIFT_PARTS as f64 * 2.0 * x / (1.0 + (1.0 + 4.0 * x * x).sqrt())).round() as i64
}

/// The interference so many levels above [`BELOW_NOISE`], as the level of all that disturbs over the noise.
pub fn disturbance(above: usize, spaced: bool, weights: &Weights) -> i64 {
    let allowance = if spaced { weights.spaced_allowance } else { weights.allowance };
    level(1.0 + (energy(above as i64 - BELOW_NOISE) - energy(allowance)).max(0.0))
}

/// The shares of the next shift and of the one before.
pub fn neighbours(late: bool, spaced: bool, weights: &Weights) -> [i64; 2] {
    match (late, spaced) {
        (false, false) => [weights.next_shift, weights.previous_shift],
        (false, true) => [weights.spaced_shift; 2],
        (true, false) => [weights.searched_shift; 2],
        (true, true) => [weights.searched_spaced_shift; 2],
    }
}

/// The share of the cover's strongest shift.
pub fn strongest_share(spaced: bool, long: bool, weights: &Weights) -> i64 {
    [[weights.any_shift, weights.long_any_shift][usize::from(long)], weights.spaced_any_shift][usize::from(spaced)]
}

/// The shares of a cover's misfit and of its terminal, on frequency or where an error is `tried`.
pub fn cover_shares(offsets: Option<Offsets>, tried: bool, weights: &Weights) -> [i64; 2] {
    match offsets {
        None => [weights.misfit, weights.long_rival],
        Some(Offsets { alternating: true, .. }) if tried => [weights.misfit, weights.alternating_rival],
        _ => [weights.misfit, weights.rival],
    }
}

/// A cover's leak lies under this level over the interference that the cover is taken for: 2 dB below the cover itself.
pub const DRIFT_LEVEL: i64 = -Weights::FITTED.long_rival - 6;

/// A frequency error leaks from a cover to the one after it, turned by about -150 degrees, or to the one before, turned
/// by +150. Whether a turn of so many eighths, between two angles that were rounded down, is that.
pub fn drifts(after: bool, before: bool, eighths: usize) -> bool {
    after && matches!(eighths, 4 | 5) || before && matches!(eighths, 3 | 4)
}

/// What a branch's noise rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The 12 shifts of format 0.
    Shifts,
    Misfits,
    Given,
}

/// A given noise counts as no more than one standard deviation of 12 values below the measured one.
pub const GIVEN_SLACK: i64 = 3;

impl Basis {
    pub const ALL: [Self; 3] = [Self::Shifts, Self::Misfits, Self::Given];

    pub fn of(hops: &[Hop]) -> Self {
        if has_data(hops) { Self::Misfits } else { Self::Shifts }
    }

    /// How far it may lie above a given noise by chance. That of format 0 holds the terminal too.
    pub fn margin(self) -> i64 {
        noise_margin(if self == Self::Shifts { 2 } else { 72 })
    }

    /// The score of a ratio v, so many levels above [`BELOW_NOISE`]. In noise it is exponential with a mean of 1.
    pub fn score(self, above: usize, weights: &Weights) -> i64 {
        let gain = [weights.bare_gain, weights.gain, weights.given_gain][self as usize] as f64 / 100.0;
        let v = energy(above as i64 - BELOW_NOISE);
        // The 12 shifts hold the own one too, up to the cut, which lies at about three times the noise.
        let v = if self == Self::Shifts { v * 11.0 / (12.0 - v.min(3.0)) } else { v };
        // An F variable of n degrees of freedom becomes exponential by n ln(1 + v / n). Trimming loses some of them.
        let freedom = [6.25, 32.0, 144.0][self as usize];
        if above == 0 { 0 } else { (SCORE_UNIT * gain * freedom * (v / freedom).ln_1p()).round() as i64 }
    }
}

/// The quarter turns nearest to an angle, and the rest of it.
pub fn nearest_quarter(angle: i64) -> (usize, i64) {
    let shifted = (angle + TURN / 8) & (TURN - 1);
    ((shifted / (TURN / 4)) as usize, shifted % (TURN / 4) - TURN / 8)
}
