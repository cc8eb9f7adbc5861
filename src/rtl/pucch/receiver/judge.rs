//! Makes a pass's totals into ACK bits and a metric, and keeps the best pass that is above threshold and guard.
//!
//! The totals are steady for long enough to run down these registers, so there is no pipeline to control.

use super::above::{Above, BOUND_BITS};
use super::products::{LEAK_BITS, METRIC_BITS, PART_BITS};
use super::threshold::ENERGY_BITS;
use crate::rtl::prelude::*;

/// Clocks from the last total to `weigh`.
pub const LATENCY: usize = 3;

#[derive(LogicBlock)]
pub struct Judge {
    pub clock: Signal<In, Clock>,
    pub dot: SignedWire<In>,
    pub cross: SignedWire<In>,
    pub power: Wire<In>,
    pub leak: Wire<In>,
    pub energy: Wire<In>,
    /// The value may be turned by a half, and by a quarter.
    pub halves: Signal<In, Bit>,
    pub quarters: Signal<In, Bit>,
    /// Forgets the best pass, and asks for more than `threshold`.
    pub arm: Signal<In, Bit>,
    /// Keeps `threshold` as a second, which with `has_second` is enough for a pass that beats the whole guard.
    pub arm_second: Signal<In, Bit>,
    pub has_second: Signal<In, Bit>,
    pub threshold: Wire<In>,
    /// The pass competes. It may have to beat the guard, and the best by a quarter.
    pub weigh: Signal<In, Bit>,
    pub guarded: Signal<In, Bit>,
    pub handicapped: Signal<In, Bit>,
    /// Half the guard will do for a metric above half of `energy`.
    pub adjacent: Signal<In, Bit>,
    pub probe: Signal<In, Bit>,
    pub resource: Wire<In>,
    pub delay: Wire<In>,
    /// With `halves`, the magnitudes of `dot` and `cross`.
    pub sizes: Vec<Wire<Out>>,
    /// A pass has won, and it is no probe.
    pub found: Signal<Out, Bit>,
    pub best_metric: Wire<Out>,
    pub best_ack: Wire<Out>,
    pub best_resource: Wire<Out>,
    pub best_delay: Wire<Out>,
    sign: SignedWire<Local>,
    dot_size: SignedReg,
    lean: SignedReg,
    // Inverted, for the comparisons.
    not_cross_size: Reg,
    not_guard: Reg,
    not_second: Reg,
    not_rival: Reg,
    dot_word: Wire<Local>,
    lean_word: Wire<Local>,
    sum: Wire<Local>,
    dot_leads: Flag,
    over_guard: Above,
    over_half: Above,
    over_share: Above,
    over_rival: Above,
    over_second: Above,
    wins: Flag,
    ack: Reg,
    metric: Reg,
    best: Reg,
    handicap: Reg,
    won: Flag,
    kept_ack: Reg,
    kept_resource: Reg,
    kept_delay: Reg,
    bit_32: Constant<Word>,
}

impl Judge {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            dot: SignedWire::new(PART_BITS),
            cross: SignedWire::new(PART_BITS),
            power: Wire::new(METRIC_BITS),
            leak: Wire::new(LEAK_BITS),
            energy: Wire::new(ENERGY_BITS),
            halves: Signal::default(),
            quarters: Signal::default(),
            arm: Signal::default(),
            arm_second: Signal::default(),
            has_second: Signal::default(),
            threshold: Wire::new(METRIC_BITS),
            weigh: Signal::default(),
            guarded: Signal::default(),
            handicapped: Signal::default(),
            adjacent: Signal::default(),
            probe: Signal::default(),
            resource: Wire::new(2),
            delay: Wire::new(4),
            sizes: wires(2, PART_BITS - 1),
            found: Signal::default(),
            best_metric: Wire::new(METRIC_BITS),
            best_ack: Wire::new(2),
            best_resource: Wire::new(2),
            best_delay: Wire::new(4),
            sign: SignedWire::new(1),
            dot_size: SignedReg::new(PART_BITS),
            lean: SignedReg::new(PART_BITS),
            not_cross_size: Reg::new(PART_BITS - 1),
            not_guard: Reg::new(METRIC_BITS),
            not_second: Reg::new(METRIC_BITS),
            not_rival: Reg::new(BOUND_BITS),
            dot_word: Wire::new(PART_BITS - 1),
            lean_word: Wire::new(METRIC_BITS),
            sum: Wire::new(METRIC_BITS),
            dot_leads: Flag::default(),
            over_guard: Above::new(),
            over_half: Above::new(),
            over_share: Above::new(),
            over_rival: Above::new(),
            over_second: Above::new(),
            wins: Flag::default(),
            ack: Reg::new(2),
            metric: Reg::new(METRIC_BITS),
            best: Reg::new(METRIC_BITS),
            handicap: Reg::new(METRIC_BITS - 2),
            won: Flag::default(),
            kept_ack: Reg::new(2),
            kept_resource: Reg::new(2),
            kept_delay: Reg::new(4),
            bit_32: constant(1 << METRIC_BITS),
        }
    }
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, over_guard, over_half, over_share, over_rival, over_second);
        dff_setup!(self, clock, dot_size, lean, not_cross_size, not_guard, not_second, not_rival, dot_leads);
        dff_setup!(self, clock, wins, ack, metric, best, handicap);
        dff_setup!(self, clock, won, kept_ack, kept_resource, kept_delay);
        self.sign.next = (self.halves.val() && self.dot.val().get_bit(30)).into();
        self.dot_size.d.next = self.dot.val() ^ self.sign.val();
        self.sign.next = (!self.cross.val().get_bit(30)).into();
        self.not_cross_size.d.next = (self.cross.val() ^ self.sign.val()).into();
        self.dot_word.next = self.dot_size.q.val().into();
        self.sizes[0].next = self.dot_word.val();
        self.sizes[1].next = !self.not_cross_size.q.val();
        self.sum.next = ((self.dot_word.val() << 1) | 1) + ((self.not_cross_size.q.val() << 1) | 1);
        self.dot_leads.d.next = self.sum.val().get_bit(31);
        self.lean.d.next = self.dot_size.q.val();
        self.ack.d.next = 0.into();
        if self.halves.val() && self.dot.val().get_bit(30) {
            self.ack.d.next = 3.into();
        }
        if self.quarters.val() && !self.dot_leads.q.val() {
            self.lean.d.next = self.sizes[1].val().into();
            self.ack.d.next = 1.into();
            if self.cross.val().get_bit(30) {
                self.ack.d.next = 2.into();
            }
        }
        self.lean_word.next = (self.lean.q.val() << 1).into();
        self.metric.d.next = self.power.val() + self.lean_word.val();

        self.not_guard.d.next = !(self.leak.val() + (self.leak.val() << 1));
        self.handicap.d.next = 0.into();
        if self.handicapped.val() {
            self.handicap.d.next = self.best.q.val() >> 2;
        }
        self.not_rival.d.next = !(self.best.q.val() + self.handicap.q.val());
        if self.arm_second.val() {
            self.not_second.d.next = !self.threshold.val();
        }
        self.over_guard.metric.next = self.metric.q.val();
        self.over_guard.not_bound.next = self.not_guard.q.val() | self.bit_32.val();
        self.over_half.metric.next = self.metric.q.val();
        self.over_half.not_bound.next = (self.not_guard.q.val() >> 1) | self.bit_32.val() | (self.bit_32.val() >> 1);
        self.over_share.metric.next = self.metric.q.val();
        self.over_share.not_bound.next = !(self.energy.val() >> 1);
        self.over_rival.metric.next = self.metric.q.val();
        self.over_rival.not_bound.next = self.not_rival.q.val();
        self.over_second.metric.next = self.metric.q.val();
        self.over_second.not_bound.next = self.not_second.q.val() | self.bit_32.val();
        self.wins.d.next = (self.over_rival.above.val()
            && (!self.guarded.val()
                || self.over_guard.above.val()
                || (self.adjacent.val() && self.over_half.above.val() && self.over_share.above.val())))
            || (self.has_second.val() && self.over_second.above.val() && self.over_guard.above.val());

        if self.weigh.val() && self.wins.q.val() {
            self.best.d.next = self.metric.q.val();
            self.won.d.next = !self.probe.val();
            self.kept_ack.d.next = self.ack.q.val();
            self.kept_resource.d.next = self.resource.val();
            self.kept_delay.d.next = self.delay.val();
        }
        if self.arm.val() {
            self.best.d.next = self.threshold.val();
            self.won.d.next = false;
        }
        self.found.next = self.won.q.val();
        self.best_metric.next = self.best.q.val();
        self.best_ack.next = self.kept_ack.q.val();
        self.best_resource.next = self.kept_resource.q.val();
        self.best_delay.next = self.kept_delay.q.val();
    }
}
