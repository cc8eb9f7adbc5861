use crate::rtl::prelude::*;
use crate::spec::lte::pucch::words::SampleWord;

/// The clocks after a header, in which what follows from it settles.
pub const SETTLING: usize = 4;

states!(Step: First, Header, Settle, Samples, Query, Check, Wait, Transform, Locate, Issue, Finish, Refuse);

block! {
    /// Takes a request apart, into a block's header and samples and a query, and has the query answered.
    ///
    /// `checking` is the clocks from a request's last word to `bad`. Without `locates`, a resource is found at once.
    pub struct Control(header_words: usize, checking: usize, locates: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub in_word: Wire<In> = Wire::new(SampleWord::BITS),
        pub out_ready: Signal<In, Bit>,
        /// The last beat of an answer is on offer.
        pub answered: Signal<In, Bit>,
        /// One of the three flags after it says what it is.
        pub word: Wire<Out> = Wire::new(SampleWord::BITS),
        pub header: Signal<Out, Bit>,
        pub sample: Signal<Out, Bit>,
        pub query: Signal<Out, Bit>,
        /// The words of the header or of the query before this one, up to 15; after the query, all of them.
        pub count: Wire<Out> = Wire::new(4),
        /// The header has settled, and the samples come next.
        pub prepare: Signal<Out, Bit>,
        pub last_sample: Signal<In, Bit>,
        /// This request has a block; and there is one to ask about.
        pub began: Signal<Out, Bit>,
        pub stored: Signal<Out, Bit>,
        /// No block is stored or on its way.
        pub blank: Signal<Out, Bit>,
        pub bad: Signal<In, Bit>,
        /// The stored block and its sequences can be read.
        pub ready: Signal<In, Bit>,
        /// The query is for the coded back end, which reads it until it says `released`.
        pub coded: Signal<In, Bit>,
        pub released: Signal<In, Bit>,
        /// The last query that was issued is for that back end; and no other answer is on its way or can stall.
        pub coding: Signal<Out, Bit>,
        pub alone: Signal<Out, Bit>,
        /// It needs a transform that has not been made.
        pub untransformed: Signal<In, Bit>,
        pub transform: Signal<Out, Bit>,
        pub transformed: Signal<In, Bit>,
        /// Each resource is located and then issued to a back end.
        pub resource: Wire<Out> = Wire::new(2),
        pub last_resource: Signal<In, Bit>,
        pub locate: Signal<Out, Bit>,
        pub located: Signal<In, Bit>,
        pub issue: Signal<Out, Bit>,
        pub accepting: Signal<In, Bit>,
        /// With the last resource: the query turned out to be bad, and its answer will say so.
        pub spoilt: Signal<In, Bit>,
        pub refuse: Signal<Out, Bit>,
        step: Register<Step>,
        held: Reg = Reg::new(SampleWord::BITS),
        last: Flag,
        full: Flag,
        /// The step takes any word. The first word of a block waits until all answers are out.
        open: Flag,
        starts: Signal<Local, Bit>,
        taking: Signal<Local, Bit>,
        words: Reg = Reg::new(4),
        pause: Reg = Reg::new(SETTLING.max(checking)),
        short: Flag,
        has_block: Flag,
        holds_block: Flag,
        place: Reg = Reg::new(2),
        transforming: Flag,
        locating: Flag,
        preparing: Flag,
        /// Answers on their way, and whether there are none and the sink has room, so that nothing can stall.
        owed: Reg = Reg::new(4),
        promised: Signal<Local, Bit>,
        quiet: Flag,
        only_one: Flag,
        was_coded: Flag,
        last_header: Constant<Word> = constant(header_words as u64 - 1),
        settling: Constant<Word> = constant(ones(SETTLING - 1)),
        checks: Constant<Word> = constant(ones(checking - 1)),
        finds: Constant<Word> = constant(locates.into()),
    }
}

#[expect(clippy::collapsible_match, reason = "hdl_gen has no match guards")]
impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.starts.next = (self.step.q.val() == Step::First) && self.held.q.val().get_bit(23);
        self.taking.next = self.full.q.val() && self.open.q.val() && (self.quiet.q.val() || !self.starts.val());
        self.in_ready.next = !self.full.q.val() || self.taking.val();
        if self.in_ready.val() {
            self.full.d.next = self.in_valid.val();
            self.last.d.next = self.in_last.val();
            self.held.d.next = self.in_word.val();
        }
        self.word.next = self.held.q.val();
        self.header.next = self.taking.val() && (self.starts.val() || (self.step.q.val() == Step::Header));
        self.sample.next = self.full.q.val() && (self.step.q.val() == Step::Samples);
        self.query.next = self.taking.val() && !self.header.val() && !self.sample.val();
        self.issue.next = self.step.q.val() == Step::Issue;
        self.refuse.next = (self.step.q.val() == Step::Refuse) && self.quiet.q.val();
        self.promised.next =
            self.refuse.val() || (self.issue.val() && self.accepting.val() && self.last_resource.val());

        self.pause.d.next = self.pause.q.val() >> 1;
        self.transforming.d.next = false;
        self.locating.d.next = false;
        self.preparing.d.next = false;
        if (self.header.val() || self.query.val()) && (self.words.q.val() != 15) {
            self.words.d.next = self.words.q.val() + 1;
        }
        if self.taking.val() && (self.step.q.val() == Step::First) {
            self.has_block.d.next = self.starts.val();
            self.holds_block.d.next = self.holds_block.q.val() && !self.starts.val();
            self.step.d.next = Step::Query;
        }
        if self.header.val() {
            self.step.d.next = Step::Header;
            if self.words.q.val() == self.last_header.val() {
                self.open.d.next = false;
                self.pause.d.next = self.settling.val();
                self.step.d.next = Step::Settle;
            }
        }
        if self.sample.val() && self.last_sample.val() {
            self.step.d.next = Step::Query;
        }
        if self.taking.val() && self.last.q.val() {
            self.short.d.next = !self.query.val();
            self.open.d.next = false;
            self.pause.d.next = self.checks.val();
            self.place.d.next = 0.into();
            self.step.d.next = Step::Check;
        }
        match self.step.q.val() {
            Step::Settle => {
                self.words.d.next = 0.into();
                self.preparing.d.next = self.pause.q.val().get_bits::<2>(0) == 1;
                if !self.pause.q.val().any() {
                    self.open.d.next = true;
                    self.step.d.next = Step::Samples;
                }
            }
            Step::Check => {
                if !self.pause.q.val().any() && (self.short.q.val() || self.bad.val()) {
                    self.step.d.next = Step::Refuse;
                } else if !self.pause.q.val().any() {
                    self.holds_block.d.next = self.holds_block.q.val() || self.has_block.q.val();
                    self.step.d.next = Step::Wait;
                }
            }
            Step::Wait => {
                if self.holds_block.q.val() && self.untransformed.val() {
                    self.transforming.d.next = self.ready.val() && self.quiet.q.val();
                    if self.ready.val() && self.quiet.q.val() {
                        self.step.d.next = Step::Transform;
                    }
                } else if (self.quiet.q.val() || (self.coded.val() == self.was_coded.q.val()))
                    && (self.ready.val() || !self.holds_block.q.val())
                {
                    self.locating.d.next = true;
                    self.step.d.next = Step::Issue;
                    if self.finds.val().any() {
                        self.step.d.next = Step::Locate;
                    }
                }
            }
            Step::Transform => {
                if self.transformed.val() {
                    self.step.d.next = Step::Wait;
                }
            }
            Step::Locate => {
                if self.located.val() {
                    self.step.d.next = Step::Issue;
                }
            }
            Step::Issue => {
                self.was_coded.d.next = self.coded.val();
                if self.accepting.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    self.step.d.next = Step::Wait;
                }
                if self.promised.val() && self.spoilt.val() && self.has_block.q.val() {
                    self.holds_block.d.next = false;
                }
                if self.promised.val() {
                    self.step.d.next = Step::Finish;
                }
            }
            _ => {}
        }
        if self.reset.val()
            || self.refuse.val()
            || self.released.val()
            || (self.promised.val() && !self.coded.val() && !self.spoilt.val())
            || ((self.step.q.val() == Step::Finish) && self.quiet.q.val())
        {
            self.open.d.next = true;
            self.words.d.next = 0.into();
            self.step.d.next = Step::First;
        }

        if self.promised.val() && !(self.answered.val() && self.out_ready.val()) {
            self.owed.d.next = self.owed.q.val() + 1;
        } else if !self.promised.val() && self.answered.val() && self.out_ready.val() {
            self.owed.d.next = self.owed.q.val() - 1;
        }
        self.quiet.d.next = !self.owed.q.val().any() && self.out_ready.val() && !self.issue.val() && !self.refuse.val();
        self.only_one.d.next = (self.owed.q.val() == 1) && self.out_ready.val();
        if self.reset.val() {
            self.full.d.next = false;
            self.holds_block.d.next = false;
            self.transforming.d.next = false;
            self.locating.d.next = false;
            self.preparing.d.next = false;
            self.owed.d.next = 0.into();
            self.quiet.d.next = true;
        }
        self.count.next = self.words.q.val();
        self.prepare.next = self.preparing.q.val();
        self.began.next = self.has_block.q.val();
        self.stored.next = self.holds_block.q.val();
        self.blank.next = (self.step.q.val() == Step::First) && !self.holds_block.q.val();
        self.coding.next = self.was_coded.q.val();
        self.alone.next = self.only_one.q.val();
        self.transform.next = self.transforming.q.val();
        self.resource.next = self.place.q.val();
        self.locate.next = self.locating.q.val();
    }
}
