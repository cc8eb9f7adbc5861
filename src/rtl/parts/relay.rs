//! A delay for a value that changes only every few clocks: one register per hop in place of one per clock.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Relay {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// `x` is read on this clock.
    pub load: Signal<In, Bit>,
    pub x: Wire<In>,
    /// That value from `depth` enabled clocks later, until the next one arrives.
    pub y: Wire<Out>,
    hops: Vec<Delay<bool>>,
    held: Vec<Reg>,
    moving: Signal<Local, Bit>,
    carried: Wire<Local>,
}

impl Relay {
    /// Loads are at least `spacing` enabled clocks apart.
    pub fn new(bits: usize, depth: usize, spacing: usize) -> Self {
        let hop = |done: usize| Delay::new(1, spacing.min(depth - 1 - done));
        let hops: Vec<_> = (0..depth - 1).step_by(spacing).map(hop).collect();
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            load: Signal::default(),
            x: Wire::new(bits),
            y: Wire::new(bits),
            held: regs(hops.len() + 1, bits),
            hops,
            moving: Signal::default(),
            carried: Wire::new(bits),
        }
    }
}

impl Logic for Relay {
    #[hdl_gen]
    fn update(&mut self) {
        self.held[0].clock.next = self.clock.val();
        self.held[0].d.next = self.held[0].q.val();
        if self.enable.val() && self.load.val() {
            self.held[0].d.next = self.x.val();
        }
        self.moving.next = self.load.val();
        self.carried.next = self.held[0].q.val();
        for i in 0..self.hops.len() {
            self.hops[i].clock.next = self.clock.val();
            self.hops[i].enable.next = self.enable.val();
            self.hops[i].clear.next = false;
            self.hops[i].x.next = self.moving.val();
            self.moving.next = self.hops[i].y.val();
            self.held[i + 1].clock.next = self.clock.val();
            self.held[i + 1].d.next = self.held[i + 1].q.val();
            if self.enable.val() && self.moving.val() {
                self.held[i + 1].d.next = self.carried.val();
            }
            self.carried.next = self.held[i + 1].q.val();
        }
        self.y.next = self.carried.val();
    }
}
