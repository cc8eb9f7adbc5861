//! What a bin gets from the rest of its row: the leak, the lean and the noise.

use crate::rtl::datapath::{Pace, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::mean_of_12;
use crate::rtl::signal::{add_levels, log};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::Weights;
use crate::spec::receiver::shift::*;
use crate::spec::signal::{ANGLE_BITS, LEVEL_BITS, whole_energy};

const WEIGHTS: Weights = Weights::FITTED;
/// The least clocks from one row to the next.
pub const ROW_CLOCKS: usize = 2 * SUBCARRIERS;
/// The stages for which a row's number outlasts its last bin.
pub const NUMBER_STAGES: usize = 10;
/// Shift 11, all twelve, and shift 0.
const SCAN_CLOCKS: usize = SUBCARRIERS + 2;

/// Reads a finished row again. The last three items are a bin and its two neighbours.
pub struct Scan {
    /// Its jobs are the rows, each timed by its last bin.
    pace: Pace,
    /// The stage of a row at which its scan starts.
    origin: usize,
    pub valid: Val,
    pub shift: Val,
    /// There have been three items.
    pub whole: Val,
    last: Val,
}

impl Scan {
    pub fn new(pace: Pace, origin: usize, wanted: Val) -> Self {
        let (valid, [item]) = walk(pace.at(origin) & wanted, [("scan", (SCAN_CLOCKS - 1).into())]);
        let shift = item.index.map(|item| ((item + SUBCARRIERS - 1) % SUBCARRIERS) as i64);
        Self { pace, origin, valid, shift, whole: valid & item.index.ge(2), last: valid & item.last }
    }

    /// A value that the row has with its last bin, for the scan's items at the stage of `beside`.
    pub fn keep(&self, value: Val, beside: Val) -> Val {
        self.pace.keep(value, self.origin + 1 + beside.stage(), SCAN_CLOCKS)
    }

    /// The same for a part of the row's number, which stays for [`NUMBER_STAGES`] after the origin.
    pub fn number(&self, value: Val, beside: Val) -> Val {
        let taken = (beside.stage() + SCAN_CLOCKS).saturating_sub(ROW_CLOCKS);
        assert!(taken <= NUMBER_STAGES, "the row's number is gone by then");
        if value.constant().is_some() { value } else { self.keep(value.at_stage(self.origin + taken), beside) }
    }

    /// The row's stage at which the last item reaches that of `value`.
    pub fn after(&self, value: Val) -> usize {
        self.origin + SCAN_CLOCKS + value.stage()
    }

    /// The shift of the bin between the two, for items that are `whole`.
    pub fn middle(&self, whole: Val) -> Val {
        let shift = State::new("middle", 0..=SUBCARRIERS as i64 - 1, whole);
        let now = shift.now;
        shift.set(whole.select((now + 1).within(now.span()), 0));
        now
    }
}

/// What the upper of two neighbours may have leaked into the lower, and the lower into the upper.
pub fn shares(best: [Val; 2], quarters: [Val; 2], late: Val, spaced: Val) -> (Val, Val) {
    let apart = quarters[1].above(quarters[0], 2).map(|both| [0, 1, 2, 1][(both / 4 + 4 - both % 4) % 4]);
    let kind = late.above(spaced, 1).reg();
    let share = |side: usize| {
        let weight =
            |key: usize| neighbours(key >= 8, key & 4 > 0, &WEIGHTS)[side] + WEIGHTS.quarter_turn * (key % 4) as i64;
        kind.above(apart.reg(), 2).map(weight).reg()
    };
    ((best[1] + share(0)).reg(), (best[0] + share(1)).reg())
}

/// From the shares of the shifts above and below a bin, and from their best messages.
pub fn near_leak([above, below]: [Val; 2], best: [Val; 2]) -> Val {
    let weaker = best[0].min(best[1]).reg() + WEIGHTS.further_shift;
    above.max(below).reg().min(weaker.reg()).reg()
}

pub fn far_leak(strongest: Val, has_data: Val, spaced: Val, long: Val) -> Val {
    let any = spaced.above(long, 1).map(|key| strongest_share(key >= 2, key % 2 == 1, &WEIGHTS));
    has_data.select(strongest + any, 0).reg()
}

pub fn leak_of(near: Val, far: Val) -> Val {
    add_levels(near, far).saturate(LEAK_FLOOR..=255).reg().named("leak")
}

/// From the best message and its quarter turns in each bin, and the greatest in the row.
pub fn leak(scan: &Scan, [best, quarter]: [Val; 2], strongest: Val, [has_data, late, spaced, long]: [Val; 4]) -> Val {
    let (above, below) = shares([best.previous(), best], [quarter.previous(), quarter], late, spaced);
    let near = near_leak([above, below.previous()], [best, best.previous().previous()]);
    leak_of(near, scan.keep(far_leak(strongest, has_data, spaced, long), near.reg()))
}

/// The part of the lower of two neighbours that is in phase with the upper's leak, and the other way round.
pub fn leans(best: [Val; 2], angles: [Val; 2]) -> (Val, Val) {
    let turn = ((angles[0] - angles[1]).bits(0..ANGLE_BITS).reg() - LEAK_ANGLE).bits(0..ANGLE_BITS).reg();
    let (off, apart) = (turn.bits(4..7).inverted_if(turn.bit(7)).bits(0..3), (best[0] - best[1]).reg());
    let weaker = apart.is_negative();
    let distance = apart.inverted_if(weaker).bits(2..LEVEL_BITS).saturate(0..=31).reg();
    let contents = "The part of a weaker bin that is in phase with a stronger one's leak.";
    let small = distance.above(off, 3).lookup("in_phase", contents, |key| in_phase(key >> 3, key % 8));
    let whole = off.reg().map(|off| in_phase(0, off));
    (weaker.select(small, whole).reg(), weaker.select(whole, small).reg())
}

/// From the best message and the angle of P in each bin.
pub fn lean(best: Val, angle: Val) -> Val {
    let (of_lower, of_upper) = leans([best.previous(), best], [angle.previous(), angle]);
    (of_lower.previous() - of_upper).reg().named("lean")
}

/// The mean of the misfits that lie between a floor and a cut.
pub struct Noise {
    pub floor: Val,
    pub has_data: Val,
}

impl Noise {
    /// From the sum of the first cover's quiet levels.
    pub fn floor(sum: Val) -> Val {
        mean_of_12(sum.within(0..=SUBCARRIERS as i64 * 255)) + (WEIGHTS.noise_cut - NOISE_RANGE)
    }

    /// A bin's energy over the floor, and whether it counts; from its best message and its misfit.
    pub fn term(&self, levels: [Val; 2], valid: Val) -> (Val, Val) {
        let [best, misfit] = levels.map(|level| (level - self.floor).reg());
        let taken = self.has_data.select(best.gt(NOISE_RANGE + WEIGHTS.occupied).reg().select(IDLE_MISFIT, 0), 0);
        let over = if taken.constant().is_some() { misfit } else { (misfit - taken).reg() };
        let near = (valid & over.lt(NOISE_RANGE + WEIGHTS.noise_reach)).reg();
        let energy = over.saturate(0..=63).reg().map(|over| whole_energy(over.min(NOISE_RANGE as usize)));
        (near.select(energy, 0).reg(), near)
    }

    /// Over the floor.
    pub fn mean(&self, sum: Val, count: Val) -> Val {
        let count = (count - (self.has_data & !count.is(0))).within(count.span());
        (log(sum) - log(count.reg())).reg().round(2).reg()
    }

    /// `keep` brings the floor to the mean.
    pub fn level(&self, mean: Val, keep: impl Fn(Val) -> Val) -> Val {
        let floor = keep(self.floor + self.has_data.select(IDLE_MISFIT, 0));
        (floor + mean).reg().saturate(NOISE_FLOOR..=255).reg().named("noise")
    }
}

/// A branch's noise and the flag that it is ready. `misfit` is in the order of the DFT, and `levels` in the scan's.
pub fn noise(scan: &Scan, (valid, misfit): (Val, Val), levels: [Val; 2], flags: [Val; 3]) -> (Val, Val) {
    let [has_data, first_cover, last_cover] = flags;
    // In the DFT's order, opposite shifts are 6 clocks apart.
    let before = |value: Val| (0..6).fold(value, |value, _| value.previous());
    let pair = (misfit.min(before(misfit)).reg() << 1, before(valid).reg());
    let quiet = has_data.select(misfit, pair.1.select(pair.0, 0));
    let floor = Noise::floor(quiet.accumulate(!valid.previous(), SUBCARRIERS));
    let floor = floor.hold(scan.pace.at(floor.stage()) & first_cover);

    let levels = levels.map(|level| level.delayed_to(Some((floor.stage() - scan.origin).saturating_sub(3))));
    let noise = Noise { floor: floor.steady(), has_data };
    let (energy, near) = noise.term(levels, scan.whole);
    let first = scan.number(first_cover, energy) & scan.valid & !scan.valid.previous();
    let [sum, count] = [energy, near].map(|term| term.beside(energy).accumulate(first, 7 * SUBCARRIERS));
    let last = scan.last & scan.number(last_cover, scan.last);
    let taken = last.delayed_to(Some(levels[0].stage())).steady();
    (noise.level(noise.mean(sum, count), |floor| floor.hold(taken)), last)
}
