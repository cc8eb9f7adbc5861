//! One bit of a message's two copies, from an encoder for each `k`. Latency 2.

use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::cpanch::{Coding, LENGTHS, MAX_K, SYMBOLS};

#[derive(LogicBlock)]
pub struct CodeBit {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub k: Wire<In>,
    /// Bits past `k` are ignored.
    pub message: Wire<In>,
    /// The symbol's number, plus 8 in the second copy.
    pub position: Wire<In>,
    pub negative: Signal<Out, Bit>,
    encoder: Vec<Encoder>,
    both: Wire<Local>,
    word: Reg,
    shifted: Wire<Local>,
    late_position: Reg,
    picked: Flag,
}

impl CodeBit {
    pub fn new(coding: Coding) -> Self {
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            k: Wire::new(3),
            message: Wire::new(MAX_K),
            position: Wire::new(4),
            negative: Signal::default(),
            encoder: LENGTHS.map(|k| Encoder::new(&coding.code(k, 2))).collect(),
            both: Wire::new(2 * SYMBOLS),
            word: Reg::new(8 + SYMBOLS),
            shifted: Wire::new(1),
            late_position: Reg::new(4),
            picked: Flag::default(),
        }
    }
}

impl Logic for CodeBit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, word, late_position, picked);
        self.both.next = 0.into();
        for i in 0..self.encoder.len() {
            self.encoder[i].message.next = self.message.val();
            if self.k.val() == (i + 1) {
                self.both.next = self.encoder[i].codeword.val();
            }
        }
        self.shifted.next = self.word.q.val() >> self.late_position.q.val();
        if self.enable.val() {
            self.word.d.next = self.both.val().get_bits::<6>(0) | (self.both.val().get_bits::<6>(6) << 8);
            self.late_position.d.next = self.position.val();
            self.picked.d.next = self.shifted.val().any();
        }
        self.negative.next = self.picked.q.val();
    }
}
