use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{ENERGY_BITS, RATIO_FRACTION};

block! {
    /// A traffic-to-pilot ratio as an energy: times the pilot's, one bit per clock, and saturated.
    pub struct Ratio {
        pub clock: Signal<In, Clock>,
        /// Takes the inputs.
        pub load: Signal<In, Bit>,
        pub ratio: Wire<In> = Wire::new(ENERGY_BITS),
        pub pilot: Wire<In> = Wire::new(ENERGY_BITS),
        /// With the ratio's bits after the point.
        pub energy: Wire<Out> = Wire::new(ENERGY_BITS + RATIO_FRACTION),
        held_pilot: Reg = Reg::new(ENERGY_BITS),
        /// The product so far, above the ratio's bits that are still to come.
        product: Reg = Reg::new(2 * ENERGY_BITS),
        sum: Wire<Local> = Wire::new(ENERGY_BITS + 1),
        count: Reg = Reg::new(5),
        largest: Constant<Word> = constant(ones(ENERGY_BITS + RATIO_FRACTION)),
    }
}

impl Ratio {
    /// Clocks from the last `load` to `energy`.
    pub const LATENCY: usize = ENERGY_BITS + 1;
}

impl Logic for Ratio {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = self.product.q.val() >> 16;
        if self.product.q.val().get_bit(0) {
            self.sum.next = (self.product.q.val() >> 16) + self.held_pilot.q.val();
        }
        if self.load.val() {
            self.held_pilot.d.next = self.pilot.val();
            self.product.d.next = self.ratio.val();
            self.count.d.next = 0.into();
        } else if !self.count.q.val().get_bit(4) {
            self.product.d.next = (self.sum.val() << 15) | self.product.q.val().get_bits::<15>(1);
            self.count.d.next = self.count.q.val() + 1;
        }
        self.energy.next = self.product.q.val();
        for top in self.energy.width()..(self.energy.width() + 1) {
            if (self.product.q.val() >> top).any() {
                self.energy.next = self.largest.val();
            }
        }
    }
}
