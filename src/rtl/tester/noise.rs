use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::noise::{MAGNITUDE_BITS, OCTAVE_BITS, STEP_BITS, magnitudes};

block! {
    /// A Gaussian value from each uniform word, by a table of the inverse distribution.
    ///
    /// The word's leading zeros pick an octave of probability, so the tails have as many steps as the middle.
    pub struct Noise {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub uniform: Wire<In> = Wire::new(32),
        pub value: SignedWire<Out> = SignedWire::new(MAGNITUDE_BITS + 1),
        word: Reg = Reg::new(OCTAVE_BITS + STEP_BITS),
        zeros: Wire<Local> = Wire::new(bits_for(OCTAVE_BITS as u64)),
        octave: Reg = Reg::new(bits_for(OCTAVE_BITS as u64)),
        step: Reg = Reg::new(STEP_BITS),
        /// The inverse of the Gaussian distribution, for one sign.
        table: Rom = Rom::new(MAGNITUDE_BITS, magnitudes()),
        /// Block RAM is slow to give its data, so nothing more is done on that clock.
        magnitude: SignedReg = SignedReg::new(MAGNITUDE_BITS + 1),
        negative: Delay<bool> = Delay::new(1, Self::LATENCY - 1),
        sign: SignedWire<Local> = SignedWire::new(1),
        result: SignedReg = SignedReg::new(MAGNITUDE_BITS + 1),
    }
}

impl Noise {
    pub const LATENCY: usize = 5;
}

impl Logic for Noise {
    #[hdl_gen]
    fn update(&mut self) {
        self.negative.x.next = self.uniform.val().get_bit(31);
        self.sign.next = self.negative.y.val().into();
        for low in STEP_BITS..(STEP_BITS + 1) {
            self.table.address.next = (self.octave.q.val() << low) | self.step.q.val();
            // Only one of these cases holds, so they can be ORed instead of chained.
            self.zeros.next = 0.into();
            for all in OCTAVE_BITS..(OCTAVE_BITS + 1) {
                for i in 0..OCTAVE_BITS {
                    if (self.word.q.val() >> (low + i)) == 1 {
                        self.zeros.next = self.zeros.val() | (all - 1 - i);
                    }
                }
                if !(self.word.q.val() >> low).any() {
                    self.zeros.next = self.zeros.val() | all;
                }
            }
        }
        if self.enable.val() {
            self.word.d.next = self.uniform.val();
            self.octave.d.next = self.zeros.val();
            self.step.d.next = self.word.q.val();
            self.magnitude.d.next = self.table.data.val().into();
            self.result.d.next = (self.magnitude.q.val() + self.sign.val()) ^ self.sign.val();
        }
        self.value.next = self.result.q.val();
    }
}
