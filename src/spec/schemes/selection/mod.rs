//! Selection tables: a state chooses one of four resources and the one or two bits sent there, or silence.

mod tables;

pub use tables::{all, by_blocks, release_8};

use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx, Nack};
use crate::spec::table::Table;
use crate::spec::word::{Fields, word};
use crate::spec::word_of;
use std::collections::BTreeMap;

pub const RESOURCES: usize = 4;
/// The longest state of a table that is given row by row.
pub const MAX_LISTED: usize = 6;
/// The longest state of all: two cells of four subframes.
pub const MAX_ANSWERS: usize = 8;

/// What is sent, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub resource: usize,
    pub b0: bool,
    /// `None` where one bit is sent.
    pub b1: Option<bool>,
}

word! {
    /// A [`Choice`] in a table or a register.
    pub struct Sent {
        /// b0, then b1.
        pub bits: usize = 0..2,
        pub resource: usize = 2..4,
    }
}

impl Choice {
    /// As a [`Sent`].
    pub fn code(self) -> u64 {
        Sent { bits: word_of([self.b0, self.b1 == Some(true)]) as usize, resource: self.resource }.pack()
    }

    pub fn from_code(code: u64, two_bits: bool) -> Self {
        let Sent { bits, resource } = Sent::unpack(code);
        Self { resource, b0: bits & 1 == 1, b1: two_bits.then_some(bits & 2 == 2) }
    }
}

/// A state and its choice; `None` is silence.
pub type Rule = (Vec<Answer>, Option<Choice>);

#[derive(Clone, Debug)]
pub struct Selection {
    pub name: String,
    /// The length of a state.
    pub answers: usize,
    pub two_bits: bool,
    /// M, if the state is two cells of M = 3 or 4 answers. Each then goes through [`pair`] on its way to `rows`.
    pub window: Option<usize>,
    /// [`digits`] to [`Choice::code`]. A silent state has no row.
    pub rows: Table,
}

impl Selection {
    /// A table from its rows. A state with `D` that is not listed is sent as the one with `N` there, but all-`D`
    /// is then silence.
    ///
    /// # Errors
    /// The reason, if the rows are no table.
    pub fn new(name: &str, rules: &[Rule]) -> Result<Self, String> {
        let refuse = |cause: String| Err(format!("table {name}: {cause}"));
        let Some(two_bits) = rules.iter().find_map(|(_, choice)| choice.map(|choice| choice.b1.is_some())) else {
            return refuse("no state is sent".into());
        };
        let answers = rules[0].0.len();
        if !(1..=MAX_LISTED).contains(&answers) {
            return refuse(format!("its states have {answers} answers; they must have 1 to {MAX_LISTED}"));
        }
        let mut listed = BTreeMap::new();
        for (state, choice) in rules {
            let cause = match choice {
                _ if state.len() != answers => format!("has {} answers, but the first has {answers}", state.len()),
                _ if listed.insert(state.clone(), *choice).is_some() => "comes twice".into(),
                Some(choice) if choice.resource >= RESOURCES => {
                    format!("has resource {}; it must be 0 to {}", choice.resource, RESOURCES - 1)
                }
                Some(choice) if choice.b1.is_some() != two_bits => "sends another number of bits than the first".into(),
                _ => continue,
            };
            return refuse(format!("state {} {cause}", letters(state)));
        }
        let mut rows = Vec::new();
        for state in states(answers) {
            let plain: Vec<Answer> = state.iter().map(|&answer| answer.min(Nack)).collect();
            let choice = match (listed.get(&state), listed.get(&plain)) {
                (Some(&choice), _) => choice,
                _ if state.iter().all(|&answer| answer == Dtx) => None,
                (_, Some(&choice)) => choice,
                _ => return refuse(format!("state {} is missing", letters(&plain))),
            };
            rows.extend(choice.map(|choice| (digits(&state), choice.code())));
        }
        Ok(Self { name: name.into(), answers, two_bits, window: None, rows: Table::new(2 * answers, 4, rows) })
    }

    /// The answers in a key of `rows`.
    pub fn listed(&self) -> usize {
        self.rows.key_bits() / 2
    }
}

/// Every state of a length, counting in ternary with the first answer as the lowest digit.
pub fn states(length: usize) -> impl Iterator<Item = Vec<Answer>> {
    let length = length as u32;
    (0..3usize.pow(length)).map(move |n| (0..length).map(|i| Answer::ALL[n / 3usize.pow(i) % 3]).collect())
}

/// A state at two bits an answer, the first lowest.
pub fn digits(state: &[Answer]) -> u64 {
    state.iter().rev().fold(0, |word, &answer| word << 2 | answer as u64)
}

pub fn letters(state: &[Answer]) -> String {
    state.iter().map(|answer| answer.letter()).collect()
}

#[cfg(test)]
pub fn state_of(letters: &str) -> Vec<Answer> {
    letters.chars().filter_map(Answer::from_letter).collect()
}

/// With M = 4 this state is sent as `AAAA`, and the receiver takes it for that if it sent four assignments.
pub const MISTAKEN: [Answer; 4] = [Ack, Dtx, Dtx, Dtx];

/// A cell's class v in TS 36.213 tables 10.1.3.2-5 and -6, from its 3 or 4 answers in DAI order.
pub fn class(state: &[Answer]) -> usize {
    match (state.len(), state.iter().take_while(|&&answer| answer == Ack).count()) {
        (4, 4) => 1,
        (4, 1) => usize::from(state == MISTAKEN),
        (_, leading) => leading,
    }
}

/// The two answers that stand for a class in the table for A = 4. A `first` answer of DTX stays, for silence.
pub fn pair(class: usize, first: Answer) -> [Answer; 2] {
    [if class & 1 == 1 { Ack } else { first.max(Nack) }, if class & 2 == 2 { Ack } else { Nack }]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(rows: &[(&str, usize, Option<bool>)]) -> String {
        let rule = |&(state, resource, b1)| (state_of(state), Some(Choice { resource, b0: false, b1 }));
        Selection::new("mine", &rows.iter().map(rule).collect::<Vec<_>>()).unwrap_err()
    }

    #[test]
    fn an_impossible_table_is_refused_with_the_reason() {
        assert_eq!(refusal(&[]), "table mine: no state is sent");
        assert_eq!(refusal(&[("A", 0, None)]), "table mine: state N is missing");
        assert!(refusal(&[("A", 0, None), ("A", 1, None)]).ends_with("state A comes twice"));
        assert!(refusal(&[("A", 0, None), ("NN", 1, None)]).contains("state NN has 2 answers"));
        assert!(refusal(&[("A", 4, None)]).contains("has resource 4"));
        assert!(refusal(&[("A", 0, None), ("N", 0, Some(true))]).contains("another number of bits"));
        assert!(refusal(&[("AAAAAAA", 0, None)]).contains("must have 1 to 6"));
    }
}
