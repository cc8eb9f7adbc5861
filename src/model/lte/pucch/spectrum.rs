//! The transform of a block into bins, and the noise that they show.

use super::waveform::Signal;
use crate::model::signal::{Polar, derotate, dft3, dft12, exp, log, polar, walsh4};
use crate::spec::lte::pucch::receiver::*;
use crate::spec::lte::pucch::{SUBCARRIERS, data_symbols, pilot_symbols, slot_symbols};
use crate::spec::signal::{ANGLE_BITS, DFT_BINS, Iq, Rotation};
use std::array::from_fn;

/// One slot of one antenna, by row and cyclic shift.
pub type Bins = [[Polar; SUBCARRIERS]; ROWS];

/// The bins of each branch, slot by slot and in each antenna by antenna, with the phases of `signal` undone.
pub fn transform(antennas: &[Vec<Iq>], rotation: &Rotation, signal: &Signal<'_>, purpose: Purpose) -> Vec<Bins> {
    let symbols = slot_symbols(signal.cell.extended);
    let mut branches = Vec::with_capacity(2 * antennas.len());
    for slot in 0..2 {
        let survey = Survey::new(&signal.cell, purpose, slot);
        let phases: Vec<_> = (0..symbols).map(|symbol| signal.phases(slot, symbol)).collect();
        for samples in antennas {
            let columns: [_; SUBCARRIERS] = from_fn(|k| {
                rows(&survey, |symbol| {
                    let sample = samples[(slot * symbols + symbol) * SUBCARRIERS + k];
                    phases[symbol].as_ref().map_or([0; 2], |phases| derotate(rotation, sample, phases[k]))
                })
            });
            branches.push(from_fn(|row| dft12(from_fn(|k| columns[k][row])).map(polar)));
        }
    }
    branches
}

/// The transform across the symbols of one subcarrier.
fn rows(survey: &Survey, symbol: impl Fn(usize) -> Iq) -> [Iq; ROWS] {
    let cqi = survey.purpose == Purpose::Symbols;
    let (pilots, data) = (pilot_symbols(cqi, survey.extended), data_symbols(cqi, survey.extended));
    let mut rows = [[0; 2]; ROWS];
    if cqi {
        rows[PILOT_ROW..][..2].copy_from_slice(&[pilots[0], pilots[pilots.len() - 1]].map(&symbol));
        DATA_ROWS.iter().zip(data).for_each(|(&row, &data)| rows[row] = symbol(data));
        return rows;
    }
    if survey.short {
        [rows[3], rows[2], rows[1]] = dft3(from_fn(|i| symbol(data[i])));
    } else {
        [rows[3], rows[2], rows[0], rows[1]] = walsh4(from_fn(|i| symbol(data[i])));
    }
    if survey.extended {
        [rows[4], rows[5], _, _] = walsh4(from_fn(|i| pilots.get(i).map_or([0; 2], |&pilot| symbol(pilot))));
    } else {
        [rows[4], rows[5], rows[6]] = dft3(from_fn(|i| symbol(pilots[i])));
    }
    // Rounding to the odd neighbour has no bias, which would gather on cyclic shift 0.
    rows.map(|row| row.map(|part| part >> COVER_SHIFT | i64::from(part % (1 << COVER_SHIFT) != 0)))
}

/// Whether the branches are those of two antennas with one source of noise behind both.
pub fn are_alike(branches: &[Bins], surveys: &[Survey; 2]) -> bool {
    let (mut votes, mut before) = (0, 0);
    for (pair, survey) in branches.chunks(2).zip(surveys).filter(|_| branches.len() == 4) {
        for (row, shift) in (0..ROWS).filter(|&row| survey.length(row) > 0).flat_map(|row| DFT_BINS.map(|k| (row, k))) {
            let [first, second] = [0, 1].map(|antenna| pair[antenna][row][shift].angle >> (ANGLE_BITS - ALIKE_BITS));
            votes += if (second - first - before + 2).rem_euclid(1 << ALIKE_BITS) < 4 { ALIKE_VOTES } else { -1 };
            before = second - first;
        }
    }
    votes > 0
}

/// What a branch, whose noise is taken to have this level, says for a sparse block.
pub fn sparse_votes(bins: &Bins, noise: i64) -> i64 {
    let vote = |bin: &Polar| if 2 * bin.size < noise - SPARSE_LEVEL { SPARSE_VOTES } else { -1 };
    bins[SPARSE_ROW..].iter().flatten().map(vote).sum()
}

/// Which bins are samples of the noise, and what their sums mean.
pub struct Meter {
    rows: [u16; ROWS],
    counted: [u16; ROWS],
    mean: i64,
    cap: Option<i64>,
}

impl Meter {
    pub fn new(survey: &Survey, own: usize) -> Self {
        let mask = |row| (0..SUBCARRIERS).map(|shift| u16::from(survey.counts(row, shift, own)) << shift).sum();
        let rows = from_fn(|row| u16::from(survey.length(row) > 0));
        Self { rows, counted: from_fn(mask), mean: survey.mean(), cap: survey.cap() }
    }

    /// A branch's noise level, which is at most `ceiling` unless the floors lie above that; and whether it is loud.
    pub fn noise(&self, bins: &Bins, ceiling: i64, clipped: bool) -> (i64, bool) {
        let sum = |row: usize| -> u64 {
            let counted = bins[row].iter().enumerate().filter(|(shift, _)| self.counted[row] >> shift & 1 == 1);
            counted.map(|(_, bin)| exp(2 * bin.size) >> SAMPLE_SHIFT).sum()
        };
        let sums: [u64; ROWS] = from_fn(sum);
        let cap = self.cap.map_or(ceiling, |cap| log(sums[0]) + cap);
        let present = bins.iter().zip(self.rows).filter(|(_, present)| *present > 0);
        let peak = present.flat_map(|(row, _)| row).map(|bin| bin.size).max().unwrap_or(0);
        let range = if clipped { CLIPPED_RANGE } else { DYNAMIC_RANGE };
        let level = (log(sums.iter().sum()) + self.mean).min(cap).max(2 * peak - range).max(FAINTEST);
        (level, 2 * peak > level + LOUD)
    }
}
