use super::products::{LEAK_BITS, METRIC_BITS};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::pucch::receiver::{
    FACTOR_BITS, FACTOR_FRACTION, FAINTEST, ROUNDING_SHIFT, ack_factor, cqi_factors, fixed_factor,
};

/// The widths of a sum over subcarriers, and of any measure of noise.
pub const ENERGY_BITS: usize = 27;
const NOISE_BITS: usize = 30;

word! {
    /// What the threshold of format 1 depends on.
    struct AckKey {
        level: usize = 0..4,
        two_antennas: bool = 4..5,
        extended: bool = 5..6,
        shortened: bool = 6..7,
        /// Those of the mixed block; 0 elsewhere.
        shifts: usize = 7..10,
    }
}

word! {
    /// What the two thresholds of format 2 depend on.
    struct CqiKey {
        level: usize = 0..5,
        two_antennas: bool = 5..6,
        extended: bool = 6..7,
        shortened: bool = 7..8,
        second: bool = 8..9,
    }
}

fn ack_table() -> Rom<AckKey> {
    Rom::of(FACTOR_BITS, |AckKey { level, two_antennas, extended, shortened, shifts }| {
        Word(fixed_factor(ack_factor(level, 1 + usize::from(two_antennas), extended, shortened, shifts)))
    })
}

fn cqi_table() -> Rom<CqiKey> {
    Rom::of(FACTOR_BITS, |CqiKey { level, two_antennas, extended, shortened, second }| {
        Word(fixed_factor(cqi_factors(level, 1 + usize::from(two_antennas), extended, shortened)[usize::from(second)]))
    })
}

block! {
    /// Keeps the block's noise and energy, and multiplies the noise by the factor for a query, a bit per clock.
    pub struct Threshold {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub power: Wire<In> = Wire::new(METRIC_BITS),
        /// `power` is the noise on all shifts (bit 0), the energy (bit 1) or the noise of a mixed block (bit 2).
        pub measuring: Wire<In> = Wire::new(3),
        pub two_antennas: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub n_cs: Wire<In> = Wire::new(3),
        pub format: Wire<In> = Wire::new(3),
        pub cqi_len: Wire<In> = Wire::new(4),
        pub last_resource: Wire<In> = Wire::new(2),
        pub strictness: Wire<In> = Wire::new(2),
        pub reach: Wire<In> = Wire::new(3),
        pub mixed: Signal<In, Bit>,

        /// Format 2 has no threshold until its last pass, when `power` has the energy on its shift.
        pub start: Signal<In, Bit>,
        pub confirming: Signal<In, Bit>,
        /// High for the one clock on which `threshold` is the first, and for that on which it is the second of format
        /// 2.
        pub done: Signal<Out, Bit>,
        pub second_done: Signal<Out, Bit>,
        pub threshold: Wire<Out> = Wire::new(METRIC_BITS),
        pub block_energy: Wire<Out> = Wire::new(ENERGY_BITS),
        /// What the leakage is counted up from.
        pub floor: Wire<Out> = Wire::new(LEAK_BITS),
        whole_noise: Reg = Reg::new(ENERGY_BITS),
        energy: Reg = Reg::new(ENERGY_BITS),
        mixed_noise: Reg = Reg::new(NOISE_BITS),
        noise: Reg = Reg::new(NOISE_BITS),
        addend: Reg = Reg::new(NOISE_BITS),
        // The level, from the hypotheses of each kind.
        messages: Reg = Reg::new(4),
        resources: Reg = Reg::new(2),
        delays: Reg = Reg::new(2),
        hypotheses: Reg = Reg::new(5),
        level: Reg = Reg::new(5),
        /// The threshold over the noise for format 1.
        ack_factors: Rom<AckKey> = ack_table(),
        /// Those for format 2.
        cqi_factors: Rom<CqiKey> = cqi_table(),
        shifts: Wire<Local> = Wire::new(3),
        factor: Reg = Reg::new(FACTOR_BITS),
        product: Reg = Reg::new(METRIC_BITS + FACTOR_FRACTION + 2),
        overflowed: Flag,
        overflows: Signal<Local, Bit>,
        finished: Delay<bool> = Delay::new(1, FACTOR_BITS + 2),
        second_finished: Delay<bool> = Delay::new(1, FACTOR_BITS + 2),
        second_next: Flag,
        fraction: Constant<Word> = constant(FACTOR_FRACTION as u64),
        faintest: Constant<Word> = constant(FAINTEST),
        highest: Constant<Word> = constant(ones(METRIC_BITS)),
        rounding_shift: Constant<Word> = constant(ROUNDING_SHIFT as u64),
    }
}

impl Logic for Threshold {
    #[hdl_gen]
    fn update(&mut self) {
        if self.measuring.val().get_bit(0) {
            self.whole_noise.d.next = self.power.val();
        }
        if self.measuring.val().get_bit(1) {
            self.energy.d.next = self.power.val();
        }
        if self.measuring.val().get_bit(2) {
            self.mixed_noise.d.next = self.power.val();
        }
        self.floor.next = self.energy.q.val() >> self.rounding_shift.val();
        self.block_energy.next = self.energy.q.val();

        self.messages.d.next = self.format.val() & 2;
        if self.format.val().get_bit(2) {
            self.messages.d.next = self.cqi_len.val() + (self.format.val() & 3);
        }
        self.resources.d.next = self.last_resource.val();
        if self.last_resource.val() == 3 {
            self.resources.d.next = 2.into();
        }
        self.delays.d.next = self.reach.val();
        if self.reach.val().get_bit(2) {
            self.delays.d.next = 3.into();
        }
        self.hypotheses.d.next = self.messages.q.val() + self.resources.q.val() + self.delays.q.val();
        self.level.d.next = self.hypotheses.q.val() + ((self.strictness.val() - 1) << 2);

        self.shifts.next = 0.into();
        if self.mixed.val() {
            self.shifts.next = self.n_cs.val();
        }
        self.ack_factors.address.next.level = self.level.q.val().into();
        self.ack_factors.address.next.two_antennas = self.two_antennas.val();
        self.ack_factors.address.next.extended = self.extended.val();
        self.ack_factors.address.next.shortened = self.shortened.val();
        self.ack_factors.address.next.shifts = self.shifts.val().into();
        self.cqi_factors.address.next.level = self.level.q.val().into();
        self.cqi_factors.address.next.two_antennas = self.two_antennas.val();
        self.cqi_factors.address.next.extended = self.extended.val();
        self.cqi_factors.address.next.shortened = self.shortened.val();
        self.cqi_factors.address.next.second = self.second_next.q.val();

        self.overflows.next = self.overflowed.q.val() || (self.product.q.val() >> 38).any();
        self.overflowed.d.next = self.overflows.val();
        self.factor.d.next = self.factor.q.val() << 1;
        self.addend.d.next = 0.into();
        if self.factor.q.val().get_bit(15) {
            self.addend.d.next = self.noise.q.val();
        }
        self.product.d.next = (self.product.q.val() << 1) + self.addend.q.val();
        if self.start.val() || self.finished.y.val() {
            self.second_next.d.next = !self.second_next.q.val();
            self.overflowed.d.next = false;
            self.addend.d.next = 0.into();
            self.product.d.next = 0.into();
            self.noise.d.next = self.whole_noise.q.val();
            if self.mixed.val() {
                self.noise.d.next = self.mixed_noise.q.val();
            }
            self.factor.d.next = self.ack_factors.data.val();
            if self.format.val().get_bit(2) {
                self.noise.d.next = self.power.val();
                self.factor.d.next = self.cqi_factors.data.val();
            }
            if self.second_next.q.val() {
                self.noise.d.next = self.energy.q.val();
            }
            if !self.strictness.val().any() || (self.format.val().get_bit(2) && !self.confirming.val()) {
                self.factor.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.second_next.d.next = false;
        }

        self.finished.clear.next = self.reset.val();
        self.finished.x.next = self.start.val();
        self.done.next = self.finished.y.val();
        self.second_finished.clear.next = self.reset.val();
        self.second_finished.x.next = self.finished.y.val();
        self.second_done.next = self.second_finished.y.val();
        self.threshold.next = (self.product.q.val() >> self.fraction.val()) | self.faintest.val();
        if self.overflows.val() {
            self.threshold.next = self.highest.val();
        }
    }
}
