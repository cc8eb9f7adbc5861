use crate::rtl::prelude::*;

block! {
    /// Keeps the highest score of a run of passes, with its tag; the earliest wins a tie. Latency 1.
    pub struct Best(score_bits: usize, tag_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// This pass starts a run.
        pub first: Signal<In, Bit>,
        pub pass_score: Wire<In> = Wire::new(score_bits),
        pub pass_tag: Wire<In> = Wire::new(tag_bits),
        pub score: Wire<Out> = Wire::new(score_bits),
        pub tag: Wire<Out> = Wire::new(tag_bits),
        /// After [`Best::with_ties`], with the score: the last pass took the lead, or it equalled the leader.
        pub took: Optional<Signal<Out, Bit>> = Optional::when(false, Signal::default),
        pub tied: Optional<Signal<Out, Bit>> = Optional::when(false, Signal::default),
        /// Inverted, so that "higher" is the carry of a plain sum.
        not_score: Reg = Reg::new(score_bits),
        kept_tag: Reg = Reg::new(tag_bits),
        sum: Wire<Local> = Wire::new(score_bits + 1),
        /// All ones to take this pass. As an `if` it would become a clock enable, whose routing is far slower.
        take: SignedWire<Local> = SignedWire::new(1),
        taken: Wire<Local> = Wire::new(score_bits.max(tag_bits)),
        /// `took` and `tied`.
        outcome: Vec<Flag> = Vec::new(),
    }
}

impl Best {
    pub fn with_ties(self) -> Self {
        let port = || Optional::when(true, Signal::default);
        Self { took: port(), tied: port(), outcome: regs(2, 1), ..self }
    }
}

impl Logic for Best {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.not_score.q.val() + self.pass_score.val();
        for carry in self.score.width()..(self.score.width() + 1) {
            self.take.next = (self.first.val() || self.sum.val().get_bit(carry)).into();
        }
        self.taken.next = self.take.val().into();
        if self.enable.val() {
            self.not_score.d.next =
                (!self.pass_score.val() & self.taken.val()) | (self.not_score.q.val() & !self.taken.val());
            self.kept_tag.d.next =
                (self.pass_tag.val() & self.taken.val()) | (self.kept_tag.q.val() & !self.taken.val());
        }
        self.score.next = !self.not_score.q.val();
        self.tag.next = self.kept_tag.q.val();
        for _present in 0..self.tied.count() {
            if self.enable.val() {
                self.outcome[0].d.next = self.taken.val().get_bit(0);
                self.outcome[1].d.next = self.pass_score.val() == self.score.val();
            }
            self.took.next = self.outcome[0].q.val();
            self.tied.next = self.outcome[1].q.val();
        }
    }
}
