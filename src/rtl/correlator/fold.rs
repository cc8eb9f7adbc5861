//! The last butterfly and the all-ones row in one: the best of `±a ± b` is `|a| + |b|`. Latency 1.
//!
//! `choice` is 0 for `a + b`, 1 for `-a - b`, 2 for `a - b` and 3 for `b - a`; the lowest wins a tie.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Fold {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub a: SignedWire<In>,
    pub b: SignedWire<In>,
    /// Allows only choices 0 and 1, as a message of one bit needs. Read a clock after `a` and `b`.
    pub sign_only: Optional<Signal<In, Bit>>,
    pub score: Wire<Out>,
    pub choice: Wire<Out>,
    /// -1 or 0. `(x + sign) ^ sign` is `|x|` in one logic cell per bit.
    sign: SignedWire<Local>,
    size_a: Reg,
    size_b: Reg,
    negative_a: Flag,
    negative_b: Flag,
    total: Optional<SignedReg>,
    best: Wire<Local>,
    negated: Signal<Local, Bit>,
    differ: Signal<Local, Bit>,
}

impl Fold {
    pub fn new(a_bits: usize, b_bits: usize, score_bits: usize, with_sign_only: bool) -> Self {
        // The inputs' ranges are symmetric, so a magnitude needs no bit for the sign.
        let size = |bits: usize| Reg::new((bits - 1).max(1));
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            a: SignedWire::new(a_bits),
            b: SignedWire::new(b_bits),
            sign_only: Optional::when(with_sign_only, Signal::default),
            score: Wire::new(score_bits),
            choice: Wire::new(2),
            sign: SignedWire::new(1),
            size_a: size(a_bits),
            size_b: size(b_bits),
            negative_a: Flag::default(),
            negative_b: Flag::default(),
            total: Optional::when(with_sign_only, || SignedReg::new(score_bits + 1)),
            best: Wire::new(score_bits),
            negated: Signal::default(),
            differ: Signal::default(),
        }
    }
}

impl Logic for Fold {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, size_a, size_b, negative_a, negative_b);
        for top in (self.a.width() - 1)..self.a.width() {
            self.sign.next = self.a.val().get_bit(top).into();
            if self.enable.val() {
                self.negative_a.d.next = self.a.val().get_bit(top);
                self.size_a.d.next = ((self.a.val() + self.sign.val()) ^ self.sign.val()).into();
            }
        }
        for top in (self.b.width() - 1)..self.b.width() {
            self.sign.next = self.b.val().get_bit(top).into();
            if self.enable.val() {
                self.negative_b.d.next = self.b.val().get_bit(top);
                self.size_b.d.next = ((self.b.val() + self.sign.val()) ^ self.sign.val()).into();
            }
        }

        self.best.next = self.size_a.q.val() + self.size_b.q.val();
        self.negated.next = self.negative_a.q.val() || (self.negative_b.q.val() && !self.size_a.q.val().any());
        self.differ.next = (self.negative_a.q.val() ^ self.negative_b.q.val())
            && self.size_a.q.val().any()
            && self.size_b.q.val().any();

        for _present in 0..self.total.count() {
            dff_setup!(self, clock, total);
            if self.enable.val() {
                self.total.d.next = self.a.val() + self.b.val();
            }
            for top in self.score.width()..(self.score.width() + 1) {
                self.sign.next = self.total.q.val().get_bit(top).into();
                if self.sign_only.val() {
                    self.best.next = ((self.total.q.val() + self.sign.val()) ^ self.sign.val()).into();
                    self.negated.next = self.total.q.val().get_bit(top);
                    self.differ.next = false;
                }
            }
        }
        self.score.next = self.best.val();
        self.choice.next = (self.differ.val().to_bits() << 1) | self.negated.val().to_bits();
    }
}
