//! The multi-ACK indicator, from the rule behind its tables.

use crate::spec::indicator::{Answer, message_bits};
use crate::spec::word_of;

/// Every state of a window, counting in ternary with the first subframe as the lowest digit.
pub fn states(window: usize) -> impl Iterator<Item = Vec<Answer>> {
    let window = window as u32;
    (0..3usize.pow(window)).map(move |n| (0..window).map(|i| Answer::ALL[n / 3usize.pow(i) % 3]).collect())
}

fn is_sent(state: &[Answer]) -> bool {
    let missed: Vec<usize> = (0..state.len()).filter(|&i| state[i] == Answer::Dtx).collect();
    let lone_inner_miss = state.len() == 4 && matches!(missed[..], [1] | [2]);
    missed.len() < state.len() && !lone_inner_miss
}

/// The state's rank among those that are sent, most significant bit first; `None` is silence.
pub fn message(state: &[Answer]) -> Option<u64> {
    let rank = states(state.len()).filter(|other| is_sent(other)).position(|other| other == state)?;
    Some(word_of((0..message_bits(state.len())).rev().map(|i| rank >> i & 1 == 1)))
}
