use super::windows::{MESSAGE_BITS, Slot, SlotEncoder};
use crate::rtl::prelude::*;
use crate::rtl::schemes::indicator::IndicatorMapper;
use crate::spec::schemes::multi_ack::{COUNT_BITS, LONG_WINDOW, N, count_message};

word! {
    /// What is found out about a request while the indicator looks it up.
    struct Checks {
        slot: usize = 0..2,
        /// The long window has an answer.
        long_heard: bool = 2..3,
        /// It has a bad one.
        long_bad: bool = 3..4,
        /// The length is less than a word.
        short: bool = 4..5,
    }
}

word! {
    /// What else is due in the subframe.
    struct Options {
        coded_request: bool = 0..1,
        request_on_reference: bool = 1..2,
        cqi_due: bool = 2..3,
    }
}

block! {
    /// The terminal: the answers to a window in, the codeword out, 20 bits per beat until the length is reached.
    pub struct MultiAckEncoder {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub window: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(LONG_WINDOW, 2),
        pub second_failed: Wire<In> = Wire::new(LONG_WINDOW),
        pub sr: Signal<In, Bit>,
        pub extended_cp: Signal<In, Bit>,
        pub cqi_due: Signal<In, Bit>,
        pub length: Wire<In> = Wire::new(16),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_last: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub transmit: Signal<Out, Bit>,
        pub cqi_dropped: Signal<Out, Bit>,
        pub negate_reference: Signal<Out, Bit>,
        pub bits: Wire<Out> = Wire::new(bits_for(N as u64)),
        pub codeword: Wire<Out> = Wire::new(N),
        /// The pipeline moves, except while a word is being repeated.
        advance: Signal<Local, Bit>,
        bundled: Vec<Wire<Local>> = wires(LONG_WINDOW, 2),
        slot: Slot,
        indicator: IndicatorMapper,
        // The long window, in step with the indicator.
        acks: Wire<Local> = Wire::new(LONG_WINDOW),
        long_heard: Signal<Local, Bit>,
        long_bad: Signal<Local, Bit>,
        held_acks: Reg = Reg::new(LONG_WINDOW),
        count: Reg = Reg::new(COUNT_BITS),
        count_messages: Vec<Constant<Word>> = (0..=LONG_WINDOW).map(|acks| constant(count_message(acks))).collect(),
        checks: Delay<Checks> = Delay::by(lookup),
        options: Delay<Options> = Delay::by(lookup + 1),
        late_length: Delay<Word> = Delay::new(16, lookup + 1),
        // The message.
        ready: Flag,
        refused: Flag,
        wanted: Flag,
        message_slot: Reg = Reg::new(2),
        message: Reg = Reg::new(MESSAGE_BITS),
        encoder: SlotEncoder,
        // The beats.
        valid: Flag,
        bad: Flag,
        sending: Flag,
        dropping: Flag,
        negating: Flag,
        word: Reg = Reg::new(N),
        left: Reg = Reg::new(16),
        last: Flag,
        kept: Wire<Local> = Wire::new(N),
        n: Constant<Word> = constant(N as u64),
    } where {
        let lookup = IndicatorMapper::LATENCY as usize;
    }
}

impl MultiAckEncoder {
    /// To the first beat.
    pub const LATENCY: u64 = IndicatorMapper::LATENCY + 2;
}

impl Logic for MultiAckEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.advance.next = self.out_ready.val() && self.last.q.val();
        self.in_ready.next = self.advance.val();

        self.acks.next = 0.into();
        self.long_heard.next = false;
        self.long_bad.next = false;
        for i in 0..self.state.len() {
            self.bundled[i].next = self.state[i].val();
            if (self.state[i].val() == 0) && self.second_failed.val().get_bit(i) {
                self.bundled[i].next = 1.into();
            }
            self.acks.next = self.acks.val() | ((self.bundled[i].val() == 0).to_bits() << i);
            self.long_heard.next = self.long_heard.val() || (self.state[i].val() != 2);
            self.long_bad.next = self.long_bad.val() || (self.state[i].val() == 3);
        }
        self.indicator.in_valid.next = self.in_valid.val();
        self.indicator.out_ready.next = self.advance.val();
        self.indicator.window.next = self.window.val();
        for i in 0..self.indicator.state.len() {
            self.indicator.state[i].next = self.bundled[i].val();
        }

        self.slot.window.next = self.window.val();
        self.checks.enable.next = self.advance.val();
        self.checks.x.next.slot = self.slot.slot.val().into();
        self.checks.x.next.long_heard = self.long_heard.val();
        self.checks.x.next.long_bad = self.long_bad.val();
        self.checks.x.next.short = self.length.val() < self.n.val();
        self.options.enable.next = self.advance.val();
        self.options.x.next.coded_request = self.sr.val() && self.extended_cp.val();
        self.options.x.next.request_on_reference = self.sr.val() && !self.extended_cp.val();
        self.options.x.next.cqi_due = self.cqi_due.val();
        self.late_length.enable.next = self.advance.val();
        self.late_length.x.next = self.length.val();

        self.encoder.slot.next = self.message_slot.q.val();
        self.encoder.message.next = (self.options.y.val().coded_request.to_bits() << 6) | self.message.q.val();
        if self.advance.val() {
            self.held_acks.d.next = self.acks.val();
            self.count.d.next = self.count_messages[9].val();
            for i in 0..9 {
                if !self.held_acks.q.val().get_bit(8 - i) {
                    self.count.d.next = self.count_messages[8 - i].val();
                }
            }

            self.ready.d.next = self.indicator.out_valid.val();
            self.message_slot.d.next = self.checks.y.val().slot.into();
            if self.checks.y.val().slot == 3 {
                self.refused.d.next = self.checks.y.val().long_bad || self.checks.y.val().short;
                self.wanted.d.next =
                    self.checks.y.val().long_heard && !self.checks.y.val().long_bad && !self.checks.y.val().short;
                self.message.d.next = self.count.q.val();
            } else {
                self.refused.d.next = self.indicator.error.val() || self.checks.y.val().short;
                self.wanted.d.next = self.indicator.transmit.val() && !self.checks.y.val().short;
                self.message.d.next = self.indicator.message.val();
            }

            self.valid.d.next = self.ready.q.val();
            self.bad.d.next = self.refused.q.val();
            self.sending.d.next = self.wanted.q.val();
            self.negating.d.next = self.wanted.q.val() && self.options.y.val().request_on_reference;
            self.dropping.d.next = self.wanted.q.val() && self.options.y.val().cqi_due;
            self.word.d.next = self.encoder.codeword.val();
            self.left.d.next = self.late_length.y.val();
            self.last.d.next =
                !self.ready.q.val() || !self.wanted.q.val() || (self.late_length.y.val() == self.n.val());
        } else if self.out_ready.val() {
            self.left.d.next = self.left.q.val() - self.n.val();
            self.last.d.next = self.left.q.val() <= (self.n.val() << 1);
        }
        if self.reset.val() {
            self.ready.d.next = false;
            self.valid.d.next = false;
            self.last.d.next = true;
        }

        self.out_valid.next = self.valid.q.val();
        self.out_last.next = self.last.q.val();
        self.error.next = self.bad.q.val();
        self.transmit.next = self.sending.q.val();
        self.cqi_dropped.next = self.dropping.q.val();
        self.negate_reference.next = self.negating.q.val();
        self.kept.next = 0.into();
        for i in 0..self.codeword.width() {
            self.kept.next = self.kept.val() | ((self.left.q.val().get_bits::<5>(0) > i).to_bits() << i);
        }
        if !self.sending.q.val() {
            self.bits.next = 0.into();
            self.codeword.next = 0.into();
        } else if self.last.q.val() {
            self.bits.next = self.left.q.val();
            self.codeword.next = self.word.q.val() & self.kept.val();
        } else {
            self.bits.next = self.n.val();
            self.codeword.next = self.word.q.val();
        }
    }
}
