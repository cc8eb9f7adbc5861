use super::roms::{Fold, Pages};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::selection::MAX_ANSWERS;

block! {
    /// The resolver: the word heard and the schedule in, what is acknowledged and what to resend out. One result per clock.
    pub struct Resolver(pages: &Pages<'_>) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub table: Wire<In> = Wire::new(8),
        pub dtx: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(2),
        pub bits: Wire<In> = Wire::new(2),
        pub scheduled: Wire<In> = Wire::new(MAX_ANSWERS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub acked: Wire<Out> = Wire::new(MAX_ANSWERS),
        pub resend: Wire<Out> = Wire::new(MAX_ANSWERS),
        directory: Mapper = Mapper::new(&pages.directory()),
        rows: Mapper = Mapper::new(&rows),
        unfolds: Vec<Mapper> = (0..pages.folds()).map(|_| Mapper::new(&Fold::inverse(Fold::STANDARD))).collect(),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        silent: Delay<bool> = Delay::new(1, 3),
        bad: Delay<bool> = Delay::new(1, Self::LATENCY as usize - 1),
        /// By stage: 1 holds the request, 2 the key, 3 and 4 its ACKs, 5 the cells' ACKs, 6 the result.
        code_1: Reg = Reg::new(4),
        sent_1: Reg = Reg::new(MAX_ANSWERS),
        key_2: Reg = Reg::new(rows.key_bits()),
        /// The schedule, then the flags for a folded table and for M = 4.
        notes_4: Delay<Word> = Delay::new(MAX_ANSWERS + 2, 3),
        notes_5: Reg = Reg::new(MAX_ANSWERS + 2),
        notes_6: Reg = Reg::new(MAX_ANSWERS),
        acks_4: Reg = Reg::new(pages.answers()),
        acks_5: Reg = Reg::new(pages.answers()),
        acks_6: Reg = Reg::new(MAX_ANSWERS),
        sent: Wire<Local> = Wire::new(MAX_ANSWERS),
        listed: Wire<Local> = Wire::new(pages.answers()),
        code: Wire<Local> = Wire::new(4),
        acks: Wire<Local> = Wire::new(MAX_ANSWERS),
        possible: Signal<Local, Bit>,
        answers: Constant<Word> = constant(pages.answers() as u64),
    } where {
        let rows = pages.inverse();
    }
}

impl Resolver {
    pub const LATENCY: u64 = 6;
}

impl Logic for Resolver {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();
        self.directory.key.next = self.table.val();
        self.rows.key.next = self.key_2.q.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.silent.x.next = self.dtx.val();
        self.bad.x.next = !self.directory.found.val();

        // An unknown table has no answers, so nothing of it is acknowledged or sent again.
        self.sent.next = self.sent_1.q.val() & self.directory.value.val();
        self.notes_4.x.next = (self.directory.value.val().get_bits::<2>(9) << 8) | self.sent.val();
        self.listed.next = self.sent.val();
        if self.directory.value.val().get_bit(9) {
            self.listed.next = 15.into();
        }
        self.code.next = self.code_1.q.val();
        if !self.directory.value.val().get_bit(8) {
            self.code.next = self.code_1.q.val() & 13;
        }

        self.acks.next = 0.into();
        self.possible.next = true;
        for cell in 0..self.unfolds.len() {
            self.unfolds[cell].key.next =
                (self.acks_4.q.val().get_bits::<2>(2 * cell) << 4) | self.notes_4.y.val().get_bits::<3>(3 * cell);
            if self.notes_4.y.val().get_bit(9) {
                self.unfolds[cell].key.next = (self.acks_4.q.val().get_bits::<2>(2 * cell) << 4)
                    | (self.notes_4.y.val().get_bits::<4>(4 * cell) | 0x40);
            }
            self.possible.next = self.possible.val() && self.unfolds[cell].found.val();
            if self.notes_5.q.val().get_bit(9) {
                self.acks.next = self.acks.val() | (self.unfolds[cell].value.val() << (4 * cell));
            } else {
                self.acks.next = self.acks.val() | (self.unfolds[cell].value.val() << (3 * cell));
            }
        }

        if self.out_ready.val() {
            self.code_1.d.next = (self.resource.val() << 2) | self.bits.val();
            self.sent_1.d.next = self.scheduled.val();
            self.key_2.d.next = ((((self.directory.value.val() >> 11) << 4) | self.code.val()) << self.answers.val())
                | self.listed.val();
            self.acks_4.d.next = self.rows.value.val();
            if self.silent.y.val() {
                self.acks_4.d.next = 0.into();
            }
            self.acks_5.d.next = self.acks_4.q.val();
            self.notes_5.d.next = self.notes_4.y.val();
            self.notes_6.d.next = self.notes_5.q.val();
            if !self.notes_5.q.val().get_bit(8) {
                self.acks_6.d.next = self.acks_5.q.val();
            } else if self.possible.val() {
                self.acks_6.d.next = self.acks.val();
            } else {
                self.acks_6.d.next = 0.into();
            }
        }

        self.out_valid.next = self.valid.y.val();
        self.error.next = self.bad.y.val();
        self.acked.next = self.acks_6.q.val();
        self.resend.next = self.notes_6.q.val() & !self.acks_6.q.val();
    }
}
