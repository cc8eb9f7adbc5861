use super::words::{Mode, Verdict};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::CODE_BITS;

block! {
    /// Holds a result until the sink has taken its beats: one, or one for each soft value of format 2.
    pub struct Output {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub mode: Net<In, Mode>,
        /// A block is stored.
        pub live: Signal<In, Bit>,
        /// The judge has a verdict, which it holds until it is taken.
        pub judged: Signal<In, Bit>,
        pub detected: Signal<In, Bit>,
        pub best: Net<In, Verdict>,
        pub refuse: Signal<In, Bit>,
        pub valid: Signal<Out, Bit>,
        pub taken: Signal<In, Bit>,
        pub last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub heard: Signal<Out, Bit>,
        /// What was heard has a report.
        pub reported: Signal<Out, Bit>,
        /// All 0 unless something was heard.
        pub verdict: Net<Out, Verdict>,
        waiting: Flag,
        holding: Flag,
        refused: Flag,
        found: Flag,
        has_report: Flag,
        held: Register<Verdict>,
        /// The beats after this one.
        left: Reg = Reg::new(5),
        ending: Flag,
        counts: Signal<Local, Bit>,
        more: Constant<Word> = constant(CODE_BITS as u64 - 1),
    }
}

impl Logic for Output {
    #[hdl_gen]
    fn update(&mut self) {
        self.counts.next = self.waiting.q.val() && self.live.val() && self.detected.val();
        self.waiting.d.next =
            (self.judged.val() && !self.mode.val().symbols) || (self.waiting.q.val() && self.holding.q.val());
        if !self.holding.q.val() {
            self.holding.d.next = self.waiting.q.val() || self.refuse.val();
            self.refused.d.next = self.refuse.val();
            self.found.d.next = self.counts.val();
            self.has_report.d.next = self.counts.val() && self.mode.val().decoded;
            self.held.d.next = false.into();
            if self.counts.val() {
                self.held.d.next = self.best.val();
            }
            self.left.d.next = self.more.val();
            self.ending.d.next = !self.mode.val().decoded;
        } else if self.taken.val() {
            self.holding.d.next = !self.ending.q.val();
            self.left.d.next = self.left.q.val() - 1;
            self.ending.d.next = self.left.q.val() == 1;
        }
        if self.reset.val() {
            self.waiting.d.next = false;
            self.holding.d.next = false;
        }
        self.valid.next = self.holding.q.val();
        self.last.next = self.ending.q.val();
        self.error.next = self.refused.q.val();
        self.heard.next = self.found.q.val();
        self.reported.next = self.has_report.q.val();
        self.verdict.next = self.held.q.val();
    }
}
