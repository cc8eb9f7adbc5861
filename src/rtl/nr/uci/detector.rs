use super::combiner::Combiner;
use super::gauge::{Gauge, Limit};
use super::intake::Intake;
use super::reader::Reader;
use super::verdict::{FLIGHT_BITS, Verdict};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::correlator::{Detector, SerialDetector};
use crate::rtl::prelude::*;
use crate::spec::dtx::{Rule, noise_bits};
use crate::spec::nr::uci::{COMBINED_BITS, MAX_K, MAX_SHORT_K, two_bit_code};
use crate::spec::reed_muller::rm32;

block! {
    /// The detector: a packet of `e` soft values in, one per clock; the most likely message out.
    ///
    /// `k`, `qm` and `noise` come from the first beat. One frame is summed while the last is read out and the one
    /// before that is searched. With a `rule` it has a DTX stage, and reports the metric and the limit.
    pub struct UciDetector(bank: usize, soft_bits: usize, rule: Option<Rule>) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub qm: Wire<In> = Wire::new(8),
        pub soft: SignedWire<In> = SignedWire::new(soft_bits),
        pub noise: Optional<Wire<In>> = Optional::when(staged && rule.given, || Wire::new(noise_bits(soft_bits))),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(MAX_K),
        pub metric: Optional<Wire<Out>> = Optional::when(staged, || Wire::new(metric_bits)),
        pub limit: Optional<Wire<Out>> = Optional::when(staged, || Wire::new(metric_bits)),
        intake: Intake = Intake::new(soft_bits),
        arithmetic: Optional<Limit> = Optional::when(staged, || limit(&gauge(), rule)),
        gauge: Optional<Gauge> = Optional::when(staged, gauge),
        verdict: Optional<Verdict> =
            Optional::when(staged, || Verdict::new(metric_bits, long.metric_bits(), reader.shift.width())),
        reader: Reader = reader,
        long_code: SerialDetector = SerialDetector::new(&long),
        short_code: SerialDetector = SerialDetector::new(&short),
        flowing: Signal<Local, Bit>,
        /// The frames of the long code on their way. One of a short code would overtake them, and so waits.
        longs: Reg = Reg::new(FLIGHT_BITS),
        long_taken: Flag,
        long_left: Flag,
        no_longs: Flag,
        // The result of either code.
        found: Signal<Local, Bit>,
        refused: Signal<Local, Bit>,
        silent: Signal<Local, Bit>,
        message: Wire<Local> = Wire::new(MAX_K),
        scaled: Wire<Local> = Wire::new(long.metric_bits()),
    } where {
        let ([short, long], staged, rule) = (Self::plans(bank), rule.is_some(), rule.unwrap_or_default());
        let (reader, metric_bits) = (Reader::new(soft_bits, staged), Combiner::sum_bits(soft_bits));
        let [value, counted, _] = Intake::stages();
        let gauge = || Gauge::new(soft_bits, [value, counted]);
    }
}

fn limit(gauge: &Gauge, rule: Rule) -> Limit {
    let reading = Reader::clocks(false, true) as usize;
    let limit = Limit::new(gauge, rule, reading);
    assert!(limit.latency() <= reading, "the limit takes {} clocks, and the frame is read sooner", limit.latency());
    limit
}

impl UciDetector {
    /// The plans of the two-bit code and of the (32,O) code.
    pub fn plans(bank: usize) -> [Plan; 2] {
        [Plan::new(&two_bit_code(), 2, COMBINED_BITS), Plan::new(&rm32(), bank, COMBINED_BITS)]
    }

    /// For frames of `e` values and `k` bits: the clocks from one to the next, and from a first beat to its result.
    pub fn clocks(bank: usize, staged: bool, k: usize, e: usize) -> (u64, u64) {
        let short = k <= MAX_SHORT_K;
        let (plan, reading) = (&Self::plans(bank)[usize::from(!short)], Reader::clocks(short, staged));
        let steps = e - 1 + Intake::stages()[2] + Reader::LATENCY + if staged { Verdict::LATENCY } else { 0 };
        let search = Detector::latency(plan) - 1 + plan.passes(k);
        ((e as u64 + 1).max(reading).max(plan.passes(k)), steps as u64 + reading + search)
    }
}

impl Logic for UciDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.intake.in_valid.next = self.in_valid.val();
        self.intake.in_last.next = self.in_last.val();
        self.intake.k.next = self.k.val();
        self.intake.qm.next = self.qm.val();
        self.intake.soft.next = self.soft.val();
        self.intake.taken.next = self.reader.taking.val();
        self.in_ready.next = self.intake.in_ready.val();

        self.flowing.next = self.long_code.in_ready.val() && self.short_code.in_ready.val();
        self.reader.writing.next = self.intake.in_ready.val();
        self.reader.counted.next = self.intake.counted.val();
        self.reader.sum.next = self.intake.sum.val();
        self.reader.ending.next = self.intake.ending.val();
        self.reader.enable.next = self.flowing.val();
        self.reader.in_valid.next = self.intake.done.val() && (self.no_longs.q.val() || !self.intake.frame.val().short);
        self.reader.frame.next = self.intake.frame.val();
        self.reader.excess.next = self.intake.excess.val();
        self.reader.filled.next = self.intake.filled.val();
        // The count may lag, since the reader is busy with a long frame for far longer.
        self.long_taken.d.next = self.reader.taking.val() && !self.intake.frame.val().short;
        self.long_left.d.next = self.long_code.out_valid.val() && self.out_ready.val();
        self.longs.d.next = self.longs.q.val() + self.long_taken.q.val().to_bits() - self.long_left.q.val().to_bits();
        self.no_longs.d.next = !self.longs.q.val().any();
        if self.reset.val() {
            self.long_taken.d.next = false;
            self.long_left.d.next = false;
            self.longs.d.next = 0.into();
        }

        self.long_code.in_valid.next =
            self.reader.out_valid.val() && self.flowing.val() && !self.reader.item.val().short;
        self.long_code.in_last.next = self.reader.item.val().last;
        self.long_code.k.next = self.reader.item.val().k.into();
        self.long_code.threshold.next = 0.into();
        self.long_code.soft.next = self.reader.scaled.val();
        self.long_code.out_ready.next = self.out_ready.val();
        self.short_code.in_valid.next =
            self.reader.out_valid.val() && self.flowing.val() && self.reader.item.val().short;
        self.short_code.in_last.next = self.reader.item.val().last;
        self.short_code.k.next = self.reader.item.val().k.into();
        self.short_code.threshold.next = 0.into();
        self.short_code.soft.next = self.reader.scaled.val();
        self.short_code.out_ready.next = self.out_ready.val();

        self.found.next = self.long_code.out_valid.val() || self.short_code.out_valid.val();
        if self.short_code.out_valid.val() {
            self.refused.next = self.short_code.error.val();
            self.silent.next = self.short_code.dtx.val();
            self.message.next = self.short_code.decoded.val();
            self.scaled.next = self.short_code.metric.val().into();
        } else {
            self.refused.next = self.long_code.error.val();
            self.silent.next = self.long_code.dtx.val();
            self.message.next = self.long_code.decoded.val();
            self.scaled.next = self.long_code.metric.val().into();
        }
        self.out_valid.next = self.found.val();
        self.error.next = self.refused.val();
        self.dtx.next = self.silent.val();
        self.decoded.next = self.message.val();

        for _present in 0..self.gauge.count() {
            self.gauge.enable.next = self.intake.in_ready.val();
            self.gauge.starting.next = self.intake.starting.val();
            self.gauge.noise.next = 0.into();
            self.gauge.value.next = self.intake.value.val();
            self.gauge.counted.next = self.intake.counted.val();
            self.arithmetic.taken.next = self.reader.taking.val();
            self.arithmetic.k.next = self.intake.frame.val().k.into();
            self.arithmetic.energy.next = self.gauge.energy.val();
            self.arithmetic.excess.next = self.gauge.excess.val();
            self.arithmetic.magnitude.next = self.gauge.magnitude.val();
            self.arithmetic.count.next = self.gauge.count.val();
            self.arithmetic.noise.next = self.gauge.frame_noise.val();
            self.verdict.frame_limit.next = self.arithmetic.limit.val();
        }
        for _present in 0..self.noise.count() {
            self.gauge.noise.next = self.noise.val();
        }
        for _present in 0..self.verdict.count() {
            self.verdict.sent.next = self.reader.finishing.val();
            self.verdict.shift.next = self.reader.shift.val();
            self.verdict.in_valid.next = self.found.val();
            self.verdict.in_error.next = self.refused.val();
            self.verdict.message.next = self.message.val();
            self.verdict.scaled.next = self.scaled.val();
            self.out_valid.next = self.verdict.out_valid.val();
            self.error.next = self.verdict.error.val();
            self.dtx.next = self.verdict.dtx.val();
            self.decoded.next = self.verdict.decoded.val();
            self.metric.next = self.verdict.metric.val();
            self.limit.next = self.verdict.limit.val();
        }
    }
}
