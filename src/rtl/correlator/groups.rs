use crate::rtl::prelude::*;

block! {
    /// Steps through the passes of some of a few equal groups, lowest first, one per enabled clock. Latency 1.
    ///
    /// A group has `2^step_bits` passes.
    pub struct Groups(groups: usize, step_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// Read with `wanted` while `ending` is high.
        pub start: Signal<In, Bit>,
        /// A bit per group. With none set, group 0 is run.
        pub wanted: Wire<In> = Wire::new(groups),
        /// The group's number, above that of the pass within it.
        pub pass: Wire<Out> = Wire::new(group_bits + step_bits),
        pub first: Signal<Out, Bit>,
        pub last: Signal<Out, Bit>,
        /// The pass is in its search's first group.
        pub leading: Signal<Out, Bit>,
        /// The pass is its search's last, or there is no search.
        pub ending: Signal<Out, Bit>,
        step: Reg = Reg::new(step_bits),
        group: Reg = Reg::new(group_bits),
        /// The groups after this one.
        left: Reg = Reg::new(groups),
        fresh: Flag,
        busy: Flag,
        early: Flag,
        free: Flag,
        choice: Wire<Local> = Wire::new(groups),
        lowest: Wire<Local> = Wire::new(group_bits),
        others: Wire<Local> = Wire::new(groups),
        found: Signal<Local, Bit>,
        last_step: Constant<Word> = constant(ones(step_bits)),
    } where {
        let group_bits = bits_for(groups as u64 - 1);
    }
}

impl Logic for Groups {
    #[hdl_gen]
    fn update(&mut self) {
        self.choice.next = self.left.q.val();
        if self.free.q.val() {
            self.choice.next = self.wanted.val();
        }
        self.lowest.next = 0.into();
        self.others.next = 0.into();
        self.found.next = false;
        for i in 0..self.wanted.width() {
            if self.choice.val().get_bit(i) && !self.found.val() {
                self.lowest.next = i.into();
            }
            self.others.next = self.others.val() | ((self.choice.val().get_bit(i) && self.found.val()).to_bits() << i);
            self.found.next = self.found.val() || self.choice.val().get_bit(i);
        }

        if self.enable.val() {
            if self.free.q.val() || (self.step.q.val() == self.last_step.val()) {
                self.group.d.next = self.lowest.val();
                self.left.d.next = self.others.val();
                self.early.d.next = self.free.q.val();
            }
            self.fresh.d.next = self.free.q.val() && self.start.val();
            if self.free.q.val() {
                self.busy.d.next = self.start.val();
                self.free.d.next = !self.start.val();
                self.step.d.next = 0.into();
            } else {
                self.free.d.next = (self.step.q.val() == (self.last_step.val() ^ 1)) && !self.left.q.val().any();
                self.step.d.next = self.step.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.fresh.d.next = false;
            self.busy.d.next = false;
            self.free.d.next = true;
        }

        for step_bits in self.step.q.width()..(self.step.q.width() + 1) {
            self.pass.next = (self.group.q.val() << step_bits) | self.step.q.val();
        }
        self.first.next = self.fresh.q.val();
        self.last.next = self.free.q.val() && self.busy.q.val();
        self.leading.next = self.early.q.val();
        self.ending.next = self.free.q.val();
    }
}
