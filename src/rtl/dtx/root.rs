use crate::rtl::prelude::*;

block! {
    /// A square root, rounded down: one per clock, and a stage for each bit of the root.
    ///
    /// For a root of `bits` bits.
    pub struct Root(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Wire<In> = Wire::new(2 * bits),
        pub y: Wire<Out> = Wire::new(bits),
        /// The bits of `x` that are still to come, the next two highest.
        digits: Vec<Reg> = regs(bits + 1, 2 * bits),
        rest: Vec<Reg> = growing(),
        /// The root so far, inverted, so that the trial subtraction is a plain sum.
        not_root: Vec<Reg> = growing(),
        widened: Vec<Wire<Local>> = (0..bits).map(|stage| Wire::new(stage + 3)).collect(),
        trial: Vec<Wire<Local>> = (0..bits).map(|stage| Wire::new(stage + 4)).collect(),
    } where {
        let growing = || (0..=bits).map(|stage| Reg::new(stage + 1)).collect();
    }
}

impl Root {
    pub fn latency(bits: usize) -> usize {
        bits + 1
    }
}

impl Logic for Root {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.digits[0].d.next = self.x.val();
            self.rest[0].d.next = 0.into();
            self.not_root[0].d.next = 1.into();
        }
        for bits in self.y.width()..(self.y.width() + 1) {
            for i in 0..self.trial.len() {
                self.widened[i].next = (self.rest[i].q.val() << 2) | (self.digits[i].q.val() >> (2 * bits - 2));
                self.trial[i].next = self.widened[i].val() + ((self.not_root[i].q.val() << 2) | 3);
                if self.enable.val() {
                    self.digits[i + 1].d.next = self.digits[i].q.val() << 2;
                    if self.trial[i].val().get_bit(i + 3) {
                        self.rest[i + 1].d.next = self.trial[i].val();
                        self.not_root[i + 1].d.next = self.not_root[i].q.val() << 1;
                    } else {
                        self.rest[i + 1].d.next = self.widened[i].val();
                        self.not_root[i + 1].d.next = (self.not_root[i].q.val() << 1) | 1;
                    }
                }
            }
            self.y.next = !self.not_root[bits].q.val();
        }
    }
}
