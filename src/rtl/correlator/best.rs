//! Keeps the highest score of a run of passes, with its tag; the earliest wins a tie. Latency 1.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Best {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// This pass starts a run.
    pub first: Signal<In, Bit>,
    pub pass_score: Wire<In>,
    pub pass_tag: Wire<In>,
    pub score: Wire<Out>,
    pub tag: Wire<Out>,
    /// Inverted, so that "higher" is the carry of a plain sum.
    not_score: Reg,
    kept_tag: Reg,
    sum: Wire<Local>,
    /// All ones to take this pass. As an `if` it would become a clock enable, whose routing is far slower.
    take: SignedWire<Local>,
    taken: Wire<Local>,
}

impl Best {
    pub fn new(score_bits: usize, tag_bits: usize) -> Self {
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            first: Signal::default(),
            pass_score: Wire::new(score_bits),
            pass_tag: Wire::new(tag_bits),
            score: Wire::new(score_bits),
            tag: Wire::new(tag_bits),
            not_score: Reg::new(score_bits),
            kept_tag: Reg::new(tag_bits),
            sum: Wire::new(score_bits + 1),
            take: SignedWire::new(1),
            taken: Wire::new(score_bits.max(tag_bits)),
        }
    }
}

impl Logic for Best {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, not_score, kept_tag);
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
    }
}
