use super::combiner::{Combiner, Turn};
use crate::rtl::dtx::{BlindLimit, GivenLimit, Reach, Root, pack_tests};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::dtx::{NOISE_FRACTION_BITS, Rule, SIGMA_BITS, noise_bits, root_of};
use crate::spec::nr::uci::{E_BITS, EXACT_LENGTHS, LENGTH_CLASSES, MAX_E, MAX_K, class_lengths};

const CLASS_BITS: usize = LENGTH_CLASSES.ilog2() as usize;
const EXACT_BITS: usize = EXACT_LENGTHS.ilog2() as usize;
/// Those that have classes of their own.
const OCTAVES: usize = (LENGTH_CLASSES - EXACT_LENGTHS) / 4;

/// A bad request has a `k` of 0, no words and so a limit of 0.
fn words(k: usize) -> usize {
    if k == 0 { 0 } else { 1 << k }
}

block! {
    /// A frame's DTX limit from its own values, as they were before their repeats were added up.
    pub struct BlindGauge(soft_bits: usize, rule: Rule) {
        pub clock: Signal<In, Clock>,
        /// The intake moves on this clock. The rest are its outputs.
        pub moving: Signal<In, Bit>,
        pub value: SignedWire<In> = SignedWire::new(soft_bits),
        pub counted: Net<In, Turn>,
        /// The frame is taken. Its limit is there within 31 clocks, and stays until the next is taken.
        pub taken: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(4),
        pub limit: Wire<Out> = Wire::new(limit.limit.width()),
        late_value: Delay<Word> = Delay::new(soft_bits, Combiner::LATENCY - 1),
        /// Each value's square, above its magnitude. A zero has the magnitude 1.
        sizes: Rom = Rom::new(3 * soft_bits - 1, (0..1 << soft_bits).map(sizes).collect()),
        size: Wire<Local> = Wire::new(soft_bits),
        square: Wire<Local> = Wire::new(2 * soft_bits - 1),
        energy: Reg = Reg::new(bits_for(reach.energy())),
        magnitude: Reg = Reg::new(bits_for(reach.magnitude())),
        /// The values after the first.
        count: Reg = Reg::new(E_BITS),
        held_energy: Reg = Reg::new(bits_for(reach.energy())),
        held_magnitude: Reg = Reg::new(bits_for(reach.magnitude())),
        held_k: Reg = Reg::new(4),
        held_count: Reg = Reg::new(E_BITS),
        class: Reg = Reg::new(CLASS_BITS),
        /// The constants for each `k` and class of lengths.
        tests: Rom = Rom::new(reach.tests_bits(), tests.into_iter().map(pack_tests).collect()),
        arithmetic: BlindLimit = limit,
    } where {
        let of_k = |k| (0..LENGTH_CLASSES).map(move |class| rule.tests_for_lengths(class_lengths(class), words(k)));
        let tests: Vec<_> = (0..=MAX_K).flat_map(of_k).collect();
        let factor = tests.iter().map(|tests| tests.factor).fold(1, u64::max);
        let reach = Reach { length: MAX_E as u64, value: 1 << (soft_bits - 1), factor };
        let limit = BlindLimit::new(reach, true);
        let sizes = |bits: u64| {
            let size = bits.min((1 << soft_bits) - bits);
            (size * size) << soft_bits | size.max(1)
        };
        assert!(BlindLimit::latency(reach) + 3 < 32, "the limit must be there when the frame has been read");
    }
}

impl Logic for BlindGauge {
    #[hdl_gen]
    fn update(&mut self) {
        self.late_value.enable.next = self.moving.val();
        self.late_value.x.next = self.value.val().into();
        self.sizes.enable.next = self.moving.val();
        self.sizes.address.next = self.late_value.y.val();
        self.size.next = self.sizes.data.val();
        for bits in self.size.width()..(self.size.width() + 1) {
            self.square.next = self.sizes.data.val() >> bits;
        }
        if self.moving.val() && self.counted.val().counts {
            self.energy.d.next = self.energy.q.val() + self.square.val();
            self.magnitude.d.next = self.magnitude.q.val() + self.size.val();
            self.count.d.next = self.count.q.val() + 1;
            if self.counted.val().first {
                self.energy.d.next = self.square.val();
                self.magnitude.d.next = self.size.val();
                self.count.d.next = 0.into();
            }
        }
        if self.taken.val() {
            self.held_energy.d.next = self.energy.q.val();
            self.held_magnitude.d.next = self.magnitude.q.val();
            self.held_count.d.next = self.count.q.val();
            self.held_k.d.next = self.k.val();
        }

        self.class.d.next = self.held_count.q.val();
        for exact in EXACT_BITS..(EXACT_BITS + 1) {
            for octave in 0..OCTAVES {
                if self.held_count.q.val().get_bit(exact + octave) {
                    self.class.d.next = self.held_count.q.val().get_bits::<2>(exact + octave - 2) | (32 + 4 * octave);
                }
            }
            for octave in OCTAVES..(E_BITS - EXACT_BITS) {
                if self.held_count.q.val().get_bit(exact + octave) {
                    self.class.d.next = 63.into();
                }
            }
        }
        for bits in CLASS_BITS..(CLASS_BITS + 1) {
            self.tests.address.next = (self.held_k.q.val() << bits) | self.class.q.val();
        }
        self.arithmetic.energy.next = self.held_energy.q.val();
        self.arithmetic.magnitude.next = self.held_magnitude.q.val();
        self.arithmetic.tests.next = self.tests.data.val();
        self.limit.next = self.arithmetic.limit.val();
    }
}

block! {
    /// A frame's DTX limit from the noise that its request gives.
    pub struct GivenGauge(soft_bits: usize, rule: Rule) {
        pub clock: Signal<In, Clock>,
        /// The intake moves on this clock. `starting` and `counted` are its outputs.
        pub moving: Signal<In, Bit>,
        pub starting: Signal<In, Bit>,
        pub noise: Wire<In> = Wire::new(noise_bits),
        pub counted: Net<In, Turn>,
        /// The frame is taken. Its limit is there within 31 clocks, and stays until the next is taken.
        pub taken: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(4),
        pub limit: Wire<Out> = Wire::new(limit.limit.width()),
        first_noise: Reg = Reg::new(noise_bits),
        late_noise: Delay<Word> = Delay::new(noise_bits, Combiner::LATENCY + 1),
        count: Reg = Reg::new(E_BITS),
        held_noise: Reg = Reg::new(noise_bits),
        held_k: Reg = Reg::new(4),
        held_count: Reg = Reg::new(E_BITS),
        root: Root = Root::new(bits_for(root_of(MAX_E))),
        /// The limit for each `k`, in standard deviations of a metric.
        sigmas: Rom = Rom::new(SIGMA_BITS, (0..=MAX_K).map(|k| rule.sigmas(words(k))).collect()),
        arithmetic: GivenLimit = limit,
    } where {
        let noise_bits = noise_bits(soft_bits);
        let limit = GivenLimit::new(noise_bits, root_of(MAX_E));
    }
}

impl Logic for GivenGauge {
    #[hdl_gen]
    fn update(&mut self) {
        if self.moving.val() && self.starting.val() {
            self.first_noise.d.next = self.noise.val();
        }
        self.late_noise.enable.next = self.moving.val();
        self.late_noise.x.next = self.first_noise.q.val();
        if self.moving.val() && self.counted.val().counts {
            self.count.d.next = self.count.q.val() + 1;
            if self.counted.val().first {
                self.count.d.next = 1.into();
            }
        }
        if self.taken.val() {
            self.held_noise.d.next = self.late_noise.y.val();
            self.held_count.d.next = self.count.q.val();
            self.held_k.d.next = self.k.val();
        }

        for fraction in NOISE_FRACTION_BITS..(NOISE_FRACTION_BITS + 1) {
            self.root.x.next = self.held_count.q.val() << (2 * fraction);
        }
        self.sigmas.address.next = self.held_k.q.val();
        self.arithmetic.noise.next = self.held_noise.q.val();
        self.arithmetic.root.next = self.root.y.val();
        self.arithmetic.sigmas.next = self.sigmas.data.val();
        self.limit.next = self.arithmetic.limit.val();
    }
}
