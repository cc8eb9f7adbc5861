//! The signal of one terminal, by the formulas of TS 36.211 and TS 36.212.

use crate::model::encoder::encode;
use crate::model::lte::pucch::{Hopping, prbs};
use crate::model::signal::gold;
use crate::spec::code::Code;
use crate::spec::lte::pucch::{self, BANDWIDTHS, Cell, SUBCARRIERS, base_phase, slot_symbols};
use crate::spec::lte::pucch3::{CODE_BITS, Coding, HALF_BITS, PER_BLOCK, Role, TERM_FRACTION, TURN, role, term};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Iq;
use crate::spec::{ones, word_of};
use std::array::from_fn;
use std::sync::LazyLock;

pub(super) static RM32: LazyLock<Code> = LazyLock::new(rm32);
/// The terms of data, and of reference symbols.
static TERMS: LazyLock<[[Iq; TURN]; 2]> = LazyLock::new(|| [false, true].map(|pilot| from_fn(|n| term(n, pilot))));

/// The 48 bits for the first `n_bits` of `bits`, before scrambling; `None` if there is no such length.
pub fn codeword(n_bits: usize, bits: u64) -> Option<u64> {
    let half = |first: usize| {
        let message = word_of((first..n_bits).step_by(2).map(|i| bits >> i & 1 == 1));
        encode(&RM32, (n_bits + 1 - first) / 2, message)
    };
    Some(match Coding::of(n_bits)? {
        Coding::Single => encode(&RM32, n_bits, bits).map(|word| (word | word << RM32.n()) & ones(CODE_BITS))?,
        Coding::Dual => {
            let halves = [half(0)?, half(1)?];
            word_of((0..CODE_BITS).map(|i| halves[i / 2 % 2] >> (i / 4 * 2 + i % 2) & 1 == 1))
        }
        Coding::Raw => bits & ones(CODE_BITS),
        Coding::Twice => (bits & ones(HALF_BITS)) * (1 | 1 << HALF_BITS),
    })
}

pub fn scrambling(cell: &Cell, rnti: usize) -> u64 {
    gold((((cell.subframe + 1) * (2 * cell.id + 1)) << 16) + rnti, 0, CODE_BITS)
}

/// The phase of QPSK symbol `n` of a word, in eighths of a turn.
pub fn eighths(word: u64, n: usize) -> usize {
    [1, 3, 7, 5][(word >> (2 * n)) as usize & 3]
}

/// One symbol of a resource.
pub struct Carrier {
    pub pilot: bool,
    /// Of each reference element; or of what multiplies the DFT of the slot's QPSK symbols on each subcarrier.
    pub phases: [usize; SUBCARRIERS],
}

impl Carrier {
    /// `None` if the symbol is empty.
    pub fn new(cell: &Cell, hopping: &Hopping, resource: usize, slot: usize, symbol: usize) -> Option<Self> {
        let hop = hopping.shifts[slot * slot_symbols(cell.extended) + symbol];
        let ramp = |shift: usize, k: usize| TURN / SUBCARRIERS * shift * k;
        let base = |k| TURN / pucch::TURN * base_phase(hopping.groups[slot], k);
        let (pilot, phases) = match role(resource, slot, symbol, cell.extended, cell.shortened) {
            Role::Pilot { shift } => (true, from_fn(|k| base(k) + ramp(hop + shift, k))),
            Role::Data { cover } => (false, from_fn(|k| cover + TURN / 4 * (hop / 64) + ramp(hop, k))),
            Role::Empty => return None,
        };
        Some(Self { pilot, phases: phases.map(|phase: usize| phase % TURN) })
    }
}

/// One terminal's subframe.
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    /// Its `delta_shift` and `n_cs` play no part.
    pub cell: Cell,
    pub n_prb: usize,
    pub resource: usize,
    pub rnti: usize,
    /// A message's length, or a raw codeword's.
    pub n_bits: usize,
    pub bits: u64,
}

impl Transmission {
    /// The resource block of each slot; `None` if the settings are bad or the band has no such block.
    pub fn blocks(&self) -> Option<[usize; 2]> {
        let good = self.cell.is_valid() && BANDWIDTHS.contains(&self.n_prb) && Coding::of(self.n_bits).is_some();
        prbs(self.resource / PER_BLOCK, self.n_prb).filter(|_| good)
    }

    /// What is added to the codeword.
    pub fn scrambling(&self) -> u64 {
        scrambling(&self.cell, self.rnti)
    }

    /// I and Q, symbol by symbol; `None` if the settings are bad.
    pub fn elements(&self) -> Option<Vec<Iq>> {
        self.blocks()?;
        let word = codeword(self.n_bits, self.bits)? ^ self.scrambling();
        let (hopping, symbols, terms) = (Hopping::new(&self.cell), slot_symbols(self.cell.extended), &*TERMS);
        let element = |slot: usize, carrier: &Carrier, k: usize| {
            let data =
                |t: usize| TURN / 8 * eighths(word, SUBCARRIERS * slot + t) + (TURN - TURN / SUBCARRIERS) * t * k;
            let phases = (0..SUBCARRIERS).map(|t| carrier.phases[k] + if carrier.pilot { 0 } else { data(t) });
            let add = |sum: Iq, phase: usize| from_fn(|p| sum[p] + terms[usize::from(carrier.pilot)][phase % TURN][p]);
            phases.fold([1 << (TERM_FRACTION - 1); 2], add).map(|sum| sum >> TERM_FRACTION)
        };
        let symbol = |n: usize| -> [Iq; SUBCARRIERS] {
            let carrier = Carrier::new(&self.cell, &hopping, self.resource, n / symbols, n % symbols);
            from_fn(|k| carrier.as_ref().map_or([0; 2], |carrier| element(n / symbols, carrier, k)))
        };
        Some((0..2 * symbols).flat_map(symbol).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::bit_string;

    #[test]
    fn a_worked_subframe_of_13_bits() {
        let cell = Cell { id: 150, subframe: 3, group_hopping: true, ..Cell::PLAIN };
        let bits = word_of("1011001110001".chars().map(|bit| bit == '1'));
        let sent = Transmission { cell, n_prb: 25, resource: 13, rnti: 4660, n_bits: 13, bits };
        assert_eq!(bit_string(codeword(13, bits).unwrap(), 48), "001110111001110100010101011000010111100001000101");
        assert_eq!(sent.blocks(), Some([1, 23]));
        assert_eq!(sent.elements().unwrap()[..3], [[0, 836], [-571, -571], [-265, 265]]);
    }

    #[test]
    fn the_codes_have_their_distances() {
        let distance =
            |n_bits: usize| (1..=ones(n_bits)).map(|bits| codeword(n_bits, bits).unwrap().count_ones()).min();
        assert_eq!([4, 8, 11, 16].map(distance), [22, 16, 10, 7].map(Some));
    }
}
