use super::front::SYMBOL_BITS;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{FACTOR_BITS, FACTOR_FRACTION, FalseAlarm, LENGTHS, METRIC_BITS, NOISE_BITS};
use crate::spec::table::Table;

/// Ten steps between terms, each of at most twice a symbol.
const LEVEL_BITS: usize = METRIC_BITS + 1;
/// The whole bits of the product that lie below its top [`LEVEL_BITS`].
const LOW_BITS: usize = FACTOR_BITS - FACTOR_FRACTION;

word! {
    /// What the factor depends on.
    struct Case {
        /// Modulo 4.
        k: usize = 0..2,
        /// There are two copies.
        both: bool = 2..3,
        /// The noise is stated.
        stated: bool = 3..4,
    }
}

fn factors(false_alarm: FalseAlarm) -> Table {
    let rows = [(false, 1), (false, 2), (true, 1), (true, 2)].into_iter().flat_map(|(stated, copies)| {
        LENGTHS.map(move |k| (Case { k, both: copies == 2, stated }, false_alarm.factor(stated, copies, k)))
    });
    Table::keyed(FACTOR_BITS, rows)
}

block! {
    /// Tells a message from silence: the metric must be above a factor times the noise.
    ///
    /// Without a stated noise, the scatter of the winner's terms stands in for it. The product takes a clock per bit.
    pub struct Gate(false_alarm: FalseAlarm) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        /// Held, as are `k` and `noise`, from `start` to `done`.
        pub both: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(2),
        pub noise: Wire<In> = Wire::new(NOISE_BITS),
        pub term: SignedWire<In> = SignedWire::new(SYMBOL_BITS),
        pub follows: Signal<In, Bit>,
        pub closes: Signal<In, Bit>,
        pub metric: Wire<In> = Wire::new(METRIC_BITS),
        pub done: Signal<Out, Bit>,
        /// Only good with `done`.
        pub heard: Signal<Out, Bit>,
        stated: Flag,
        /// The threshold over the noise.
        mapper: Mapper<Case> = Mapper::new(&factors(false_alarm)),
        /// Inverted, which is free here and would cost a cell per bit in the difference.
        not_previous: SignedReg = SignedReg::new(SYMBOL_BITS),
        one: SignedWire<Local> = SignedWire::new(2),
        difference: SignedReg = SignedReg::new(SYMBOL_BITS + 1),
        sign: SignedWire<Local> = SignedWire::new(1),
        size: Reg = Reg::new(SYMBOL_BITS),
        counts: Delay<bool> = Delay::new(1, 2),
        level: Reg = Reg::new(LEVEL_BITS),
        loading: Delay<bool> = Delay::new(1, 2),
        finishing: Delay<bool> = Delay::new(1, Self::LATENCY - 2),
        factor: Reg = Reg::new(FACTOR_BITS),
        addend: Reg = Reg::new(LEVEL_BITS),
        partial: Wire<Local> = Wire::new(LEVEL_BITS + 1),
        high: Reg = Reg::new(LEVEL_BITS),
        low: Reg = Reg::new(LOW_BITS),
        limit: Wire<Local> = Wire::new(LEVEL_BITS + LOW_BITS),
        above: Flag,
        low_bits: Constant<Word> = constant(LOW_BITS as u64),
    }
}

impl Gate {
    /// Clocks from `closes` to `done`.
    pub const LATENCY: usize = FACTOR_BITS + 5;
}

impl Logic for Gate {
    #[hdl_gen]
    fn update(&mut self) {
        self.stated.d.next = self.noise.val().any();
        self.mapper.key.next.k = self.k.val().into();
        self.mapper.key.next.both = self.both.val();
        self.mapper.key.next.stated = self.stated.q.val();

        self.one.next = true.into();
        self.not_previous.d.next = !self.term.val();
        self.difference.d.next = self.term.val() + self.not_previous.q.val() + self.one.val();
        for top in self.term.width()..(self.term.width() + 1) {
            self.sign.next = self.difference.q.val().get_bit(top).into();
        }
        self.size.d.next = ((self.difference.q.val() + self.sign.val()) ^ self.sign.val()).into();
        self.counts.clear.next = self.reset.val();
        self.counts.x.next = self.follows.val() && !self.stated.q.val();
        if self.counts.y.val() {
            self.level.d.next = self.level.q.val() + self.size.q.val();
        }
        if self.start.val() {
            self.level.d.next = self.noise.val();
        }

        self.loading.clear.next = self.reset.val();
        self.loading.x.next = self.closes.val();
        self.addend.d.next = 0.into();
        if self.factor.q.val().get_bit(0) {
            self.addend.d.next = self.level.q.val();
        }
        self.partial.next = self.high.q.val() + self.addend.q.val();
        self.factor.d.next = self.factor.q.val() >> 1;
        self.high.d.next = self.partial.val() >> 1;
        self.low.d.next = ((self.partial.val().get_bits::<1>(0) << self.low_bits.val()) | self.low.q.val()) >> 1;
        if self.loading.y.val() {
            self.factor.d.next = self.mapper.value.val();
            self.high.d.next = 0.into();
        }

        self.limit.next = (self.high.q.val() << self.low_bits.val()) | self.low.q.val();
        self.above.d.next = self.limit.val() < self.metric.val();
        self.finishing.clear.next = self.reset.val();
        self.finishing.x.next = self.loading.y.val();
        self.done.next = self.finishing.y.val();
        self.heard.next = self.above.q.val();
    }
}
