use super::best::Best;
use crate::rtl::prelude::*;

block! {
    /// Holds the highest metric of a run of passes against the DTX stage's limit and a fixed threshold.
    ///
    /// The outputs come `1 + wait` clocks after the last pass; `wait` is 1 or more.
    pub struct Verdict(metric_bits: usize, wait: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// This pass starts a run.
        pub first: Signal<In, Bit>,
        /// An unfolded bank's: the top bit is set unless the metric is negative.
        pub score: Wire<In> = Wire::new(metric_bits + 1),
        /// Counts with a run's last pass.
        pub pass_limit: Wire<In> = Wire::new(metric_bits),
        /// Read a clock after the last pass.
        pub threshold: Wire<In> = Wire::new(metric_bits),
        pub heard: Signal<Out, Bit>,
        /// 0 if no metric was positive.
        pub metric: Wire<Out> = Wire::new(metric_bits),
        pub limit: Wire<Out> = Wire::new(metric_bits),
        peak: Best = Best::new(metric_bits + 1, 1),
        last_limit: Reg = Reg::new(metric_bits),
        offset: Constant<Word> = constant(1 << metric_bits),
        above: Delay<Word> = Delay::new(2, wait),
        late_metric: Delay<Word> = Delay::new(metric_bits, wait),
        late_limit: Delay<Word> = Delay::new(metric_bits, wait),
    }
}

impl Logic for Verdict {
    #[hdl_gen]
    fn update(&mut self) {
        self.peak.first.next = self.first.val();
        self.peak.pass_score.next = self.score.val();
        self.peak.pass_tag.next = 0.into();
        if self.enable.val() {
            self.last_limit.d.next = self.pass_limit.val();
        }

        self.above.x.next = ((self.peak.score.val() > (self.last_limit.q.val() | self.offset.val())).to_bits() << 1)
            | (self.peak.score.val() > (self.threshold.val() | self.offset.val())).to_bits();
        self.heard.next = self.above.y.val() == 3;
        self.late_metric.x.next = 0.into();
        if (self.peak.score.val() & self.offset.val()).any() {
            self.late_metric.x.next = self.peak.score.val();
        }
        self.metric.next = self.late_metric.y.val();
        self.late_limit.x.next = self.last_limit.q.val();
        self.limit.next = self.late_limit.y.val();
    }
}
