//! The signal of one terminal, by the formulas of TS 38.211.

use crate::model::encoder::encode;
use crate::model::signal::gold;
use crate::spec::nr::pucch::{
    Allocation, DATA, GROUPS, PILOTS, PRB_BITS, Resource, SUBCARRIERS, base_phase, cover_phase, data_bits, element,
    message_shift, qpsk_phase,
};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Iq;

/// The sequence group of a hop: 6.3.2.2.1.
pub fn group(allocation: &Allocation, hop: usize) -> usize {
    let jump = gold(allocation.n_id / GROUPS, 8 * (2 * allocation.slot + hop), 8) as usize;
    (allocation.n_id + if allocation.group_hopping { jump } else { 0 }) % GROUPS
}

/// n_cs, the cell's cyclic shift in a symbol: 6.3.2.2.2.
pub fn cell_shift(allocation: &Allocation, symbol: usize) -> usize {
    gold(allocation.n_id, 8 * allocation.in_frame(symbol), 8) as usize % SUBCARRIERS
}

/// The 8 bits of format 2's reference signal in one of a symbol's resource blocks.
pub fn pilot_bits(allocation: &Allocation, symbol: usize, block: usize) -> u64 {
    let first = [allocation.prb, allocation.prb_hop][allocation.hop(symbol)];
    gold(allocation.pilot_seed(symbol), 8 * (first + block), 8)
}

/// The bits that scramble the data there, plus those of `codeword`, which repeats.
pub fn scrambled_bits(allocation: &Allocation, symbol: usize, block: usize, codeword: u64) -> u64 {
    let first = PRB_BITS * (symbol * allocation.n_prb + block);
    gold(allocation.scrambler_seed(), first, PRB_BITS) ^ codeword >> (first % 32)
}

/// The phases of one resource block of format 2, in eighths of a turn.
pub fn block_phases(allocation: &Allocation, symbol: usize, block: usize, codeword: u64) -> [usize; SUBCARRIERS] {
    let mut phases = [0; SUBCARRIERS];
    let (pilots, data) = (pilot_bits(allocation, symbol, block), scrambled_bits(allocation, symbol, block, codeword));
    for (subcarriers, bits) in [(&PILOTS[..], pilots), (&DATA[..], data)] {
        subcarriers.iter().enumerate().for_each(|(i, &k)| phases[k] = qpsk_phase(bits >> (2 * i)));
    }
    phases
}

/// One terminal's PUCCH.
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    pub allocation: Allocation,
    pub resource: Resource,
    pub bits: u64,
    /// A positive scheduling request. Format 1 has it only without ACK bits, and format 2 not at all.
    pub sr: bool,
}

impl Transmission {
    /// I and Q, symbol by symbol; `None` if the settings are bad.
    pub fn elements(&self) -> Option<Vec<Iq>> {
        let Self { allocation, resource, .. } = self;
        (allocation.is_valid() && resource.fits(allocation)).then_some(())?;
        if resource.n_bits == 0 && !self.sr {
            return Some(vec![[0; 2]; allocation.elements()]);
        }
        let symbols = 0..allocation.n_symbols;
        if allocation.format < 2 {
            return Some(symbols.flat_map(|symbol| self.sequence(symbol)).collect());
        }
        let codeword = encode(&rm32(), resource.n_bits, self.bits)?;
        let blocks = symbols.flat_map(|symbol| (0..allocation.n_prb).map(move |block| (symbol, block)));
        let phases = blocks.flat_map(|(symbol, block)| block_phases(allocation, symbol, block, codeword));
        Some(phases.map(|eighths| element(eighths as f64 / 8.0)).collect())
    }

    /// A symbol of format 0 or 1.
    fn sequence(&self, symbol: usize) -> [Iq; SUBCARRIERS] {
        let Self { allocation, resource, bits, sr } = self;
        let (hop, mut shift, mut common) =
            (allocation.hop(symbol), resource.shift + cell_shift(allocation, symbol), 0.0);
        if allocation.format == 0 {
            shift += message_shift(resource.n_bits, *bits, *sr).unwrap_or(0);
        } else {
            let spread = allocation.cover_symbols(hop, symbol % 2);
            common = cover_phase(spread.len(), resource.cover, symbol / 2 - spread.start) as f64 / spread.len() as f64
                + (symbol % 2 * qpsk_phase(data_bits(resource.n_bits, *bits))) as f64 / 8.0;
        }
        let group = group(allocation, hop);
        std::array::from_fn(|n| element(common + base_phase(group, n) as f64 / 8.0 + (shift * n) as f64 / 12.0))
    }
}
