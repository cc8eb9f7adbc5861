use super::plan::Plan;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;

block! {
    /// Steps through the masks of a search over `k` bits, one per enabled clock, lowest first. Latency 1.
    pub struct Masks(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// Read with `k` while `ending` is high.
        pub start: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub mask: Wire<Out> = Wire::new(code.n()),
        /// A search is under way.
        pub busy: Signal<Out, Bit>,
        /// This mask is its search's last, or there is no search.
        pub ending: Signal<Out, Bit>,
        /// The code has no such `k`; the search is one pass long.
        pub bad: Signal<Out, Bit>,
        encoder: Encoder = Encoder::new(&Code::new(code.n(), rows, code.offset())),
        flips: Reg = Reg::new(code.n()),
        /// The next pass's number: the encoder works a clock ahead.
        ahead: Reg = Reg::new(bits),
        last_pass: Reg = Reg::new(bits),
        searching: Flag,
        free: Flag,
        refused: Flag,
        /// A bit for each of the 32 lowest `k`. Comparing would take a carry chain, which is slower.
        good_k: Constant<Word> = constant(ones(code.max_k()) << 1),
        long_k: Constant<Word> = constant((ones(code.max_k()) & !ones(plan.span())) << 1),
        low_k: Wire<Local> = Wire::new(5),
        good: Wire<Local> = Wire::new(1),
        long: Wire<Local> = Wire::new(1),
        all_rows: Wire<Local> = Wire::new(code.max_k()),
        offset: Constant<Word> = constant(code.offset()),
        span: Constant<Word> = constant(plan.span() as u64),
        all: Constant<Word> = constant(ones(code.max_k())),
    } where {
        let code = &plan.code;
        let mut rows = code.rows()[plan.span()..].to_vec();
        // A bank that covers the whole code has the coset as its only mask.
        rows.resize(rows.len().max(1), 0);
        let bits = rows.len();
    }
}

impl Logic for Masks {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.message.next = self.ahead.q.val();
        self.low_k.next = self.k.val();
        self.good.next = self.good_k.val() >> self.low_k.val();
        self.long.next = self.long_k.val() >> self.low_k.val();
        self.all_rows.next = !(self.all.val() << self.low_k.val());

        if self.enable.val() {
            if self.free.q.val() {
                self.searching.d.next = self.start.val();
                self.free.d.next = !self.start.val() || (self.k.val() >> 5).any() || !self.long.val().any();
                self.refused.d.next = (self.k.val() >> 5).any() || !self.good.val().any();
                self.flips.d.next = self.offset.val();
                self.ahead.d.next = 1.into();
                self.last_pass.d.next = self.all_rows.val() >> self.span.val();
            } else {
                self.free.d.next = self.ahead.q.val() == self.last_pass.q.val();
                self.flips.d.next = self.encoder.codeword.val();
                self.ahead.d.next = self.ahead.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.searching.d.next = false;
            self.free.d.next = true;
        }

        self.mask.next = self.flips.q.val();
        self.busy.next = self.searching.q.val();
        self.ending.next = self.free.q.val();
        self.bad.next = self.refused.q.val();
    }
}
