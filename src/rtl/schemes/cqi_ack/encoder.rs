use super::tables::{Ending, Report, endings};
use crate::rtl::encoder::Encoder;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::schemes::cqi_ack::{CQI_BITS, cqi_bits};

block! {
    /// The terminal: a CQI and a state in, the codeword out. One result per clock.
    pub struct CqiAckEncoder(code: &Code) {
        ..pipeline(2, 1),
        pub ack_design: Wire<In> = Wire::new(2),
        pub escape: Wire<In> = Wire::new(2),
        pub blind_nack: Wire<In> = Wire::new(2),
        pub cqi: Wire<In> = Wire::new(cqi_bits(code)),
        pub state: Vec<Wire<In>> = wires(2, 2),
        pub codeword: Wire<Out> = Wire::new(code.n()),
        /// The ending of each state's message.
        mapper: Mapper<Report, Ending> = Mapper::new(&endings()),
        encoder: Encoder = Encoder::new(code),
        /// The CQI bits that are all ones in the escape's mark.
        mark: Reg = Reg::new(8),
        held_cqi: Reg = Reg::new(8),
        no_such_escape: Flag,
        sent: Wire<Local> = Wire::new(8),
        reversed: Wire<Local> = Wire::new(8),
        message: Reg = Reg::new(code.max_k()),
        highest_cqi: Constant<Word> = constant(ones(cqi_bits(code))),
        lacking: Constant<Word> = constant((CQI_BITS - cqi_bits(code)) as u64),
    }
}

impl Logic for CqiAckEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.mapper.key.next.ack_design = self.ack_design.val().into();
        self.mapper.key.next.first = self.state[0].val().into();
        self.mapper.key.next.second = self.state[1].val().into();
        self.mapper.key.next.blind_nack = self.blind_nack.val().into();

        self.sent.next = self.held_cqi.q.val();
        if self.mapper.value.val().fifth {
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
                self.mark.d.next = self.highest_cqi.val();
            }
            if self.ack_design.val().any() && (self.escape.val() == 2) {
                self.mark.d.next = 7.into();
            }
            self.held_cqi.d.next = self.cqi.val();
            self.no_such_escape.d.next = self.escape.val() == 3;
            self.message.d.next =
                ((self.mapper.value.val().bits.to_bits() << 8) | self.reversed.val()) >> self.lacking.val();
        }
        self.pipeline.refused.next = self.no_such_escape.q.val() || !self.mapper.found.val();

        self.encoder.message.next = self.message.q.val();
        self.codeword.next = self.encoder.codeword.val();
        if self.error.val() {
            self.codeword.next = 0.into();
        }
    }
}
