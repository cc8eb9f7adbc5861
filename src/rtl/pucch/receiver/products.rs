use super::despreader::SUM_BITS;
use super::multiplier::{self, Multiplier};
use crate::rtl::prelude::*;

/// The widths hold full scale on two antennas.
pub const METRIC_BITS: usize = 32;
pub const PART_BITS: usize = 31;
pub const LEAK_BITS: usize = 30;
/// Clocks from `ended` to the last total, which is `leak`.
pub const LATENCY: usize = 10 + multiplier::LATENCY;

block! {
    /// Adds up the products of a pass's sums over slots and antennas.
    ///
    /// A value V with its reference R takes eight turns at the multiplier: two each for the real and the imaginary part
    /// of V R*, for its power and for that of its weighted sum. A reference takes only the last four.
    pub struct Products {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub ended: Wire<In> = Wire::new(2),
        pub plain: Vec<SignedWire<In>> = wires(2, SUM_BITS),
        pub weighted: Vec<SignedWire<In>> = wires(2, SUM_BITS),
        /// Starts the totals again, and `leak` at `floor`.
        pub clear: Signal<In, Bit>,
        pub floor: Wire<In> = Wire::new(LEAK_BITS),

        pub dot: SignedWire<Out> = SignedWire::new(PART_BITS),
        pub cross: SignedWire<Out> = SignedWire::new(PART_BITS),
        pub power: Wire<Out> = Wire::new(METRIC_BITS),
        pub leak: Wire<Out> = Wire::new(LEAK_BITS),
        reference: Vec<SignedReg> = regs(2, SUM_BITS),
        turns: Reg = Reg::new(8),
        next_turns: Wire<Local> = Wire::new(8),
        /// The first factor is V's real part, or its imaginary part.
        takes_real: Flag,
        takes_imaginary: Flag,
        /// The second is R's real part, or its imaginary part.
        times_real: Flag,
        times_imaginary: Flag,
        square: SignedWire<Local> = SignedWire::new(SUM_BITS),
        first: SignedWire<Local> = SignedWire::new(SUM_BITS),
        second: SignedWire<Local> = SignedWire::new(SUM_BITS),
        /// All ones or none.
        pick: SignedWire<Local> = SignedWire::new(1),
        a: SignedReg = SignedReg::new(SUM_BITS),
        b: SignedReg = SignedReg::new(SUM_BITS),
        multiplier: Multiplier,
        /// A bit for each total.
        target: Delay<Word> = Delay::new(4, multiplier::LATENCY + 1),
        pairs: Wire<Local> = Wire::new(8),
        dot_total: SignedReg = SignedReg::new(PART_BITS),
        cross_total: SignedReg = SignedReg::new(PART_BITS),
        power_total: SignedReg = SignedReg::new(METRIC_BITS),
        leak_total: SignedReg = SignedReg::new(LEAK_BITS),
    }
}

impl Logic for Products {
    #[hdl_gen]
    fn update(&mut self) {
        self.next_turns.next = (self.turns.q.val() << 1) | (self.ended.val() >> 1) | ((self.ended.val() & 1) << 4);
        self.turns.d.next = self.next_turns.val();
        if self.reset.val() {
            self.turns.d.next = 0.into();
        }
        self.takes_real.d.next = (self.next_turns.val() & 9).any();
        self.takes_imaginary.d.next = (self.next_turns.val() & 6).any();
        self.times_real.d.next = (self.next_turns.val() & 5).any();
        self.times_imaginary.d.next = (self.next_turns.val() & 10).any();

        self.square.next = 0.into();
        for p in 0..2 {
            self.pick.next = self.turns.q.val().get_bit(4 + p).into();
            self.square.next = self.square.val() | (self.plain[p].val() & self.pick.val());
            self.pick.next = self.turns.q.val().get_bit(6 + p).into();
            self.square.next = self.square.val() | (self.weighted[p].val() & self.pick.val());
            if self.turns.q.val().get_bit(6) {
                self.reference[p].d.next = self.plain[p].val();
            }
        }
        self.pick.next = self.takes_real.q.val().into();
        self.first.next = self.plain[0].val() & self.pick.val();
        self.pick.next = self.times_real.q.val().into();
        self.second.next = self.reference[0].q.val() & self.pick.val();
        self.pick.next = self.takes_imaginary.q.val().into();
        self.a.d.next = self.square.val() | self.first.val() | (self.plain[1].val() & self.pick.val());
        self.pick.next = self.times_imaginary.q.val().into();
        self.b.d.next = self.square.val() | self.second.val() | (self.reference[1].q.val() & self.pick.val());
        self.multiplier.a.next = self.a.q.val();
        self.multiplier.b.next = self.b.q.val();

        self.pairs.next = self.turns.q.val() | (self.turns.q.val() >> 1);
        self.target.clear.next = self.reset.val();
        self.target.x.next = (self.pairs.val() & 1)
            | ((self.pairs.val() >> 1) & 2)
            | ((self.pairs.val() >> 2) & 4)
            | ((self.pairs.val() >> 3) & 8);
        if self.target.y.val().get_bit(0) {
            self.dot_total.d.next = self.dot_total.q.val() + self.multiplier.product.val();
        }
        // Inverting after each of two additions subtracts the second.
        if self.target.y.val().get_bit(1) {
            self.cross_total.d.next = !(self.cross_total.q.val() + self.multiplier.product.val());
        }
        if self.target.y.val().get_bit(2) {
            self.power_total.d.next = self.power_total.q.val() + self.multiplier.product.val();
        }
        if self.target.y.val().get_bit(3) {
            self.leak_total.d.next = self.leak_total.q.val() + self.multiplier.product.val();
        }
        if self.clear.val() {
            self.dot_total.d.next = 0.into();
            self.cross_total.d.next = 0.into();
            self.power_total.d.next = 0.into();
            self.leak_total.d.next = self.floor.val().into();
        }
        self.dot.next = self.dot_total.q.val();
        self.cross.next = self.cross_total.q.val();
        self.power.next = self.power_total.q.val().into();
        self.leak.next = self.leak_total.q.val().into();
    }
}
