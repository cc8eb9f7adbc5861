use crate::rtl::prelude::*;

block! {
    /// The adapter from one soft value per beat to a whole frame per beat. Latency 1 from the last value.
    pub struct Gather(n: usize, bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub value: SignedWire<In> = SignedWire::new(bits),
        /// High while the next beat would be a frame's first: the clock on which to store its other fields.
        pub starting: Signal<Out, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub frame: Vec<SignedWire<Out>> = wires(n, bits),
        /// The frame had exactly the right number of values.
        pub intact: Signal<Out, Bit>,
        values: Vec<SignedReg> = regs(n, bits),
        /// Values still to come after the next; the top bit sticks once a long frame overruns.
        left: Reg = Reg::new(bits_for(n as u64 - 1) + 1),
        first: Flag,
        full: Flag,
        exact: Flag,
        ready: Signal<Local, Bit>,
        most: Constant<Word> = constant(n as u64 - 1),
    }
}

impl Logic for Gather {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.values.len() {
            self.frame[i].next = self.values[i].q.val();
        }
        self.ready.next = !self.full.q.val() || self.out_ready.val();
        self.in_ready.next = self.ready.val();
        self.starting.next = self.ready.val() && self.first.q.val();
        self.out_valid.next = self.full.q.val();
        self.intact.next = self.exact.q.val();

        if self.ready.val() {
            self.full.d.next = self.in_valid.val() && self.in_last.val();
            self.exact.d.next = !self.left.q.val().any();
        }
        if self.ready.val() && self.in_valid.val() {
            for i in 1..self.values.len() {
                self.values[i - 1].d.next = self.values[i].q.val();
            }
            for last in (self.values.len() - 1)..self.values.len() {
                self.values[last].d.next = self.value.val();
            }
            for top in (self.left.q.width() - 1)..self.left.q.width() {
                if self.in_last.val() {
                    self.left.d.next = self.most.val();
                } else if !self.left.q.val().get_bit(top) {
                    self.left.d.next = self.left.q.val() - 1;
                }
            }
            self.first.d.next = self.in_last.val();
        }
        if self.reset.val() {
            self.left.d.next = self.most.val();
            self.first.d.next = true;
            self.full.d.next = false;
        }
    }
}
