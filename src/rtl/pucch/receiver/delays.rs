use crate::rtl::prelude::*;

block! {
    /// The delays that a search tries: 0, each distance within reach late and then early, and last a probe on each
    /// side.
    pub struct Delays {
        pub clock: Signal<In, Clock>,
        pub restart: Signal<In, Bit>,
        pub step: Signal<In, Bit>,
        pub cqi: Signal<In, Bit>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub window: Wire<In> = Wire::new(3),
        /// Terminals may be on adjacent cyclic shifts.
        pub adjacent: Signal<Out, Bit>,
        /// The window, cut to less than half the spacing.
        pub reach: Wire<Out> = Wire::new(3),
        /// These follow a step within two clocks.
        pub delay: Wire<Out> = Wire::new(4),
        pub probe: Signal<Out, Bit>,
        pub last: Signal<Out, Bit>,
        close: Flag,
        limit: Reg = Reg::new(3),
        cut: Reg = Reg::new(3),
        distance: Reg = Reg::new(3),
        early: Flag,
        probing: Flag,
        turns_early: Flag,
        at_reach: Flag,
        ending: Flag,
        signed_delay: Reg = Reg::new(4),
    }
}

impl Logic for Delays {
    #[hdl_gen]
    fn update(&mut self) {
        self.close.d.next = self.cqi.val() || !self.delta_shift.val().get_bit(1);
        self.limit.d.next = 1.into();
        if !self.close.q.val() {
            self.limit.d.next = (self.delta_shift.val() << 1) - 1;
        }
        self.cut.d.next = self.window.val();
        if self.window.val() > self.limit.q.val() {
            self.cut.d.next = self.limit.q.val();
        }

        self.turns_early.d.next = self.distance.q.val().any() && !self.early.q.val();
        self.at_reach.d.next = self.distance.q.val() == self.cut.q.val();
        self.ending.d.next = !self.cut.q.val().any() || (self.probing.q.val() && self.early.q.val());
        if self.step.val() {
            self.early.d.next = self.turns_early.q.val();
            if !self.turns_early.q.val() {
                self.probing.d.next = self.at_reach.q.val();
                self.distance.d.next = self.distance.q.val() + 1;
                if self.at_reach.q.val() && !self.close.q.val() {
                    self.distance.d.next = self.distance.q.val() + 2;
                }
            }
        }
        if self.restart.val() {
            self.distance.d.next = 0.into();
            self.early.d.next = false;
            self.probing.d.next = false;
        }
        self.signed_delay.d.next = self.distance.q.val();
        if self.early.q.val() {
            self.signed_delay.d.next = !self.distance.q.val() + 1;
        }

        self.adjacent.next = self.close.q.val();
        self.reach.next = self.cut.q.val();
        self.delay.next = self.signed_delay.q.val();
        self.probe.next = self.probing.q.val();
        self.last.next = self.ending.q.val();
    }
}
