use crate::rtl::prelude::*;

block! {
    /// Adds up the beats of a packet, position by position, and holds the sums until they are taken.
    ///
    /// For up to `2^growth` beats of `n` values.
    pub struct Combiner(n: usize, bits: usize, growth: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(n, bits),
        /// High while the next beat would be a packet's first: the clock on which to store its other fields.
        pub starting: Signal<Out, Bit>,
        pub out_valid: Signal<Out, Bit>,
        /// The sums are taken; only while `out_valid`.
        pub taken: Signal<In, Bit>,
        pub y: Vec<SignedWire<Out>> = wires(n, bits + growth),
        /// The beats after the first.
        pub added: Wire<Out> = Wire::new(growth.max(1)),
        /// The packet had too many beats.
        pub overrun: Signal<Out, Bit>,
        sums: Vec<SignedReg> = regs(n, bits + growth),
        /// The beats after the first; the top bit sticks.
        repeats: Reg = Reg::new(growth + 1),
        first: Flag,
        full: Flag,
        moving: Signal<Local, Bit>,
        most: Constant<Word> = constant(1 << growth),
    }
}

impl Logic for Combiner {
    #[hdl_gen]
    fn update(&mut self) {
        self.moving.next = self.in_valid.val() && !self.full.q.val();
        for i in 0..self.sums.len() {
            if self.moving.val() {
                self.sums[i].d.next = self.sums[i].q.val() + self.x[i].val();
                if self.first.q.val() {
                    self.sums[i].d.next = self.x[i].val();
                }
            }
            self.y[i].next = self.sums[i].q.val();
        }
        self.added.next = self.repeats.q.val();
        self.overrun.next = (self.repeats.q.val() & self.most.val()).any();
        if self.moving.val() {
            self.first.d.next = self.in_last.val();
            self.full.d.next = self.in_last.val();
            if self.first.q.val() {
                self.repeats.d.next = 0.into();
            } else if !self.overrun.val() {
                self.repeats.d.next = self.repeats.q.val() + 1;
            }
        }
        if self.taken.val() || self.reset.val() {
            self.full.d.next = false;
        }
        if self.reset.val() {
            self.first.d.next = true;
        }
        self.in_ready.next = !self.full.q.val();
        self.starting.next = !self.full.q.val() && self.first.q.val();
        self.out_valid.next = self.full.q.val();
    }
}
