use crate::rtl::prelude::*;

block! {
    /// A delay for a value that changes only every few clocks: one register per hop in place of one per clock.
    ///
    /// Loads are at least `spacing` enabled clocks apart.
    pub struct Relay(bits: usize, depth: usize, spacing: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// `x` is read on this clock.
        pub load: Signal<In, Bit>,
        pub x: Wire<In> = Wire::new(bits),
        /// That value from `depth` enabled clocks later, until the next one arrives.
        pub y: Wire<Out> = Wire::new(bits),
        hops: Vec<Delay<bool>> = (0..depth - 1).step_by(spacing).map(hop).collect(),
        held: Vec<Reg> = regs(1 + (depth - 1).div_ceil(spacing), bits),
        moving: Signal<Local, Bit>,
        carried: Wire<Local> = Wire::new(bits),
    } where {
        let hop = |done: usize| Delay::new(1, spacing.min(depth - 1 - done));
    }
}

impl Logic for Relay {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() && self.load.val() {
            self.held[0].d.next = self.x.val();
        }
        self.moving.next = self.load.val();
        self.carried.next = self.held[0].q.val();
        for i in 0..self.hops.len() {
            self.hops[i].x.next = self.moving.val();
            self.moving.next = self.hops[i].y.val();
            if self.enable.val() && self.moving.val() {
                self.held[i + 1].d.next = self.carried.val();
            }
            self.carried.next = self.held[i + 1].q.val();
        }
        self.y.next = self.carried.val();
    }
}
