//! The front end: each branch in polar form and at one level, without its tones and bursts.

use crate::model::signal::{Polar, polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::{
    CALM_PEAK, COHERENCE_MARGIN, EIGHTHS, FAINTEST_LEVEL, FITTING_PEAK, SILENT_LEVEL, UNSTEADY_PEAK, mean_of_12,
};
use crate::spec::signal::{Iq, TOP_LEVEL, UNIT_LEVEL};

pub struct Branch {
    /// The 12 elements of each symbol of a resource block.
    pub rows: Vec<[Polar; SUBCARRIERS]>,
    /// The level that was brought to the unit.
    pub scale: i64,
}

pub struct Samples {
    /// Antenna by antenna.
    pub branches: Vec<Branch>,
    pub antennas: usize,
    /// Two antennas hear much the same in some hop: a strong signal, or interference.
    pub alike: bool,
}

impl Branch {
    /// The scale is the loudest row's geometric mean, which a tone hardly moves. Terminals that are in phase give
    /// peaks like a tone's, but not in every row; the scale then makes room for those.
    fn new(samples: &[Polar]) -> Self {
        let rows: &[[Polar; SUBCARRIERS]] = samples.as_chunks().0;
        let means = rows.iter().map(|row| mean_of_12(row.iter().map(|sample| sample.level).sum()));
        let scale = means.fold(FAINTEST_LEVEL, i64::max);
        let peaks = || rows.iter().map(|row| row.iter().map(|sample| sample.level >> 2).max().unwrap_or(0));
        let (lowest, highest) = (peaks().min().unwrap_or(0), peaks().max().unwrap_or(0));
        let has_no_tone = lowest - CALM_PEAK <= scale >> 2 || highest - lowest >= UNSTEADY_PEAK;
        let scale = if has_no_tone { scale.max((highest - FITTING_PEAK) << 2) } else { scale };
        let keep = |sample: Polar| match sample.scaled(UNIT_LEVEL - scale) {
            kept if (0..=TOP_LEVEL).contains(&kept.level) && sample.level >= SILENT_LEVEL => kept,
            _ => Polar::ZERO,
        };
        Self { rows: rows.iter().map(|row| row.map(keep)).collect(), scale }
    }
}

fn alike(first: &[Polar], second: &[Polar]) -> bool {
    let apart = first.iter().zip(second).map(|(a, b)| EIGHTHS[((b.angle >> 5) - (a.angle >> 5)) as usize % 8]);
    let [i, q] = apart.fold([0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]).map(|part| part ^ (part >> 63));
    i.max(q) + i.min(q) / 2 > first.len() as i64 + COHERENCE_MARGIN
}

impl Samples {
    /// Each antenna's samples fall into branches of so many rows.
    pub fn new(antennas: &[Vec<Iq>], rows: &[usize]) -> Self {
        let mut samples = antennas.iter().flatten().map(|&sample| polar(sample));
        let lengths = rows.iter().cycle().take(antennas.len() * rows.len());
        let all: Vec<Vec<Polar>> = lengths.map(|rows| samples.by_ref().take(rows * SUBCARRIERS).collect()).collect();
        Self {
            branches: all.iter().map(|branch| Branch::new(branch)).collect(),
            antennas: antennas.len(),
            alike: all.iter().zip(&all[rows.len()..]).any(|(first, second)| alike(first, second)),
        }
    }

    pub fn elements(&self) -> usize {
        SUBCARRIERS * self.branches.iter().map(|branch| branch.rows.len()).sum::<usize>()
    }
}
