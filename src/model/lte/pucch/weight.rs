//! What one slot of one antenna adds to the metric of each ACK symbol.

use super::spectrum::Bins;
use crate::model::signal::{Polar, exp};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch::receiver::{
    ADJACENT_STRONG, ADJACENT_WEAK, ALARMS, CERTAIN, DOUBT_NOISE, DOUBT_STRONG, GAPS, HIGHEST_TERM, LEAK_ANGLE,
    LEAK_OF_STRONG, LEAK_OF_WEAK, METRIC_UNIT, MISFIT_MARGIN, SPREADS, Witness, combined, misfit,
};
use crate::spec::signal::ANGLE_BITS;
use std::array::from_fn;
use std::sync::LazyLock;

const TURN: i64 = 1 << ANGLE_BITS;

static COMBINED: LazyLock<[[i64; SPREADS]; GAPS]> = LazyLock::new(|| from_fn(|gap| from_fn(|at| combined(gap, at))));
static MISFITS: LazyLock<[i64; GAPS]> = LazyLock::new(|| from_fn(misfit));

/// Where a terminal's two sums lie in a branch's bins.
#[derive(Clone, Copy)]
pub struct Cut {
    pub shift: usize,
    pub pilot_row: usize,
    pub data_row: usize,
    /// The quarter turns that the data are known to have against the reference.
    pub quarters: usize,
}

/// What to suspect of passing for the terminal.
#[derive(Clone, Copy)]
pub struct Suspects<'a> {
    /// Terminals can lie on the next cyclic shifts.
    pub adjacent: bool,
    /// The branch holds a terminal strong enough to leak.
    pub loud: bool,
    /// It is a decoded word, whose neighbours look like noise and count only if they are in line.
    pub decoded: bool,
    pub witnesses: &'a [Witness],
    /// What makes a terminal's two rows equal; `None` if they need not be.
    pub balance: Option<i64>,
}

/// The noise of a branch, and the levels above it that the branch is judged by.
#[derive(Clone, Copy)]
pub struct Scale {
    noise: i64,
    /// What other terminals may have leaked.
    raised: i64,
    /// A weaker symbol does not count.
    least: i64,
}

impl Scale {
    pub fn plain(noise: i64) -> Self {
        Self { noise, raised: 0, least: i64::MIN }
    }
}

/// The larger of two sizes, and how far below it the other lies.
fn compare(a: i64, b: i64) -> (i64, usize) {
    (a.max(b), (if a >= b { a - b } else { b - a - 1 } as usize / 2).min(GAPS - 1))
}

impl Cut {
    /// The two sums, so many shifts up.
    fn sums(&self, bins: &Bins, up: usize) -> [Polar; 2] {
        [self.pilot_row, self.data_row].map(|row| bins[row][(self.shift + up) % SUBCARRIERS])
    }

    /// The level, over the noise, of what other shifts may have leaked into this one.
    fn leakage(&self, bins: &Bins, noise: i64, suspects: &Suspects<'_>) -> i64 {
        let [below, own, above] = [SUBCARRIERS - 1, 0, 1].map(|up| self.sums(bins, up));
        let [low, high] = [below, above].map(|[pilot, data]| pilot.size + data.size - noise);
        let (weak, strong) = (low.min(high), low.max(high));
        if !suspects.adjacent {
            return if suspects.loud { (strong + LEAK_OF_STRONG).max(weak + LEAK_OF_WEAK) } else { 0 };
        }
        // Leakage and tones turn both rows alike from shift to shift: by so many quarters, if the side is in line.
        let line = |side: [Polar; 2], usual: i64| {
            let quarters =
                |row: usize| (side[row].angle - own[row].angle - usual + TURN / 8).rem_euclid(TURN) * 4 / TURN;
            Some(quarters(0)).filter(|&first| first == quarters(1))
        };
        let bound = (strong + ADJACENT_STRONG).min(weak + ADJACENT_WEAK);
        let doubt = if suspects.decoded { 0 } else { DOUBT_NOISE };
        match (line(below, -LEAK_ANGLE), line(above, LEAK_ANGLE), suspects.loud) {
            (Some(down), Some(up), false) if (down + up) % 4 == 0 => bound,
            (_, _, false) => 0,
            (Some(0), Some(0), true) => bound,
            (None, None, true) => bound.min(doubt),
            _ => bound.min(doubt.max(strong + DOUBT_STRONG)),
        }
    }

    /// Looks near the terminal for energy that it would not leave there if it were real.
    pub fn scale(&self, bins: &Bins, noise: i64, suspects: &Suspects<'_>) -> Scale {
        let [pilot, data] = self.sums(bins, 0);
        let misfit = suspects.balance.map(|balance| {
            let (larger, gap) = compare(pilot.size + balance, data.size);
            (larger - MISFITS[gap], MISFIT_MARGIN, false)
        });
        let seen = |witness: &Witness| (bins[witness.row][self.shift].size, witness.margin, witness.rival);
        let (mut raised, mut least, mut alarm) = (self.leakage(bins, noise, suspects).max(0), 0, false);
        for (size, margin, rival) in suspects.witnesses.iter().map(seen).chain(misfit) {
            alarm |= 2 * size - noise > ALARMS[usize::from(suspects.adjacent) + usize::from(suspects.decoded)];
            let level = if rival { &mut raised } else { &mut least };
            *level = (2 * size - noise + margin).max(*level);
        }
        Scale { noise, raised, least: if alarm { least } else { i64::MIN } }
    }

    /// |R + d* D|^2 over the noise, for the ACK symbols d that are 0 to 3 quarter turns.
    pub fn terms(&self, bins: &Bins, Scale { noise, raised, least }: Scale) -> [u64; 4] {
        let [pilot, data] = self.sums(bins, 0);
        let (larger, gap) = compare(pilot.size, data.size);
        from_fn(|quarters| {
            let angle = (data.angle - pilot.angle - TURN / 4 * (self.quarters + quarters) as i64).rem_euclid(TURN);
            let fit = 2 * larger - noise + COMBINED[gap][angle.min(TURN - 1 - angle) as usize / 2];
            let level = if fit - raised >= CERTAIN { fit } else { fit - raised };
            // Silence has the size of a 1, and must add nothing.
            if fit < least || larger == 0 { 0 } else { exp((level + METRIC_UNIT).min(HIGHEST_TERM)) }
        })
    }
}
