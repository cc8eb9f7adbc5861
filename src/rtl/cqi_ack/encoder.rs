use super::tables::endings;
use crate::rtl::encoder::Encoder;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::code::Code;

block! {
    /// The terminal: a CQI and a state in, the codeword out. One result per clock.
    pub struct CqiAckEncoder(code: &Code) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub ack_design: Wire<In> = Wire::new(2),
        pub escape: Wire<In> = Wire::new(2),
        pub blind_nack: Wire<In> = Wire::new(2),
        pub cqi: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(2, 2),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub codeword: Wire<Out> = Wire::new(code.n()),
        mapper: Mapper = Mapper::new(&endings()),
        encoder: Encoder = Encoder::new(code),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        /// The CQI bits that are all ones in the escape's mark.
        mark: Reg = Reg::new(8),
        held_cqi: Reg = Reg::new(8),
        no_such_escape: Flag,
        sent: Wire<Local> = Wire::new(8),
        reversed: Wire<Local> = Wire::new(8),
        message: Reg = Reg::new(code.max_k()),
        bad: Flag,
    }
}

impl CqiAckEncoder {
    pub const LATENCY: u64 = 2;
}

impl Logic for CqiAckEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.mapper.key.next = self.ack_design.val()
            | (self.state[0].val() << 2)
            | (self.state[1].val() << 4)
            | (self.blind_nack.val() << 6);

        self.sent.next = self.held_cqi.q.val();
        if self.mapper.value.val().get_bit(3) {
            self.sent.next = self.held_cqi.q.val() | self.mark.q.val();
        } else if self.mark.q.val().any() && ((self.held_cqi.q.val() & self.mark.q.val()) == self.mark.q.val()) {
            self.sent.next = self.held_cqi.q.val() & 254;
        }
        self.reversed.next = 0.into();
        for i in 0..8 {
            self.reversed.next = self.reversed.val() | (self.sent.val().get_bit(7 - i).to_bits() << i);
        }

        if self.out_ready.val() {
            self.mark.d.next = 0.into();
            if self.ack_design.val().any() && (self.escape.val() == 1) {
                self.mark.d.next = 255.into();
            }
            if self.ack_design.val().any() && (self.escape.val() == 2) {
                self.mark.d.next = 7.into();
            }
            self.held_cqi.d.next = self.cqi.val();
            self.no_such_escape.d.next = self.escape.val() == 3;
            self.message.d.next = (self.mapper.value.val() << 8) | self.reversed.val();
            self.bad.d.next = self.no_such_escape.q.val() || !self.mapper.found.val();
        }

        self.encoder.message.next = self.message.q.val();
        self.out_valid.next = self.valid.y.val();
        self.error.next = self.bad.q.val();
        self.codeword.next = self.encoder.codeword.val();
        if self.bad.q.val() {
            self.codeword.next = 0.into();
        }
    }
}
