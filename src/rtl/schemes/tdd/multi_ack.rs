//! Multi-ACK, beside an end that runs as it does for bundling.
//!
//! A short window's answers are in the order of time. The long window's are in DAI order, with a semi-persistent PDSCH
//! first. That may come last, so it takes place 9, and the places are rotated by one to give the answers.

use crate::rtl::prelude::*;
use crate::rtl::schemes::multi_ack::MultiAckEncoder;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N};
use crate::spec::schemes::tdd::SUBFRAMES;

const PLACES: usize = LONG_WINDOW + 1;

block! {
    /// Puts a window's events in order. `take` may come 2 clocks after the locator's rank; the answers follow in 2.
    pub struct Order {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub take: Signal<In, Bit>,
        /// The subframes in the window.
        pub window: Wire<In> = Wire::new(4),
        /// The event.
        pub rank: Wire<In> = Wire::new(2),
        pub dai: Wire<In> = Wire::new(2),
        pub sps: Signal<In, Bit>,
        pub decoded: Signal<In, Bit>,
        /// A flag for the event's place.
        pub place: Wire<Out> = Wire::new(PLACES),
        pub rotated: Signal<Out, Bit>,
        /// A flag for each answer.
        pub received: Wire<Out> = Wire::new(LONG_WINDOW),
        pub acked: Wire<Out> = Wire::new(LONG_WINDOW),
        /// The window has one subframe, or a DAI is more than it can hold.
        pub refused: Signal<Out, Bit>,
        /// The DAI field and the place of the next assignment, if none is missed.
        next_dai: Reg = Reg::new(2),
        next_place: Reg = Reg::new(LONG_WINDOW),
        skipped: Reg = Reg::new(2),
        flag: Reg = Reg::new(PLACES),
        filled: Reg = Reg::new(PLACES),
        granted: Reg = Reg::new(PLACES),
        overflow: Flag,
        filled_answers: Reg = Reg::new(LONG_WINDOW),
        granted_answers: Reg = Reg::new(LONG_WINDOW),
        bad: Flag,
        one: Constant<Word> = constant(1),
    }
}

impl Logic for Order {
    #[hdl_gen]
    fn update(&mut self) {
        self.skipped.d.next = self.dai.val() - self.next_dai.q.val();
        if !self.window.val().get_bit(3) {
            self.flag.d.next = self.one.val() << self.rank.val();
        } else if self.sps.val() {
            self.flag.d.next = (1 << 9).into();
        } else {
            self.flag.d.next = (self.next_place.q.val() << self.skipped.q.val()) & 0x1ff;
        }
        if self.take.val() {
            self.filled.d.next = self.filled.q.val() | self.flag.q.val();
            if self.decoded.val() {
                self.granted.d.next = self.granted.q.val() | self.flag.q.val();
            }
            if !self.sps.val() {
                self.next_dai.d.next = self.dai.val() + 1;
                self.next_place.d.next = self.flag.q.val() << 1;
            }
            self.overflow.d.next = self.overflow.q.val() || !self.flag.q.val().any();
        }
        if self.clear.val() {
            self.next_dai.d.next = 0.into();
            self.next_place.d.next = 1.into();
            self.filled.d.next = 0.into();
            self.granted.d.next = 0.into();
            self.overflow.d.next = false;
        }

        self.rotated.next = self.filled.q.val().get_bit(9);
        self.filled_answers.d.next = self.filled.q.val();
        self.granted_answers.d.next = self.granted.q.val();
        if self.rotated.val() {
            self.filled_answers.d.next = (self.filled.q.val() << 1) | 1;
            self.granted_answers.d.next = (self.granted.q.val() << 1) | (self.granted.q.val() >> 9);
        }
        self.bad.d.next =
            (self.window.val() == 1) || self.overflow.q.val() || (self.rotated.val() && self.filled.q.val().get_bit(8));
        self.place.next = self.flag.q.val();
        self.received.next = self.filled_answers.q.val();
        self.acked.next = self.granted_answers.q.val();
        self.refused.next = self.bad.q.val();
    }
}

block! {
    /// The terminal's word. The outputs hold from 5 clocks after `start`, and are 0 unless it is `wanted`.
    pub struct Sender {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub wanted: Signal<In, Bit>,
        pub window: Wire<In> = Wire::new(4),
        pub received: Wire<In> = Wire::new(LONG_WINDOW),
        pub acked: Wire<In> = Wire::new(LONG_WINDOW),
        pub request: Signal<In, Bit>,
        pub extended_cp: Signal<In, Bit>,
        /// The state has a word.
        pub sends: Signal<Out, Bit>,
        pub answers: Vec<Wire<Out>> = wires(LONG_WINDOW, 2),
        pub codeword: Wire<Out> = Wire::new(N),
        pub negate_reference: Signal<Out, Bit>,
        encoder: MultiAckEncoder,
        answer: Wire<Local> = Wire::new(2),
        sending: Flag,
        word: Reg = Reg::new(N),
        negating: Flag,
        length: Constant<Word> = constant(N as u64),
    }
}

impl Logic for Sender {
    #[hdl_gen]
    fn update(&mut self) {
        self.encoder.in_valid.next = self.start.val();
        self.encoder.out_ready.next = true;
        self.encoder.window.next = self.window.val();
        for i in 0..self.encoder.state.len() {
            self.answer.next = 2.into();
            if self.received.val().get_bit(i) {
                self.answer.next = (!self.acked.val().get_bit(i)).to_bits();
            }
            self.answers[i].next = 0.into();
            if self.wanted.val() {
                self.answers[i].next = self.answer.val();
            }
            self.encoder.state[i].next = self.answer.val();
        }
        self.encoder.second_failed.next = 0.into();
        self.encoder.sr.next = self.request.val();
        self.encoder.extended_cp.next = self.extended_cp.val();
        self.encoder.cqi_due.next = false;
        self.encoder.length.next = self.length.val();
        if self.encoder.out_valid.val() {
            self.sending.d.next = self.encoder.transmit.val();
            self.word.d.next = self.encoder.codeword.val();
            self.negating.d.next = self.encoder.negate_reference.val();
        }
        if !self.wanted.val() {
            self.sending.d.next = false;
            self.word.d.next = 0.into();
            self.negating.d.next = false;
        }
        self.sends.next = self.sending.q.val();
        self.codeword.next = self.word.q.val();
        self.negate_reference.next = self.negating.q.val();
    }
}

block! {
    /// The base station's reading: the subframes that a state acknowledges. It settles in 4 clocks.
    pub struct Reader {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        /// An event, and its place.
        pub take: Signal<In, Bit>,
        pub subframe: Wire<In> = Wire::new(4),
        pub place: Wire<In> = Wire::new(PLACES),
        /// The window, and a flag for each answer that it has.
        pub window: Wire<In> = Wire::new(4),
        pub rotated: Signal<In, Bit>,
        pub scheduled: Wire<In> = Wire::new(LONG_WINDOW),
        /// Takes what was heard.
        pub load: Signal<In, Bit>,
        pub state: Vec<Wire<In>> = wires(LONG_WINDOW, 2),
        pub heard: Signal<In, Bit>,
        /// A flag for each subframe number.
        pub acked: Wire<Out> = Wire::new(SUBFRAMES),
        /// Three subframes of four with a gap between them have no word.
        pub refused: Signal<Out, Bit>,
        /// The place of the event in each subframe.
        places: Vec<Reg> = regs(SUBFRAMES, PLACES),
        said: Reg = Reg::new(LONG_WINDOW),
        answers: Reg = Reg::new(LONG_WINDOW),
        /// No ACK is for something that was never sent.
        possible: Flag,
        granted: Reg = Reg::new(PLACES),
        subframes: Reg = Reg::new(SUBFRAMES),
        flags: Wire<Local> = Wire::new(SUBFRAMES),
        all: Constant<Word> = constant(ones(SUBFRAMES)),
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        self.flags.next = 0.into();
        for i in 0..self.state.len() {
            self.flags.next = self.flags.val() | ((self.state[i].val() == 0).to_bits() << i);
        }
        if self.load.val() {
            self.said.d.next = self.flags.val();
        }
        self.flags.next = self.all.val() << self.window.val();
        self.answers.d.next = self.said.q.val() & !self.flags.val();
        self.possible.d.next = self.heard.val() && !(self.answers.q.val() & !self.scheduled.val()).any();
        if !self.possible.q.val() {
            self.granted.d.next = 0.into();
        } else if self.rotated.val() {
            self.granted.d.next = ((self.answers.q.val() & 1) << 9) | (self.answers.q.val() >> 1);
        } else {
            self.granted.d.next = self.answers.q.val();
        }

        self.flags.next = 0.into();
        for n in 0..self.places.len() {
            if self.clear.val() {
                self.places[n].d.next = 0.into();
            } else if self.take.val() && (self.subframe.val() == n) {
                self.places[n].d.next = self.place.val();
            }
            self.flags.next = self.flags.val() | ((self.places[n].q.val() & self.granted.q.val()).any().to_bits() << n);
        }
        self.subframes.d.next = self.flags.val();
        self.acked.next = self.subframes.q.val();
        self.refused.next = (self.window.val() == 4) && ((self.scheduled.val() == 11) || (self.scheduled.val() == 13));
    }
}
