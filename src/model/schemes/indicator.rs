//! The multi-ACK indicator, from the rule behind its tables.

use crate::spec::schemes::indicator::{Answer, message_bits};
pub use crate::spec::schemes::selection::states;
use crate::spec::word_of;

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
