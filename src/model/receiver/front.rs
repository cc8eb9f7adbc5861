//! The front end: each branch in polar form and at one level, without its tones and bursts.

use crate::model::signal::{Polar, polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::{COHERENCE_MARGIN, EIGHTHS, FAINTEST_LEVEL, SILENT_LEVEL, mean_of_12};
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
    /// The scale is the loudest row's geometric mean, which a tone hardly moves.
    fn new(samples: &[Polar]) -> Self {
        let rows: &[[Polar; SUBCARRIERS]] = samples.as_chunks().0;
        let means = rows.iter().map(|row| mean_of_12(row.iter().map(|sample| sample.level).sum()));
        let scale = means.fold(FAINTEST_LEVEL, i64::max);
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
