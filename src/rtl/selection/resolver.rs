//! The resolver: the word heard and the schedule in, what is acknowledged and what to resend out. One result per clock.

use super::roms::{Fold, Pages};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::selection::MAX_ANSWERS;

#[derive(LogicBlock)]
pub struct Resolver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub table: Wire<In>,
    pub dtx: Signal<In, Bit>,
    pub resource: Wire<In>,
    pub bits: Wire<In>,
    pub scheduled: Wire<In>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub acked: Wire<Out>,
    pub resend: Wire<Out>,
    directory: Mapper,
    rows: Mapper,
    unfolds: Vec<Mapper>,
    valid: Delay<bool>,
    silent: Delay<bool>,
    bad: Delay<bool>,
    /// By stage: 1 holds the request, 2 the key, 3 and 4 its ACKs, 5 the cells' ACKs, 6 the result.
    code_1: Reg,
    sent_1: Reg,
    key_2: Reg,
    /// The schedule, then the flags for a folded table and for M = 4.
    notes_4: Delay<Word>,
    notes_5: Reg,
    notes_6: Reg,
    acks_4: Reg,
    acks_5: Reg,
    acks_6: Reg,
    sent: Wire<Local>,
    listed: Wire<Local>,
    code: Wire<Local>,
    acks: Wire<Local>,
    possible: Signal<Local, Bit>,
    answers: Constant<Word>,
}
ports!(Resolver: table, dtx, resource, bits, scheduled, error, acked, resend);

impl Resolver {
    pub const LATENCY: u64 = 6;

    pub fn new(pages: &Pages<'_>) -> Self {
        let rows = pages.inverse();
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            table: Wire::new(8),
            dtx: Signal::default(),
            resource: Wire::new(2),
            bits: Wire::new(2),
            scheduled: Wire::new(MAX_ANSWERS),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            acked: Wire::new(MAX_ANSWERS),
            resend: Wire::new(MAX_ANSWERS),
            directory: Mapper::new(&pages.directory()),
            rows: Mapper::new(&rows),
            unfolds: (0..pages.folds()).map(|_| Mapper::new(&Fold::inverse(Fold::STANDARD))).collect(),
            valid: Delay::new(1, Self::LATENCY as usize),
            silent: Delay::new(1, 3),
            bad: Delay::new(1, Self::LATENCY as usize - 1),
            code_1: Reg::new(4),
            sent_1: Reg::new(MAX_ANSWERS),
            key_2: Reg::new(rows.key_bits()),
            notes_4: Delay::new(MAX_ANSWERS + 2, 3),
            notes_5: Reg::new(MAX_ANSWERS + 2),
            notes_6: Reg::new(MAX_ANSWERS),
            acks_4: Reg::new(pages.answers()),
            acks_5: Reg::new(pages.answers()),
            acks_6: Reg::new(MAX_ANSWERS),
            sent: Wire::new(MAX_ANSWERS),
            listed: Wire::new(pages.answers()),
            code: Wire::new(4),
            acks: Wire::new(MAX_ANSWERS),
            possible: Signal::default(),
            answers: constant(pages.answers() as u64),
        }
    }
}

impl Logic for Resolver {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, directory, rows, valid, silent, bad, notes_4);
        dff_setup!(self, clock, code_1, sent_1, key_2, notes_5, notes_6, acks_4, acks_5, acks_6);
        self.in_ready.next = self.out_ready.val();
        self.directory.enable.next = self.out_ready.val();
        self.directory.key.next = self.table.val();
        self.rows.enable.next = self.out_ready.val();
        self.rows.key.next = self.key_2.q.val();
        self.valid.enable.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.silent.enable.next = self.out_ready.val();
        self.silent.clear.next = false;
        self.silent.x.next = self.dtx.val();
        self.bad.enable.next = self.out_ready.val();
        self.bad.clear.next = false;
        self.bad.x.next = !self.directory.found.val();

        // An unknown table has no answers, so nothing of it is acknowledged or sent again.
        self.sent.next = self.sent_1.q.val() & self.directory.value.val();
        self.notes_4.enable.next = self.out_ready.val();
        self.notes_4.clear.next = false;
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
            self.unfolds[cell].clock.next = self.clock.val();
            self.unfolds[cell].enable.next = self.out_ready.val();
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
