use super::roms::{Fold, Pages};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::selection::MAX_ANSWERS;

block! {
    /// The selector: a state in, a resource and its bits out. One result per clock.
    ///
    /// A two-cell table of M = 3 or 4 has up to 6,561 rows, so each cell is first folded to two answers.
    pub struct Selector(pages: &Pages<'_>) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub table: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(MAX_ANSWERS, 2),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub transmit: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub k: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        pub pusch_bits: Wire<Out> = Wire::new(4),
        directory: Mapper = Mapper::new(&directory),
        folds: Vec<Mapper> = (0..pages.folds()).map(|_| Mapper::new(&Fold::forward(Fold::STANDARD))).collect(),
        rows: Mapper = Mapper::new(&rows),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        /// By stage: 1 holds the request, 2 the state cut to its length, 3 the folds, 4 the key, 5 the choice.
        state_1: Reg = Reg::new(2 * MAX_ANSWERS),
        state_2: Reg = Reg::new(2 * MAX_ANSWERS),
        state_3: Reg = Reg::new(2 * pages.answers()),
        entry_2: Reg = Reg::new(directory.value_bits() - 8),
        entry_3: Reg = Reg::new(directory.value_bits() - 8),
        known_2: Flag,
        bad_3: Flag,
        key_4: Reg = Reg::new(rows.key_bits()),
        /// From the lowest bit: bad, two bits, the PUSCH bits.
        notes_4: Reg = Reg::new(6),
        notes_5: Reg = Reg::new(6),
        digits: Wire<Local> = Wire::new(2 * MAX_ANSWERS),
        notes: Wire<Local> = Wire::new(6),
        spare: Signal<Local, Bit>,
        page_shift: Constant<Word> = constant(2 * pages.answers() as u64),
    } where {
        let (directory, rows) = (pages.directory(), pages.forward());
    }
}

impl Selector {
    pub const LATENCY: u64 = 5;
}

impl Logic for Selector {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.out_valid.next = self.valid.y.val();

        self.directory.key.next = self.table.val();
        self.digits.next = 0.into();
        for i in 0..self.state.len() {
            self.digits.next = self.digits.val() | (self.state[i].val() << (2 * i));
        }
        if self.out_ready.val() {
            self.state_1.d.next = self.digits.val();
        }

        self.digits.next = 0.into();
        self.spare.next = false;
        for i in 0..self.state.len() {
            if self.directory.value.val().get_bit(i) {
                self.digits.next = self.digits.val() | (self.state_1.q.val().get_bits::<2>(2 * i) << (2 * i));
            }
            self.spare.next = self.spare.val() || (self.state_2.q.val().get_bits::<2>(2 * i) == 3);
        }
        if self.out_ready.val() {
            self.state_2.d.next = self.digits.val();
            self.entry_2.d.next = self.directory.value.val() >> 8;
            self.known_2.d.next = self.directory.found.val();
            self.state_3.d.next = self.state_2.q.val();
            self.entry_3.d.next = self.entry_2.q.val();
            self.bad_3.d.next = self.spare.val() || !self.known_2.q.val();
        }

        self.digits.next = 0.into();
        self.notes.next = (self.entry_3.q.val().get_bits::<1>(0) << 1) | self.bad_3.q.val().to_bits();
        for cell in 0..self.folds.len() {
            // Three answers are padded with DTX.
            self.folds[cell].key.next = self.state_2.q.val().get_bits::<6>(6 * cell) | 0x80;
            if self.entry_2.q.val().get_bit(2) {
                self.folds[cell].key.next = self.state_2.q.val().get_bits::<8>(8 * cell) | 0x100;
            }
            self.digits.next = self.digits.val() | (self.folds[cell].value.val() << (4 * cell));
            for i in 0..2 {
                if self.entry_3.q.val().get_bit(1) && (self.folds[cell].value.val().get_bits::<2>(2 * i) == 0) {
                    self.notes.next = self.notes.val() | (8 << (2 * cell) >> i);
                }
            }
        }
        if !self.entry_3.q.val().get_bit(1) {
            self.digits.next = self.state_3.q.val();
        }
        if self.out_ready.val() {
            self.key_4.d.next = ((self.entry_3.q.val() >> 3) << self.page_shift.val()) | self.digits.val();
            self.notes_4.d.next = self.notes.val();
            self.notes_5.d.next = self.notes_4.q.val();
        }

        self.rows.key.next = self.key_4.q.val();
        self.error.next = self.notes_5.q.val().get_bit(0);
        self.transmit.next = self.rows.found.val() && !self.error.val();
        self.resource.next = 0.into();
        self.bits.next = 0.into();
        self.pusch_bits.next = 0.into();
        if !self.error.val() {
            self.resource.next = self.rows.value.val() >> 2;
            self.bits.next = self.rows.value.val();
            self.pusch_bits.next = self.notes_5.q.val() >> 2;
        }
        self.k.next = 0.into();
        if self.transmit.val() {
            self.k.next = self.notes_5.q.val().get_bits::<1>(1) + 1;
        }
    }
}
