use super::words::{Branch, Element};
use crate::rtl::lte::pucch::cursor::Cursor;
use crate::rtl::prelude::*;
use crate::rtl::signal::Clipping;
use crate::spec::lte::pucch::receiver::{CLIPPED_SAMPLES, MAX_RESOURCES};
use crate::spec::lte::pucch::words::{CellWord, NoiseWord, QueryWord, ResourceWord, SampleWord, TerminalWord};
use crate::spec::lte::pucch::{Cell, MAX_CQI_BITS, SAMPLE_BITS};
use crate::spec::word::Fields;

block! {
    /// Takes a request apart, and holds it until its last sums are under way.
    pub struct Intake(given: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(SampleWord::BITS),
        /// Opens for the next request.
        pub reopen: Signal<In, Bit>,
        /// The request is bad, so a block that came with it is forgotten.
        pub refused: Signal<In, Bit>,
        /// Moves `resource` on to the next.
        pub advance: Signal<In, Bit>,
        /// The packet has the wrong words, or too many or too few; or the report has a wrong length.
        pub malformed: Signal<Out, Bit>,
        pub stored: Signal<Out, Bit>,
        /// A block begins.
        pub tune: Signal<Out, Bit>,
        /// A sample is written until it is taken, and so is right at the last.
        pub write: Signal<Out, Bit>,
        pub element: Net<Out, Element>,
        pub sample: Net<Out, SampleWord>,
        /// A bit for each branch that has many samples at full scale.
        pub clipped: Wire<Out> = Wire::new(4),
        /// A plain cell while no block is stored.
        pub cell: Net<Out, CellWord>,
        pub query: Net<Out, QueryWord>,
        pub noise: Net<Out, NoiseWord>,
        pub terminal: Net<Out, TerminalWord>,
        pub resource: Net<Out, ResourceWord>,
        pub last_resource: Wire<Out> = Wire::new(2),
        cursor: Cursor,
        open: Flag,
        /// What the next word is; none of these after the last that a packet may have.
        wants_first: Flag,
        wants_sample: Flag,
        wants_query: Flag,
        wants_noise: Flag,
        wants_terminal: Flag,
        wants_resource: Reg = Reg::new(MAX_RESOURCES),
        as_query: Net<Local, QueryWord>,
        taking: Signal<Local, Bit>,
        starts_block: Signal<Local, Bit>,
        takes_query: Signal<Local, Bit>,
        ends_block: Signal<Local, Bit>,
        /// This word is the last of those that every query has, and the query is of format 2.
        ends_head: Signal<Local, Bit>,
        has_cqi: Signal<Local, Bit>,
        wrong: Flag,
        wrong_length: Flag,
        with_block: Flag,
        holding: Flag,
        tuning: Flag,
        writing: Signal<Local, Bit>,
        second_antenna: Flag,
        cell_word: Register<CellWord>,
        query_word: Register<QueryWord>,
        noise_word: Register<NoiseWord>,
        terminal_word: Register<TerminalWord>,
        as_sample: Net<Local, SampleWord>,
        address: Net<Local, Element>,
        resources: Vec<Reg> = regs(MAX_RESOURCES, ResourceWord::BITS),
        count: Reg = Reg::new(2),
        clipping: Clipping = Clipping::new(SAMPLE_BITS, CLIPPED_SAMPLES),
        /// A clock behind.
        branch: Register<Branch>,
        branch_number: Wire<Local> = Wire::new(Branch::BITS),
        clips: Vec<Flag> = regs(4, 1),
        is_given: Constant<Word> = constant(given.into()),
        longest: Constant<Word> = constant(MAX_CQI_BITS as u64),
        plain: Constant<Word> = constant(CellWord::new(&Cell::PLAIN, 1).pack()),
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.as_query.next = self.word.val().into();
        self.taking.next = self.open.q.val() && self.in_valid.val();
        self.starts_block.next = self.wants_first.q.val() && self.as_query.val().starts_block;
        self.takes_query.next =
            (self.wants_first.q.val() || self.wants_query.q.val()) && !self.as_query.val().starts_block;
        self.ends_block.next =
            self.cursor.last.val() && (self.second_antenna.q.val() == self.cell_word.q.val().two_antennas);
        self.ends_head.next = self.takes_query.val();
        self.has_cqi.next = self.as_query.val().has_cqi;
        if self.is_given.val().any() {
            self.ends_head.next = self.wants_noise.q.val();
            self.has_cqi.next = self.query_word.q.val().has_cqi;
        }
        self.cursor.clear.next = !self.wants_sample.q.val();
        self.cursor.step.next = self.in_valid.val();
        self.cursor.extended.next = self.cell_word.q.val().extended_cp;
        self.tuning.d.next = self.in_valid.val() && self.starts_block.val();
        self.writing.next = self.in_valid.val() && self.wants_sample.q.val();
        self.as_sample.next = self.word.val().into();
        self.address.next = false.into();
        self.address.next.subcarrier = self.cursor.subcarrier.val().into();
        self.address.next.symbol = self.cursor.symbol.val().into();
        self.address.next.slot = self.cursor.slot.val();
        self.address.next.antenna = self.second_antenna.q.val();

        self.clipping.x[0].next = self.as_sample.val().i.into();
        self.clipping.x[1].next = self.as_sample.val().q.into();
        self.clipping.valid.next = self.writing.val();
        self.clipping.restart.next =
            !self.wants_sample.q.val() || (self.branch.q.val().slot != self.address.val().slot);
        self.branch.d.next.antenna = self.address.val().antenna;
        self.branch.d.next.slot = self.address.val().slot;
        self.branch_number.next = self.branch.q.val().into();
        self.clipped.next = 0.into();
        for b in 0..4 {
            if self.clipping.reached.val() && (self.branch_number.val() == b) {
                self.clips[b].d.next = true;
            }
            if self.tuning.q.val() {
                self.clips[b].d.next = false;
            }
            self.clipped.next = self.clipped.val() | (self.clips[b].q.val().to_bits() << b);
        }

        // Each register follows the input while its word is awaited, and so keeps the word that is taken.
        if self.wants_first.q.val() {
            self.with_block.d.next = self.as_query.val().starts_block;
            self.second_antenna.d.next = false;
            self.terminal_word.d.next = false.into();
            self.count.d.next = 0.into();
        }
        if self.wants_first.q.val() || self.wants_query.q.val() {
            self.query_word.d.next = self.as_query.val();
        }
        if self.wants_noise.q.val() {
            self.noise_word.d.next = self.word.val().into();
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
            self.cell_word.d.next = self.word.val().into();
            self.holding.d.next = true;
        }
        if self.reset.val() || (self.refused.val() && self.with_block.q.val()) {
            self.cell_word.d.next = self.plain.val().into();
            self.holding.d.next = false;
        }

        if self.taking.val() {
            self.open.d.next = !self.in_last.val();
            self.wrong.d.next = !self.wants_resource.q.val().any();
            self.wants_first.d.next = false;
            self.wants_sample.d.next = self.starts_block.val() || (self.wants_sample.q.val() && !self.ends_block.val());
            self.wants_query.d.next = self.wants_sample.q.val() && self.ends_block.val();
            self.wants_noise.d.next = self.takes_query.val() && self.is_given.val().any();
            self.wants_terminal.d.next = self.ends_head.val() && self.has_cqi.val();
            self.wants_resource.d.next =
                (self.wants_terminal.q.val() || (self.ends_head.val() && !self.has_cqi.val())).to_bits();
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
            self.wants_noise.d.next = false;
            self.wants_terminal.d.next = false;
            self.wants_resource.d.next = 0.into();
        }
        if self.reset.val() || self.reopen.val() {
            self.open.d.next = true;
            self.wants_first.d.next = true;
        }
        self.wrong_length.d.next = self.query_word.q.val().has_cqi
            && ((self.query_word.q.val().cqi_len == 0) || (self.longest.val() < self.query_word.q.val().cqi_len));

        self.in_ready.next = self.open.q.val();
        self.malformed.next = self.wrong.q.val() || self.wrong_length.q.val();
        self.stored.next = self.holding.q.val();
        self.tune.next = self.tuning.q.val();
        self.write.next = self.wants_sample.q.val();
        self.element.next = self.address.val();
        self.sample.next = self.as_sample.val();
        self.cell.next = self.cell_word.q.val();
        self.query.next = self.query_word.q.val();
        self.noise.next = self.noise_word.q.val();
        self.terminal.next = self.terminal_word.q.val();
        self.resource.next = self.resources[0].q.val().into();
        self.last_resource.next = self.count.q.val();
    }
}
