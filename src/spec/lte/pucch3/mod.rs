//! LTE PUCCH format 3: TS 36.211 5.4.2A and 5.5.2.2, and the code of TS 36.212 5.2.3.1.

pub mod words;

use crate::spec::lte::pucch::{SUBCARRIERS, UNIT, data_symbols};
use crate::spec::signal::Iq;
use std::f64::consts::TAU;

pub const CODE_BITS: usize = 48;
/// The QPSK symbols of a subframe. Each slot has half of them.
pub const SYMBOLS: usize = CODE_BITS / 2;
/// The longest message of one Reed-Muller word, and of two.
pub const SINGLE_BITS: usize = 11;
pub const MAX_BITS: usize = 2 * SINGLE_BITS;
/// The positions of each word of the dual code.
pub const HALF_BITS: usize = CODE_BITS / 2;
/// The resources of a block, which are also its data symbols in a slot.
pub const PER_BLOCK: usize = 5;
pub const RESOURCE_BITS: usize = 11;
/// Phases count in these steps, which hold the covers' fifths and the timing search's 48ths.
pub const TURN: usize = 240;
/// A data element can be sqrt(12) times the unit.
pub const ELEMENT_BITS: usize = 13;
/// The bits below the point in the 12 terms that add up to an element.
pub const TERM_FRACTION: usize = 4;

/// How `n_bits` become 48.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// One (32,O) word, and its first half again.
    Single,
    /// The even and the odd bits in a word of 24 each, in turns of two.
    Dual,
    /// A codeword of 48 bits, as it is.
    Raw,
    /// A codeword of 24 bits, once in each slot.
    Twice,
}

impl Coding {
    pub fn of(n_bits: usize) -> Option<Self> {
        match n_bits {
            1..=SINGLE_BITS => Some(Self::Single),
            HALF_BITS => Some(Self::Twice),
            CODE_BITS => Some(Self::Raw),
            _ => (1..=MAX_BITS).contains(&n_bits).then_some(Self::Dual),
        }
    }

    /// The bits are some other code's word.
    pub fn is_raw(self) -> bool {
        matches!(self, Self::Raw | Self::Twice)
    }

    /// The soft values that a receiver gives.
    pub fn soft_values(self) -> usize {
        if self == Self::Twice { HALF_BITS } else { CODE_BITS }
    }
}

/// The resources of a block that do not collide.
pub fn terminals(shortened: bool) -> usize {
    PER_BLOCK - usize::from(shortened)
}

/// What a resource does with one symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A reference symbol, so many cyclic shifts on from the cell's.
    Pilot { shift: usize },
    /// Data, with this phase of the cover.
    Data { cover: usize },
    /// The symbol that a shortened subframe leaves to sounding.
    Empty,
}

/// Tables 5.4.2A-1 and 5.5.2.2.1-4.
pub fn role(resource: usize, slot: usize, symbol: usize, extended: bool, shortened: bool) -> Role {
    let first = resource % terminals(shortened);
    let n_oc = if slot == 0 || shortened { first } else { 3 * first % PER_BLOCK };
    let Some(i) = data_symbols(true, extended).iter().position(|&data| data == symbol) else {
        return Role::Pilot { shift: if shortened { 3 * n_oc } else { [0, 3, 6, 8, 10][n_oc] } };
    };
    match (shortened && slot == 1, i) {
        (false, _) => Role::Data { cover: TURN / PER_BLOCK * (n_oc * i % PER_BLOCK) },
        (true, 0..4) => Role::Data { cover: TURN / 2 * ((n_oc & i).count_ones() as usize % 2) },
        (true, _) => Role::Empty,
    }
}

/// One of the 12 terms of an element. Those of a reference element are all alike.
pub fn term(phase: usize, pilot: bool) -> Iq {
    let count = SUBCARRIERS as f64;
    let size = UNIT * f64::from(1 << TERM_FRACTION) / if pilot { count } else { count.sqrt() };
    let (sin, cos) = (TAU * (phase % TURN) as f64 / TURN as f64).sin_cos();
    [cos, sin].map(|part| (size * part).round() as i64)
}
