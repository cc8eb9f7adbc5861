//! The contents of the mappers. Each inverse is computed from the table that it inverts.

use crate::spec::aggregation::Method;
use crate::spec::indicator::Answer::{self, Ack, Dtx};
use crate::spec::selection::{MISTAKEN, Selection, class, digits, pair, states};
use crate::spec::table::Table;
use crate::spec::{bits_for, ones, word_of};
use std::collections::BTreeMap;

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

    fn page_bits(&self) -> usize {
        bits_for(self.distinct.len() as u64 - 1)
    }

    /// The width of the wider key, that of [`Pages::forward`] or [`Pages::inverse`].
    pub fn key_bits(&self) -> usize {
        self.page_bits() + self.answers() + self.answers().max(4)
    }

    /// Two, if any table has cells to fold.
    pub fn folds(&self) -> usize {
        if self.tables.iter().any(|table| table.window.is_some()) { 2 } else { 0 }
    }

    /// A table's number to, from the lowest bit: 8 flags for the answers that it has, two bits, folded, M = 4, its page.
    pub fn directory(&self) -> Table {
        let entry = |table: &Selection| {
            let page = self.distinct.iter().take_while(|other| other.rows != table.rows).count() as u64;
            let flags = word_of([table.two_bits, table.window.is_some(), table.window == Some(4)]);
            page << 11 | flags << 8 | ones(table.answers)
        };
        Table::new(8, 11 + self.page_bits(), (0..).zip(self.tables.iter().map(entry)))
    }

    fn rows(&self) -> impl Iterator<Item = (u64, Vec<Answer>, u64)> {
        (0..).zip(&self.distinct).flat_map(|(page, table)| {
            let row =
                move |state: Vec<Answer>| table.rows.entries().get(&digits(&state)).map(|&code| (page, state, code));
            states(table.listed()).filter_map(row)
        })
    }

    /// Page and state (lowest, zero past its end) to the code of a choice.
    pub fn forward(&self) -> Table {
        let shift = 2 * self.answers();
        Table::new(
            self.page_bits() + shift,
            4,
            self.rows().map(|(page, state, code)| (page << shift | digits(&state), code)),
        )
    }

    /// Page, code and schedule (lowest) to what is acknowledged.
    pub fn inverse(&self) -> Table {
        let rows = self.rows().map(|(page, state, code)| (page << 4 | code, state));
        invert(self.page_bits() + 4, self.answers(), rows, |_, _, _| true)
    }
}

/// Word and schedule to the ACKs that all their states share, among the states that `counts`.
fn invert(
    word_bits: usize,
    answers: usize,
    rows: impl Iterator<Item = (u64, Vec<Answer>)>,
    counts: impl Fn(u64, &[Answer], u64) -> bool,
) -> Table {
    let mut common = BTreeMap::new();
    for (word, state) in rows {
        let received = word_of(state.iter().map(|&answer| answer != Dtx));
        for schedule in (0..1 << state.len()).filter(|&sent| received & !sent == 0 && counts(word, &state, sent)) {
            *common.entry(word << answers | schedule).or_insert(u64::MAX) &= acks(&state);
        }
    }
    Table::new(word_bits + answers, answers, common)
}

fn acks(state: &[Answer]) -> u64 {
    word_of(state.iter().map(|&answer| answer == Ack))
}

/// How a window's state, padded to four, becomes its two answers in the table for A = 4.
#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Three = 0,
    Four = 1,
    AsItIs = 2,
    RemapToThree = 3,
    RemapToFour = 4,
    SwapToFour = 5,
}

impl Fold {
    /// Those of the standard's own tables, by whether M is 4.
    pub const STANDARD: &[Fold] = &[Fold::Three, Fold::Four];
    pub const ALL: &[Fold] =
        &[Fold::Three, Fold::Four, Fold::AsItIs, Fold::RemapToThree, Fold::RemapToFour, Fold::SwapToFour];

    /// For a window of `size` subframes beside a longest of `m`.
    pub fn of(method: Method, size: usize, m: usize) -> Self {
        match (method, size, m) {
            (_, _, ..=2) | (Method::Lookup, 2, _) => Fold::AsItIs,
            (Method::Remap | Method::RemapSwapped, 2, 3) => Fold::RemapToThree,
            (Method::Remap, 2, _) => Fold::RemapToFour,
            (Method::RemapSwapped, 2, _) => Fold::SwapToFour,
            (_, _, 3) | (Method::Lookup, ..=3, _) => Fold::Three,
            _ => Fold::Four,
        }
    }

    /// `None` if the state is too long for this fold.
    fn apply(self, state: &[Answer]) -> Option<[Answer; 2]> {
        let (method, size, m) = match self {
            Fold::Three => (Method::Pad, 3, 3),
            Fold::Four => (Method::Pad, 4, 4),
            Fold::AsItIs => (Method::Pad, 2, 2),
            Fold::RemapToThree => (Method::Remap, 2, 3),
            Fold::RemapToFour => (Method::Remap, 2, 4),
            Fold::SwapToFour => (Method::RemapSwapped, 2, 4),
        };
        let full = method.rewrite(&state[..size], m).unwrap_or(&state[..m]);
        let folded = if m == 2 { [state[0], state[1]] } else { pair(class(full), full[0]) };
        state[size..].iter().all(|&answer| answer == Dtx).then_some(folded)
    }

    fn rows(folds: &[Fold]) -> impl Iterator<Item = (u64, Vec<Answer>, [Answer; 2])> {
        folds.iter().flat_map(|&fold| {
            states(4).filter_map(move |state| fold.apply(&state).map(|two| (fold as u64, state, two)))
        })
    }

    /// Fold and state (lowest) to two answers.
    pub fn forward(folds: &[Fold]) -> Table {
        let rows = Self::rows(folds).map(|(fold, state, two)| (fold << 8 | digits(&state), digits(&two)));
        Table::new(bits_for(folds.len() as u64 - 1) + 8, 4, rows)
    }

    /// Fold, two ACK flags and schedule (lowest) to what is acknowledged.
    pub fn inverse(folds: &[Fold]) -> Table {
        let rows = Self::rows(folds).map(|(fold, state, two)| (fold << 2 | acks(&two), state));
        let counts = |word, state: &[Answer], sent| word >> 2 != Fold::Four as u64 || state != MISTAKEN || sent != 15;
        invert(bits_for(folds.len() as u64 - 1) + 2, 4, rows, counts)
    }
}
