//! What each bin of a branch holds, what may have leaked into it, and the noise.

use super::{Bank, Layout};
use crate::model::signal::{Polar, add_levels, log};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::*;
use crate::spec::receiver::{Weights, mean_of_12};
use crate::spec::signal::{TURN, whole_energy};
use std::array::from_fn;
use std::sync::LazyLock;

static MESSAGES: LazyLock<[[[i64; 3]; 16]; 256]> =
    LazyLock::new(|| from_fn(|apart| from_fn(|off| messages(balance(apart), off))));
static IN_PHASE: LazyLock<[[i64; 8]; 32]> = LazyLock::new(|| from_fn(|apart| from_fn(|off| in_phase(apart, off))));
static NOISE_TERMS: LazyLock<[i64; NOISE_RANGE as usize + 1]> = LazyLock::new(|| from_fn(whole_energy));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bin {
    /// The level of the best of the four messages, and its quarter turns.
    pub best: i64,
    pub quarter: usize,
    /// The level of the opposite message, in which a terminal leaves only noise.
    pub misfit: i64,
    /// The second best is a quarter turn back, and not on; and it lies so far below the best.
    pub back: bool,
    pub second: i64,
    /// The angle of P.
    pub angle: i64,
    /// The level of what other shifts may have leaked here.
    pub leak: i64,
    /// How late its signal seems, by its neighbours: d / (1 - d^2) in 64ths of a shift.
    pub lean: i64,
}

impl Bin {
    fn new(p: Polar, d: Polar) -> Self {
        let (quarter, off) = nearest_quarter(d.angle - p.angle);
        let [gain, opposite, second] = MESSAGES[p.level.abs_diff(d.level) as usize][(off ^ (off >> 63)) as usize / 2];
        let best = p.level.max(d.level) + gain;
        Self {
            best,
            quarter,
            misfit: (best - opposite).max(0),
            back: off < 0,
            second,
            angle: p.angle,
            leak: 0,
            lean: 0,
        }
    }

    pub fn level(&self, quarter: usize) -> i64 {
        let on = (quarter + 4 - self.quarter) % 4;
        self.best - [0, self.second, OPPOSITE_DROP, FAR_DROP][if self.back { (4 - on) % 4 } else { on }]
    }
}

/// In 32nds, the part of each of two neighbours that is in phase with the other's leak, over that other.
fn leans(lower: &Bin, upper: &Bin) -> [i64; 2] {
    let off = (lower.angle - upper.angle - LEAK_ANGLE) & (TURN - 1);
    let (off, apart) = (off.min(TURN - 1 - off) as usize / 16, lower.best - upper.best);
    let [small, whole] = [((apart ^ (apart >> 63)) as usize / 4).min(31), 0].map(|apart| IN_PHASE[apart][off]);
    if apart < 0 { [small, whole] } else { [whole, small] }
}

/// The cover that disturbs a shift most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Crowd {
    /// Of the interference from its misfit and its best message.
    pub level: i64,
    pub cover: usize,
    pub quarter: usize,
    /// The angle of its P, in eighths of a turn.
    pub eighths: i64,
}

impl Crowd {
    /// The bin of a cover, of so many, is just what this one's frequency error would leave there.
    pub fn explains(&self, bin: &Bin, cover: usize, covers: usize) -> bool {
        let (on, back) = ((self.cover + 1) % covers == cover, (cover + 1) % covers == self.cover);
        let is_weaker = bin.best - self.level <= DRIFT_LEVEL;
        is_weaker && self.quarter == bin.quarter && drifts(on, back, ((bin.angle >> 5) - self.eighths) as usize % 8)
    }
}

pub struct Survey {
    /// By cover and shift.
    pub bins: Vec<[Bin; SUBCARRIERS]>,
    pub crowds: [Crowd; SUBCARRIERS],
}

impl Survey {
    pub fn new(covers: &[[[Polar; SUBCARRIERS]; 2]], layout: &Layout, bank: Bank, weights: &Weights) -> Self {
        let [next, previous] = neighbours(bank.late, layout.spacing > 1, weights);
        let any = strongest_share(layout.spacing > 1, is_long(&layout.hops, layout.offsets), weights);
        let cover = |[p, d]: &[[Polar; SUBCARRIERS]; 2]| {
            let bins: [Bin; SUBCARRIERS] = from_fn(|s| Bin::new(p[s], d[s]));
            let strongest = bins.iter().map(|bin| bin.best).max().unwrap_or(0);
            let far = if layout.has_data() { strongest + any } else { 0 };
            from_fn(|s| {
                let [below, own, above] = [SUBCARRIERS - 1, 0, 1].map(|step| &bins[(s + step) % SUBCARRIERS]);
                let share = |bin: &Bin, weight: i64| {
                    bin.best + weight + weights.quarter_turn * [0, 1, 2, 1][(bin.quarter + 4 - own.quarter) % 4]
                };
                // A leak goes on past this bin, so the neighbour on the other side bounds it.
                let (next, previous) = (share(above, next), share(below, previous));
                let near = next.max(previous).min(above.best.min(below.best) + weights.further_shift);
                let leak = add_levels(near, far).clamp(LEAK_FLOOR, 255);
                Bin { leak, lean: leans(below, own)[0] - leans(own, above)[1], ..*own }
            })
        };
        let bins: Vec<[Bin; SUBCARRIERS]> = covers.iter().map(cover).collect();
        let [misfit, rival] = cover_shares(layout.offsets, bank.offset != 0, weights);
        let crowd = |s: usize| {
            let term = |(cover, bins): (usize, &[Bin; SUBCARRIERS])| {
                let allotted = bank.late || bank.offset != 0 || s % layout.spacing == cover % layout.spacing;
                let share = if allotted { rival } else { weights.idle_cover };
                let level = add_levels(bins[s].misfit + misfit, bins[s].best + share).clamp(0, 255);
                Crowd { level, cover, quarter: bins[s].quarter, eighths: bins[s].angle >> 5 }
            };
            let terms = bins.iter().enumerate().map(term).filter(|_| layout.has_data());
            terms.reduce(|most, term| if term.level > most.level { term } else { most }).unwrap_or_default()
        };
        Self { crowds: from_fn(crowd), bins }
    }
}

/// The mean of the misfits that lie near the first cover's. A late terminal's leak is a message, and so is not in them.
pub fn noise(survey: &Survey, has_data: bool, weights: &Weights) -> i64 {
    let first = &survey.bins[0];
    let quiet = |s: usize| if has_data { first[s].misfit } else { first[s].misfit.min(first[(s + 6) % 12].misfit) };
    let (cut, idle) =
        (mean_of_12((0..SUBCARRIERS).map(quiet).sum()) + weights.noise_cut, IDLE_MISFIT * i64::from(has_data));
    let level = |bin: &Bin| bin.misfit - cut - if bin.best - cut > weights.occupied { idle } else { 0 };
    let term = |level: i64| NOISE_TERMS[(level + NOISE_RANGE).clamp(0, NOISE_RANGE) as usize];
    let near = survey.bins.iter().flatten().map(level).filter(|&level| level < weights.noise_reach);
    let (sum, count) = near.fold((0, 0), |(sum, count), level| (sum + term(level), count + 1));
    // With one less in the count, a ratio to the noise has the same mean for any number of covers.
    let mean = (log(sum) - log((count - i64::from(has_data)).max(0)) + 2) >> 2;
    (cut + idle - NOISE_RANGE + mean).clamp(NOISE_FLOOR, 255)
}
