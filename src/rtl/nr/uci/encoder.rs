use super::format::Format;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::nr::uci::{E_BITS, MAX_K, Symbol, two_bit_code};
use crate::spec::reed_muller::rm32;

block! {
    /// The encoder: a message in, a packet of `e` coded positions out, one per clock.
    pub struct UciEncoder {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub qm: Wire<In> = Wire::new(8),
        pub e: Wire<In> = Wire::new(E_BITS),
        pub message: Wire<In> = Wire::new(MAX_K),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub symbol: Wire<Out> = Wire::new(2),
        format: Format,
        long_code: Encoder = Encoder::new(&rm32()),
        short_code: Encoder = Encoder::new(&two_bit_code()),
        // Stage 1: the request, and the position that it has reached.
        busy: Flag,
        ending: Flag,
        bad: Flag,
        left: Reg = Reg::new(E_BITS),
        used: Reg = Reg::new(MAX_K),
        // Stage 2: the codeword and the place in it. Stage 3: the symbol.
        word: Reg = Reg::new(32),
        position: Reg = Reg::new(5),
        placeholder: Reg = Reg::new(2),
        chosen: Reg = Reg::new(2),
        valid: Delay<bool> = Delay::new(1, 2),
        last: Delay<bool> = Delay::new(1, 2),
        refused: Delay<bool> = Delay::new(1, 2),
        all: Constant<Word> = constant(ones(MAX_K)),
        x: Constant<Word> = constant(Symbol::X as u64),
        y: Constant<Word> = constant(Symbol::Y as u64),
    }
}

impl UciEncoder {
    /// Clocks from a request to its first position.
    pub const LATENCY: u64 = 3;
}

impl Logic for UciEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val() && (self.ending.q.val() || self.bad.q.val());
        self.format.load.next = self.in_ready.val();
        self.format.step.next = self.out_ready.val();
        self.format.k.next = self.k.val();
        self.format.qm.next = self.qm.val();
        if self.in_ready.val() {
            self.busy.d.next = self.in_valid.val();
            self.ending.d.next = !self.in_valid.val() || (self.e.val() == 1);
            self.bad.d.next = self.format.refused.val() || !self.e.val().any();
            self.left.d.next = self.e.val();
            self.used.d.next = self.message.val() & !(self.all.val() << self.k.val().get_bits::<4>(0));
        } else if self.out_ready.val() {
            self.left.d.next = self.left.q.val() - 1;
            self.ending.d.next = self.left.q.val() == 2;
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.ending.d.next = true;
        }

        self.long_code.message.next = self.used.q.val();
        self.short_code.message.next = self.used.q.val();
        if self.out_ready.val() {
            self.word.d.next = self.long_code.codeword.val();
            if self.format.short.val() {
                self.word.d.next = (self.long_code.codeword.val() & !7) | self.short_code.codeword.val();
            }
            self.position.d.next = self.format.position.val();
            self.placeholder.d.next = 0.into();
            if self.format.is_x.val() {
                self.placeholder.d.next = self.x.val();
            } else if self.format.is_y.val() {
                self.placeholder.d.next = self.y.val();
            }
            self.chosen.d.next = (self.word.q.val() >> self.position.q.val()) & 1;
            if self.placeholder.q.val().any() {
                self.chosen.d.next = self.placeholder.q.val();
            }
        }
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.busy.q.val();
        self.last.x.next = self.ending.q.val() || self.bad.q.val();
        self.refused.x.next = self.bad.q.val();

        self.out_valid.next = self.valid.y.val();
        self.out_last.next = self.last.y.val();
        self.error.next = self.refused.y.val();
        if self.refused.y.val() {
            self.symbol.next = 0.into();
        } else {
            self.symbol.next = self.chosen.q.val();
        }
    }
}
