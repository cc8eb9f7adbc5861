use super::likeness::GRADE_BITS;
use super::meter::SUM_BITS;
use crate::rtl::lte::pucch3::tables::LENGTH_BITS;
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch3::MAX_BITS;
use crate::spec::lte::pucch3::receiver::{
    FIT_BITS, METRIC_BITS, SUM_FRACTION, WIDE_WINDOW, evidence, margin, threshold,
};
use crate::spec::lte::pucch3::words::{CellWord, QueryWord};

const EVIDENCE_BITS: usize = 10;
const THRESHOLD_BITS: usize = 10;

word! {
    /// What the threshold depends on.
    struct Setting {
        n_bits: usize = 0..LENGTH_BITS,
        extended: bool = 6..7,
        grade: usize = 7..7 + GRADE_BITS,
    }
}

word! {
    /// What raises it.
    struct Caution {
        window: usize = 0..3,
        strictness: usize = 3..5,
    }
}

block! {
    /// Steps through the delays, sums each one's evidence, keeps the best, and holds that against the threshold.
    pub struct Judge {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub cell: Net<In, CellWord>,
        pub query: Net<In, QueryWord>,
        pub clipped: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        /// Starts a pass at `delay`.
        pub pass: Signal<Out, Bit>,
        pub delay: SignedWire<Out> = SignedWire::new(4),
        /// The half of the store for this pass's soft values. The other has the best pass's.
        pub half: Signal<Out, Bit>,
        /// `sum` is the next branch's fit to `message`.
        pub fits: Signal<In, Bit>,
        pub sum: SignedWire<In> = SignedWire::new(SUM_BITS),
        pub message: Wire<In> = Wire::new(MAX_BITS),
        /// Of the antennas' likeness in this pass, by its last fit.
        pub grade: Wire<In> = Wire::new(GRADE_BITS),
        /// The best pass is known.
        pub done: Signal<Out, Bit>,
        pub detected: Signal<Out, Bit>,
        pub best_metric: Wire<Out> = Wire::new(METRIC_BITS),
        pub best_message: Wire<Out> = Wire::new(MAX_BITS),
        pub best_delay: SignedWire<Out> = SignedWire::new(4),
        whole: Wire<Local> = Wire::new(SUM_BITS - SUM_FRACTION),
        fit: Reg = Reg::new(FIT_BITS),
        /// The evidence of each fit.
        evidence: Rom = Rom::new(EVIDENCE_BITS, (0..1 << FIT_BITS).map(evidence).collect()),
        adding: Delay<bool> = Delay::new(1, 2),
        branch: Reg = Reg::new(2),
        metric: Reg = Reg::new(METRIC_BITS),
        summed: Flag,
        judged: Flag,
        better: Flag,
        passing: Flag,
        finished: Flag,
        tried: SignedReg = SignedReg::new(4),
        tried_bits: Wire<Local> = Wire::new(4),
        /// 0 for the last delay, which is the window's early end.
        left: Reg = Reg::new(4),
        side: Flag,
        top_metric: Reg = Reg::new(METRIC_BITS),
        top_message: Reg = Reg::new(MAX_BITS),
        top_delay: SignedReg = SignedReg::new(4),
        /// The threshold at the usual strictness.
        thresholds: Mapper<Setting> = Mapper::numbers(THRESHOLD_BITS, |key: Setting| {
            threshold(key.n_bits, key.grade, key.extended) as usize
        }),
        /// What the timing search and the strictness add to it.
        margins: Mapper<Caution> =
            Mapper::numbers(7, |key: Caution| margin(key.window, key.strictness) as usize).in_logic(),
        raised: Reg = Reg::new(THRESHOLD_BITS),
        searches: Flag,
        wide: Flag,
        /// What a search or clipping adds in proportion.
        surcharge: Reg = Reg::new(THRESHOLD_BITS),
        limit: Reg = Reg::new(THRESHOLD_BITS + 1),
        above: Flag,
        passed: Flag,
        best_fit: Constant<Word> = constant(ones(FIT_BITS)),
        wide_window: Constant<Word> = constant(WIDE_WINDOW as u64),
        one: Constant<Int> = Constant::new(Int(1)),
    } with {
        _fraction: usize = SUM_FRACTION,
        _sign: usize = SUM_BITS - 1,
    }
}

impl Judge {
    /// Clocks from a pass's last fit to the next `pass`, or to `done`.
    pub const LATENCY: usize = 5;
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        for fraction in self._fraction..(self._fraction + 1) {
            self.whole.next = (self.sum.val() >> fraction).into();
        }
        self.fit.d.next = self.whole.val();
        if (self.whole.val() & !self.best_fit.val()).any() {
            self.fit.d.next = self.best_fit.val();
        }
        for sign in self._sign..(self._sign + 1) {
            if self.sum.val().get_bit(sign) {
                self.fit.d.next = 0.into();
            }
        }
        self.evidence.address.next = self.fit.q.val();
        self.adding.clear.next = self.reset.val();
        self.adding.x.next = self.fits.val();
        if self.adding.y.val() {
            self.metric.d.next = self.metric.q.val() + self.evidence.data.val();
            self.branch.d.next = self.branch.q.val() + 1;
        }
        if self.passing.q.val() {
            self.metric.d.next = 0.into();
            self.branch.d.next = 0.into();
        }
        self.summed.d.next =
            self.adding.y.val() && (self.branch.q.val() == ((self.cell.val().two_antennas.to_bits() << 1) | 1));

        self.tried_bits.next = self.tried.q.val().into();
        self.left.d.next = self.tried_bits.val() + self.query.val().window;
        self.judged.d.next = self.summed.q.val();
        self.better.d.next =
            self.summed.q.val() && (!self.tried_bits.val().any() || (self.metric.q.val() > self.top_metric.q.val()));
        if self.better.q.val() {
            self.top_metric.d.next = self.metric.q.val();
            self.top_message.d.next = self.message.val();
            self.top_delay.d.next = self.tried.q.val();
            self.passed.d.next = self.above.q.val();
            self.side.d.next = !self.side.q.val();
        }
        // The delays go 0, 1, -1, 2, -2 and so on.
        if self.judged.q.val() {
            self.tried.d.next = -self.tried.q.val();
            if self.tried.q.val() < self.one.val() {
                self.tried.d.next = self.one.val() - self.tried.q.val();
            }
        }
        if self.start.val() {
            self.tried.d.next = 0.into();
            self.side.d.next = false;
        }
        self.passing.d.next = self.start.val() || (self.judged.q.val() && self.left.q.val().any());
        self.finished.d.next = self.judged.q.val() && !self.left.q.val().any();
        if self.reset.val() {
            self.summed.d.next = false;
            self.judged.d.next = false;
            self.passing.d.next = false;
            self.finished.d.next = false;
        }

        self.thresholds.key.next.n_bits = self.query.val().n_bits;
        self.thresholds.key.next.grade = self.grade.val().into();
        self.thresholds.key.next.extended = self.cell.val().extended_cp;
        self.margins.key.next.window = self.query.val().window;
        self.margins.key.next.strictness = self.query.val().strictness;
        self.raised.d.next = self.thresholds.value.val() + self.margins.value.val();
        self.searches.d.next = self.query.val().window != 0;
        self.wide.d.next = self.wide_window.val() <= self.query.val().window;
        self.surcharge.d.next = 0.into();
        if self.clipped.val() {
            self.surcharge.d.next = self.thresholds.value.val();
        } else if self.wide.q.val() {
            self.surcharge.d.next = self.thresholds.value.val() >> 2;
        } else if self.searches.q.val() {
            self.surcharge.d.next = self.thresholds.value.val() >> 3;
        }
        self.limit.d.next = self.raised.q.val() + self.surcharge.q.val();
        if self.query.val().strictness == 0 {
            self.limit.d.next = 0.into();
        }
        self.above.d.next = self.metric.q.val() > self.limit.q.val();

        self.pass.next = self.passing.q.val();
        self.delay.next = self.tried.q.val();
        self.half.next = self.side.q.val();
        self.done.next = self.finished.q.val();
        self.detected.next = self.passed.q.val();
        self.best_metric.next = self.top_metric.q.val();
        self.best_message.next = self.top_message.q.val();
        self.best_delay.next = self.top_delay.q.val();
    }
}
