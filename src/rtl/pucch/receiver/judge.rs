use super::above::{Above, BOUND_BITS};
use super::products::{LEAK_BITS, METRIC_BITS, PART_BITS};
use super::threshold::ENERGY_BITS;
use crate::rtl::prelude::*;

/// Clocks from the last total to `weigh`.
pub const LATENCY: usize = 3;

block! {
    /// Makes a pass's totals into ACK bits and a metric, and keeps the best pass that is above threshold and guard.
    ///
    /// The totals are steady for long enough to run down these registers, so there is no pipeline to control.
    pub struct Judge {
        pub clock: Signal<In, Clock>,
        pub dot: SignedWire<In> = SignedWire::new(PART_BITS),
        pub cross: SignedWire<In> = SignedWire::new(PART_BITS),
        pub power: Wire<In> = Wire::new(METRIC_BITS),
        pub leak: Wire<In> = Wire::new(LEAK_BITS),
        pub energy: Wire<In> = Wire::new(ENERGY_BITS),
        /// The value may be turned by a half, and by a quarter.
        pub halves: Signal<In, Bit>,
        pub quarters: Signal<In, Bit>,
        /// Forgets the best pass, and asks for more than `threshold`.
        pub arm: Signal<In, Bit>,
        /// Keeps `threshold` as a second, which with `has_second` is enough for a pass that beats the whole guard.
        pub arm_second: Signal<In, Bit>,
        pub has_second: Signal<In, Bit>,
        pub threshold: Wire<In> = Wire::new(METRIC_BITS),
        /// The pass competes. It may have to beat the guard, and the best by a quarter.
        pub weigh: Signal<In, Bit>,
        pub guarded: Signal<In, Bit>,
        pub handicapped: Signal<In, Bit>,
        /// Half the guard will do for a metric above half of `energy`.
        pub adjacent: Signal<In, Bit>,
        pub probe: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(2),
        pub delay: Wire<In> = Wire::new(4),
        /// With `halves`, the magnitudes of `dot` and `cross`.
        pub sizes: Vec<Wire<Out>> = wires(2, PART_BITS - 1),
        /// A pass has won, and it is no probe.
        pub found: Signal<Out, Bit>,
        pub best_metric: Wire<Out> = Wire::new(METRIC_BITS),
        pub best_ack: Wire<Out> = Wire::new(2),
        pub best_resource: Wire<Out> = Wire::new(2),
        pub best_delay: Wire<Out> = Wire::new(4),
        sign: SignedWire<Local> = SignedWire::new(1),
        dot_size: SignedReg = SignedReg::new(PART_BITS),
        lean: SignedReg = SignedReg::new(PART_BITS),
        // Inverted, for the comparisons.
        not_cross_size: Reg = Reg::new(PART_BITS - 1),
        not_guard: Reg = Reg::new(METRIC_BITS),
        not_second: Reg = Reg::new(METRIC_BITS),
        not_rival: Reg = Reg::new(BOUND_BITS),
        dot_word: Wire<Local> = Wire::new(PART_BITS - 1),
        lean_word: Wire<Local> = Wire::new(METRIC_BITS),
        sum: Wire<Local> = Wire::new(METRIC_BITS),
        dot_leads: Flag,
        over_guard: Above,
        over_half: Above,
        over_share: Above,
        over_rival: Above,
        over_second: Above,
        wins: Flag,
        ack: Reg = Reg::new(2),
        metric: Reg = Reg::new(METRIC_BITS),
        best: Reg = Reg::new(METRIC_BITS),
        handicap: Reg = Reg::new(METRIC_BITS - 2),
        won: Flag,
        kept_ack: Reg = Reg::new(2),
        kept_resource: Reg = Reg::new(2),
        kept_delay: Reg = Reg::new(4),
        bit_32: Constant<Word> = constant(1 << METRIC_BITS),
    }
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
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
