//! The signal of one terminal, by the formulas of TS 38.211.

use super::precoded;
use crate::model::encoder::encode;
use crate::model::nr::polar;
use crate::model::signal::{Gold, gold};
use crate::spec::nr::pucch::{
    Allocation, DATA, GROUPS, PILOTS, PRB_BITS, Resource, SUBCARRIERS, base_phase, cover_phase, data_bits, element,
    message_shift, qpsk_phase,
};
use crate::spec::nr::uci::MAX_K;
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Iq;
use crate::spec::{bits_of, word_of};

/// The sequence group of a hop: 6.3.2.2.1.
pub fn group(allocation: &Allocation, hop: usize) -> usize {
    let jump = gold(allocation.hopping_id() / GROUPS, 8 * (2 * allocation.slot + hop), 8) as usize;
    (allocation.hopping_id() + if allocation.group_hopping { jump } else { 0 }) % GROUPS
}

/// n_cs, the cell's cyclic shift in a symbol: 6.3.2.2.2.
pub fn cell_shift(allocation: &Allocation, symbol: usize) -> usize {
    gold(allocation.hopping_id(), 8 * allocation.in_frame(symbol), 8) as usize % SUBCARRIERS
}

/// The 8 bits of format 2's reference signal in one of a symbol's resource blocks.
pub fn pilot_bits(allocation: &Allocation, symbol: usize, block: usize) -> u64 {
    let first = [allocation.prb, allocation.prb_hop][allocation.hop(symbol)];
    gold(allocation.pilot_seed(symbol), 8 * (first + block), 8)
}

/// The bits that scramble the data.
pub fn scrambling(allocation: &Allocation) -> Vec<bool> {
    let mut gold = Gold::new(allocation.scrambler_seed(), 0);
    std::iter::repeat_with(|| bits_of(gold.take(64), 64)).flatten().take(allocation.coded_bits()).collect()
}

/// The phases of one resource block of format 2 with these bits of data, in eighths of a turn.
pub fn block_phases(allocation: &Allocation, symbol: usize, block: usize, data: u64) -> [usize; SUBCARRIERS] {
    let mut phases = [0; SUBCARRIERS];
    for (subcarriers, bits) in [(&PILOTS[..], pilot_bits(allocation, symbol, block)), (&DATA[..], data)] {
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
        self.saying(&bits_of(self.bits, self.resource.n_bits.min(64)))
    }

    /// The same for a message of any length, in the place of `bits` from format 2 on.
    pub fn saying(&self, message: &[bool]) -> Option<Vec<Iq>> {
        let Self { allocation, resource, .. } = self;
        (allocation.is_valid() && resource.fits(allocation)).then_some(())?;
        if resource.n_bits == 0 && !self.sr {
            return Some(vec![[0; 2]; allocation.elements()]);
        }
        let symbols = 0..allocation.n_symbols;
        if allocation.format < 2 {
            return Some(symbols.flat_map(|symbol| self.sequence(symbol)).collect());
        }
        let (e, block_code) = (allocation.coded_bits(), || encode(&rm32(), message.len(), word_of(message.to_vec())));
        let word = if message.len() > MAX_K { polar::encode(message, e)? } else { bits_of(block_code()?, 32) };
        let bits: Vec<bool> = scrambling(allocation).into_iter().zip(word.iter().cycle()).map(|(a, b)| a ^ b).collect();
        if allocation.is_precoded() {
            return Some(precoded::elements(allocation, resource.cover, &bits));
        }
        let blocks = symbols.flat_map(|symbol| (0..allocation.n_prb).map(move |block| (symbol, block)));
        let data = bits.chunks(PRB_BITS).map(|bits| word_of(bits.iter().copied()));
        let phases = blocks.zip(data).flat_map(|((symbol, block), data)| block_phases(allocation, symbol, block, data));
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
