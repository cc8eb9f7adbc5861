//! Format 2: soft values from the reference signal, the block code's detector, and a test of the word that it found.
//!
//! A *branch* is one antenna in one symbol, and a *group* two of its resource blocks, or a last one alone.

use super::waveform::{block_phases, scrambled_bits};
use super::{Block, Heard, Query, energy, mean, plus, shortened};
use crate::model::correlator::best;
use crate::model::encoder::encode;
use crate::model::nr::uci::{combine, decide, rescale};
use crate::model::signal::{derotate, polar};
use crate::spec::nr::pucch::receiver::*;
use crate::spec::nr::pucch::{Allocation, DATA, PILOTS, PRB_BITS, SUBCARRIERS};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::{Iq, Rotation, level};

struct Group<'a> {
    allocation: &'a Allocation,
    rotation: &'a Rotation,
    symbol: usize,
    first_block: usize,
    elements: &'a [Iq],
    /// The level of the branch's mean energy.
    mean: i64,
}

impl Group<'_> {
    fn blocks(&self) -> usize {
        self.elements.len() / SUBCARRIERS
    }

    /// An element without its delay and so many eighths of a turn.
    fn turned(&self, k: usize, delay: i64, eighths: usize) -> Iq {
        derotate(self.rotation, self.elements[k], (tilt(delay, k) + angle(eighths, 8)) % (1 << ANGLE_BITS))
    }

    /// The sum of the reference signal, and of the data too if their codeword is known.
    fn sum(&self, delay: i64, codeword: Option<u64>) -> Iq {
        let mut sum = [0; 2];
        for block in 0..self.blocks() {
            let phases = block_phases(self.allocation, self.symbol, self.first_block + block, codeword.unwrap_or(0));
            for k in (0..SUBCARRIERS).filter(|k| codeword.is_some() || PILOTS.contains(k)) {
                sum = plus(sum, self.turned(SUBCARRIERS * block + k, delay, phases[k]));
            }
        }
        shortened(sum, GROUP_SHIFT)
    }

    fn soft_values(&self, delay: i64) -> impl Iterator<Item = i64> {
        let channel = polar(self.sum(delay, None));
        let weight = channel.size - self.mean + level(2.0 / self.blocks() as f64) - SOFT_FLOOR;
        (0..self.blocks()).flat_map(move |block| {
            let scrambling = scrambled_bits(self.allocation, self.symbol, self.first_block + block, 0);
            (0..PRB_BITS).map(move |bit| {
                let eighths = 2 * (bit % 2) + 4 * (scrambling >> bit & 1) as usize;
                let value =
                    polar(shortened(self.turned(SUBCARRIERS * block + DATA[bit / 2], delay, eighths), GROUP_SHIFT));
                let step = ((value.size + weight) >> 2).clamp(0, SOFT_STEPS as i64 - 1);
                soft_value(step as usize, (value.angle + 64 - channel.angle) as usize % 64)
            })
        })
    }
}

fn groups<'a>(allocation: &'a Allocation, rotation: &'a Rotation, antenna: &'a [Iq]) -> Vec<Group<'a>> {
    let branch = |(symbol, elements): (usize, &'a [Iq])| {
        let size = |&element| polar(shortened(derotate(rotation, element, 0), GROUP_SHIFT)).size;
        let levels: Vec<i64> = elements.iter().map(|element| 2 * size(element)).collect();
        let mean = mean(2, &levels).max(FAINTEST + element_gain());
        let group = move |(i, elements)| Group { allocation, rotation, symbol, first_block: 2 * i, elements, mean };
        elements.chunks(GROUP).enumerate().map(group)
    };
    antenna.chunks(SUBCARRIERS * allocation.n_prb).enumerate().flat_map(branch).collect()
}

pub fn ask(block: &Block, rotation: &Rotation, query: &Query) -> Option<Heard> {
    let (allocation, k) = (&block.allocation, query.resource.n_bits);
    let antennas: Vec<_> = block.antennas.iter().map(|antenna| groups(allocation, rotation, antenna)).collect();
    let metric = |delay, codeword| {
        energy(antennas.iter().flatten().map(|group| {
            let unit = block.noise.map_or(group.mean, |given| given.max(FAINTEST) + element_gain());
            2 * polar(group.sum(delay, codeword)).size - level(group.elements.len() as f64) - unit + NOISE_UNIT
        }))
    };
    let window = query.window as i64;
    let searched = (-window..=window).filter(|_| window > 0).map(|delay| (delay, metric(delay, None)));
    let delay = best(searched.filter(|&(_, metric)| metric > limit(0))).map_or(0, |(delay, _)| delay);

    // Each antenna starts the codeword anew.
    let mut soft = Vec::new();
    for groups in &antennas {
        soft.extend(groups.iter().flat_map(|group| group.soft_values(delay)));
        soft.resize(soft.len().next_multiple_of(32), 0);
    }
    let bits = decide(k, &rescale(&combine(k, 2, &soft)?).0)?.message?;

    let (branches, rarity) = (antennas.len() * allocation.n_symbols, rarity(query.strictness, query.window, k));
    let limit = limit(coded_limit(allocation.n_prb, branches, rarity, block.noise.is_some()));
    (metric(delay, encode(&rm32(), k, bits)) > limit).then_some(Heard { bits, sr: false, delay })
}
