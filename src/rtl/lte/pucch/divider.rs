use crate::rtl::prelude::*;

const STEPS: usize = 9;

block! {
    /// Divides 12 bits by a number from 8 to 63, one bit of the quotient per clock.
    pub struct Divider {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub dividend: Wire<In> = Wire::new(12),
        pub divisor: Wire<In> = Wire::new(6),
        /// High for one clock. The results then hold until the next start.
        pub done: Signal<Out, Bit>,
        pub quotient: Wire<Out> = Wire::new(STEPS),
        pub remainder: Wire<Out> = Wire::new(6),
        /// The dividend leaves at the top as the quotient enters.
        digits: Reg = Reg::new(STEPS),
        rest: Reg = Reg::new(6),
        minus_divisor: Reg = Reg::new(7),
        /// A one for each step to come.
        steps: Reg = Reg::new(STEPS),
        finished: Flag,
        brought: Wire<Local> = Wire::new(7),
        trial: Wire<Local> = Wire::new(8),
    }
}

impl Divider {
    /// Clocks from `start` to `done`.
    pub const LATENCY: u64 = STEPS as u64 + 1;
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        self.brought.next = (self.rest.q.val() << 1) | (self.digits.q.val() >> 8);
        self.trial.next = self.brought.val() + self.minus_divisor.q.val();
        self.steps.d.next = self.steps.q.val() >> 1;
        self.finished.d.next = self.steps.q.val().get_bits::<2>(0) == 1;
        if self.start.val() {
            self.digits.d.next = self.dividend.val();
            self.rest.d.next = self.dividend.val() >> 9;
            self.minus_divisor.d.next = !self.divisor.val() + 1;
            self.steps.d.next = 511.into();
            self.finished.d.next = false;
        } else if self.steps.q.val().get_bit(0) {
            self.digits.d.next = (self.digits.q.val() << 1) | (self.trial.val() >> 7);
            if self.trial.val().get_bit(7) {
                self.rest.d.next = self.trial.val();
            } else {
                self.rest.d.next = self.brought.val();
            }
        }
        if self.reset.val() {
            self.steps.d.next = 0.into();
            self.finished.d.next = false;
        }
        self.done.next = self.finished.q.val();
        self.quotient.next = self.digits.q.val();
        self.remainder.next = self.rest.q.val();
    }
}
