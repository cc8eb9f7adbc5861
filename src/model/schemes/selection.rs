//! Channel selection at both ends, by searching the table.

use crate::model::correlator::tied;
use crate::model::mapper::map;
use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx};
use crate::spec::schemes::selection::{Choice, MISTAKEN, RESOURCES, Selection, class, digits, pair, states};
use crate::spec::word_of;

/// `None` is silence.
pub fn select(table: &Selection, state: &[Answer]) -> Option<Choice> {
    let key = match table.window {
        None => digits(state),
        Some(m) => digits(&state.chunks(m).flat_map(|cell| pair(class(cell), cell[0])).collect::<Vec<_>>()),
    };
    map(&table.rows, key).map(|code| Choice::from_code(code, table.two_bits))
}

/// o(0) to o(3), first lowest, for the two-cell tables of M = 3 and 4.
pub fn pusch_bits(table: &Selection, state: &[Answer]) -> Option<u64> {
    Some(word_of(state.chunks(table.window?).map(class).flat_map(|v| [v >= 2, v % 2 == 1])))
}

/// The states that a terminal can be in: DTX wherever nothing was scheduled.
pub fn possible(scheduled: &[bool]) -> impl Iterator<Item = Vec<Answer>> {
    states(scheduled.len())
        .filter(move |state| state.iter().zip(scheduled).all(|(&answer, &sent)| sent || answer == Dtx))
}

/// Whether the receiver leaves this state of one of two cells out of account.
pub fn is_mistaken(state: &[Answer], scheduled: &[bool]) -> bool {
    state == MISTAKEN && !scheduled.contains(&false)
}

/// The ACKs that all the states share; `None` if there is no state.
pub fn common_acks(states: impl Iterator<Item = Vec<Answer>>) -> Option<Vec<bool>> {
    let acks = states.map(|state| state.iter().map(|&answer| answer == Ack).collect::<Vec<_>>());
    acks.reduce(|all, next| all.iter().zip(next).map(|(&a, b)| a && b).collect())
}

/// What is acknowledged. Silence acknowledges nothing, nor does a word that the schedule cannot have caused.
pub fn resolve(table: &Selection, heard: Option<Choice>, scheduled: &[bool]) -> Vec<bool> {
    let mistaken = |state: &[Answer]| {
        table
            .window
            .is_some_and(|m| state.chunks(m).zip(scheduled.chunks(m)).any(|(cell, sent)| is_mistaken(cell, sent)))
    };
    let causes =
        possible(scheduled).filter(|state| heard.is_some() && select(table, state) == heard && !mistaken(state));
    common_acks(causes).unwrap_or_else(|| vec![false; scheduled.len()])
}

/// The symbol d(0) of PUCCH format 1a or 1b, as (I, Q).
pub fn symbol(choice: Choice) -> (i64, i64) {
    match (choice.b0, choice.b1) {
        (false, None | Some(false)) => (1, 0),
        (true, None | Some(true)) => (-1, 0),
        (false, Some(true)) => (0, -1),
        (true, Some(false)) => (0, 1),
    }
}

/// A word's I at each position, then its Q.
pub fn constellation(word: Choice) -> [f64; 2 * RESOURCES] {
    let (mut values, (i, q)) = ([0.0; 2 * RESOURCES], symbol(word));
    (values[word.resource], values[RESOURCES + word.resource]) = (i as f64, q as f64);
    values
}

/// The words that a table uses, by resource, then b1, then b0.
pub fn words(table: &Selection) -> impl Iterator<Item = Choice> {
    let used = |code: &u64| table.rows.entries().values().any(|used| used == code);
    (0..4 * RESOURCES as u64).filter(used).map(|code| Choice::from_code(code, table.two_bits))
}

/// The best word, unless it is DTX, and its metric, or 0 if that is negative.
///
/// A tie is DTX. What a word acknowledges depends on the schedule and the method, which the detector does not know.
pub fn detect(table: &Selection, i: &[i64], q: &[i64], threshold: i64) -> (Option<Choice>, i64) {
    let score = |word: Choice| symbol(word).0 * i[word.resource] + symbol(word).1 * q[word.resource];
    let best = tied(words(table).map(|word| (word, score(word))).collect::<Vec<_>>());
    let metric = score(best[0]);
    ((metric > threshold && best.len() == 1).then_some(best[0]), metric.max(0))
}
