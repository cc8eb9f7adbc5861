//! The last butterfly and the all-ones row in one: the best of `±a ± b` is `|a| + |b|`. Latency 1.
//!
//! `choice` is 0 for `a + b`, 1 for `-a - b`, 2 for `a - b` and 3 for `b - a`; the lowest wins a tie.

use super::span::Span;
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
    /// `x - 1`: inverted it is `-x`, and its sign says whether `x` is positive. One carry chain gives both.
    less: SignedWire<Local>,
    one: Constant<Int>,
    size_a: Reg,
    size_b: Reg,
    negative_a: Flag,
    negative_b: Flag,
    positive_a: Flag,
    positive_b: Flag,
    total: Optional<SignedReg>,
    best: Wire<Local>,
    negated: Signal<Local, Bit>,
    differ: Signal<Local, Bit>,
}

impl Fold {
    pub fn new(a: Span, b: Span, with_sign_only: bool) -> Self {
        let size = |span: Span| Reg::new(bits_for(span.magnitude()));
        // Wide enough for `x - 1` too.
        let input = |span: Span| SignedWire::new(Span { low: span.low - 1, ..span }.bits());
        let score_bits = bits_for(a.magnitude() + b.magnitude());
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            a: input(a),
            b: input(b),
            sign_only: Optional::when(with_sign_only, Signal::default),
            score: Wire::new(score_bits),
            choice: Wire::new(2),
            less: SignedWire::new(score_bits + 2),
            one: Constant::new(Int(1)),
            size_a: size(a),
            size_b: size(b),
            negative_a: Flag::default(),
            negative_b: Flag::default(),
            positive_a: Flag::default(),
            positive_b: Flag::default(),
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
        dff_setup!(self, clock, size_a, size_b, negative_a, negative_b, positive_a, positive_b);
        self.less.next = self.a.val() - self.one.val();
        for top in (self.a.width() - 1)..self.a.width() {
            if self.enable.val() {
                self.negative_a.d.next = self.a.val().get_bit(top);
                self.positive_a.d.next = !self.less.val().get_bit(top);
                self.size_a.d.next = self.a.val().into();
                if self.a.val().get_bit(top) {
                    self.size_a.d.next = (!self.less.val()).into();
                }
            }
        }
        self.less.next = self.b.val() - self.one.val();
        for top in (self.b.width() - 1)..self.b.width() {
            if self.enable.val() {
                self.negative_b.d.next = self.b.val().get_bit(top);
                self.positive_b.d.next = !self.less.val().get_bit(top);
                self.size_b.d.next = self.b.val().into();
                if self.b.val().get_bit(top) {
                    self.size_b.d.next = (!self.less.val()).into();
                }
            }
        }

        self.best.next = self.size_a.q.val() + self.size_b.q.val();
        self.negated.next = self.negative_a.q.val() || (self.negative_b.q.val() && !self.positive_a.q.val());
        self.differ.next = (self.negative_a.q.val() && self.positive_b.q.val())
            || (self.positive_a.q.val() && self.negative_b.q.val());

        for _present in 0..self.total.count() {
            dff_setup!(self, clock, total);
            if self.enable.val() {
                self.total.d.next = self.a.val() + self.b.val();
            }
            for top in self.score.width()..(self.score.width() + 1) {
                self.less.next = self.total.q.val() - self.one.val();
                if self.sign_only.val() {
                    self.best.next = self.total.q.val().into();
                    if self.total.q.val().get_bit(top) {
                        self.best.next = (!self.less.val()).into();
                    }
                    self.negated.next = self.total.q.val().get_bit(top);
                    self.differ.next = false;
                }
            }
        }
        self.score.next = self.best.val();
        self.choice.next = (self.differ.val().to_bits() << 1) | self.negated.val().to_bits();
    }
}
