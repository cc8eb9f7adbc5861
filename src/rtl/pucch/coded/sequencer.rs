use crate::rtl::prelude::*;

block! {
    /// Starts each step so long after the one before that its results are there. From `again` on, the steps are
    /// repeated for each candidate.
    pub struct Sequencer(steps: usize, again: usize, candidates: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub issue: Signal<In, Bit>,
        pub step: Wire<Out> = Wire::new(bits_for(steps as u64 - 1)),
        pub candidate: Wire<Out> = Wire::new(bits_for(candidates as u64 - 1)),
        pub start: Signal<Out, Bit>,
        /// The step's last term; the clocks to wait after it; and a reason to wait longer.
        pub ends: Signal<In, Bit>,
        pub gap: Wire<In> = Wire::new(6),
        pub blocked: Signal<In, Bit>,
        pub last_candidate: Signal<In, Bit>,
        /// The query is no longer read.
        pub released: Signal<Out, Bit>,
        current: Reg = Reg::new(bits_for(steps as u64 - 1)),
        tried: Reg = Reg::new(bits_for(candidates as u64 - 1)),
        pause: Reg = Reg::new(6),
        pausing: Flag,
        launching: Reg = Reg::new(2),
        finished: Flag,
        last_step: Constant<Word> = constant(steps as u64 - 1),
        first_again: Constant<Word> = constant(again as u64),
    }
}

impl Sequencer {
    /// Clocks from a step's last term to the next one's first, besides the gap.
    pub const SWITCH: usize = 4;
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.launching.d.next = self.launching.q.val() >> 1;
        self.finished.d.next = false;
        if self.pause.q.val().any() {
            self.pause.d.next = self.pause.q.val() - 1;
        } else if self.pausing.q.val() && !self.blocked.val() {
            self.pausing.d.next = false;
            if self.current.q.val() != self.last_step.val() {
                self.current.d.next = self.current.q.val() + 1;
                self.launching.d.next = 2.into();
            } else if self.last_candidate.val() {
                self.current.d.next = 0.into();
                self.finished.d.next = true;
            } else {
                self.current.d.next = self.first_again.val();
                self.tried.d.next = self.tried.q.val() + 1;
                self.launching.d.next = 2.into();
            }
        }
        if self.ends.val() {
            self.pause.d.next = self.gap.val();
            self.pausing.d.next = true;
        }
        if self.issue.val() {
            self.tried.d.next = 0.into();
            self.launching.d.next = 1.into();
        }
        if self.reset.val() {
            self.current.d.next = 0.into();
            self.pausing.d.next = false;
            self.launching.d.next = 0.into();
            self.finished.d.next = false;
        }
        self.step.next = self.current.q.val();
        self.candidate.next = self.tried.q.val();
        self.start.next = self.launching.q.val().get_bit(0);
        self.released.next = self.finished.q.val();
    }
}
