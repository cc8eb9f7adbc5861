mod generators;
mod noise;
mod source;

use super::correlator::SerialDetector;
use super::correlator::plan::Plan;
use super::prelude::*;
use crate::spec::noise::MAGNITUDE_BITS;
use generators::Xorshift;
use source::Source;

/// A request has fewer than 2^this frames: 5 s at full speed.
pub const FRAME_BITS: usize = 24;

states!(Step: Idle, Check, Run, Report);

block! {
    /// The on-chip tester: message source, encoder, Gaussian noise, detector and counters. One soft value per clock.
    pub struct Tester(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub amplitude: Wire<In> = Wire::new(MAGNITUDE_BITS),
        pub frames: Wire<In> = Wire::new(FRAME_BITS),
        pub seed: Vec<Wire<In>> = wires(4, 32),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub block_errors: Wire<Out> = Wire::new(FRAME_BITS),
        pub metric_sum: Wire<Out> = Wire::new(16),
        source: Source = Source::new(&plan.code, plan.soft_bits),
        detector: SerialDetector = SerialDetector::new(plan),
        /// Makes the messages again, in step with the results.
        expected: Xorshift,
        step: Register<Step>,
        idle: Flag,
        /// Holds the source and the detector in reset, which drops the frames that were made ahead.
        stopped: Flag,
        bad: Flag,
        length: Reg = Reg::new(bits_for(max_k as u64)),
        used: Reg = Reg::new(max_k),
        left: Reg = Reg::new(FRAME_BITS),
        decided: Flag,
        wrong: Flag,
        metric: Reg = Reg::new(plan.metric_bits()),
        errors: Reg = Reg::new(FRAME_BITS),
        metrics: Reg = Reg::new(16),
        max_k: Constant<Word> = constant(max_k as u64),
        all: Constant<Word> = constant(ones(max_k)),
    } where {
        let max_k = plan.code.max_k();
    }
}

impl Tester {
    /// The clocks that it adds to the detector's latency.
    pub const OVERHEAD: u64 = 5 + Source::LATENCY;
}

impl Logic for Tester {
    #[hdl_gen]
    fn update(&mut self) {
        self.decided.d.next = self.detector.out_valid.val() && !self.stopped.q.val();
        self.wrong.d.next =
            self.detector.dtx.val() || (self.detector.decoded.val() != (self.expected.value.val() & self.used.q.val()));
        self.metric.d.next = self.detector.metric.val().into();
        if self.idle.q.val() {
            self.bad.d.next = !self.k.val().any() || (self.k.val() > self.max_k.val()) || !self.frames.val().any();
            self.length.d.next = self.k.val();
            self.left.d.next = self.frames.val();
            self.errors.d.next = 0.into();
            self.metrics.d.next = 0.into();
        } else if self.decided.q.val() {
            self.left.d.next = self.left.q.val() - 1;
            self.errors.d.next = self.errors.q.val() + self.wrong.q.val().to_bits();
            self.metrics.d.next = self.metrics.q.val() + self.metric.q.val();
        }
        self.used.d.next = !(self.all.val() << self.length.q.val());

        match self.step.q.val() {
            Step::Idle => {
                if self.in_valid.val() {
                    self.idle.d.next = false;
                    self.step.d.next = Step::Check;
                }
            }
            Step::Check => {
                self.stopped.d.next = self.bad.q.val();
                self.step.d.next = Step::Run;
            }
            Step::Run => {
                if self.bad.q.val() || !self.left.q.val().any() {
                    self.stopped.d.next = true;
                    self.step.d.next = Step::Report;
                }
            }
            _ => {
                if self.out_ready.val() {
                    self.idle.d.next = true;
                    self.step.d.next = Step::Idle;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Idle;
            self.idle.d.next = true;
            self.stopped.d.next = true;
            self.decided.d.next = false;
        }

        self.source.load.next = self.idle.q.val();
        self.source.reset.next = self.stopped.q.val();
        self.source.amplitude.next = self.amplitude.val();
        for i in 0..self.seed.len() {
            self.source.seed[i].next = self.seed[i].val();
        }
        self.source.used.next = self.used.q.val();
        self.source.out_ready.next = self.detector.in_ready.val();
        self.detector.reset.next = self.stopped.q.val();
        self.detector.in_valid.next = self.source.out_valid.val();
        self.detector.in_last.next = self.source.out_last.val();
        self.detector.soft.next = self.source.soft.val();
        self.detector.k.next = self.length.q.val();
        self.detector.threshold.next = 0.into();
        self.detector.out_ready.next = true;
        self.expected.load.next = self.idle.q.val();
        self.expected.seed.next = self.seed[3].val();
        self.expected.step.next = self.decided.q.val();

        self.in_ready.next = self.idle.q.val();
        self.out_valid.next = self.step.q.val() == Step::Report;
        self.error.next = self.bad.q.val();
        self.block_errors.next = self.errors.q.val();
        self.metric_sum.next = self.metrics.q.val();
    }
}
