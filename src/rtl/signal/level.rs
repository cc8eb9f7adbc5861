//! To and from logarithms in sixteenths of an octave, where dividing by the noise is a subtraction.

use super::normaliser::{Normaliser, stages};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::signal::{MANTISSA_BITS, OCTAVE, exp_mantissa, log_fraction};

const FRACTION_BITS: usize = OCTAVE.ilog2() as usize;

block! {
    /// 16 log2 of an unsigned number of 5 to 58 bits; 0 counts as 1.
    pub struct Log(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub x: Wire<In> = Wire::new(bits),
        pub level: Wire<Out> = Wire::new(stages(bits) + FRACTION_BITS),
        normaliser: Normaliser = Normaliser::new(1, bits, MANTISSA_BITS + 1),
        /// The logarithm of each mantissa.
        fractions: Rom = Rom::new(FRACTION_BITS, (0..1 << MANTISSA_BITS).map(log_fraction).collect()).in_logic(),
        octave: Reg = Reg::new(stages(bits)),
        fraction_bits: Constant<Word> = constant(FRACTION_BITS as u64),
    }
}

impl Log {
    pub const fn latency(bits: usize) -> usize {
        stages(bits) + 1
    }
}

impl Logic for Log {
    #[hdl_gen]
    fn update(&mut self) {
        self.normaliser.x[0].next = self.x.val();
        self.fractions.address.next = self.normaliser.top[0].val();
        self.octave.d.next = self.normaliser.octave.val();
        self.level.next = (self.octave.q.val() << self.fraction_bits.val()) | self.fractions.data.val();
    }
}

block! {
    /// 2^(level / 16), rounded down, for a level below 16 times `bits`, which are 5 or more.
    pub struct Exp(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub level: Wire<In> = Wire::new(stages(bits) + FRACTION_BITS),
        /// Gives 0: for a negative level, or a term that is not to count.
        pub muted: Signal<In, Bit>,
        pub x: Wire<Out> = Wire::new(bits),
        /// The mantissa of each fraction of an octave.
        mantissas: Rom = Rom::new(MANTISSA_BITS + 1, (0..OCTAVE).map(exp_mantissa).collect()).in_logic(),
        octave: Reg = Reg::new(stages(bits)),
        silent: Flag,
        /// Shifted by the octave's two low bits, and then by the rest.
        fine: Reg = Reg::new(MANTISSA_BITS + 4),
        nibbles: Reg = Reg::new(stages(bits) - 2),
        coarse: Wire<Local> = Wire::new(bits + MANTISSA_BITS),
        result: Reg = Reg::new(bits),
        fraction_bits: Constant<Word> = constant(FRACTION_BITS as u64),
        mantissa_bits: Constant<Word> = constant(MANTISSA_BITS as u64),
    }
}

impl Exp {
    pub const LATENCY: usize = 3;
}

impl Logic for Exp {
    #[hdl_gen]
    fn update(&mut self) {
        self.mantissas.address.next = self.level.val();
        self.octave.d.next = self.level.val() >> self.fraction_bits.val();
        self.silent.d.next = self.muted.val();
        self.fine.d.next = self.mantissas.data.val() << (self.octave.q.val() & 3);
        self.nibbles.d.next = self.octave.q.val() >> 2;
        if self.silent.q.val() {
            self.fine.d.next = 0.into();
            self.nibbles.d.next = 0.into();
        }
        self.coarse.next = self.fine.q.val() << (self.nibbles.q.val() << 2);
        self.result.d.next = self.coarse.val() >> self.mantissa_bits.val();
        self.x.next = self.result.q.val();
    }
}
