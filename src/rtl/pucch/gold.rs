//! The Gold sequence of TS 36.211 7.2. The steps that it throws away are linear in the seed, so encoders skip them.

use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::pucch::{CODE_BITS, GOLD_SKIP};
use std::ops::Range;

const LENGTH: usize = 31;

/// A register with these taps, at the first bit of the sequence.
fn skipped(state: u64, taps: u64) -> u64 {
    (0..GOLD_SKIP).fold(state, |state, _| state >> 1 | u64::from((state & taps).count_ones() % 2) << (LENGTH - 1))
}

fn first_x1() -> u64 {
    skipped(1, 0b1001)
}

/// From some bits of the seed to their share of the first `length` bits of x2, plus `offset`.
fn jump(seed_bits: Range<usize>, length: usize, offset: u64) -> Encoder {
    let rows = seed_bits.map(|bit| skipped(1 << bit, 0b1111) & ones(length)).collect();
    Encoder::new(&Code::new(length, rows, offset & ones(length)))
}

block! {
    /// The sequence, a byte per step.
    pub struct Gold(seed_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub load: Signal<In, Bit>,
        pub seed: Wire<In> = Wire::new(seed_bits),
        pub step: Signal<In, Bit>,
        pub byte: Wire<Out> = Wire::new(8),
        jump: Encoder = jump(0..seed_bits, LENGTH, 0),
        x1: Reg = Reg::new(LENGTH),
        x2: Reg = Reg::new(LENGTH),
        first_x1: Constant<Word> = constant(first_x1()),
    }
}

impl Logic for Gold {
    #[hdl_gen]
    fn update(&mut self) {
        self.jump.message.next = self.seed.val();
        self.byte.next = self.x1.q.val() ^ self.x2.q.val();
        if self.load.val() {
            self.x1.d.next = self.first_x1.val();
            self.x2.d.next = self.jump.codeword.val();
        } else if self.step.val() {
            self.x1.d.next = (self.x1.q.val() >> 8) | ((self.x1.q.val() ^ (self.x1.q.val() >> 3)) << 23);
            self.x2.d.next = (self.x2.q.val() >> 8)
                | ((self.x2.q.val() ^ (self.x2.q.val() >> 1) ^ (self.x2.q.val() >> 2) ^ (self.x2.q.val() >> 3)) << 23);
        }
    }
}

block! {
    /// The bits that scramble a codeword of format 2. Latency 1.
    pub struct Scrambler {
        pub clock: Signal<In, Clock>,
        pub rnti: Wire<In> = Wire::new(16),
        /// (subframe + 1)(2 cell + 1), the seed's upper bits.
        pub salt: Wire<In> = Wire::new(14),
        pub bits: Wire<Out> = Wire::new(CODE_BITS),
        low: Encoder = jump(0..16, CODE_BITS, first_x1()),
        high: Encoder = jump(16..30, CODE_BITS, 0),
        sum: Reg = Reg::new(CODE_BITS),
    }
}

impl Logic for Scrambler {
    #[hdl_gen]
    fn update(&mut self) {
        self.low.message.next = self.rnti.val();
        self.high.message.next = self.salt.val();
        self.sum.d.next = self.low.codeword.val() ^ self.high.codeword.val();
        self.bits.next = self.sum.q.val();
    }
}
