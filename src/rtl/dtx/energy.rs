use super::square::Square;
use super::total::Total;
use crate::rtl::prelude::*;

block! {
    /// A frame's sums of squares and of magnitudes. A frame that is held for several clocks needs fewer squarers.
    ///
    /// For frames of `n` values, each held for `steps` clocks or more.
    pub struct Energy(n: usize, bits: usize, steps: usize, ceiling: Option<u64>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// `soft` is a new frame from the next clock on.
        pub load: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, bits),
        /// Whole [`Energy::latency`] clocks after the frame's last step, and for as long as the frame was held.
        pub energy: Wire<Out> = Wire::new(energy_bits),
        /// Comes with `energy`. A zero counts as 1, and no value as more than the ceiling.
        pub magnitude: Wire<Out> = Wire::new(magnitude_bits),
        /// A bit per step; none is set once the frame has been read.
        step: Reg = Reg::new(steps),
        /// The step on which each value is read.
        turns: Vec<Constant<Word>> = (0..n).map(|i| constant(1 << (i / squarers))).collect(),
        chosen: Vec<SignedWire<Local>> = wires(squarers, bits),
        picked: Vec<SignedReg> = regs(squarers, bits),
        /// The steps on which each squarer has a value, and whether it has one now.
        busy_steps: Vec<Constant<Word>> = (0..squarers).map(|i| constant(ones((n - i).div_ceil(squarers)))).collect(),
        present: Vec<Flag> = regs(squarers, 1),
        squares: Vec<Square> = (0..squarers).map(|_| Square::new(bits, ceiling)).collect(),
        total: Total = Total::new(&vec![largest; squarers]),
        sizes: Total = Total::new(&vec![bound; squarers]),
        late_sizes: Optional<Delay<Word>> = Optional::when(wait > 0, || Delay::new(magnitude_bits, wait)),
        step_size: Wire<Local> = Wire::new(magnitude_bits),
        restart: Delay<bool> = Delay::new(1, Self::latency(n, bits, steps)),
        sum: Reg = Reg::new(energy_bits),
        size_sum: Reg = Reg::new(magnitude_bits),
    } where {
        let (squarers, bound, largest) = (n.div_ceil(steps), 1 << (bits - 1), 1 << (2 * bits - 2));
        let (energy_bits, magnitude_bits) = (bits_for(n as u64 * largest), bits_for(n as u64 * bound));
        let wait = Square::latency(bits) - Square::MAGNITUDE_LATENCY;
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
                self.present[i].d.next = (self.step.q.val() & self.busy_steps[i].val()).any();
            }
            self.squares[i].present.next = self.present[i].q.val();
            self.squares[i].x.next = self.picked[i].q.val();
            self.total.x[i].next = self.squares[i].y.val();
            self.sizes.x[i].next = self.squares[i].magnitude.val();
        }
        self.step_size.next = self.sizes.y.val();
        for _present in 0..self.late_sizes.count() {
            self.late_sizes.x.next = self.sizes.y.val();
            self.step_size.next = self.late_sizes.y.val();
        }
        self.restart.x.next = self.load.val();

        if self.enable.val() {
            self.step.d.next = self.step.q.val() << 1;
            if self.load.val() {
                self.step.d.next = 1.into();
            }
            self.sum.d.next = self.sum.q.val() + self.total.y.val();
            self.size_sum.d.next = self.size_sum.q.val() + self.step_size.val();
            if self.restart.y.val() {
                self.size_sum.d.next = self.step_size.val();
                self.sum.d.next = self.total.y.val();
            }
        }
        self.energy.next = self.sum.q.val();
        self.magnitude.next = self.size_sum.q.val();
    }
}
