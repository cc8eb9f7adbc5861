//! What a station answers, how it learns that it is the best, and what the terminal makes of the answers.

use crate::spec::schemes::cpanch::{AVERAGE_FRACTION, ENERGY_BITS, Format, POLICY, POWER_BITS, RATIO_FRACTION, Role};
use crate::spec::schemes::indicator::Answer;
use crate::spec::{ones, word_of};

/// One reverse channel's frame, as a station received it.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// By its CRC or its power-control commands. `None` judges it by its energy alone, as measured on the pilot.
    pub good: Option<bool>,
    pub retransmission: bool,
    pub energy: u64,
}

/// The commands to go up among a frame's, in which 0 is up.
pub fn ups(power_bits: u64) -> usize {
    POWER_BITS - power_bits.count_ones() as usize
}

/// `needed` is in the unit of [`Frame::energy`]. So are the others, unless there is a `pilot`.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// What decoding needs.
    pub needed: u64,
    /// The most that a retransmission can add.
    pub most: u64,
    /// Delta level `n` stands for `n` of these.
    pub step: u64,
    /// The pilot's energy. `most` and `step` are then traffic-to-pilot ratios, in units of `2^-RATIO_FRACTION`.
    pub pilot: Option<u64>,
}

impl Budget {
    /// Whether so much more would make `total` enough.
    fn reaches(&self, total: u64, more: u64) -> bool {
        total + self.pilot.map_or(more, |pilot| (more * pilot) >> RATIO_FRACTION) >= self.needed
    }
}

/// A station's memory of one terminal.
#[derive(Clone, Debug, Default)]
pub struct Station {
    /// Each reverse channel's energy since its last new frame.
    pub totals: Vec<u64>,
}

impl Station {
    /// The message for a frame on each reverse channel; `None` is silence.
    pub fn answer(&mut self, format: Format, k: usize, role: Role, budget: Budget, frames: &[Frame]) -> Option<u64> {
        let total = |(i, frame): (usize, &Frame)| {
            let earlier = self.totals.get(i).filter(|_| frame.retransmission).unwrap_or(&0);
            (earlier + frame.energy).min(ones(ENERGY_BITS))
        };
        self.totals = frames.iter().enumerate().map(total).collect();
        let good = |i: usize| frames[i].good.unwrap_or(self.totals[i] >= budget.needed);
        let recoverable = |i: usize| !good(i) && budget.reaches(self.totals[i], budget.most);
        let answer = |i| {
            let [if_good, if_recoverable, if_weak] = POLICY[role as usize];
            match (good(i), recoverable(i)) {
                (true, _) => if_good,
                (_, true) => if_recoverable,
                _ => if_weak,
            }
        };
        if (0..frames.len()).all(|i| answer(i) == Answer::Dtx) {
            return None;
        }
        let level = (1..ones(k)).find(|level| budget.reaches(self.totals[0], level * budget.step));
        match level {
            Some(level) if format == Format::Value && recoverable(0) => Some(1 + level),
            _ => Some(word_of((0..frames.len()).map(|i| !good(i)))),
        }
    }
}

/// What a frame tells a station about its rank.
#[derive(Clone, Copy, Debug)]
pub enum Evidence {
    /// The power-control target less the energy received.
    Deficit(i64),
    /// The commands that the station sent: 0 is up, 1 is down.
    PowerBits(u64),
    Told(bool),
}

#[derive(Clone, Copy, Debug)]
pub struct Hysteresis {
    /// The station becomes best at an average of this or less.
    pub enter: i64,
    /// It stays best up to this.
    pub leave: i64,
    /// Each frame has a weight of `2^-shift` in the average.
    pub shift: usize,
    /// The frames for which a new verdict has the role [`Role::Changing`].
    pub changeover: u64,
}

/// A station's view of whether it is one terminal's best.
#[derive(Clone, Copy, Debug, Default)]
pub struct Standing {
    pub best: bool,
    /// In units of `2^-AVERAGE_FRACTION`.
    pub average: i64,
    last: Option<Evidence>,
    changing: u64,
}

impl Standing {
    pub fn update(&mut self, evidence: Evidence, rule: Hysteresis) -> Role {
        let sample = match evidence {
            Evidence::Deficit(deficit) => deficit,
            Evidence::PowerBits(bits) => 2 * ups(bits) as i64 - POWER_BITS as i64,
            Evidence::Told(_) => 0,
        } << AVERAGE_FRACTION;
        let same_kind = |last| std::mem::discriminant(&last) == std::mem::discriminant(&evidence);
        if self.last.replace(evidence).is_some_and(same_kind) {
            self.average += (sample - self.average).div_euclid(1 << rule.shift);
        } else {
            self.average = sample;
        }
        let best = match evidence {
            Evidence::Told(best) => best,
            _ => self.average <= (if self.best { rule.leave } else { rule.enter }) << AVERAGE_FRACTION,
        };
        self.changing = if best == self.best { self.changing.saturating_sub(1) } else { rule.changeover };
        self.best = best;
        match (self.changing, best) {
            (1.., _) => Role::Changing,
            (0, true) => Role::Best,
            (0, false) => Role::Secondary,
        }
    }
}

/// What a terminal does next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Action {
    /// For each reverse channel: the frame is through.
    pub stop: Vec<bool>,
    /// The lowest delta offered, if something is to be resent. Without one, the default level applies.
    pub delta: Option<u64>,
}

/// `answers` has a message or silence from each station, and `best` is a place in it.
pub fn react(format: Format, k: usize, answers: &[Option<u64>], best: Option<usize>) -> Action {
    let best_is_silent = best.is_some_and(|best| answers[best].is_none());
    let heard = || answers.iter().flatten().map(|message| message & ones(k));
    let acks = |message: u64, channel: usize| match format {
        Format::Value => message == 0,
        Format::Bits => message >> channel & 1 == 0,
    };
    let through = |channel| best_is_silent || heard().any(|message| acks(message, channel));
    let stop: Vec<bool> = (0..format.channels(k)).map(through).collect();
    let lowest = heard().filter(|&message| message >= 2).map(|message| message - 1).min();
    Action { delta: lowest.filter(|_| format == Format::Value && !stop[0]), stop }
}
