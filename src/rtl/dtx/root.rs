//! A square root, rounded down: one per clock, and a stage for each bit of the root.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Root {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub x: Wire<In>,
    pub y: Wire<Out>,
    /// The bits of `x` that are still to come, the next two highest.
    digits: Vec<Reg>,
    rest: Vec<Reg>,
    /// The root so far, inverted, so that the trial subtraction is a plain sum.
    not_root: Vec<Reg>,
    widened: Vec<Wire<Local>>,
    trial: Vec<Wire<Local>>,
}

impl Root {
    pub fn latency(bits: usize) -> usize {
        bits + 1
    }

    /// For a root of `bits` bits.
    pub fn new(bits: usize) -> Self {
        let growing = || (0..=bits).map(|stage| Reg::new(stage + 1)).collect();
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            x: Wire::new(2 * bits),
            y: Wire::new(bits),
            digits: regs(bits + 1, 2 * bits),
            rest: growing(),
            not_root: growing(),
            widened: (0..bits).map(|stage| Wire::new(stage + 3)).collect(),
            trial: (0..bits).map(|stage| Wire::new(stage + 4)).collect(),
        }
    }
}

impl Logic for Root {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.rest.len() {
            self.digits[i].clock.next = self.clock.val();
            self.digits[i].d.next = self.digits[i].q.val();
            self.rest[i].clock.next = self.clock.val();
            self.rest[i].d.next = self.rest[i].q.val();
            self.not_root[i].clock.next = self.clock.val();
            self.not_root[i].d.next = self.not_root[i].q.val();
        }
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
