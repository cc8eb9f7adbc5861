use super::code_bit::CodeBit;
use super::front::SYMBOL_BITS;
use crate::rtl::correlator::best::Best;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{Coding, MAX_K, METRIC_BITS, SYMBOLS};

word! {
    /// What the counters said of a term.
    struct Marks {
        /// It opens a pass.
        opens: bool = 0..1,
        ends_trial: bool = 1..2,
        follows: bool = 2..3,
        closes: bool = 3..4,
    }
}

block! {
    /// Maximum likelihood over one copy or two, at one symbol per clock.
    ///
    /// The symbols are three times as wide as a correlator bank takes, and a frame leaves time to add them one by one.
    /// Passes 0 to 15 try the messages, pass 16 lets the pipeline drain, and pass 17 plays the winner to the gate.
    pub struct Search(coding: Coding) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        /// Held, as is `k`, from the clock after `start`.
        pub both: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(3),
        /// The number of the symbol wanted.
        pub wanted: Wire<Out> = Wire::new(3),
        /// That symbol of each copy, a clock later.
        pub symbol: Vec<SignedWire<In>> = wires(2, SYMBOL_BITS),
        /// A symbol times its code bit's sign.
        pub term: SignedWire<Out> = SignedWire::new(SYMBOL_BITS),
        /// The term is the winner's, and so was the one before it in the same copy.
        pub follows: Signal<Out, Bit>,
        /// The term is the winner's last. From then on `message` and `metric` hold.
        pub closes: Signal<Out, Bit>,
        pub message: Wire<Out> = Wire::new(MAX_K),
        pub metric: Wire<Out> = Wire::new(METRIC_BITS),
        busy: Flag,
        pass: Reg = Reg::new(MAX_K + 1),
        number: Reg = Reg::new(3),
        second: Flag,
        pass_ends: Signal<Local, Bit>,
        replaying: Signal<Local, Bit>,
        tried: Reg = Reg::new(MAX_K),
        position: Reg = Reg::new(4),
        code: CodeBit = CodeBit::new(coding),
        from_second: Delay<bool> = Delay::new(1, 2),
        chosen: SignedReg = SignedReg::new(SYMBOL_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        product: SignedReg = SignedReg::new(SYMBOL_BITS),
        marks: Delay<Marks> = Delay::by(4),
        sum: SignedReg = SignedReg::new(METRIC_BITS + 1),
        sum_bits: Wire<Local> = Wire::new(METRIC_BITS + 1),
        summed: Flag,
        /// Counting the trials again costs less than carrying their numbers along.
        trial: Reg = Reg::new(MAX_K),
        fresh: Flag,
        best: Best = Best::new(METRIC_BITS + 1, MAX_K).with_ties(),
        /// A trial with no bits past `k` has just been compared, and its number.
        compared: Flag,
        compared_trial: Reg = Reg::new(MAX_K),
        /// The OR of the best messages.
        all_best: Reg = Reg::new(MAX_K),
        offset: Constant<Word> = constant(1 << METRIC_BITS),
    }
}

impl Search {
    /// Clocks from `start` to `closes`.
    pub const fn clocks(copies: usize) -> usize {
        ((1 << MAX_K) + 2) * copies * SYMBOLS + 4
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        self.pass_ends.next = (self.number.q.val() == 5) && (self.second.q.val() || !self.both.val());
        self.replaying.next = self.pass.q.val().get_bit(4) && self.pass.q.val().get_bit(0);
        self.number.d.next = self.number.q.val() + 1;
        if self.number.q.val() == 5 {
            self.number.d.next = 0.into();
            self.second.d.next = !self.pass_ends.val();
        }
        if self.pass_ends.val() {
            self.pass.d.next = self.pass.q.val() + 1;
            self.busy.d.next = !self.replaying.val();
        }
        if !self.busy.q.val() {
            self.busy.d.next = self.start.val();
            self.pass.d.next = 0.into();
            self.number.d.next = 0.into();
            self.second.d.next = false;
        }
        self.marks.clear.next = self.reset.val();
        self.marks.x.next.opens = !self.number.q.val().any() && !self.second.q.val();
        self.marks.x.next.ends_trial = self.pass_ends.val() && !self.pass.q.val().get_bit(4);
        self.marks.x.next.follows = self.replaying.val() && self.number.q.val().any();
        self.marks.x.next.closes = self.replaying.val() && self.pass_ends.val();

        // Bits past k change nothing, and the earliest of equals wins, so the winner has none of them.
        self.tried.d.next = self.pass.q.val();
        if self.pass.q.val().get_bit(4) {
            self.tried.d.next = self.best.tag.val();
        }
        self.position.d.next = (self.second.q.val().to_bits() << 3) | self.number.q.val();
        self.wanted.next = self.position.q.val();
        self.code.k.next = self.k.val();
        self.code.message.next = self.tried.q.val();
        self.code.position.next = self.position.q.val();
        self.from_second.x.next = self.second.q.val();
        self.chosen.d.next = self.symbol[0].val();
        if self.from_second.y.val() {
            self.chosen.d.next = self.symbol[1].val();
        }
        self.sign.next = self.code.negative.val().into();
        self.product.d.next = (self.chosen.q.val() + self.sign.val()) ^ self.sign.val();

        self.sum.d.next = self.sum.q.val() + self.product.q.val();
        if self.marks.y.val().opens {
            self.sum.d.next = self.product.q.val();
        }
        self.summed.d.next = self.marks.y.val().ends_trial;
        self.sum_bits.next = self.sum.q.val().into();
        self.best.enable.next = self.summed.q.val();
        self.best.first.next = self.fresh.q.val();
        self.best.pass_score.next = self.sum_bits.val() ^ self.offset.val();
        self.best.pass_tag.next = self.trial.q.val();
        if self.summed.q.val() {
            self.trial.d.next = self.trial.q.val() + 1;
            self.fresh.d.next = false;
        }
        self.compared.d.next = self.summed.q.val() && !(self.trial.q.val() >> self.k.val()).any();
        self.compared_trial.d.next = self.trial.q.val();
        if self.compared.q.val() && self.best.took.val() {
            self.all_best.d.next = self.compared_trial.q.val();
        } else if self.compared.q.val() && self.best.tied.val() {
            self.all_best.d.next = self.all_best.q.val() | self.compared_trial.q.val();
        }
        if self.start.val() {
            self.trial.d.next = 0.into();
            self.fresh.d.next = true;
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.pass.d.next = 0.into();
        }

        self.term.next = self.product.q.val();
        self.follows.next = self.marks.y.val().follows;
        self.closes.next = self.marks.y.val().closes;
        self.message.next = self.all_best.q.val();
        // A linear code's metrics add up to 0, so the best is never negative.
        self.metric.next = self.best.score.val();
    }
}
