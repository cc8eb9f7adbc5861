use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch3::{CODE_BITS, MAX_BITS, SINGLE_BITS};
use crate::spec::reed_muller::rm32;

block! {
    /// The two scrambled bits of any QPSK symbol of a message. One encoder serves both words of the dual code.
    pub struct Coder {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub dual: Signal<In, Bit>,
        /// Zero past its length.
        pub message: Wire<In> = Wire::new(MAX_BITS),
        pub scrambling: Wire<In> = Wire::new(CODE_BITS),
        /// 0 to 23.
        pub symbol: Wire<In> = Wire::new(5),
        /// Takes `given` in place of the code's bits. Both are read two clocks after `symbol`.
        pub raw: Signal<In, Bit>,
        pub given: Wire<In> = Wire::new(2),
        pub pair: Wire<Out> = Wire::new(2),
        from_half: Wire<Local> = Wire::new(MAX_BITS),
        half: Wire<Local> = Wire::new(SINGLE_BITS),
        chosen: Reg = Reg::new(SINGLE_BITS),
        late_symbol: Reg = Reg::new(5),
        encoder: Encoder = Encoder::new(&rm32()),
        codeword: Reg = Reg::new(rm32().n()),
        /// The pair's place in the codeword.
        position: Reg = Reg::new(4),
        flips: Reg = Reg::new(2),
        scrambled: Reg = Reg::new(2),
    }
}

impl Coder {
    /// Enabled clocks from `symbol` to `pair`.
    pub const LATENCY: usize = 3;
}

impl Logic for Coder {
    #[hdl_gen]
    fn update(&mut self) {
        self.from_half.next = self.message.val() >> self.symbol.val().get_bits::<1>(0);
        self.half.next = 0.into();
        for i in 0..self.half.width() {
            self.half.next = self.half.val() | (self.from_half.val().get_bit(2 * i).to_bits() << i);
        }
        self.encoder.message.next = self.chosen.q.val();
        if self.enable.val() {
            self.late_symbol.d.next = self.symbol.val();
            self.chosen.d.next = self.message.val();
            self.position.d.next = self.late_symbol.q.val();
            if self.dual.val() {
                self.chosen.d.next = self.half.val();
                self.position.d.next = self.late_symbol.q.val() >> 1;
            }
            self.codeword.d.next = self.encoder.codeword.val();
            self.flips.d.next = self.scrambling.val() >> (self.late_symbol.q.val() << 1);
            self.scrambled.d.next = self.flips.q.val() ^ (self.codeword.q.val() >> (self.position.q.val() << 1));
            if self.raw.val() {
                self.scrambled.d.next = self.flips.q.val() ^ self.given.val();
            }
        }
        self.pair.next = self.scrambled.q.val();
    }
}
