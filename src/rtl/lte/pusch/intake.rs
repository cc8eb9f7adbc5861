//! A packet's turn: its grant is read from the first beat while that waits, and then its beats are taken.

use crate::rtl::datapath::{Loop, enabled, enabled_by, nest, walk};
use crate::rtl::prelude::*;

/// The clocks of a round of preparing, each of which can work out one size.
pub const ROUND: usize = 32;

pub struct Intake {
    busy: State,
    in_valid: Val,
    pub in_ready: Val,
    take: Val,
    last: Val,
    pub preparing: Val,
    pub round: Val,
    pub clock: Val,
}

/// The beats of a packet, at stage 0.
pub struct Beats<const N: usize> {
    /// One of those that were expected.
    pub valid: Val,
    pub loops: [Loop; N],
    pub ended: Val,
    /// Steady after the end: there were too few or too many, or the grant is bad.
    pub wrong: Val,
}

impl Intake {
    pub fn new(in_valid: Val, in_last: Val, rounds: usize) -> Self {
        let [busy, taking] = ["busy", "taking"].map(|name| State::new(name, 0..=1, in_valid).with_reset());
        let loops = [("round", (rounds - 1).into()), ("clock", (ROUND - 1).into())];
        let (preparing, [round, clock]) = walk(in_valid & !busy.now, loops);
        let (in_ready, take) = ((taking.now & enabled()).steady(), taking.now & in_valid);
        let next = (preparing & round.last) | (taking.now & !(in_valid & in_last));
        taking.set(next);
        Self { busy, in_valid, in_ready, take, last: in_last, preparing, round: round.index, clock: clock.index }
    }

    /// The clocks for which a first beat waits.
    pub fn clocks(rounds: usize) -> u64 {
        (rounds * ROUND + 1) as u64
    }

    /// A field of the first beat, until the packet has been answered.
    pub fn hold(&self, field: Val) -> Val {
        enabled_by(true, || field.steady().hold(!self.busy.now.steady()))
    }

    /// Counts the beats in loops, which say how many there must be.
    pub fn beats<const N: usize>(&self, bad: Val, loops: [(&str, Val); N]) -> Beats<N> {
        let full = State::new("full", 0..=1, self.take);
        let (valid, ended) = (self.take & !full.now, self.take & self.last);
        let loops = nest(self.preparing, valid, loops);
        let (wrong, next) = (!loops[0].last | full.now, full.now | (valid & loops[0].last));
        full.set(self.preparing.select(bad, next));
        Beats { valid, loops, ended, wrong: wrong.hold(ended).steady() }
    }

    /// The next packet may start after the clock of `answered`.
    pub fn close(self, answered: Val) {
        let next = self.busy.now.select(!answered.steady(), self.in_valid);
        self.busy.set(next);
    }
}
