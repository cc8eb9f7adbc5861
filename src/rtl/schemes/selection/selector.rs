use super::fold::{Fold, FoldKey};
use super::roms::{Entry, Pages, Rows};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::selection::MAX_ANSWERS;

word! {
    /// What travels beside the look-up of a row.
    struct Notes {
        two_bits: bool = 0..1,
        pusch_bits: usize = 1..5,
    }
}

block! {
    /// The selector: a state in, a resource and its bits out. One result per clock.
    ///
    /// A two-cell table of M = 3 or 4 has up to 6,561 rows, so each cell is first folded to two answers.
    pub struct Selector(pages: &Pages<'_>) {
        ..pipeline(5, 2),
        pub table: Wire<In> = Wire::new(8),
        pub state: Vec<Wire<In>> = wires(MAX_ANSWERS, 2),
        pub transmit: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub k: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        pub pusch_bits: Wire<Out> = Wire::new(4),
        /// Each table's length, kind and page.
        directory: Mapper<Word, Entry> = Mapper::new(&directory),
        /// A cell's three or four answers to two.
        folds: Vec<Mapper<FoldKey>> = (0..pages.folds()).map(|_| Mapper::new(&Fold::forward(Fold::STANDARD))).collect(),
        rows: Rows = Rows::new(pages),
        /// By stage: 1 holds the request, 2 the state cut to its length, 3 the folds, 4 the key, 5 the choice.
        state_1: Reg = Reg::new(2 * MAX_ANSWERS),
        state_2: Reg = Reg::new(2 * MAX_ANSWERS),
        state_3: Reg = Reg::new(2 * pages.answers()),
        entry_2: Register<Entry> = Register::new(directory.value_bits()),
        entry_3: Register<Entry> = Register::new(directory.value_bits()),
        known_2: Flag,
        page_4: Reg = Reg::new(pages.page_bits()),
        state_4: Reg = Reg::new(2 * pages.answers()),
        notes_4: Register<Notes>,
        notes_5: Register<Notes>,
        key: Net<Local, FoldKey>,
        digits: Wire<Local> = Wire::new(2 * MAX_ANSWERS),
        acks: Wire<Local> = Wire::new(4),
        spare: Signal<Local, Bit>,
    } where {
        let directory = pages.directory();
    }
}

impl Logic for Selector {
    #[hdl_gen]
    fn update(&mut self) {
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
            if self.directory.value.val().answers.to_bits().get_bit(i) {
                self.digits.next = self.digits.val() | (self.state_1.q.val().get_bits::<2>(2 * i) << (2 * i));
            }
            self.spare.next = self.spare.val() || (self.state_2.q.val().get_bits::<2>(2 * i) == 3);
        }
        if self.out_ready.val() {
            self.state_2.d.next = self.digits.val();
            self.entry_2.d.next = self.directory.value.val();
            self.known_2.d.next = self.directory.found.val();
            self.state_3.d.next = self.state_2.q.val();
            self.entry_3.d.next = self.entry_2.q.val();
        }
        self.pipeline.refused.next = self.spare.val() || !self.known_2.q.val();

        self.digits.next = 0.into();
        self.acks.next = 0.into();
        self.key.next = false.into();
        for cell in 0..self.folds.len() {
            // Three answers are padded with DTX.
            self.key.next.state = (self.state_2.q.val().get_bits::<6>(6 * cell) | (2 << 6)).into();
            if self.entry_2.q.val().four {
                self.key.next.state = self.state_2.q.val().get_bits::<8>(8 * cell).into();
            }
            self.key.next.fold = self.entry_2.q.val().four.into();
            self.folds[cell].key.next = self.key.val();
            self.digits.next = self.digits.val() | (self.folds[cell].value.val() << (4 * cell));
            for i in 0..2 {
                if self.entry_3.q.val().folded && (self.folds[cell].value.val().get_bits::<2>(2 * i) == 0) {
                    self.acks.next = self.acks.val() | (2 << (2 * cell) >> i);
                }
            }
        }
        if !self.entry_3.q.val().folded {
            self.digits.next = self.state_3.q.val();
        }
        if self.out_ready.val() {
            self.page_4.d.next = self.entry_3.q.val().page.into();
            self.state_4.d.next = self.digits.val();
            self.notes_4.d.next.two_bits = self.entry_3.q.val().two_bits;
            self.notes_4.d.next.pusch_bits = self.acks.val().into();
            self.notes_5.d.next = self.notes_4.q.val();
        }

        self.rows.page.next = self.page_4.q.val();
        self.rows.state.next = self.state_4.q.val();
        self.transmit.next = self.rows.found.val() && !self.error.val();
        self.resource.next = 0.into();
        self.bits.next = 0.into();
        self.pusch_bits.next = 0.into();
        if !self.error.val() {
            self.resource.next = self.rows.sent.val().resource.into();
            self.bits.next = self.rows.sent.val().bits.into();
            self.pusch_bits.next = self.notes_5.q.val().pusch_bits.into();
        }
        self.k.next = 0.into();
        if self.transmit.val() {
            self.k.next = self.notes_5.q.val().two_bits.to_bits() + 1;
        }
    }
}
