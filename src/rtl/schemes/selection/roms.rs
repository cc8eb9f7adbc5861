//! Selection tables as ROMs, in both directions. Each inverse is computed from the table that it inverts.

use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx};
use crate::spec::schemes::selection::{Selection, Sent, digits, states};
use crate::spec::table::Table;
use crate::spec::word_of;
use std::collections::BTreeMap;

const MAX_PAGE_BITS: usize = 8;

word! {
    /// What the directory says of a table.
    pub struct Entry {
        /// A flag for each answer that it has.
        pub answers: usize = 0..8,
        pub two_bits: bool = 8..9,
        /// Its state is two cells of three or four answers.
        pub folded: bool = 9..10,
        pub four: bool = 10..11,
        pub page: usize = 11..11 + MAX_PAGE_BITS,
    }
}

/// The rows of several tables, a page each. Tables with the same rows share one.
pub struct Pages<'a> {
    tables: &'a [Selection],
    distinct: Vec<&'a Selection>,
}

impl<'a> Pages<'a> {
    pub fn new(tables: &'a [Selection]) -> Self {
        let mut distinct: Vec<&Selection> = Vec::new();
        for table in tables {
            if distinct.iter().all(|other| other.rows != table.rows) {
                distinct.push(table);
            }
        }
        Self { tables, distinct }
    }

    /// The answers in the longest key.
    pub fn answers(&self) -> usize {
        self.tables.iter().map(Selection::listed).max().unwrap_or(1)
    }

    pub fn page_bits(&self) -> usize {
        bits_for(self.distinct.len() as u64 - 1)
    }

    /// The width of the wider key, that of [`Rows`] or [`InverseRows`].
    pub fn key_bits(&self) -> usize {
        self.page_bits() + self.answers() + self.answers().max(4)
    }

    /// Two, if any table has cells to fold.
    pub fn folds(&self) -> usize {
        if self.tables.iter().any(|table| table.window.is_some()) { 2 } else { 0 }
    }

    /// A table's number to its [`Entry`].
    pub fn directory(&self) -> Table {
        let entry = |table: &Selection| Entry {
            answers: ones(table.answers) as usize,
            two_bits: table.two_bits,
            folded: table.window.is_some(),
            four: table.window == Some(4),
            page: self.distinct.iter().take_while(|other| other.rows != table.rows).count(),
        };
        let entries = self.tables.iter().map(|table| entry(table).pack());
        Table::new(8, Entry::BITS - MAX_PAGE_BITS + self.page_bits(), (0..).zip(entries))
    }

    fn rows(&self) -> impl Iterator<Item = (u64, Vec<Answer>, u64)> {
        (0..).zip(&self.distinct).flat_map(|(page, table)| {
            let row =
                move |state: Vec<Answer>| table.rows.entries().get(&digits(&state)).map(|&code| (page, state, code));
            states(table.listed()).filter_map(row)
        })
    }
}

block! {
    /// A state to what it sends. Latency 1.
    pub struct Rows(pages: &Pages<'_>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub page: Wire<In> = Wire::new(pages.page_bits()),
        /// Zero past its end.
        pub state: Wire<In> = Wire::new(shift),
        /// If not, the state is silence.
        pub found: Signal<Out, Bit>,
        pub sent: Net<Out, Sent>,
        /// The selection tables, by page and state.
        rows: Mapper<Word, Sent> = Mapper::new(&Table::new(pages.page_bits() + shift, Sent::BITS, rows)),
        shift: Constant<Word> = constant(shift as u64),
    } where {
        let shift = 2 * pages.answers();
        let rows = pages.rows().map(|(page, state, code)| (page << shift | digits(&state), code));
    }
}

impl Logic for Rows {
    #[hdl_gen]
    fn update(&mut self) {
        self.rows.key.next = (self.page.val() << self.shift.val()) | self.state.val();
        self.found.next = self.rows.found.val();
        self.sent.next = self.rows.value.val();
    }
}

block! {
    /// What was heard and the schedule to what is acknowledged. Latency 1.
    pub struct InverseRows(pages: &Pages<'_>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub page: Wire<In> = Wire::new(pages.page_bits()),
        pub heard: Net<In, Sent>,
        pub scheduled: Wire<In> = Wire::new(answers),
        pub acked: Wire<Out> = Wire::new(answers),
        /// The ACKs that all fitting states share, by page, word heard and schedule.
        rows: Mapper = Mapper::new(&Table::new(pages.page_bits() + page_shift, answers, rows)),
        code: Wire<Local> = Wire::new(Sent::BITS),
        code_shift: Constant<Word> = constant(answers as u64),
        page_shift: Constant<Word> = constant(page_shift as u64),
    } where {
        let (answers, page_shift) = (pages.answers(), pages.answers() + Sent::BITS);
        let words = pages.rows().map(|(page, state, code)| (page << page_shift | code << answers, state));
        let rows = invert(words, |word, _, scheduled| Some(word | scheduled));
    }
}

impl Logic for InverseRows {
    #[hdl_gen]
    fn update(&mut self) {
        self.code.next = self.heard.val().into();
        self.rows.key.next = (self.page.val() << self.page_shift.val())
            | ((self.code.val() << self.code_shift.val()) | self.scheduled.val());
        self.acked.next = self.rows.value.val();
    }
}

/// For each word and schedule, the ACKs that all their states share. A state without a `key` does not count.
pub fn invert<W: Copy>(
    rows: impl Iterator<Item = (W, Vec<Answer>)>,
    key: impl Fn(W, &[Answer], u64) -> Option<u64>,
) -> BTreeMap<u64, u64> {
    let mut common = BTreeMap::new();
    for (word, state) in rows {
        let received = word_of(state.iter().map(|&answer| answer != Dtx));
        let schedules = (0..1 << state.len()).filter(|&scheduled| received & !scheduled == 0);
        for key in schedules.filter_map(|scheduled| key(word, &state, scheduled)) {
            *common.entry(key).or_insert(u64::MAX) &= acks(&state);
        }
    }
    common
}

pub fn acks(state: &[Answer]) -> u64 {
    word_of(state.iter().map(|&answer| answer == Ack))
}
