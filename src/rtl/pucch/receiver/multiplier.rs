use super::despreader::SUM_BITS;
use crate::rtl::prelude::*;

pub const LATENCY: usize = 4;

block! {
    /// The receiver's one multiplier: 16 by 16 bits with signs, a tree of adders, one product per clock.
    pub struct Multiplier {
        pub clock: Signal<In, Clock>,
        pub a: SignedWire<In> = SignedWire::new(SUM_BITS),
        pub b: SignedWire<In> = SignedWire::new(SUM_BITS),
        pub product: SignedWire<Out> = SignedWire::new(2 * SUM_BITS),
        low: SignedWire<Local> = SignedWire::new(SUM_BITS),
        /// `a` times two bits of `b`, times four, times eight and times all.
        by_two: Vec<SignedReg> = regs(8, SUM_BITS + 2),
        by_four: Vec<SignedReg> = regs(4, SUM_BITS + 4),
        by_eight: Vec<SignedReg> = regs(2, SUM_BITS + 8),
        by_all: SignedReg = SignedReg::new(2 * SUM_BITS),
    }
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..8 {
            self.low.next = 0.into();
            if self.b.val().get_bit(2 * i) {
                self.low.next = self.a.val();
            }
            self.by_two[i].d.next = self.low.val();
            if self.b.val().get_bit(2 * i + 1) {
                self.by_two[i].d.next = self.low.val() + (self.a.val() << 1);
            }
        }
        // The top bit of `b` weighs minus.
        if self.b.val().get_bit(15) {
            self.by_two[7].d.next = self.low.val() - (self.a.val() << 1);
        }
        for i in 0..4 {
            self.by_four[i].d.next = self.by_two[2 * i].q.val() + (self.by_two[2 * i + 1].q.val() << 2);
        }
        for i in 0..2 {
            self.by_eight[i].d.next = self.by_four[2 * i].q.val() + (self.by_four[2 * i + 1].q.val() << 4);
        }
        self.by_all.d.next = self.by_eight[0].q.val() + (self.by_eight[1].q.val() << 8);
        self.product.next = self.by_all.q.val();
    }
}
