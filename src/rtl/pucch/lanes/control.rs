use crate::rtl::prelude::*;
use crate::rtl::pucch::control::SETTLING;

/// The blocks that are stored at once count up in so many bits.
pub const BANK_BITS: usize = 3;
/// And the answers that may be on their way.
pub const OWED_BITS: usize = 8;

states!(Step: Wake, Open, Settle, Tune, Samples, Issue, Verdict, Flush, Drain, Coding);

block! {
    /// Takes requests apart, and issues each query's resources without waiting for the answers before.
    ///
    /// Blocks with the same header overlap; any other header waits until all answers are out. A query of up to
    /// `plain_words` words has one resource, and the next request need not wait for the verdict on it.
    pub struct Control(header_words: usize, plain_words: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        /// The beat on offer has the flag that starts a block; and it is not the last header's word at `position`.
        pub in_starts: Signal<In, Bit>,
        pub in_differs: Signal<In, Bit>,
        pub position: Wire<Out> = Wire::new(3),
        /// That beat is a header's, and is being taken.
        pub seeing: Signal<Out, Bit>,
        /// What the beat that was taken is. A header's word is only flagged if it has to be loaded.
        pub header: Signal<Out, Bit>,
        pub sample: Signal<Out, Bit>,
        pub query: Signal<Out, Bit>,
        /// The words of the header or of the query before this one; and those of the query that have been flagged.
        pub count: Wire<Out> = Wire::new(4),
        pub words: Wire<Out> = Wire::new(4),
        /// A new header has settled; and its sequences are made.
        pub prepare: Signal<Out, Bit>,
        pub sequenced: Signal<In, Bit>,
        pub last_sample: Signal<In, Bit>,
        /// This request has a block; there is one to ask about; or neither.
        pub began: Signal<Out, Bit>,
        pub stored: Signal<Out, Bit>,
        pub blank: Signal<Out, Bit>,
        /// The latest block's place in the RAMs; and that of a query which has just been judged.
        pub bank: Wire<Out> = Wire::new(BANK_BITS),
        pub judged: Signal<In, Bit>,
        pub judged_bank: Wire<In> = Wire::new(BANK_BITS),
        pub room: Signal<In, Bit>,
        /// A resource is issued. The request ended before its query; and its verdict is awaited.
        pub issue: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub short: Signal<Out, Bit>,
        pub awaited: Signal<Out, Bit>,
        pub last_resource: Signal<In, Bit>,
        pub verdict: Signal<In, Bit>,
        pub bad: Signal<In, Bit>,
        /// The query is for the coded back end, which has the receiver to itself from `launch` on.
        pub coded: Signal<In, Bit>,
        pub launch: Signal<Out, Bit>,
        pub coding: Signal<Out, Bit>,
        /// The last beat of an answer leaves.
        pub answered: Signal<In, Bit>,
        step: Register<Step>,
        place: Reg = Reg::new(3),
        in_packet: Flag,
        heads: Signal<Local, Bit>,
        full: Flag,
        last: Flag,
        heading: Flag,
        starting: Flag,
        differs: Flag,
        /// The registers hold the last header, and its sequences are made.
        known: Flag,
        same: Signal<Local, Bit>,
        may_take: Signal<Local, Bit>,
        taking: Signal<Local, Bit>,
        ending: Signal<Local, Bit>,
        counted: Reg = Reg::new(4),
        flagged: Reg = Reg::new(4),
        pause: Reg = Reg::new(SETTLING),
        preparing: Flag,
        has_block: Flag,
        holds_block: Flag,
        latest: Reg = Reg::new(BANK_BITS),
        oldest: Reg = Reg::new(BANK_BITS),
        apart: Wire<Local> = Wire::new(BANK_BITS),
        bank_free: Flag,
        issuing: Flag,
        number: Reg = Reg::new(2),
        cut: Flag,
        launching: Flag,
        is_coding: Flag,
        asked: Flag,
        gone: Flag,
        owed: Reg = Reg::new(OWED_BITS),
        quiet: Flag,
        has_room: Flag,
        last_header: Constant<Word> = constant(header_words as u64 - 1),
        plain: Constant<Word> = constant(plain_words as u64),
        settling: Constant<Word> = constant(ones(SETTLING - 1)),
        most_apart: Constant<Word> = constant(ones(BANK_BITS)),
        most_owed: Constant<Word> = constant(ones(OWED_BITS) - 16),
    }
}

#[expect(clippy::collapsible_match, reason = "hdl_gen has no match guards")]
impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.same.next = self.known.q.val() && !self.differs.q.val();
        self.may_take.next = self.has_room.q.val();
        if self.heading.q.val() {
            self.may_take.next =
                self.quiet.q.val() || (self.same.val() && (self.bank_free.q.val() || !self.starting.q.val()));
        }
        self.sample.next = self.full.q.val() && (self.step.q.val() == Step::Samples);
        self.taking.next = self.full.q.val() && (self.step.q.val() == Step::Open) && self.may_take.val();
        self.header.next = self.taking.val() && self.heading.q.val() && !self.same.val();
        self.query.next = self.taking.val() && !self.heading.q.val();
        self.ending.next = (self.taking.val() || self.sample.val()) && self.last.q.val();
        self.in_ready.next =
            self.taking.val() || self.sample.val() || (!self.full.q.val() && (self.step.q.val() != Step::Wake));

        self.heads.next = self.place.q.val().any() || (self.in_starts.val() && !self.in_packet.q.val());
        self.seeing.next = self.in_valid.val() && self.in_ready.val() && self.heads.val();
        if self.in_ready.val() {
            self.full.d.next = self.in_valid.val();
            self.last.d.next = self.in_last.val();
            self.heading.d.next = self.heads.val();
            self.starting.d.next = !self.in_packet.q.val();
            self.differs.d.next = self.in_differs.val();
        }
        if self.in_ready.val() && self.in_valid.val() {
            self.in_packet.d.next = !self.in_last.val();
            self.place.d.next = 0.into();
            if self.heads.val() && !self.in_last.val() && (self.place.q.val() != self.last_header.val()) {
                self.place.d.next = self.place.q.val() + 1;
            }
        }

        self.pause.d.next = self.pause.q.val() >> 1;
        self.preparing.d.next = false;
        self.launching.d.next = false;
        self.issuing.d.next = false;
        if self.taking.val() && (self.counted.q.val() != 15) {
            self.counted.d.next = self.counted.q.val() + 1;
            self.flagged.d.next = self.counted.q.val() + 1;
        }
        if self.header.val() {
            self.known.d.next = false;
        }
        if self.taking.val() && self.heading.q.val() {
            self.has_block.d.next = true;
            self.holds_block.d.next = false;
            if self.starting.q.val() {
                self.latest.d.next = self.latest.q.val() + 1;
            }
            if self.counted.q.val() == self.last_header.val() {
                self.counted.d.next = 0.into();
                self.pause.d.next = self.settling.val();
                self.step.d.next = Step::Settle;
                if self.same.val() {
                    self.step.d.next = Step::Samples;
                }
            }
        }
        if self.sample.val() && self.last_sample.val() {
            self.step.d.next = Step::Open;
        }
        if self.ending.val() {
            self.counted.d.next = 0.into();
            self.cut.d.next = !self.query.val();
            self.issuing.d.next = true;
            if self.heading.q.val()
                || self.has_block.q.val()
                || self.coded.val()
                || (self.counted.q.val() >= self.plain.val())
            {
                self.step.d.next = Step::Issue;
            }
        }
        match self.step.q.val() {
            Step::Wake => {
                if !self.pause.q.val().any() {
                    self.step.d.next = Step::Open;
                }
            }
            Step::Settle => {
                if !self.pause.q.val().any() {
                    self.preparing.d.next = true;
                    self.step.d.next = Step::Tune;
                }
            }
            Step::Tune => {
                if self.sequenced.val() && !self.preparing.q.val() {
                    self.step.d.next = Step::Samples;
                }
            }
            Step::Issue => {
                self.issuing.d.next = !self.last_resource.val();
                self.number.d.next = self.number.q.val() + 1;
                if self.last_resource.val() {
                    self.number.d.next = 0.into();
                    self.step.d.next = Step::Verdict;
                }
            }
            Step::Verdict => {
                if self.verdict.val() && self.bad.val() && self.has_block.q.val() {
                    self.step.d.next = Step::Flush;
                } else if self.verdict.val() {
                    self.known.d.next = self.known.q.val() || self.has_block.q.val();
                    self.holds_block.d.next = self.holds_block.q.val() || self.has_block.q.val();
                    self.has_block.d.next = false;
                    self.step.d.next = Step::Open;
                    if self.coded.val() && !self.bad.val() {
                        self.step.d.next = Step::Drain;
                    }
                }
            }
            Step::Flush => {
                if self.quiet.q.val() {
                    self.known.d.next = false;
                    self.has_block.d.next = false;
                    self.pause.d.next = self.settling.val();
                    self.step.d.next = Step::Wake;
                }
            }
            Step::Drain => {
                if self.owed.q.val() == 1 {
                    self.launching.d.next = true;
                    self.step.d.next = Step::Coding;
                }
            }
            Step::Coding => {
                if self.quiet.q.val() {
                    self.step.d.next = Step::Open;
                }
            }
            _ => {}
        }
        self.is_coding.d.next = self.step.q.val() == Step::Coding;

        self.asked.d.next = self.ending.val();
        self.gone.d.next = self.answered.val();
        if self.asked.q.val() && !self.gone.q.val() {
            self.owed.d.next = self.owed.q.val() + 1;
        } else if self.gone.q.val() && !self.asked.q.val() {
            self.owed.d.next = self.owed.q.val() - 1;
        }
        self.quiet.d.next = !self.owed.q.val().any() && !self.asked.q.val() && !self.ending.val();
        self.has_room.d.next = self.room.val() && (self.owed.q.val() < self.most_owed.val());
        if self.judged.val() {
            self.oldest.d.next = self.judged_bank.val();
        } else if self.quiet.q.val() {
            self.oldest.d.next = self.latest.q.val();
        }
        self.apart.next = self.latest.q.val() - self.oldest.q.val();
        self.bank_free.d.next = self.apart.val() != self.most_apart.val();
        if self.reset.val() {
            self.step.d.next = Step::Wake;
            self.pause.d.next = self.settling.val();
            self.place.d.next = 0.into();
            self.in_packet.d.next = false;
            self.full.d.next = false;
            self.known.d.next = false;
            self.counted.d.next = 0.into();
            self.preparing.d.next = false;
            self.has_block.d.next = false;
            self.holds_block.d.next = false;
            self.latest.d.next = 0.into();
            self.issuing.d.next = false;
            self.number.d.next = 0.into();
            self.launching.d.next = false;
            self.asked.d.next = false;
            self.gone.d.next = false;
            self.owed.d.next = 0.into();
        }
        self.position.next = self.place.q.val();
        self.count.next = self.counted.q.val();
        self.words.next = self.flagged.q.val();
        self.prepare.next = self.preparing.q.val();
        self.began.next = self.has_block.q.val();
        self.stored.next = self.holds_block.q.val();
        self.blank.next = !self.has_block.q.val() && !self.holds_block.q.val();
        self.bank.next = self.latest.q.val();
        self.issue.next = self.issuing.q.val();
        self.resource.next = self.number.q.val();
        self.short.next = self.cut.q.val();
        self.awaited.next = self.step.q.val() == Step::Issue;
        self.launch.next = self.launching.q.val();
        self.coding.next = self.is_coding.q.val();
    }
}
