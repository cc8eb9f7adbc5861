use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{Channel, SYMBOLS};

block! {
    /// One bit of a message's two copies, from an encoder for each `k`. Latency 2.
    pub struct CodeBit(channel: Channel) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(3),
        /// Bits past `k` are ignored.
        pub message: Wire<In> = Wire::new(channel.max_k),
        /// The symbol's number, plus 8 in the second copy.
        pub position: Wire<In> = Wire::new(4),
        pub negative: Signal<Out, Bit>,
        encoder: Vec<Encoder> = (1..=channel.max_k).map(|k| Encoder::new(&channel.coding.code(k, 2))).collect(),
        both: Wire<Local> = Wire::new(2 * SYMBOLS),
        word: Reg = Reg::new(8 + SYMBOLS),
        shifted: Wire<Local> = Wire::new(1),
        late_position: Reg = Reg::new(4),
        picked: Flag,
    }
}

impl Logic for CodeBit {
    #[hdl_gen]
    fn update(&mut self) {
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
