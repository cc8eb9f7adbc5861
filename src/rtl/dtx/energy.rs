//! A frame's sum of squares. A frame that is held for several clocks shares fewer squarers among its values.

use super::square::Square;
use super::total::Total;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Energy {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// `soft` is a new frame from the next clock on.
    pub load: Signal<In, Bit>,
    pub soft: Vec<SignedWire<In>>,
    /// Whole [`Energy::latency`] clocks after the frame's last step, and for as long as the frame was held.
    pub energy: Wire<Out>,
    /// A bit per step; none is set once the frame has been read.
    step: Reg,
    /// The step on which each value is read.
    turns: Vec<Constant<Word>>,
    chosen: Vec<SignedWire<Local>>,
    picked: Vec<SignedReg>,
    squares: Vec<Square>,
    total: Total,
    restart: Delay<bool>,
    sum: Reg,
}

impl Energy {
    pub fn latency(n: usize, bits: usize, steps: usize) -> usize {
        2 + Square::latency(bits) + Total::latency(n.div_ceil(steps))
    }

    /// For frames of `n` values, each held for `steps` clocks or more.
    pub fn new(n: usize, bits: usize, steps: usize) -> Self {
        let (squarers, largest) = (n.div_ceil(steps), 1 << (2 * bits - 2));
        let energy_bits = bits_for(n as u64 * largest);
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            load: Signal::default(),
            soft: wires(n, bits),
            energy: Wire::new(energy_bits),
            step: Reg::new(steps),
            turns: (0..n).map(|i| constant(1 << (i / squarers))).collect(),
            chosen: wires(squarers, bits),
            picked: regs(squarers, bits),
            squares: (0..squarers).map(|_| Square::new(bits)).collect(),
            total: Total::new(&vec![largest; squarers]),
            restart: Delay::new(1, Self::latency(n, bits, steps)),
            sum: Reg::new(energy_bits),
        }
    }
}

impl Logic for Energy {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, total, restart);
        dff_setup!(self, clock, step, sum);
        for i in 0..self.chosen.len() {
            self.chosen[i].next = false.into();
        }
        for squarers in self.squares.len()..(self.squares.len() + 1) {
            for i in 0..self.soft.len() {
                if (self.step.q.val() & self.turns[i].val()).any() {
                    self.chosen[i % squarers].next = self.chosen[i % squarers].val() | self.soft[i].val();
                }
            }
        }
        for i in 0..self.squares.len() {
            self.picked[i].clock.next = self.clock.val();
            self.picked[i].d.next = self.picked[i].q.val();
            if self.enable.val() {
                self.picked[i].d.next = self.chosen[i].val();
            }
            self.squares[i].clock.next = self.clock.val();
            self.squares[i].enable.next = self.enable.val();
            self.squares[i].x.next = self.picked[i].q.val();
            self.total.x[i].next = self.squares[i].y.val();
        }
        self.total.enable.next = self.enable.val();
        self.restart.enable.next = self.enable.val();
        self.restart.clear.next = false;
        self.restart.x.next = self.load.val();

        if self.enable.val() {
            self.step.d.next = self.step.q.val() << 1;
            if self.load.val() {
                self.step.d.next = 1.into();
            }
            self.sum.d.next = self.sum.q.val() + self.total.y.val();
            if self.restart.y.val() {
                self.sum.d.next = self.total.y.val();
            }
        }
        self.energy.next = self.sum.q.val();
    }
}
