use super::generators::{Tausworthe, Xorshift};
use super::noise::Noise;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::noise::{FRACTION_BITS, MAGNITUDE_BITS};

block! {
    /// An endless stream of noisy frames: messages, the encoder, noise, rounding and saturation.
    pub struct Source(code: &Code, soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Takes the seed and the amplitude; only during reset.
        pub load: Signal<In, Bit>,
        pub seed: Vec<Wire<In>> = wires(4, 32),
        pub amplitude: Wire<In> = Wire::new(MAGNITUDE_BITS),
        /// Ones for the message's bits.
        pub used: Wire<In> = Wire::new(code.max_k()),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub soft: SignedWire<Out> = SignedWire::new(soft_bits),
        messages: Xorshift,
        uniform: Tausworthe,
        noise: Noise,
        encoder: Encoder = Encoder::new(code),
        advance: Signal<Local, Bit>,
        position: Reg = Reg::new(bits_for(code.n() as u64 - 1)),
        ending: Flag,
        starting: Delay<bool> = Delay::new(1, 1),
        message: Reg = Reg::new(code.max_k()),
        word: Reg = Reg::new(code.n()),
        /// The code bit, delayed to meet its noise.
        code_bit: Delay<bool> = Delay::new(1, Noise::LATENCY - 3),
        held: Reg = Reg::new(MAGNITUDE_BITS),
        /// The two signal levels, each with the half that rounds.
        plus: SignedReg = SignedReg::new(sum_bits - 1),
        minus: SignedReg = SignedReg::new(sum_bits - 1),
        level: SignedReg = SignedReg::new(sum_bits - 1),
        sum: SignedReg = SignedReg::new(sum_bits),
        rounded: SignedWire<Local> = SignedWire::new(sum_bits - dropped),
        narrow: SignedWire<Local> = SignedWire::new(soft_bits),
        result: SignedReg = SignedReg::new(soft_bits),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        last: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        last_but_one: Constant<Word> = constant(code.n() as u64 - 2),
        half: Constant<Word> = constant(1 << (dropped - 1)),
        highest: Constant<Int> = Constant::new(Int(ones(soft_bits - 1) as i64)),
    } with {
        _dropped: usize = dropped,
    } where {
        // Full scale is four sigma.
        let (dropped, sum_bits) = (FRACTION_BITS + 3 - soft_bits, MAGNITUDE_BITS + 3);
    }
}

impl Source {
    pub const LATENCY: u64 = Noise::LATENCY as u64 + 2;
}

impl Logic for Source {
    #[hdl_gen]
    fn update(&mut self) {
        self.advance.next = self.out_ready.val() && !self.reset.val();
        self.messages.load.next = self.load.val();
        self.messages.seed.next = self.seed[3].val();
        self.messages.step.next = self.advance.val() && self.ending.q.val();
        self.uniform.load.next = self.load.val();
        for i in 0..self.uniform.seed.len() {
            self.uniform.seed[i].next = self.seed[i].val();
        }
        self.uniform.step.next = self.advance.val();
        self.noise.uniform.next = self.uniform.value.val();
        if self.load.val() {
            self.held.d.next = self.amplitude.val();
        }
        self.plus.d.next = (self.half.val() + self.held.q.val()).into();
        self.minus.d.next = (self.half.val() - self.held.q.val()).into();

        self.starting.x.next = !self.position.q.val().any();
        self.encoder.message.next = self.message.q.val();
        self.code_bit.x.next = self.word.q.val().get_bit(0);
        for dropped in self._dropped..(self._dropped + 1) {
            self.rounded.next = self.sum.q.val() >> dropped;
        }
        self.narrow.next = self.rounded.val();
        if self.out_ready.val() {
            self.ending.d.next = self.position.q.val() == self.last_but_one.val();
            self.position.d.next = self.position.q.val() + 1;
            if self.ending.q.val() {
                self.position.d.next = 0.into();
            }
            self.message.d.next = self.messages.value.val() & self.used.val();
            self.word.d.next = self.word.q.val() >> 1;
            if self.starting.y.val() {
                self.word.d.next = self.encoder.codeword.val();
            }
            self.level.d.next = self.plus.q.val();
            if self.code_bit.y.val() {
                self.level.d.next = self.minus.q.val();
            }
            self.sum.d.next = self.level.q.val() + self.noise.value.val();
            for sign in (self.sum.q.width() - 1)..self.sum.q.width() {
                if self.narrow.val() == self.rounded.val() {
                    self.result.d.next = self.narrow.val();
                } else if self.sum.q.val().get_bit(sign) {
                    self.result.d.next = !self.highest.val();
                } else {
                    self.result.d.next = self.highest.val();
                }
            }
        }
        if self.reset.val() {
            self.position.d.next = 0.into();
            self.ending.d.next = false;
        }

        self.valid.clear.next = self.reset.val();
        self.valid.x.next = true;
        self.last.x.next = self.ending.q.val();
        self.out_valid.next = self.valid.y.val();
        self.out_last.next = self.last.y.val();
        self.soft.next = self.result.q.val();
    }
}
