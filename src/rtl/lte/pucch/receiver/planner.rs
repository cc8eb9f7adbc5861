use super::reader::LAST_SOFT;
use super::words::{Job, Mode};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{LONG_REPORT, PASSES, RANKS};
use crate::spec::lte::pucch::words::QueryWord;

block! {
    /// What a query asks of the transform and the reader. It follows the query in 5 clocks, and the rest in 1.
    pub struct Planner {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        pub query: Net<In, QueryWord>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub resource: Wire<In> = Wire::new(2),
        pub last_resource: Wire<In> = Wire::new(2),
        /// Timing is searched.
        pub searches: Signal<Out, Bit>,
        pub long_report: Signal<Out, Bit>,
        pub last_pass: Wire<Out> = Wire::new(2),
        pub job: Net<Out, Job>,
        window: Wire<Local> = Wire::new(3),
        ack_bits: Wire<Local> = Wire::new(2),
        /// The window is cut to less than half the spacing.
        limit: Reg = Reg::new(3),
        reach: Reg = Reg::new(3),
        /// The base-2 logarithms of the hypotheses: of messages, of resources and delays, and for the strictness.
        messages: Reg = Reg::new(5),
        places: Reg = Reg::new(3),
        delays: Wire<Local> = Wire::new(2),
        choices: Wire<Local> = Wire::new(2),
        strict: Reg = Reg::new(5),
        rank: Reg = Reg::new(5),
        last_symbol: Wire<Local> = Wire::new(2),
        last_sum: Reg = Reg::new(4),
        passes: Reg = Reg::new(2),
        all_passes: Constant<Word> = constant(PASSES as u64 - 1),
        long: Constant<Word> = constant(LONG_REPORT as u64),
        no_limit: Constant<Word> = constant(RANKS as u64 - 1),
        last_soft: Constant<Word> = constant(LAST_SOFT as u64),
    }
}

impl Logic for Planner {
    #[hdl_gen]
    fn update(&mut self) {
        self.window.next = self.query.val().window.into();
        self.ack_bits.next = self.query.val().ack_bits.into();
        self.limit.d.next = (self.delta_shift.val() << 1) - 1;
        self.messages.d.next = self.ack_bits.val() & 2;
        if self.query.val().has_cqi {
            self.limit.d.next = 1.into();
            self.messages.d.next = self.ack_bits.val() + self.query.val().cqi_len;
        }
        self.reach.d.next = self.window.val();
        if self.window.val() > self.limit.q.val() {
            self.reach.d.next = self.limit.q.val();
        }
        self.delays.next = self.reach.q.val();
        if self.reach.q.val() > 3 {
            self.delays.next = 3.into();
        }
        self.choices.next = self.last_resource.val();
        if self.last_resource.val() > 2 {
            self.choices.next = 2.into();
        }
        self.places.d.next = self.delays.val() + self.choices.val();
        self.strict.d.next = self.messages.q.val() + ((self.query.val().strictness.to_bits() - 1) << 2);
        self.rank.d.next = self.strict.q.val() + self.places.q.val();
        if self.query.val().strictness == 0 {
            self.rank.d.next = self.no_limit.val();
        }

        self.last_symbol.next = self.ack_bits.val() | (self.ack_bits.val() >> 1);
        self.last_sum.d.next = 0.into();
        self.passes.d.next = 0.into();
        if self.reach.q.val().any() {
            self.last_sum.d.next = (self.reach.q.val() + 1) << 1;
            self.passes.d.next = self.all_passes.val();
        }
        if self.mode.val().soft {
            self.last_sum.d.next = self.last_soft.val();
        }
        if self.mode.val().decoded {
            self.last_sum.d.next = self.last_symbol.val();
            self.passes.d.next = self.last_symbol.val();
        }

        self.searches.next = self.reach.q.val().any();
        self.long_report.next = self.long.val() <= self.query.val().cqi_len;
        self.last_pass.next = self.passes.q.val();
        self.job.next = false.into();
        self.job.next.last_sum = self.last_sum.q.val().into();
        self.job.next.resource = self.resource.val().into();
        if !self.mode.val().decoded {
            self.job.next.ack_bits = self.query.val().ack_bits;
        }
        self.job.next.rank = self.rank.q.val().into();
        self.job.next.closes = self.resource.val() == self.last_resource.val();
    }
}
