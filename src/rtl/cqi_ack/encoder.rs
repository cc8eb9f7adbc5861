//! The terminal: a CQI and a state in, the codeword out. One result per clock.

use super::tables::endings;
use crate::rtl::encoder::Encoder;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::code::Code;

#[derive(LogicBlock)]
pub struct CqiAckEncoder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub ack_design: Wire<In>,
    pub escape: Wire<In>,
    pub blind_nack: Wire<In>,
    pub cqi: Wire<In>,
    pub state: Vec<Wire<In>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub codeword: Wire<Out>,
    mapper: Mapper,
    encoder: Encoder,
    valid: Delay<bool>,
    /// The CQI bits that are all ones in the escape's mark.
    mark: Reg,
    held_cqi: Reg,
    no_such_escape: Flag,
    sent: Wire<Local>,
    reversed: Wire<Local>,
    message: Reg,
    bad: Flag,
}
ports!(CqiAckEncoder: ack_design, escape, blind_nack, cqi, state, error, codeword);

impl CqiAckEncoder {
    pub const LATENCY: u64 = 2;

    pub fn new(code: &Code) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            ack_design: Wire::new(2),
            escape: Wire::new(2),
            blind_nack: Wire::new(2),
            cqi: Wire::new(8),
            state: wires(2, 2),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            codeword: Wire::new(code.n()),
            mapper: Mapper::new(&endings()),
            encoder: Encoder::new(code),
            valid: Delay::new(1, Self::LATENCY as usize),
            mark: Reg::new(8),
            held_cqi: Reg::new(8),
            no_such_escape: Flag::default(),
            sent: Wire::new(8),
            reversed: Wire::new(8),
            message: Reg::new(code.max_k()),
            bad: Flag::default(),
        }
    }
}

impl Logic for CqiAckEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mapper, valid);
        dff_setup!(self, clock, mark, held_cqi, no_such_escape, message, bad);
        self.in_ready.next = self.out_ready.val();
        self.valid.enable.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.mapper.enable.next = self.out_ready.val();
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
