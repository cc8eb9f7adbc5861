use super::collector::Collector;
use super::deframer::{ADDRESS_BITS, Deframer};
use super::feeder::Feeder;
use super::framer::Framer;
use super::uart::Receiver;
use crate::board::protocol::{Baud, COMMAND_HEADER, EXCHANGE, HELLO, QUIET_BITS, REFUSED};
use crate::rtl::prelude::*;

states!(Step: Listen, Decide, Begin, Run, Settle, Reply, Wait);

block! {
    /// Answers the host's messages. Only an intact message reaches the core, and a repeated one does so once.
    pub struct Bridge(request_bytes: usize, result_bytes: usize, greeting: &[u8], baud: Baud) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub rx: Signal<In, Bit>,
        pub tx: Signal<Out, Bit>,
        /// From bit 0: a host has said hello, a frame was damaged since, and a count of exchanges.
        pub status: Wire<Out> = Wire::new(6),
        pub core_running: Signal<Out, Bit>,
        pub request_valid: Signal<Out, Bit>,
        pub request_ready: Signal<In, Bit>,
        pub request_data: Bus<Out> = Bus::new(8 * request_bytes),
        pub request_last: Signal<Out, Bit>,
        pub result_valid: Signal<In, Bit>,
        pub result_ready: Signal<Out, Bit>,
        pub result_data: Bus<In> = Bus::new(8 * result_bytes),
        pub result_last: Signal<In, Bit>,
        uart: Receiver = Receiver::new(baud),
        deframer: Deframer,
        feeder: Feeder = Feeder::new(request_bytes),
        collector: Collector = Collector::new(result_bytes),
        framer: Framer = Framer::new(baud),
        step: Register<Step>,
        is_hello: Flag,
        is_exchange: Flag,
        is_repeat: Flag,
        running: Flag,
        greeted: Flag,
        exchanged: Flag,
        number: Reg = Reg::new(8),
        quiet: Reg = Reg::new(QUIET_BITS + 1),
        damaged: Flag,
        exchanges: Reg = Reg::new(4),
        length: Reg = Reg::new(ADDRESS_BITS),
        kind: Wire<Local> = Wire::new(8),
        header: Reg = Reg::new(8),
        in_header: Flag,
        hello: Constant<Word> = constant(HELLO.into()),
        exchange: Constant<Word> = constant(EXCHANGE.into()),
        refused: Constant<Word> = constant(REFUSED.into()),
        greeting: Vec<Constant<Word>> = greeting.iter().map(|&byte| constant(byte.into())).collect(),
        greeting_length: Constant<Word> = constant((COMMAND_HEADER + greeting.len()) as u64),
    }
}

impl Logic for Bridge {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_hello.d.next = self.deframer.command.val() == self.hello.val();
        self.is_exchange.d.next = self.deframer.command.val() == self.exchange.val();
        self.is_repeat.d.next = self.deframer.number.val() == self.number.q.val();
        self.running.d.next = true;
        self.quiet.d.next = self.quiet.q.val() + 1;
        self.damaged.d.next = self.damaged.q.val() || self.deframer.damaged.val();
        match self.step.q.val() {
            Step::Listen => {
                if self.deframer.good.val() {
                    self.step.d.next = Step::Decide;
                }
            }
            Step::Decide => {
                self.number.d.next = self.deframer.number.val();
                self.exchanged.d.next = self.is_exchange.q.val() && self.greeted.q.val();
                self.step.d.next = Step::Reply;
                if self.is_hello.q.val() {
                    self.running.d.next = false;
                    self.greeted.d.next = true;
                    self.damaged.d.next = false;
                } else if !self.is_exchange.q.val() {
                    self.greeted.d.next = false;
                } else if self.greeted.q.val() && !(self.is_repeat.q.val() && self.exchanged.q.val()) {
                    self.step.d.next = Step::Begin;
                }
            }
            Step::Begin => {
                self.exchanges.d.next = self.exchanges.q.val() + 1;
                self.quiet.d.next = 0.into();
                self.step.d.next = Step::Run;
            }
            Step::Run => {
                for top in QUIET_BITS..(QUIET_BITS + 1) {
                    if self.quiet.q.val().get_bit(top) {
                        self.step.d.next = Step::Settle;
                    } else if self.feeder.moving.val() || self.collector.moving.val() {
                        self.quiet.d.next = 0.into();
                    }
                }
            }
            Step::Settle => {
                // Long enough for the widest beat that was under way.
                if self.quiet.q.val().get_bit(8) {
                    self.step.d.next = Step::Reply;
                }
            }
            Step::Reply => self.step.d.next = Step::Wait,
            _ => {
                if self.framer.idle.val() {
                    self.step.d.next = Step::Listen;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Listen;
            self.running.d.next = false;
            self.greeted.d.next = false;
            self.damaged.d.next = false;
            self.exchanges.d.next = 0.into();
        }

        if self.exchanged.q.val() {
            self.kind.next = self.exchange.val();
            self.length.d.next = self.collector.length.val();
        } else if self.greeted.q.val() {
            self.kind.next = self.hello.val();
            self.length.d.next = self.greeting_length.val();
        } else {
            self.kind.next = self.refused.val();
            self.length.d.next = 2.into();
        }
        self.header.d.next = self.feeder.taken.val();
        for i in 0..self.greeting.len() {
            if !self.exchanged.q.val() && (self.framer.address.val().get_bits::<3>(0) == (i + 2)) {
                self.header.d.next = self.greeting[i].val();
            }
        }
        if self.framer.address.val().get_bits::<3>(0) == 0 {
            self.header.d.next = self.kind.val();
        } else if self.framer.address.val().get_bits::<3>(0) == 1 {
            self.header.d.next = self.number.q.val();
        }
        self.in_header.d.next = !self.exchanged.q.val() || (self.framer.address.val() < 3);

        self.uart.line.next = self.rx.val();
        self.deframer.listening.next = self.step.q.val() == Step::Listen;
        self.deframer.strobe.next = self.uart.strobe.val();
        self.deframer.received.next = self.uart.data.val();
        self.deframer.address.next = self.feeder.address.val();

        self.feeder.reset.next = !self.running.q.val();
        self.feeder.start.next = self.step.q.val() == Step::Begin;
        self.feeder.run.next = self.step.q.val() == Step::Run;
        self.feeder.length.next = self.deframer.length.val();
        self.feeder.data.next = self.deframer.data.val();
        self.feeder.out_ready.next = self.request_ready.val();
        self.request_valid.next = self.feeder.out_valid.val();
        self.request_data.next = self.feeder.out_data.val();
        self.request_last.next = self.feeder.out_last.val();

        self.collector.reset.next = !self.running.q.val();
        self.collector.start.next = self.step.q.val() == Step::Begin;
        self.collector.run.next = self.step.q.val() == Step::Run;
        self.collector.in_valid.next = self.result_valid.val();
        self.collector.in_data.next = self.result_data.val();
        self.collector.in_last.next = self.result_last.val();
        self.collector.address.next = self.framer.address.val();
        self.result_ready.next = self.collector.in_ready.val();

        self.framer.start.next = self.step.q.val() == Step::Reply;
        self.framer.length.next = self.length.q.val();
        if self.in_header.q.val() {
            self.framer.data.next = self.header.q.val();
        } else {
            self.framer.data.next = self.collector.data.val();
        }
        self.tx.next = self.framer.line.val();
        self.core_running.next = self.running.q.val();
        self.status.next =
            (self.exchanges.q.val() << 2) | (self.damaged.q.val().to_bits() << 1) | self.greeted.q.val().to_bits();
    }
}
