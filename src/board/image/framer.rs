use super::checksum::Checksum;
use super::deframer::ADDRESS_BITS;
use super::uart::Transmitter;
use crate::board::protocol::{Baud, ESCAPE, ESCAPE_MASK, FLAG};
use crate::rtl::prelude::*;

states!(Phase: Idle, Open, Message, SumHigh, SumLow, Close);

block! {
    /// Sends a message with its checksum, escapes and flags.
    ///
    /// It acts once per byte on the line, so `data` has hundreds of clocks to follow `address`.
    pub struct Framer(baud: Baud) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Only while `idle`.
        pub start: Signal<In, Bit>,
        pub idle: Signal<Out, Bit>,
        pub length: Wire<In> = Wire::new(ADDRESS_BITS),
        pub address: Wire<Out> = Wire::new(ADDRESS_BITS),
        pub data: Wire<In> = Wire::new(8),
        pub line: Signal<Out, Bit>,
        uart: Transmitter = Transmitter::new(baud),
        checksum: Checksum,
        phase: Register<Phase>,
        count: Reg = Reg::new(ADDRESS_BITS),
        after: Reg = Reg::new(ADDRESS_BITS),
        at_end: Flag,
        plain: Reg = Reg::new(8),
        special: Flag,
        escaped: Flag,
        in_body: Flag,
        /// The UART is free. A turn makes one of three moves a clock later, and starts the UART a clock after that.
        due: Flag,
        turn: Signal<Local, Bit>,
        busy: Reg = Reg::new(2),
        flagging: Flag,
        escaping: Flag,
        stepping: Flag,
        following: Net<Local, Phase> = Net::new(3),
        sent: Reg = Reg::new(8),
        counted: Flag,
        flag: Constant<Word> = constant(FLAG.into()),
        escape: Constant<Word> = constant(ESCAPE.into()),
        escape_mask: Constant<Word> = constant(ESCAPE_MASK.into()),
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        self.after.d.next = self.count.q.val() + 1;
        self.at_end.d.next = (self.after.q.val() == self.length.val()) || (self.phase.q.val() != Phase::Message);
        match self.phase.q.val() {
            Phase::SumHigh => self.plain.d.next = !self.checksum.value.val().get_bits::<8>(8),
            Phase::SumLow => self.plain.d.next = !self.checksum.value.val(),
            _ => self.plain.d.next = self.data.val(),
        }
        self.special.d.next = (self.plain.q.val() == self.flag.val()) || (self.plain.q.val() == self.escape.val());
        self.in_body.d.next = (self.phase.q.val() != Phase::Open) && (self.phase.q.val() != Phase::Close);
        self.due.d.next = self.uart.idle.val() && (self.phase.q.val() != Phase::Idle) && !self.busy.q.val().any();
        self.turn.next = self.due.q.val() && !self.busy.q.val().any();
        self.busy.d.next = (self.busy.q.val() << 1) | self.turn.val().to_bits();
        self.flagging.d.next = self.turn.val() && !self.in_body.q.val();
        self.escaping.d.next = self.turn.val() && self.in_body.q.val() && self.special.q.val() && !self.escaped.q.val();
        self.stepping.d.next =
            self.turn.val() && self.in_body.q.val() && (!self.special.q.val() || self.escaped.q.val());
        self.counted.d.next = self.stepping.q.val() && (self.phase.q.val() == Phase::Message);
        self.escaped.d.next =
            self.escaping.q.val() || (self.escaped.q.val() && !self.stepping.q.val() && !self.flagging.q.val());

        if self.flagging.q.val() {
            self.sent.d.next = self.flag.val();
            self.count.d.next = 0.into();
        } else if self.escaping.q.val() {
            self.sent.d.next = self.escape.val();
        } else if self.escaped.q.val() {
            self.sent.d.next = self.plain.q.val() ^ self.escape_mask.val();
        } else {
            self.sent.d.next = self.plain.q.val();
        }
        if self.stepping.q.val() {
            self.count.d.next = self.after.q.val();
        }
        match self.phase.q.val() {
            Phase::Idle => self.following.next = Phase::Open,
            Phase::Open => self.following.next = Phase::Message,
            Phase::Message => self.following.next = Phase::SumHigh,
            Phase::SumHigh => self.following.next = Phase::SumLow,
            Phase::SumLow => self.following.next = Phase::Close,
            _ => self.following.next = Phase::Idle,
        }
        if self.start.val() || self.flagging.q.val() || (self.stepping.q.val() && self.at_end.q.val()) {
            self.phase.d.next = self.following.val();
        }
        if self.reset.val() {
            self.phase.d.next = Phase::Idle;
            self.busy.d.next = 0.into();
        }

        self.checksum.clear.next = self.phase.q.val() == Phase::Idle;
        self.checksum.enable.next = self.counted.q.val();
        self.checksum.data.next = self.plain.q.val();
        self.uart.send.next = self.busy.q.val().get_bit(1);
        self.uart.data.next = self.sent.q.val();
        self.line.next = self.uart.line.val();
        self.idle.next = self.phase.q.val() == Phase::Idle;
        self.address.next = self.count.q.val();
    }
}
