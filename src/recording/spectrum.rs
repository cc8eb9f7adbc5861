//! A block as format 1 sees it: for each cover of each slot, a spectrum over the cyclic shifts and the delays between.

use super::Sample;
use super::scfdma::{Transform, turn};
use crate::model::lte::pucch::Hopping;
use crate::spec::lte::pucch::{
    Cell, Place, SUBCARRIERS, SUBFRAMES, TURN, base_phase, cover_phase, data_symbols, pilot_symbols, slot_symbols,
};
use rustfft::FftDirection;

/// One cyclic shift is the same as this delay.
pub const SHIFT_US: f64 = 1e6 / 15e3 / SUBCARRIERS as f64;

fn undo(phase: usize) -> Sample {
    turn(-(phase as f64) / TURN as f64)
}

/// The covers of one slot, those of the reference symbols first. Together they are an orthonormal basis.
struct Covers {
    pilots: usize,
    /// For each cover, its symbols and their weights.
    rows: Vec<Vec<(usize, Sample)>>,
}

impl Covers {
    fn new(extended: bool, short: bool) -> Self {
        let (pilots, data) = (pilot_symbols(false, extended), &data_symbols(false, extended));
        let mut rows = Vec::new();
        for symbols in [pilots, &data[..data.len() - usize::from(short)]] {
            let scale = ((symbols.len() * SUBCARRIERS) as f32).sqrt();
            for cover in 0..symbols.len() {
                let phase = |symbol| cover_phase(Place { cover, ..Place::default() }, symbol, extended, short);
                rows.push(symbols.iter().filter_map(|&l| Some((l, undo(phase(l)?) / scale))).collect());
            }
        }
        Self { pilots: pilots.len(), rows }
    }
}

/// Makes the spectra of one cell's blocks.
pub struct Despreader {
    /// For each subframe, what undoes the base sequence and the cell's shifts in each element.
    sequences: Vec<Vec<Sample>>,
    /// Of a whole slot and of a short one.
    covers: [Covers; 2],
    points: usize,
    transform: Transform,
}

impl Despreader {
    /// A spectrum has `steps` points from one cyclic shift to the next.
    pub fn new(cell: Cell, steps: usize) -> Self {
        let sequence = |subframe| {
            let (hopping, symbols) = (Hopping::new(&Cell { subframe, ..cell }), slot_symbols(cell.extended));
            let element = |n: usize| {
                let (l, k) = (n / SUBCARRIERS, n % SUBCARRIERS);
                undo(base_phase(hopping.groups[l / symbols], k) + TURN / SUBCARRIERS * hopping.shifts[l] * k)
            };
            (0..cell.elements()).map(element).collect()
        };
        Self {
            sequences: (0..SUBFRAMES).map(sequence).collect(),
            covers: [false, true].map(|short| Covers::new(cell.extended, short)),
            points: steps * SUBCARRIERS,
            transform: Transform::new(steps * SUBCARRIERS, FftDirection::Forward),
        }
    }

    pub fn spectra(&mut self, block: &[Sample], subframe: usize, shortened: bool) -> [Spectrum; 2] {
        let bare: Vec<Sample> =
            block.iter().zip(&self.sequences[subframe]).map(|(element, undo)| element * undo).collect();
        [0, 1].map(|slot| {
            let (covers, bare) = (&self.covers[usize::from(shortened && slot == 1)], &bare[slot * bare.len() / 2..]);
            let mut values = vec![Sample::ZERO; covers.rows.len() * self.points];
            for (sums, row) in values.chunks_exact_mut(self.points).zip(&covers.rows) {
                for &(symbol, weight) in row {
                    for (sum, element) in sums.iter_mut().zip(&bare[symbol * SUBCARRIERS..][..SUBCARRIERS]) {
                        *sum += element * weight;
                    }
                }
            }
            self.transform.apply(&mut values);
            let (pilots, rows) = (covers.pilots, covers.rows.len());
            let weights = [pilots, rows - pilots].map(|symbols| (symbols as f32 / rows as f32).sqrt());
            Spectrum { values, points: self.points, pilots, rows, weights }
        })
    }
}

/// One slot. In white noise every point has the variance of an element.
#[derive(Clone)]
pub struct Spectrum {
    values: Vec<Sample>,
    pub points: usize,
    /// The covers of the reference symbols, which are also those that terminals have.
    pub pilots: usize,
    pub rows: usize,
    /// The parts of a terminal's amplitude that are in its reference symbols and in its data.
    weights: [f32; 2],
}

impl Spectrum {
    /// A terminal's reference symbols and data, weighted so that their sum is the matched filter of a NACK.
    #[inline]
    pub fn halves(&self, place: Place, point: usize) -> [Sample; 2] {
        let at = place.cover * self.points + point;
        let data = self.values[at + self.pilots * self.points] * self.weights[1];
        [self.values[at] * self.weights[0], if place.odd { Sample::new(data.im, -data.re) } else { data }]
    }

    /// A terminal's data symbol, with the channel taken from its reference symbols.
    pub fn symbol(&self, place: Place, point: usize) -> Sample {
        let [pilots, data] = self.halves(place, point);
        data / pilots * (self.weights[0] / self.weights[1]).powi(2)
    }

    /// The rows of a terminal's reference symbols and of its data.
    pub fn rows_of(&self, cover: usize) -> [usize; 2] {
        [cover, cover + self.pilots]
    }

    #[inline]
    pub fn power(&self, row: usize, point: usize) -> f32 {
        self.values[row * self.points + point].norm_sqr()
    }

    /// The energy at a point, over all covers.
    pub fn column(&self, point: usize) -> f32 {
        (0..self.rows).map(|row| self.power(row, point)).sum()
    }

    pub fn row_mean(&self, row: usize) -> f32 {
        (0..SUBCARRIERS).map(|shift| self.power(row, shift * self.points / SUBCARRIERS)).sum::<f32>()
            / SUBCARRIERS as f32
    }

    /// The mean power of the rows from `first` on.
    pub fn mean(&self, first: usize) -> f32 {
        (first..self.rows).map(|row| self.row_mean(row)).sum::<f32>() / (self.rows - first) as f32
    }

    /// The first of the covers that no terminal has. A short slot may have none, and then this is `rows`.
    pub fn unused(&self) -> usize {
        2 * self.pilots
    }

    /// Adds a terminal with these amplitudes in its two halves. `peak` is the spectrum of one at point 0.
    pub fn add(&mut self, place: Place, point: usize, [pilots, data]: [Sample; 2], peak: &[Sample]) {
        let amplitudes = [pilots, if place.odd { data * Sample::I } else { data }];
        for (half, amplitude) in amplitudes.into_iter().enumerate() {
            let row = &mut self.values[(place.cover + half * self.pilots) * self.points..][..self.points];
            let ((before, after), amplitude) = (row.split_at_mut(point), amplitude * self.weights[half]);
            for (values, peak) in [(before, &peak[after.len()..]), (after, peak)] {
                for (value, peak) in values.iter_mut().zip(peak) {
                    let term = amplitude * peak;
                    (value.re, value.im) = (value.re + term.re, value.im + term.im);
                }
            }
        }
    }
}

/// The spectrum of a punctual terminal on shift 0, with a height of 1.
pub fn peak(points: usize) -> Vec<Sample> {
    let sum = |point| (0..SUBCARRIERS).map(|k| turn(-((k * point) as f64) / points as f64)).sum::<Sample>();
    (0..points).map(|point| sum(point) / SUBCARRIERS as f32).collect()
}
