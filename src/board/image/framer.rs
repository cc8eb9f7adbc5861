//! Sends a message with its checksum, escapes and flags.
//!
//! It acts once per byte on the line, so `data` has hundreds of clocks to follow `address`.

use super::checksum::Checksum;
use super::deframer::ADDRESS_BITS;
use super::uart::Transmitter;
use crate::board::protocol::{ESCAPE, ESCAPE_MASK, FLAG};
use crate::rtl::prelude::*;

states!(Phase: Idle, Open, Message, SumHigh, SumLow, Close);

#[derive(LogicBlock)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub start: Signal<In, Bit>,
    pub idle: Signal<Out, Bit>,
    pub length: Wire<In>,
    pub address: Wire<Out>,
    pub data: Wire<In>,
    pub line: Signal<Out, Bit>,
    uart: Transmitter,
    checksum: Checksum,
    phase: Register<Phase>,
    count: Reg,
    after: Reg,
    at_end: Flag,
    plain: Reg,
    special: Flag,
    escaped: Flag,
    /// The UART is free.
    turn: Flag,
    send: Flag,
    sent: Reg,
    counted: Flag,
    flag: Constant<Word>,
    escape: Constant<Word>,
    escape_mask: Constant<Word>,
}

impl Framer {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            start: Signal::default(),
            idle: Signal::default(),
            length: Wire::new(ADDRESS_BITS),
            address: Wire::new(ADDRESS_BITS),
            data: Wire::new(8),
            line: Signal::default(),
            uart: Transmitter::new(),
            checksum: Checksum::new(),
            phase: Register::default(),
            count: Reg::new(ADDRESS_BITS),
            after: Reg::new(ADDRESS_BITS),
            at_end: Flag::default(),
            plain: Reg::new(8),
            special: Flag::default(),
            escaped: Flag::default(),
            turn: Flag::default(),
            send: Flag::default(),
            sent: Reg::new(8),
            counted: Flag::default(),
            flag: constant(FLAG.into()),
            escape: constant(ESCAPE.into()),
            escape_mask: constant(ESCAPE_MASK.into()),
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, count, after, at_end, plain, special, escaped, turn, send, sent, counted);
        clock!(self, clock, uart, checksum);

        self.after.d.next = self.count.q.val() + 1;
        self.at_end.d.next = self.after.q.val() == self.length.val();
        match self.phase.q.val() {
            Phase::SumHigh => self.plain.d.next = !self.checksum.value.val().get_bits::<8>(8),
            Phase::SumLow => self.plain.d.next = !self.checksum.value.val(),
            _ => self.plain.d.next = self.data.val(),
        }
        self.special.d.next = (self.plain.q.val() == self.flag.val()) || (self.plain.q.val() == self.escape.val());
        self.turn.d.next = self.uart.idle.val() && !self.turn.q.val() && !self.send.q.val();
        self.send.d.next = self.turn.q.val() && (self.phase.q.val() != Phase::Idle);
        self.counted.d.next = false;

        if self.phase.q.val() == Phase::Idle {
            self.count.d.next = 0.into();
            self.escaped.d.next = false;
            if self.start.val() {
                self.phase.d.next = Phase::Open;
            }
        } else if self.turn.q.val() {
            self.sent.d.next = self.flag.val();
            if self.phase.q.val() == Phase::Open {
                self.phase.d.next = Phase::Message;
            } else if self.phase.q.val() == Phase::Close {
                self.phase.d.next = Phase::Idle;
            } else if self.special.q.val() && !self.escaped.q.val() {
                self.sent.d.next = self.escape.val();
                self.escaped.d.next = true;
            } else {
                self.sent.d.next = self.plain.q.val();
                if self.escaped.q.val() {
                    self.sent.d.next = self.plain.q.val() ^ self.escape_mask.val();
                }
                self.escaped.d.next = false;
                self.count.d.next = self.after.q.val();
                self.counted.d.next = self.phase.q.val() == Phase::Message;
                if self.phase.q.val() == Phase::SumLow {
                    self.phase.d.next = Phase::Close;
                } else if self.phase.q.val() == Phase::SumHigh {
                    self.phase.d.next = Phase::SumLow;
                } else if self.at_end.q.val() {
                    self.phase.d.next = Phase::SumHigh;
                }
            }
        }
        if self.reset.val() {
            self.phase.d.next = Phase::Idle;
            self.turn.d.next = false;
        }

        self.checksum.clear.next = self.phase.q.val() == Phase::Idle;
        self.checksum.enable.next = self.counted.q.val();
        self.checksum.data.next = self.plain.q.val();
        self.uart.reset.next = self.reset.val();
        self.uart.send.next = self.send.q.val();
        self.uart.data.next = self.sent.q.val();
        self.line.next = self.uart.line.val();
        self.idle.next = self.phase.q.val() == Phase::Idle;
        self.address.next = self.count.q.val();
    }
}
