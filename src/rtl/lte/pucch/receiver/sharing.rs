use super::tables::{self, GivenKey};
use super::words::{LEVEL_BITS, METRIC_BITS, Mode, NOISE_BITS, int};
use crate::rtl::lte::pucch::tables::rom;
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::rtl::signal::Normaliser;
use crate::spec::lte::pucch::receiver::{GIVEN_BITS, SOFT_UNIT, agreement};
use crate::spec::lte::pucch::words::NoiseWord;
use crate::spec::word::Fields;

block! {
    /// The level of a noise that is given as an rms. Latency 6.
    pub struct Given {
        pub clock: Signal<In, Clock>,
        pub extended: Signal<In, Bit>,
        pub rms: Net<In, NoiseWord>,
        pub level: SignedWire<Out> = SignedWire::new(LEVEL_BITS),
        normaliser: Normaliser = Normaliser::new(1, NoiseWord::BITS, GIVEN_BITS + 1),
        key: Net<Local, GivenKey>,
        /// The level within an octave.
        fractions: Mapper<GivenKey, Word> = Mapper::new(&tables::given_levels()),
        fraction: SignedWire<Local> = SignedWire::new(8),
        octaves: SignedReg = SignedReg::new(LEVEL_BITS),
        sum: SignedReg = SignedReg::new(LEVEL_BITS),
    }
}

impl Logic for Given {
    #[hdl_gen]
    fn update(&mut self) {
        self.normaliser.x[0].next = self.rms.val().into();
        self.key.next = self.normaliser.top[0].val().into();
        self.key.next.extended = self.extended.val();
        self.fractions.key.next = self.key.val();
        self.octaves.d.next = (self.normaliser.octave.val() << 5).into();
        self.fraction.next = self.fractions.value.val().into();
        self.sum.d.next = self.octaves.q.val() + self.fraction.val();
        self.level.next = self.sum.q.val();
    }
}

block! {
    /// The noise to weigh a branch by: the given one, or the mean of all, unless it clearly has another. Latency 3.
    pub struct Sharing(given: bool) {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        /// A job begins, with this noise if it is given.
        pub start: Signal<In, Bit>,
        pub rms: Net<In, NoiseWord>,
        pub mean: Wire<In> = Wire::new(NOISE_BITS),
        pub class: Wire<In> = Wire::new(3),
        /// The mean holds even if a noise is given, and no branch has less.
        pub sparse: Signal<In, Bit>,
        /// That of the reference symbols, which sets the scale of soft values.
        pub metric: Wire<In> = Wire::new(METRIC_BITS),
        pub own: Wire<In> = Wire::new(NOISE_BITS),
        /// Negated, to be added.
        pub minus_noise: SignedWire<Out> = SignedWire::new(LEVEL_BITS),
        given: Optional<Given> = Optional::when(given, Given::new),
        /// The job before has left by then.
        started: Delay<bool> = Delay::new(1, 2),
        /// How far the estimates of each class may differ.
        agreements: Rom = rom(3, 4, |class| agreement(class, given) as usize).in_logic(),
        wide: Vec<SignedWire<Local>> = wires(2, LEVEL_BITS),
        minus_centre: SignedReg = SignedReg::new(LEVEL_BITS),
        /// One more than what the scale of soft values takes off the noise.
        offset: SignedReg = SignedReg::new(LEVEL_BITS),
        base: SignedReg = SignedReg::new(LEVEL_BITS),
        /// One less than the branch's own noise has over the centre.
        excess: SignedReg = SignedReg::new(LEVEL_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        distance: Wire<Local> = Wire::new(LEVEL_BITS),
        near: Signal<Local, Bit>,
        kept: SignedReg = SignedReg::new(LEVEL_BITS),
        result: SignedReg = SignedReg::new(LEVEL_BITS),
        soft_unit: Constant<Int> = int(SOFT_UNIT + 1),
        zero: Constant<Int> = int(0),
        one: Constant<Int> = int(1),
    }
}

impl Logic for Sharing {
    #[hdl_gen]
    fn update(&mut self) {
        self.started.x.next = self.start.val();
        self.agreements.address.next = self.class.val();
        self.wide[0].next = self.own.val().into();
        self.excess.d.next = self.wide[0].val() + self.minus_centre.q.val();
        self.sign.next = (self.excess.q.val() < self.zero.val()).into();
        self.distance.next = (self.excess.q.val() ^ self.sign.val()).into();
        self.near.next = (self.distance.val() < self.agreements.data.val())
            || (self.sparse.val() && (self.excess.q.val() < self.zero.val()));
        self.wide[1].next = self.mean.val().into();
        for _present in 0..self.given.count() {
            self.given.extended.next = self.mode.val().extended;
            self.given.rms.next = self.rms.val();
            if !self.sparse.val() {
                self.wide[1].next = self.given.level.val();
            }
            self.near.next = self.near.val() || (self.excess.q.val() < self.zero.val());
        }
        // `sparse` has its last vote on this very clock, and no earlier.
        if self.started.y.val() {
            self.minus_centre.d.next = !self.wide[1].val();
        }

        // An inverse is one less than the negative: `kept` is the centre less the own noise, or 0.
        self.wide[0].next = self.metric.val().into();
        self.offset.d.next = self.one.val();
        if self.mode.val().soft {
            self.offset.d.next = self.soft_unit.val() - self.wide[0].val();
        }
        self.base.d.next = self.minus_centre.q.val() + self.offset.q.val();
        self.kept.d.next = !self.excess.q.val();
        if self.near.val() {
            self.kept.d.next = self.zero.val();
        }
        self.result.d.next = self.base.q.val() + self.kept.q.val();
        self.minus_noise.next = self.result.q.val();
    }
}
