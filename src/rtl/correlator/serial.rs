//! The detector behind the adapter for one soft value per beat. `k` and `threshold` come from the first beat.

use super::detector::Detector;
use super::plan::Plan;
use crate::rtl::parts::gather::Gather;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct SerialDetector {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_last: Signal<In, Bit>,
    pub k: Wire<In>,
    pub threshold: Wire<In>,
    pub soft: SignedWire<In>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub dtx: Signal<Out, Bit>,
    pub decoded: Wire<Out>,
    pub metric: SignedWire<Out>,
    pub coset: Optional<Wire<Out>>,
    gather: Gather,
    detector: Detector,
    frame_k: Reg,
    frame_threshold: Reg,
}
ports!(SerialDetector: in_last, k, threshold, soft, error, dtx, decoded, metric, coset);

impl SerialDetector {
    pub fn new(plan: &Plan) -> Self {
        let detector = Detector::new(plan);
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_last: Signal::default(),
            k: Wire::new(detector.k.width()),
            threshold: Wire::new(detector.threshold.width()),
            soft: SignedWire::new(plan.soft_bits),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            dtx: Signal::default(),
            decoded: Wire::new(detector.decoded.width()),
            metric: SignedWire::new(detector.metric.width()),
            coset: Optional::when(detector.coset.count() == 1, || Wire::new(detector.coset.width())),
            gather: Gather::new(plan.code.n(), plan.soft_bits),
            frame_k: Reg::new(detector.k.width()),
            frame_threshold: Reg::new(detector.threshold.width()),
            detector,
        }
    }
}

impl Logic for SerialDetector {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, gather, detector);
        dff_setup!(self, clock, frame_k, frame_threshold);
        self.gather.reset.next = self.reset.val();
        self.gather.in_valid.next = self.in_valid.val();
        self.gather.in_last.next = self.in_last.val();
        self.gather.value.next = self.soft.val();
        self.in_ready.next = self.gather.in_ready.val();
        if self.gather.starting.val() {
            self.frame_k.d.next = self.k.val();
            self.frame_threshold.d.next = self.threshold.val();
        }

        self.detector.reset.next = self.reset.val();
        self.detector.in_valid.next = self.gather.out_valid.val();
        self.gather.out_ready.next = self.detector.in_ready.val();
        for i in 0..self.gather.frame.len() {
            self.detector.soft[i].next = self.gather.frame[i].val();
        }
        self.detector.threshold.next = self.frame_threshold.q.val();
        // The detector refuses k = 0, which keeps a short or long frame's error in its place in the order.
        if self.gather.intact.val() {
            self.detector.k.next = self.frame_k.q.val();
        } else {
            self.detector.k.next = 0.into();
        }

        self.detector.out_ready.next = self.out_ready.val();
        self.out_valid.next = self.detector.out_valid.val();
        self.error.next = self.detector.error.val();
        self.dtx.next = self.detector.dtx.val();
        self.decoded.next = self.detector.decoded.val();
        self.metric.next = self.detector.metric.val();
        for _present in 0..self.coset.count() {
            self.coset.next = self.detector.coset.val();
        }
    }
}
