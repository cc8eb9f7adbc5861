use super::square::Square;
use super::total::Total;
use crate::rtl::prelude::*;

block! {
    /// A frame's sum of squares. A frame that is held for several clocks shares fewer squarers among its values.
    ///
    /// For frames of `n` values, each held for `steps` clocks or more.
    pub struct Energy(n: usize, bits: usize, steps: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// `soft` is a new frame from the next clock on.
        pub load: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, bits),
        /// Whole [`Energy::latency`] clocks after the frame's last step, and for as long as the frame was held.
        pub energy: Wire<Out> = Wire::new(energy_bits),
        /// A bit per step; none is set once the frame has been read.
        step: Reg = Reg::new(steps),
        /// The step on which each value is read.
        turns: Vec<Constant<Word>> = (0..n).map(|i| constant(1 << (i / squarers))).collect(),
        chosen: Vec<SignedWire<Local>> = wires(squarers, bits),
        picked: Vec<SignedReg> = regs(squarers, bits),
        squares: Vec<Square> = (0..squarers).map(|_| Square::new(bits)).collect(),
        total: Total = Total::new(&vec![largest; squarers]),
        restart: Delay<bool> = Delay::new(1, Self::latency(n, bits, steps)),
        sum: Reg = Reg::new(energy_bits),
    } where {
        let (squarers, largest) = (n.div_ceil(steps), 1 << (2 * bits - 2));
        let energy_bits = bits_for(n as u64 * largest);
    }
}

impl Energy {
    pub fn latency(n: usize, bits: usize, steps: usize) -> usize {
        2 + Square::latency(bits) + Total::latency(n.div_ceil(steps))
    }
}

impl Logic for Energy {
    #[hdl_gen]
    fn update(&mut self) {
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
            if self.enable.val() {
                self.picked[i].d.next = self.chosen[i].val();
            }
            self.squares[i].x.next = self.picked[i].q.val();
            self.total.x[i].next = self.squares[i].y.val();
        }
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
