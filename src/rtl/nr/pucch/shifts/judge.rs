use super::super::form::Form;
use super::super::queue::Answer;
use super::super::total::{SUM_BITS, Term, Total};
use super::super::verdict::Verdict;
use super::super::{amount, listed, table};
use super::extremes::SIZE_BITS;
use super::noise::LEVEL_BITS;
use super::search::{Guess, Search};
use super::spectrum::Bin;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::*;
use crate::spec::nr::pucch::words::Ask;

/// Four terms.
const METRIC_BITS: usize = (LOUDEST as usize + 1) / 16 + 2;
/// Clocks from a bin's address to its term, and to the metric that it completes.
const TO_TERM: usize = 5;
const TO_METRIC: usize = TO_TERM + Total::LATENCY;

word! {
    /// What a limit depends on.
    struct Risk {
        /// 15 is `LENIENT`
        rarity: usize = 0..4,
        /// log2 of the branches
        doublings: usize = 4..6,
        class: usize = 6..10,
    }
}

fn limit_of(Risk { rarity, doublings, class }: Risk, given: bool) -> usize {
    shift_limit(class, 1 << doublings.min(2), if rarity == 15 { LENIENT } else { rarity }, given)
}

block! {
    /// Keeps the sizes, and answers a query from them: a term per clock for each branch of each guess, which is its
    /// energy, less what leakage may explain, over the noise. A name's number is the clocks since the bin's address.
    pub struct Judge(given: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub write: Signal<In, Bit>,
        pub write_bin: Net<In, Bin> = Net::new(Bin::BITS),
        pub write_size: Wire<In> = Wire::new(SIZE_BITS),
        pub ask: Net<In, Ask> = Net::new(Ask::BITS),
        pub offer: Signal<In, Bit>,
        pub taken: Signal<Out, Bit>,
        pub guard_address: Wire<Out> = Wire::new(8),
        pub guard: Vec<Wire<In>> = wires(2, SIZE_BITS),
        pub branch: Wire<Out> = Wire::new(2),
        /// Three clocks after `branch`.
        pub noise: Wire<In> = Wire::new(LEVEL_BITS),
        pub class: Wire<In> = Wire::new(4),
        pub term: Net<Out, Term> = Net::new(Term::BITS),
        pub sum: Wire<In> = Wire::new(SUM_BITS),
        pub answered: Signal<Out, Bit>,
        pub answer: Net<Out, Answer> = Net::new(Answer::BITS),
        search: Search,
        write_address: Wire<Local> = Wire::new(Bin::BITS),
        /// Shifts 0 to 7, and 8 to 11.
        sizes: Vec<Ram<Word>> = [11, 10].map(|address_bits| Ram::new(SIZE_BITS, address_bits)).into(),
        upper1: Flag,
        between1: Flag,
        size2: Reg = Reg::new(SIZE_BITS),
        guard2: Reg = Reg::new(SIZE_BITS),
        above3: Reg = Reg::new(SIZE_BITS + 1),
        guarded3: Flag,
        level3: Reg = Reg::new(11),
        /// `guard_loss` for each distance above the guard.
        losses: Rom = listed(GUARD_REACH.ilog2() as usize, |above| guard_loss(above) as usize).in_logic(),
        near4: Flag,
        hidden4: Flag,
        level4: Reg = Reg::new(11),
        /// The term counts, and it is its guess's last.
        marks4: Delay<Word> = Delay::new(2, TO_TERM - 1),
        term5: Register<Term>,
        scored: Delay<bool> = Delay::new(1, Total::LATENCY),
        guess: Delay<Guess> = Delay::by(TO_METRIC + 1),
        ended: Delay<bool> = Delay::new(1, TO_METRIC + 2),
        opening: Delay<bool> = Delay::new(1, Search::LATENCY + TO_METRIC - 1),
        rarity: Delay<Word> = Delay::new(4, Search::LATENCY + TO_METRIC - 4),
        risk: Net<Local, Risk> = Net::new(Risk::BITS),
        /// The code of the limit for each `Risk`.
        limits: Rom = table(|risk| limit_of(risk, given)),
        code: Reg = Reg::new(SHIFT_LIMIT_BITS),
        verdict: Verdict = Verdict::new(METRIC_BITS, SHIFT_LIMIT_BITS),
        unit: Constant<Word> = amount(NOISE_UNIT),
        reach: Constant<Word> = constant(GUARD_REACH as u64),
    }
}

impl Judge {
    /// Clocks from `taken` to `answered`, for a query of one term.
    pub const LATENCY: usize = Search::LATENCY + TO_METRIC + 2;
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        self.search.form.next = self.form.val();
        self.search.ask.next = self.ask.val();
        self.search.offer.next = self.offer.val();
        self.taken.next = self.search.taken.val();
        self.branch.next = self.search.branch.val();

        self.write_address.next = self.write_bin.val().into();
        self.sizes[0].write_enable.next = self.write.val() && !self.write_address.val().get_bit(11);
        self.sizes[1].write_enable.next = self.write.val() && self.write_address.val().get_bit(11);
        for half in 0..2 {
            self.sizes[half].write_address.next = self.write_address.val();
            self.sizes[half].write_data.next = self.write_size.val();
            self.sizes[half].read_enable.next = true;
            self.sizes[half].read_address.next = self.search.bin.val().into();
        }
        self.guard_address.next = (self.search.bin.val().row.to_bits() << 4) | self.search.bin.val().shift;
        self.upper1.d.next = self.search.bin.val().shift.to_bits().get_bit(3);
        self.between1.d.next = self.search.bin.val().plane != 0;

        self.size2.d.next = self.sizes[0].read_data.val();
        if self.upper1.q.val() {
            self.size2.d.next = self.sizes[1].read_data.val();
        }
        self.guard2.d.next = self.guard[0].val();
        if self.between1.q.val() {
            self.guard2.d.next = self.guard[1].val();
        }
        self.above3.d.next = self.size2.q.val() - self.guard2.q.val();
        self.guarded3.d.next = (self.guard2.q.val() << 1) > self.noise.val();
        self.level3.d.next = (self.size2.q.val() << 1) - self.noise.val();
        self.losses.address.next = self.above3.q.val();
        self.near4.d.next = self.guarded3.q.val() && (self.above3.q.val() < self.reach.val());
        self.hidden4.d.next = self.guarded3.q.val() && (self.above3.q.val().get_bit(8) || !self.above3.q.val().any());
        self.level4.d.next = self.level3.q.val() + self.unit.val();
        self.marks4.clear.next = self.reset.val();
        self.marks4.x.next = (self.search.ends_guess.val().to_bits() << 1) | self.search.valid.val().to_bits();
        self.term5.d.next.level = self.level4.q.val().into();
        if self.near4.q.val() {
            self.term5.d.next.level = (self.level4.q.val() - self.losses.data.val()).into();
        }
        self.term5.d.next.counted = !self.reset.val() && self.marks4.y.val().get_bit(0) && !self.hidden4.q.val();
        self.term5.d.next.last = !self.reset.val() && self.marks4.y.val().get_bit(1);
        self.term.next = self.term5.q.val();

        self.opening.x.next = self.search.taken.val();
        self.rarity.x.next = self.search.rarity.val();
        self.risk.next.rarity = self.rarity.y.val().into();
        self.risk.next.doublings = (self.form.val().split.to_bits() + self.form.val().two_antennas.to_bits()).into();
        self.risk.next.class = self.class.val().into();
        self.limits.address.next = self.risk.val().into();
        self.code.d.next = self.limits.data.val();
        self.verdict.code.next = self.code.q.val();
        self.verdict.open.next = self.opening.y.val();
        self.scored.x.next = self.term5.q.val().last;
        self.verdict.scored.next = self.scored.y.val();
        self.verdict.metric.next = self.sum.val();
        self.guess.x.next = self.search.guess.val();
        self.verdict.guess.next = false.into();
        self.verdict.guess.next.detected = self.guess.y.val().inside;
        self.verdict.guess.next.sr = self.guess.y.val().sr;
        self.verdict.guess.next.timing = self.guess.y.val().delay;
        self.verdict.guess.next.bits = self.guess.y.val().bits;
        self.ended.clear.next = self.reset.val();
        self.ended.x.next = self.search.ends_query.val();
        self.answered.next = self.ended.y.val();
        self.answer.next = self.verdict.best.val();
    }
}
