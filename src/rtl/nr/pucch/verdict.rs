use super::queue::Answer;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::{LIMIT_BITS, limit};

block! {
    /// Keeps the guess with the highest metric above a limit. Of equals, only what all of them acknowledge counts.
    pub struct Verdict(metric_bits: usize, code_bits: usize) {
        pub clock: Signal<In, Clock>,
        /// The limit's code, a clock before `open`.
        pub code: Wire<In> = Wire::new(code_bits),
        /// Begins a decision, at least a clock before its first metric.
        pub open: Signal<In, Bit>,
        pub scored: Signal<In, Bit>,
        pub metric: Wire<In> = Wire::new(metric_bits),
        /// A clock after its metric.
        pub guess: Net<In, Answer> = Net::new(Answer::BITS),
        /// Two clocks after the last metric; all zeros if none has passed.
        pub best: Net<Out, Answer> = Net::new(Answer::BITS),
        least: Reg = Reg::new(LIMIT_BITS + 2 + (1 << (code_bits - LIMIT_BITS))),
        /// The highest metric up to two clocks ago, and the one of a clock ago: a comparison takes too long to wait
        /// for, so each metric meets both. They are inverted, and then a bare carry chain compares.
        rivals: Vec<Reg> = regs(2, metric_bits),
        trial: Wire<Local> = Wire::new(metric_bits + 1),
        difference: Wire<Local> = Wire::new(metric_bits),
        above: Vec<Flag> = regs(2, 1),
        equal: Vec<Flag> = regs(2, 1),
        compared: Flag,
        opened: Flag,
        won: Signal<Local, Bit>,
        tied: Signal<Local, Bit>,
        last_won: Flag,
        kept: Register<Answer>,
        lenient: Constant<Word> = constant(limit(0) as u64),
        one: Constant<Word> = constant(1 << LIMIT_BITS),
        mantissa_bits: Constant<Word> = constant(LIMIT_BITS as u64),
    } with {
        _top: usize = metric_bits,
    }
}

impl Logic for Verdict {
    #[hdl_gen]
    fn update(&mut self) {
        self.least.d.next = (((self.code.val() & (self.one.val() - 1)) | self.one.val()) << 2)
            << (self.code.val() >> self.mantissa_bits.val());
        if !self.code.val().any() {
            self.least.d.next = self.lenient.val();
        }
        for r in 0..2 {
            self.trial.next = self.metric.val() + self.rivals[r].q.val();
            for top in self._top..(self._top + 1) {
                self.above[r].d.next = self.trial.val().get_bit(top);
            }
            self.difference.next = !(self.metric.val() ^ self.rivals[r].q.val());
            self.equal[r].d.next = !self.difference.val().any();
        }
        self.compared.d.next = self.scored.val();
        self.opened.d.next = self.open.val();
        self.won.next = self.compared.q.val() && self.above[0].q.val();
        self.tied.next = self.compared.q.val() && self.equal[0].q.val();
        if self.last_won.q.val() {
            self.won.next = self.compared.q.val() && self.above[1].q.val();
            self.tied.next = self.compared.q.val() && self.equal[1].q.val();
        }
        self.last_won.d.next = self.won.val();
        self.rivals[1].d.next = !self.metric.val();
        if self.open.val() {
            self.rivals[0].d.next = !self.least.q.val();
        } else if self.won.val() {
            self.rivals[0].d.next = self.rivals[1].q.val();
        }

        if self.opened.q.val() {
            self.kept.d.next = false.into();
        } else if self.won.val() {
            self.kept.d.next = self.guess.val();
        } else if self.tied.val() {
            self.kept.d.next.detected = self.kept.q.val().detected && self.guess.val().detected;
            self.kept.d.next.sr = self.kept.q.val().sr && self.guess.val().sr;
            self.kept.d.next.bits = self.kept.q.val().bits & self.guess.val().bits;
        }
        self.best.next = self.kept.q.val();
    }
}
