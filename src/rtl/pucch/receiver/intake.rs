use super::despreader::ADDRESS_BITS;
use crate::rtl::prelude::*;
use crate::rtl::pucch::cursor::Cursor;
use crate::spec::pucch::receiver::MAX_RESOURCES;
use crate::spec::pucch::words::{CellWord, QueryWord, TerminalWord};
use crate::spec::pucch::{MAX_CQI_BITS, RESOURCE_BITS, SAMPLE_BITS};

block! {
    /// Takes a request apart, and holds it until it is answered.
    pub struct Intake {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(2 * SAMPLE_BITS),
        /// Opens for the next request.
        pub answered: Signal<In, Bit>,
        /// The request is bad, so a block that came with it is forgotten.
        pub refused: Signal<In, Bit>,
        /// Moves `resource` on to the next.
        pub advance: Signal<In, Bit>,
        /// The packet has the wrong words, or too many or too few.
        pub malformed: Signal<Out, Bit>,
        pub bad_length: Signal<Out, Bit>,
        pub has_block: Signal<Out, Bit>,
        pub stored: Signal<Out, Bit>,
        pub tune: Signal<Out, Bit>,
        pub write: Signal<Out, Bit>,
        pub write_address: Wire<Out> = Wire::new(ADDRESS_BITS),
        pub write_data: Wire<Out> = Wire::new(2 * SAMPLE_BITS),
        /// The block's first word; a plain cell while none is stored.
        pub cell: Net<Out, CellWord>,
        pub query: Net<Out, QueryWord>,
        pub terminal: Net<Out, TerminalWord>,
        pub resource: Wire<Out> = Wire::new(RESOURCE_BITS),
        pub last_resource: Wire<Out> = Wire::new(2),
        cursor: Cursor,
        open: Flag,
        /// What the next word is; none of these after the last that a packet may have.
        wants_first: Flag,
        wants_sample: Flag,
        wants_query: Flag,
        wants_terminal: Flag,
        wants_resource: Reg = Reg::new(MAX_RESOURCES),
        as_cell: Net<Local, CellWord>,
        as_query: Net<Local, QueryWord>,
        taking: Signal<Local, Bit>,
        starts_block: Signal<Local, Bit>,
        takes_query: Signal<Local, Bit>,
        wrong: Flag,
        wrong_length: Flag,
        with_block: Flag,
        holding: Flag,
        tuning: Flag,
        writing: Flag,
        second_antenna: Flag,
        cell_word: Register<CellWord>,
        query_word: Register<QueryWord>,
        terminal_word: Register<TerminalWord>,
        sample_word: Reg = Reg::new(2 * SAMPLE_BITS),
        address: Reg = Reg::new(ADDRESS_BITS),
        resources: Vec<Reg> = regs(MAX_RESOURCES, RESOURCE_BITS),
        count: Reg = Reg::new(2),
        longest: Constant<Word> = constant(MAX_CQI_BITS as u64),
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.as_cell.next = self.word.val().into();
        self.as_query.next = self.word.val().into();
        self.taking.next = self.open.q.val() && self.in_valid.val();
        self.starts_block.next = self.wants_first.q.val() && self.as_cell.val().starts_block;
        self.takes_query.next =
            (self.wants_first.q.val() || self.wants_query.q.val()) && !self.as_cell.val().starts_block;
        self.cursor.clear.next = !self.wants_sample.q.val();
        self.cursor.step.next = self.in_valid.val();
        self.cursor.extended.next = self.cell_word.q.val().extended_cp;
        self.tuning.d.next = self.in_valid.val() && self.starts_block.val();
        self.writing.d.next = self.in_valid.val() && self.wants_sample.q.val();
        self.sample_word.d.next = self.word.val();
        self.address.d.next = self.cursor.subcarrier.val()
            | (self.cursor.symbol.val() << 4)
            | (self.cursor.slot.val().to_bits() << 7)
            | (self.second_antenna.q.val().to_bits() << 8);

        // Each register follows the input while its word is awaited, and so keeps the word that is taken.
        if self.wants_first.q.val() {
            self.with_block.d.next = self.as_cell.val().starts_block;
            self.second_antenna.d.next = false;
            self.terminal_word.d.next = false.into();
            self.count.d.next = 0.into();
        }
        if self.wants_first.q.val() || self.wants_query.q.val() {
            self.query_word.d.next = self.as_query.val();
        }
        if self.wants_terminal.q.val() {
            self.terminal_word.d.next = self.word.val().into();
        }
        for i in 0..self.resources.len() {
            if self.wants_resource.q.val().get_bit(i) {
                self.resources[i].d.next = self.word.val();
                self.count.d.next = i.into();
            }
        }
        for i in 1..self.resources.len() {
            if self.advance.val() {
                self.resources[i - 1].d.next = self.resources[i].q.val();
            }
        }
        if self.in_valid.val() && self.starts_block.val() {
            self.cell_word.d.next = self.as_cell.val();
            self.holding.d.next = true;
        }
        if self.reset.val() || (self.refused.val() && self.with_block.q.val()) {
            self.cell_word.d.next = false.into();
            self.cell_word.d.next.delta_shift = 1;
            self.holding.d.next = false;
        }

        if self.taking.val() {
            self.open.d.next = !self.in_last.val();
            self.wrong.d.next = !self.wants_resource.q.val().any();
            self.wants_first.d.next = false;
            self.wants_sample.d.next = self.starts_block.val()
                || (self.wants_sample.q.val()
                    && !(self.cursor.last.val()
                        && (self.second_antenna.q.val() == self.cell_word.q.val().two_antennas)));
            self.wants_query.d.next = self.wants_sample.q.val()
                && self.cursor.last.val()
                && (self.second_antenna.q.val() == self.cell_word.q.val().two_antennas);
            self.wants_terminal.d.next = self.takes_query.val() && self.as_query.val().has_cqi;
            self.wants_resource.d.next =
                (self.wants_terminal.q.val() || (self.takes_query.val() && !self.as_query.val().has_cqi)).to_bits();
            if self.wants_resource.q.val().any() && !self.query_word.q.val().has_cqi {
                self.wants_resource.d.next = self.wants_resource.q.val() << 1;
            }
            if self.wants_sample.q.val() && self.cursor.last.val() {
                self.second_antenna.d.next = true;
            }
        }
        if self.reset.val() || (self.taking.val() && self.in_last.val()) {
            self.wants_sample.d.next = false;
            self.wants_query.d.next = false;
            self.wants_terminal.d.next = false;
            self.wants_resource.d.next = 0.into();
        }
        if self.reset.val() || self.answered.val() {
            self.open.d.next = true;
            self.wants_first.d.next = true;
        }
        self.wrong_length.d.next = self.query_word.q.val().has_cqi
            && ((self.query_word.q.val().cqi_len == 0) || (self.longest.val() < self.query_word.q.val().cqi_len));

        self.in_ready.next = self.open.q.val();
        self.malformed.next = self.wrong.q.val();
        self.bad_length.next = self.wrong_length.q.val();
        self.has_block.next = self.with_block.q.val();
        self.stored.next = self.holding.q.val();
        self.tune.next = self.tuning.q.val();
        self.write.next = self.writing.q.val();
        self.write_address.next = self.address.q.val();
        self.write_data.next = self.sample_word.q.val();
        self.cell.next = self.cell_word.q.val();
        self.query.next = self.query_word.q.val();
        self.terminal.next = self.terminal_word.q.val();
        self.resource.next = self.resources[0].q.val();
        self.last_resource.next = self.count.q.val();
    }
}
