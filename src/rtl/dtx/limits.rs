//! The arithmetic of the two DTX rules, exact and rounded down. Each gives a limit per clock.

use super::product::Product;
use super::root::Root;
use crate::rtl::prelude::*;
use crate::spec::dtx::{FRACTION_BITS, GIVEN_FRACTION_BITS, RATIO_FRACTION_BITS, SIGMA_BITS, Tests};

const RATIO_BITS: usize = RATIO_FRACTION_BITS + 1;

/// The factor above the ratio, as [`BlindLimit`] takes them from a table.
pub fn pack_tests(tests: Tests) -> u64 {
    tests.factor << RATIO_BITS | tests.ratio
}

/// The largest inputs of a [`BlindLimit`].
#[derive(Clone, Copy)]
pub struct Reach {
    /// The values in a frame, and their largest magnitude.
    pub length: u64,
    pub value: u64,
    pub factor: u64,
}

impl Reach {
    pub fn energy(self) -> u64 {
        self.magnitude() * self.value
    }

    pub fn magnitude(self) -> u64 {
        self.length * self.value
    }

    pub fn tests_bits(self) -> usize {
        bits_for(self.factor) + RATIO_BITS
    }

    fn root_bits(self) -> usize {
        bits_for(((self.factor * self.energy()) >> FRACTION_BITS).isqrt())
    }

    fn root_delay(self) -> usize {
        Product::latency(bits_for(self.factor)) + Root::latency(self.root_bits())
    }
}

block! {
    /// The lower of `sqrt(factor * energy)` and `ratio * magnitude`.
    ///
    /// Inputs that are `held` until the limit is read spare the delay that keeps the two in step.
    pub struct BlindLimit(reach: Reach, held: bool) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub energy: Wire<In> = Wire::new(bits_for(reach.energy())),
        pub magnitude: Wire<In> = Wire::new(magnitude_bits),
        /// The factor above the ratio.
        pub tests: Wire<In> = Wire::new(reach.tests_bits()),
        pub limit: Wire<Out> = Wire::new(reach.root_bits()),
        scaled_energy: Product = Product::new(reach.energy(), bits_for(reach.factor)),
        root: Root = Root::new(reach.root_bits()),
        scaled_magnitude: Product = Product::new(reach.magnitude(), RATIO_BITS),
        by_magnitude: Delay<Word> = Delay::new(magnitude_bits, wait),
        lower: Reg = Reg::new(reach.root_bits()),
    } where {
        let magnitude_bits = bits_for(reach.magnitude());
        let wait = if held { 1 } else { reach.root_delay() - Product::latency(RATIO_BITS) };
    }
}

impl BlindLimit {
    pub fn latency(reach: Reach) -> usize {
        reach.root_delay() + 1
    }
}

impl Logic for BlindLimit {
    #[hdl_gen]
    fn update(&mut self) {
        self.scaled_energy.x.next = self.energy.val();
        for ratio_bits in RATIO_BITS..(RATIO_BITS + 1) {
            self.scaled_energy.by.next = self.tests.val() >> ratio_bits;
        }
        for fraction in FRACTION_BITS..(FRACTION_BITS + 1) {
            self.root.x.next = self.scaled_energy.y.val() >> fraction;
        }
        self.scaled_magnitude.x.next = self.magnitude.val();
        self.scaled_magnitude.by.next = self.tests.val();
        for fraction in RATIO_FRACTION_BITS..(RATIO_FRACTION_BITS + 1) {
            self.by_magnitude.x.next = self.scaled_magnitude.y.val() >> fraction;
        }
        if self.enable.val() {
            self.lower.d.next = self.root.y.val();
            if self.by_magnitude.y.val() < self.root.y.val() {
                self.lower.d.next = self.by_magnitude.y.val();
            }
        }
        self.limit.next = self.lower.q.val();
    }
}

block! {
    /// `noise * root * sigmas`: so many standard deviations of a metric.
    pub struct GivenLimit(noise_bits: usize, largest_root: u64) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub noise: Wire<In> = Wire::new(noise_bits),
        /// The square root of the frame's length.
        pub root: Wire<In> = Wire::new(bits_for(largest_root)),
        /// Read [`GivenLimit::sigmas_delay`] clocks after the other two.
        pub sigmas: Wire<In> = Wire::new(SIGMA_BITS),
        pub limit: Wire<Out> = Wire::new(bits_for((largest * ones(SIGMA_BITS)) >> GIVEN_FRACTION_BITS)),
        deviation: Product = Product::new(largest_root, noise_bits),
        scaled: Product = Product::new(largest, SIGMA_BITS),
    } where {
        let largest = largest_root * ones(noise_bits);
    }
}

impl GivenLimit {
    pub fn sigmas_delay(noise_bits: usize) -> usize {
        Product::latency(noise_bits)
    }

    pub fn latency(noise_bits: usize) -> usize {
        Self::sigmas_delay(noise_bits) + Product::latency(SIGMA_BITS)
    }
}

impl Logic for GivenLimit {
    #[hdl_gen]
    fn update(&mut self) {
        self.deviation.x.next = self.root.val();
        self.deviation.by.next = self.noise.val();
        self.scaled.x.next = self.deviation.y.val();
        self.scaled.by.next = self.sigmas.val();
        for fraction in GIVEN_FRACTION_BITS..(GIVEN_FRACTION_BITS + 1) {
            self.limit.next = self.scaled.y.val() >> fraction;
        }
    }
}
