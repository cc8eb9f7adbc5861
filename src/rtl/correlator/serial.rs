use super::detector::Detector;
use super::plan::Plan;
use crate::rtl::parts::gather::Gather;
use crate::rtl::prelude::*;

block! {
    /// The detector behind the adapter for one soft value per beat. `k` and `threshold` come from the first beat.
    pub struct SerialDetector(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(k_bits),
        pub threshold: Wire<In> = Wire::new(threshold_bits),
        pub soft: SignedWire<In> = SignedWire::new(plan.soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(detector.decoded.width()),
        pub metric: SignedWire<Out> = SignedWire::new(detector.metric.width()),
        pub coset: Optional<Wire<Out>> =
            Optional::when(detector.coset.count() == 1, || Wire::new(detector.coset.width())),
        gather: Gather = Gather::new(plan.code.n(), plan.soft_bits),
        detector: Detector = detector,
        frame_k: Reg = Reg::new(k_bits),
        frame_threshold: Reg = Reg::new(threshold_bits),
    } where {
        let detector = Detector::new(plan);
        let (k_bits, threshold_bits) = (detector.k.width(), detector.threshold.width());
    }
}

impl Logic for SerialDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.gather.in_valid.next = self.in_valid.val();
        self.gather.in_last.next = self.in_last.val();
        self.gather.value.next = self.soft.val();
        self.in_ready.next = self.gather.in_ready.val();
        if self.gather.starting.val() {
            self.frame_k.d.next = self.k.val();
            self.frame_threshold.d.next = self.threshold.val();
        }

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
