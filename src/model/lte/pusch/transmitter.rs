use super::{Allocation, Coding, SECOND_ACK, Symbol};
use crate::model::encoder::encode;
use crate::spec::lte::pusch::{BLOCK_BITS, two_bit_code};
use crate::spec::reed_muller::rm32;
use crate::spec::{ones, word_of};

/// Messages or a scheme's word, first bit lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Control {
    pub ack: u64,
    pub ri: u64,
    pub cqi: u64,
    /// The one that carries the two bits of `ack`, where there are positions.
    pub position: usize,
}

/// The bits of each symbol, in the order of sending. `data` has those of each of the data's symbols.
pub fn transmit(allocation: &Allocation, control: Control, data: &[u64]) -> Vec<u64> {
    let (fields, qm) = (allocation.fields, allocation.grant.qm);
    let half = |first: usize| word_of((0..BLOCK_BITS).map(|i| control.ack >> (2 * i + first) & 1 == 1));
    let messages = [if fields[SECOND_ACK].k > 0 { half(0) } else { control.ack }, half(1), control.ri, control.cqi];
    let words: [u64; 4] = std::array::from_fn(|n| match (fields[n].coding, fields[n].k) {
        (Coding::Word(_), _) => messages[n],
        (Coding::Positions(_), _) => (messages[n] & 3) * 0b01010101,
        (Coding::Short, 2) => encode(&two_bit_code(), 2, messages[n] & 3).unwrap_or(0),
        (_, k) => encode(&rm32(), k, messages[n] & ones(k)).unwrap_or(0),
    });
    let bits = |symbol: Symbol| match symbol.control {
        Some((field, place)) => {
            let (used, n) = fields[field].shape(qm);
            // The placeholder x is 1.
            word_of((0..used).map(|bit| words[field] >> ((place + bit) % n) & 1 == 1)) ^ symbol.flips | !ones(used)
        }
        None => symbol.data.map_or(0, |n| data[n]) ^ symbol.flips,
    };
    allocation.symbols(Some(control.position)).into_iter().map(|symbol| bits(symbol) & ones(qm)).collect()
}
