//! The cover transform, and the two halves of the DFT of 12 points.
//!
//! Of inputs a, b and c, the DFT of 3 points is a + s and a - s/2 -+ j d sqrt(3)/2, where s and d are the sum and the
//! difference of b and c. Four points take the same adders, with the half and the root switched off. Whatever is to
//! be subtracted is stored inverted, which costs nothing on the way into a register.

use crate::rtl::prelude::*;

/// What a [`Radix`] can do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The DFTs of 3 and of 4 points.
    Dft,
    /// That of 4 points alone, which needs no constant.
    Four,
    /// The covers: the DFT of 3 points and the Walsh transform of 4.
    Covers,
}

block! {
    /// A transform of 3 or 4 points, one point per clock.
    ///
    /// A group's inputs come on consecutive clocks, in `THREE_ORDER` or `FOUR_ORDER`.
    pub struct Radix(bits: usize, kind: Kind) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// With the first input of a group of 3.
        pub three: Signal<In, Bit>,
        /// With the first input of a group of 4.
        pub four: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(2, bits),
        pub y: Vec<SignedWire<Out>> = wires(2, bits + 2),
        /// Bit n is set n + 1 clocks after a group began: any group, and one of 4.
        began: Reg = Reg::new(5),
        began_four: Reg = Reg::new(6),
        pairing: Flag,
        alone: Flag,
        turning: Flag,
        /// The second pair of a Walsh transform, which is not turned.
        straight: Flag,
        previous: Vec<SignedReg> = regs(2, bits),
        // The first butterfly: its second operand inverts itself for the difference.
        left: Vec<SignedReg> = regs(2, bits),
        right: Vec<SignedReg> = regs(2, bits),
        borrow: Flag,
        sum: Vec<SignedReg> = regs(2, bits + 1),
        late: Vec<SignedReg> = regs(2, bits + 1),
        minus_later: Vec<SignedReg> = regs(2, bits + 1),
        /// -17/16 d, an eighth of which takes d to sqrt(3)/2 d.
        excess: Vec<SignedReg> = regs(2, bits + 2),
        across: Vec<SignedReg> = regs(2, bits + 1),
        middle: Vec<SignedReg> = regs(2, bits + 1),
        // The second butterfly.
        base: Vec<SignedReg> = regs(2, bits + 1),
        arm: Vec<SignedReg> = regs(2, bits + 1),
        carries: Vec<Flag> = regs(2, 1),
        result: Vec<SignedReg> = regs(2, bits + 2),
        carry: SignedWire<Local> = SignedWire::new(2),
        doubled: SignedWire<Local> = SignedWire::new(bits + 3),
        low: Vec<Wire<Local>> = wires(2, bits),
        one: Constant<Int> = Constant::new(Int(1)),
        signs: Vec<Constant<Int>> = vec![Constant::new(Int(0)), Constant::new(Int(-1))],
        sign_at: Constant<Word> = constant(bits as u64 + 1),
        is_walsh: Constant<Word> = constant((kind == Kind::Covers).into()),
        only_four: Constant<Word> = constant((kind == Kind::Four).into()),
    } with {
        _bits: usize = bits,
    }
}

impl Radix {
    /// Clocks from a group's first input to its first output.
    pub const LATENCY: usize = 7;
}

impl Logic for Radix {
    #[hdl_gen]
    fn update(&mut self) {
        self.began.d.next = (self.began.q.val() << 1) | (self.three.val() || self.four.val()).to_bits();
        self.began_four.d.next = (self.began_four.q.val() << 1) | self.four.val().to_bits();
        if self.reset.val() {
            self.began.d.next = 0.into();
            self.began_four.d.next = 0.into();
        }
        self.pairing.d.next = self.three.val() || self.four.val() || self.began.q.val().get_bit(1);
        self.alone.d.next = self.began.q.val().get_bit(1) && !self.began_four.q.val().get_bit(1);
        self.straight.d.next = self.began_four.q.val().get_bit(5) && self.is_walsh.val().any();
        self.turning.d.next = (self.began.q.val().get_bit(4) && !self.began_four.q.val().get_bit(4))
            || self.began_four.q.val().get_bit(5);
        self.borrow.d.next = !self.pairing.q.val();

        for p in 0..2 {
            self.previous[p].d.next = self.x[p].val();
            self.right[p].d.next = !self.right[p].q.val();
            if self.pairing.q.val() {
                self.left[p].d.next = self.previous[p].q.val();
                self.right[p].d.next = self.x[p].val();
            }
            if self.alone.q.val() {
                self.right[p].d.next = 0.into();
            }
            self.carry.next = self.borrow.q.val().into();
            self.doubled.next =
                ((self.left[p].q.val() << 1) | self.one.val()) + ((self.right[p].q.val() << 1) | self.carry.val());
            self.sum[p].d.next = self.doubled.val() >> 1;

            self.late[p].d.next = self.sum[p].q.val();
            self.minus_later[p].d.next = !self.late[p].q.val();
            if self.began_four.q.val().get_bit(4) && !self.only_four.val().any() {
                self.minus_later[p].d.next = self.signs[1].val();
            }
            // The sign passes the adder by, since nextpnr may fail to route one net to both operands of a bit.
            self.low[0].next = self.sum[p].q.val().into();
            self.low[1].next = (self.sum[p].q.val() >> 4).into();
            for top in self._bits..(self._bits + 1) {
                self.excess[p].d.next = (!((self.low[0].val() + self.low[1].val())
                    | (self.sum[p].q.val().get_bit(top).to_bits() << self.sign_at.val())))
                .into();
            }
            if self.began_four.q.val().get_bit(3) || self.only_four.val().any() {
                self.excess[p].d.next = self.signs[1].val();
            }
            self.doubled.next =
                ((self.late[p].q.val() << 1) | self.one.val()) + ((self.excess[p].q.val() >> 2) | self.one.val());
            if !self.began_four.q.val().get_bit(5) {
                self.across[p].d.next = self.doubled.val() >> 1;
                if self.only_four.val().any() {
                    self.across[p].d.next = self.late[p].q.val();
                }
            }
            self.doubled.next =
                ((self.sum[p].q.val() << 1) | self.one.val()) + (self.minus_later[p].q.val() | self.one.val());
            self.middle[p].d.next = self.doubled.val() >> 1;

            // Times -j: I takes Q, and Q takes minus I.
            self.arm[p].d.next = !self.arm[p].q.val();
            self.carries[p].d.next = !self.carries[p].q.val();
            if self.turning.q.val() {
                self.base[p].d.next = self.middle[p].q.val();
                if self.only_four.val().any() {
                    self.base[p].d.next = self.late[p].q.val();
                }
                self.arm[p].d.next = self.across[1 - p].q.val() ^ self.signs[p].val();
                self.carries[p].d.next = self.signs[p].val().get_bit(0);
                if self.straight.q.val() {
                    self.arm[p].d.next = self.across[p].q.val();
                    self.carries[p].d.next = false;
                }
            }
            if self.began.q.val().get_bit(4) {
                self.base[p].d.next = self.sum[p].q.val();
                self.arm[p].d.next = !self.minus_later[p].q.val();
                self.carries[p].d.next = false;
            }
            self.carry.next = self.carries[p].q.val().into();
            self.doubled.next =
                ((self.base[p].q.val() << 1) | self.one.val()) + ((self.arm[p].q.val() << 1) | self.carry.val());
            self.result[p].d.next = self.doubled.val() >> 1;
            self.y[p].next = self.result[p].q.val();
        }
    }
}
