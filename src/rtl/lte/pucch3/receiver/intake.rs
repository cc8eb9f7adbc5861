use super::despreader::Address;
use crate::rtl::lte::pucch::cursor::Cursor;
use crate::rtl::prelude::*;
use crate::rtl::signal::Clipping;
use crate::spec::lte::pucch::SAMPLE_BITS;
use crate::spec::lte::pucch3::receiver::CLIPPED_SAMPLES;
use crate::spec::lte::pucch3::words::{CellWord, QueryWord, SampleWord, TerminalWord};

block! {
    /// Takes a request apart, and holds it until it is answered.
    pub struct Intake {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(SampleWord::BITS),
        /// Opens for the next request.
        pub answered: Signal<In, Bit>,
        /// The request is bad, so a block that came with it is forgotten.
        pub refused: Signal<In, Bit>,
        /// A clock after a block's first word, and after a request's last.
        pub tune: Signal<Out, Bit>,
        pub closed: Signal<Out, Bit>,
        /// The packet has the wrong words, or too many or too few.
        pub malformed: Signal<Out, Bit>,
        pub stored: Signal<Out, Bit>,
        pub write: Signal<Out, Bit>,
        pub address: Net<Out, Address>,
        pub sample: Net<Out, SampleWord>,
        /// The stored block has many samples at full scale.
        pub clipped: Signal<Out, Bit>,
        /// Zero while no block is stored.
        pub cell: Net<Out, CellWord>,
        pub query: Net<Out, QueryWord>,
        pub terminal: Net<Out, TerminalWord>,
        cursor: Cursor,
        open: Flag,
        /// What the next word is; none of these after the last that a packet may have.
        wants_first: Flag,
        wants_sample: Flag,
        wants_query: Flag,
        wants_terminal: Flag,
        as_cell: Net<Local, CellWord>,
        taking: Signal<Local, Bit>,
        starts_block: Signal<Local, Bit>,
        ends_block: Signal<Local, Bit>,
        wrong: Flag,
        with_block: Flag,
        tuning: Flag,
        closing: Flag,
        writing: Flag,
        second_antenna: Flag,
        cell_word: Register<CellWord>,
        query_word: Register<QueryWord>,
        terminal_word: Register<TerminalWord>,
        sample_word: Register<SampleWord>,
        place: Register<Address>,
        clipping: Clipping = Clipping::new(SAMPLE_BITS, CLIPPED_SAMPLES),
        clips: Flag,
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.as_cell.next = self.word.val().into();
        self.taking.next = self.open.q.val() && self.in_valid.val();
        self.starts_block.next = self.wants_first.q.val() && self.as_cell.val().starts_block;
        self.ends_block.next =
            self.cursor.last.val() && (self.second_antenna.q.val() == self.cell_word.q.val().two_antennas);
        self.cursor.clear.next = !self.wants_sample.q.val();
        self.cursor.step.next = self.in_valid.val();
        self.cursor.extended.next = self.cell_word.q.val().extended_cp;
        self.tuning.d.next = self.in_valid.val() && self.starts_block.val();
        self.closing.d.next = self.taking.val() && self.in_last.val() && !self.reset.val();
        self.writing.d.next = self.in_valid.val() && self.wants_sample.q.val();
        self.sample_word.d.next = self.word.val().into();
        self.place.d.next.subcarrier = self.cursor.subcarrier.val().into();
        self.place.d.next.symbol = self.cursor.symbol.val().into();
        self.place.d.next.slot = self.cursor.slot.val();
        self.place.d.next.antenna = self.second_antenna.q.val();
        self.clipping.x[0].next = self.sample_word.q.val().i.into();
        self.clipping.x[1].next = self.sample_word.q.val().q.into();
        self.clipping.valid.next = self.writing.q.val();
        self.clipping.restart.next = self.tuning.q.val();
        self.clips.d.next = (self.clips.q.val() || self.clipping.reached.val()) && !self.tuning.q.val();

        // Each register follows the input while its word is awaited, and so keeps the word that is taken.
        if self.wants_first.q.val() {
            self.with_block.d.next = self.as_cell.val().starts_block;
            self.second_antenna.d.next = false;
        }
        if self.wants_first.q.val() || self.wants_query.q.val() {
            self.query_word.d.next = self.word.val().into();
        }
        if self.wants_terminal.q.val() {
            self.terminal_word.d.next = self.word.val().into();
        }
        if self.in_valid.val() && self.starts_block.val() {
            self.cell_word.d.next = self.as_cell.val();
        }
        if self.reset.val() || (self.refused.val() && self.with_block.q.val()) {
            self.cell_word.d.next = false.into();
        }

        if self.taking.val() {
            self.open.d.next = !self.in_last.val();
            self.wrong.d.next = !self.wants_terminal.q.val();
            self.wants_first.d.next = false;
            self.wants_sample.d.next = !self.in_last.val()
                && (self.starts_block.val() || (self.wants_sample.q.val() && !self.ends_block.val()));
            self.wants_query.d.next = !self.in_last.val() && self.wants_sample.q.val() && self.ends_block.val();
            self.wants_terminal.d.next = !self.in_last.val()
                && (self.wants_first.q.val() || self.wants_query.q.val())
                && !self.as_cell.val().starts_block;
            if self.wants_sample.q.val() && self.cursor.last.val() {
                self.second_antenna.d.next = true;
            }
        }
        if self.reset.val() {
            self.wants_sample.d.next = false;
            self.wants_query.d.next = false;
            self.wants_terminal.d.next = false;
        }
        if self.reset.val() || self.answered.val() {
            self.open.d.next = true;
            self.wants_first.d.next = true;
        }

        self.in_ready.next = self.open.q.val();
        self.tune.next = self.tuning.q.val();
        self.closed.next = self.closing.q.val();
        self.malformed.next = self.wrong.q.val();
        self.stored.next = self.cell_word.q.val().starts_block;
        self.write.next = self.writing.q.val();
        self.address.next = self.place.q.val();
        self.sample.next = self.sample_word.q.val();
        self.clipped.next = self.clips.q.val();
        self.cell.next = self.cell_word.q.val();
        self.query.next = self.query_word.q.val();
        self.terminal.next = self.terminal_word.q.val();
    }
}
