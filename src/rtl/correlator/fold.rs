use crate::rtl::prelude::*;

block! {
    /// The last butterfly and the all-ones row in one: the best of `±a ± b` is `|a| + |b|`. Latency 1.
    ///
    /// `choice` is 0 for `a + b`, 1 for `-a - b`, 2 for `a - b` and 3 for `b - a`; the lowest wins a tie.
    /// `opposite` says which of the inputs come negated; with `sign_only` neither may.
    pub struct Fold(a: Span, b: Span, opposite: [bool; 2], with_sign_only: bool) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub a: SignedWire<In> = input(a),
        pub b: SignedWire<In> = input(b),
        /// Allows only choices 0 and 1, as a message of one bit needs. Read a clock after `a` and `b`.
        pub sign_only: Optional<Signal<In, Bit>> = Optional::when(with_sign_only, Signal::default),
        pub score: Wire<Out> = Wire::new(score_bits),
        pub choice: Wire<Out> = Wire::new(2),
        /// `x - 1`: inverted it is `-x`, and its sign says whether `x` is positive. One carry chain gives both.
        less: SignedWire<Local> = SignedWire::new(score_bits + 2),
        one: Constant<Int> = Constant::new(Int(1)),
        size_a: Reg = size(a),
        size_b: Reg = size(b),
        negative_a: Flag,
        negative_b: Flag,
        positive_a: Flag,
        positive_b: Flag,
        /// Whether the true `a` and `b` are below and above 0.
        below: Vec<Signal<Local, Bit>> = vec![Signal::default(), Signal::default()],
        above: Vec<Signal<Local, Bit>> = vec![Signal::default(), Signal::default()],
        total: Optional<SignedReg> = Optional::when(with_sign_only, || SignedReg::new(score_bits + 1)),
        best: Wire<Local> = Wire::new(score_bits),
        negated: Signal<Local, Bit>,
        differ: Signal<Local, Bit>,
    } with {
        _opposite_a: usize = opposite[0].into(),
        _opposite_b: usize = opposite[1].into(),
    } where {
        let size = |span: Span| Reg::new(bits_for(span.magnitude()));
        // Wide enough for `x - 1` too.
        let input = |span: Span| SignedWire::new(Span { low: span.low - 1, ..span }.signed_bits());
        let score_bits = bits_for(a.magnitude() + b.magnitude());
    }
}

impl Logic for Fold {
    #[hdl_gen]
    fn update(&mut self) {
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
        self.below[0].next = self.negative_a.q.val();
        self.above[0].next = self.positive_a.q.val();
        for _opposite in 0..self._opposite_a {
            self.below[0].next = self.positive_a.q.val();
            self.above[0].next = self.negative_a.q.val();
        }
        self.below[1].next = self.negative_b.q.val();
        self.above[1].next = self.positive_b.q.val();
        for _opposite in 0..self._opposite_b {
            self.below[1].next = self.positive_b.q.val();
            self.above[1].next = self.negative_b.q.val();
        }
        self.negated.next = self.below[0].val() || (self.below[1].val() && !self.above[0].val());
        self.differ.next = (self.below[0].val() && self.above[1].val()) || (self.above[0].val() && self.below[1].val());

        for _present in 0..self.total.count() {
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
                }
                self.differ.next = self.differ.val() && !self.sign_only.val();
            }
        }
        self.score.next = self.best.val();
        self.choice.next = (self.differ.val().to_bits() << 1) | self.negated.val().to_bits();
    }
}
