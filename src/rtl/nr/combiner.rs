use crate::rtl::prelude::*;
use crate::spec::nr::{COMBINED_BITS, MAX_E};

block! {
    /// Sums the repeats of 1, 3 or 32 code bits in a ring of registers, and scales what leaves it to 8 bits.
    ///
    /// Each turn moves every sum on by one place and adds a value to the one that comes round. A lap that adds
    /// nothing finds the largest sum; another reads them out, all shifted by the least that makes that one fit.
    pub struct Combiner(soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        /// The message length, which sets the ring's.
        pub k: Wire<In> = Wire::new(4),
        pub turn: Signal<In, Bit>,
        /// The sum that comes round has not begun.
        pub fresh: Signal<In, Bit>,
        pub value: SignedWire<In> = SignedWire::new(soft_bits),
        /// Forgets the largest sum.
        pub forget: Signal<In, Bit>,
        /// The newest sum is complete, and counts towards the largest.
        pub measure: Signal<In, Bit>,
        /// The newest sum, scaled, a clock later. The scale follows `measure` by two clocks.
        pub scaled: SignedWire<Out> = SignedWire::new(COMBINED_BITS),
        ring: Vec<SignedReg> = (0..31).map(|i| SignedReg::new(if i < 2 { widest } else { narrow })).collect(),
        /// The sum that comes round on the next turn.
        oldest: SignedReg = SignedReg::new(widest),
        kept: SignedWire<Local> = SignedWire::new(widest),
        total: SignedWire<Local> = SignedWire::new(widest),
        raw: Wire<Local> = Wire::new(widest),
        /// The bits above the eighth in which any sum differs from its sign.
        excess: Reg = Reg::new(excess),
        /// Ones for the bits to drop.
        dropped: Reg = Reg::new(excess),
        smeared: Wire<Local> = Wire::new(excess),
        shift: Reg = Reg::new(bits_for(excess as u64)),
        result: SignedReg = SignedReg::new(COMBINED_BITS),
    } where {
        // One code bit can get every value; each of 32 gets only its share.
        let (widest, narrow) = (soft_bits + MAX_E.ilog2() as usize, soft_bits + (MAX_E / 32).ilog2() as usize);
        let excess = widest - COMBINED_BITS;
    }
}

impl Logic for Combiner {
    #[hdl_gen]
    fn update(&mut self) {
        self.kept.next = self.oldest.q.val();
        if self.fresh.val() {
            self.kept.next = 0.into();
        }
        self.total.next = self.kept.val() + self.value.val();
        if self.turn.val() {
            self.ring[0].d.next = self.total.val();
            for i in 1..self.ring.len() {
                self.ring[i].d.next = self.ring[i - 1].q.val();
            }
            if self.k.val() == 1 {
                self.oldest.d.next = self.total.val();
            } else if self.k.val() == 2 {
                self.oldest.d.next = self.ring[1].q.val();
            } else {
                self.oldest.d.next = self.ring[30].q.val();
            }
        }

        self.raw.next = self.ring[0].q.val().into();
        for sign in (self.raw.width() - 1)..self.raw.width() {
            for low in (COMBINED_BITS - 1)..COMBINED_BITS {
                if self.forget.val() {
                    self.excess.d.next = 0.into();
                } else if self.measure.val() && self.raw.val().get_bit(sign) {
                    self.excess.d.next = self.excess.q.val() | !(self.raw.val() >> low);
                } else if self.measure.val() {
                    self.excess.d.next = self.excess.q.val() | (self.raw.val() >> low);
                }
            }
        }
        self.smeared.next = 0.into();
        self.shift.d.next = 0.into();
        for i in 0..self.smeared.width() {
            self.smeared.next = self.smeared.val() | (self.excess.q.val() >> i);
            if self.excess.q.val().get_bit(i) {
                self.shift.d.next = (i + 1).into();
            }
        }
        self.dropped.d.next = self.smeared.val();
        // An inexact result is made odd.
        self.result.d.next =
            ((self.raw.val() >> self.shift.q.val()) | (self.raw.val() & self.dropped.q.val()).any().to_bits()).into();
        self.scaled.next = self.result.q.val();
    }
}
