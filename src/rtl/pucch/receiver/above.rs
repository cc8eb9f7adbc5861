use super::products::METRIC_BITS;
use crate::rtl::prelude::*;

/// A bound can be a bit longer than any metric.
pub const BOUND_BITS: usize = METRIC_BITS + 1;

block! {
    /// Compares two metrics by halves, since a carry chain of the whole width misses 100 MHz. Latency 1.
    pub struct Above {
        pub clock: Signal<In, Clock>,
        pub metric: Wire<In> = Wire::new(METRIC_BITS),
        /// Inverted, so that "higher" is the carry of a plain sum.
        pub not_bound: Wire<In> = Wire::new(BOUND_BITS),
        pub above: Signal<Out, Bit>,
        sum: Wire<Local> = Wire::new(19),
        low_above: Flag,
        high_above: Flag,
        high_reaches: Flag,
    }
}

impl Logic for Above {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.metric.val().get_bits::<16>(0) + self.not_bound.val().get_bits::<16>(0);
        self.low_above.d.next = self.sum.val().get_bit(16);
        self.sum.next = (self.metric.val() >> 16) + (self.not_bound.val() >> 16);
        self.high_above.d.next = self.sum.val().get_bit(17);
        self.sum.next = ((self.metric.val() >> 15) | 1) + ((self.not_bound.val() >> 15) | 1);
        self.high_reaches.d.next = self.sum.val().get_bit(18);
        self.above.next = self.high_above.q.val() || (self.high_reaches.q.val() && self.low_above.q.val());
    }
}
