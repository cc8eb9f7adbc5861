//! What the transmitter and the receiver of format 3 derive alike.

use crate::rtl::lte::pucch::cell::Cell;
use crate::rtl::prelude::*;
use crate::rtl::signal::Turn;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch3::{CODE_BITS, Coding, PER_BLOCK, Role, TURN, role, terminals};
use crate::spec::signal::Phase;

pub struct Waveform {
    pub cell: Cell,
    /// The resource's number in its block.
    first: Val,
    pub scrambling: Val,
    n_bits: Val,
}

/// What multiplies a reference element or the DFT of the data, and what its symbol is.
pub struct Carrier {
    pub phase: Turn,
    pub pilot: Val,
    pub empty: Val,
}

impl Waveform {
    pub fn new(cell: Cell, [resource, rnti, n_bits]: [Val; 3]) -> Self {
        // 16 is 1 modulo 5.
        let digits = ((resource.bits(0..4) + resource.bits(4..8)).reg() + resource.truncate(8)).reg();
        let of_four = resource.bits(0..terminals(true).ilog2() as usize);
        let first = cell.shortened.select(of_four, digits.map(|sum| (sum % PER_BLOCK) as i64)).reg();
        Self { scrambling: cell.scrambling(rnti, CODE_BITS), cell, first, n_bits }
    }

    /// Anything that follows from the coding, which is `None` for a bad length.
    pub fn of(&self, number: impl Fn(Option<Coding>, usize) -> usize) -> Val {
        self.n_bits.map(|n_bits| number(Coding::of(n_bits), n_bits) as i64).reg()
    }

    pub fn is(&self, coding: Option<Coding>) -> Val {
        self.of(|own, _| (own == coding).into())
    }

    /// For data, with term `t` of the DFT.
    pub fn carrier(&self, slot: Val, symbol: Val, k: Val, t: Val) -> Carrier {
        let entry = |key: usize| match role(key >> 6, key >> 3 & 1, key % 8, key >> 4 & 1 == 1, key >> 5 & 1 == 1) {
            Role::Pilot { shift } => [1, 0, shift, 0, 0],
            Role::Data { cover } => [0, 0, 0, Phase::of(cover, TURN).eighths, Phase::of(cover, TURN).rest],
            Role::Empty => [0, 1, 0, 0, 0],
        };
        let key = self.first.above(self.cell.shortened, 1).above(self.cell.extended, 1).above(slot, 1).above(symbol, 3);
        let contents = "Whether a symbol is a reference or empty, and its shift or its cover's phase.";
        let [pilot, empty, shift, eighths, rest] =
            key.lookup_all("roles", contents, |key| entry(key).map(|part| part as i64));
        let (hop, quarters) = self.cell.hop(slot, symbol);
        let shift = pilot.select(shift, t.map(|t| ((SUBCARRIERS - t) % SUBCARRIERS) as i64));
        let ramp = (hop.reg() + Turn::twelfths(shift).reg()).reg().times(k).reg();
        let cover = Turn { eighths: (eighths + (quarters << 1)).bits(0..3), thirds: 0.into(), rest }.reg();
        let base = self.cell.base(slot, k, ramp.eighths).eighths;
        Carrier { phase: (Turn { eighths: pilot.select(base, cover.eighths), ..cover } + ramp).reg(), pilot, empty }
    }
}

/// The number of QPSK symbol `t` of a slot.
pub fn number(slot: Val, t: Val) -> Val {
    slot.above(t, 4).map(|key| (key / 16 * SUBCARRIERS + key % 16 % SUBCARRIERS) as i64).reg()
}
