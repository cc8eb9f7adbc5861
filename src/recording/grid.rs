//! A slot's samples to resource elements.
//!
//! At most rates the symbols begin between samples. A transform then takes the nearest whole samples, and a phase for
//! each subcarrier makes up the difference.

use super::rate::{Rate, Sample, turn};
use crate::spec::lte::pucch::SUBCARRIERS;
use num_complex::Complex64;
use rustfft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

pub type Line = [Sample; SUBCARRIERS];

/// A planned FFT with its working space.
pub struct Transform {
    fft: Arc<dyn Fft<f32>>,
    scratch: Vec<Sample>,
}

impl Transform {
    pub fn new(size: usize, direction: FftDirection) -> Self {
        let fft = FftPlanner::new().plan_fft(size, direction);
        Self { scratch: vec![Sample::ZERO; fft.get_inplace_scratch_len()], fft }
    }

    /// Transforms each run of its size.
    pub fn apply(&mut self, runs: &mut [Sample]) {
        self.fft.process_with_scratch(runs, &mut self.scratch);
    }
}

/// What decides how a carrier's slots are demodulated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub n_prb: usize,
    pub extended: bool,
    /// For the symbol phase of TS 38.211 5.4; 0 in LTE.
    pub carrier_hz: f64,
}

struct Window {
    first: usize,
    /// The samples from there to the end of the prefix, and what that does across a resource block.
    early: f64,
    slope: Line,
}

/// The resource elements of one slot.
pub struct Grid {
    pub rate: Rate,
    pub band: Band,
    pub antennas: usize,
    transform: Transform,
    offset_hz: f64,
    mixer: Vec<Sample>,
    windows: Vec<Window>,
    /// Antenna by antenna.
    bins: Vec<Sample>,
    /// What the elements must be multiplied by to be in the recording's own units.
    pub level: f64,
}

impl Grid {
    /// Each window begins `back` times a prefix before its prefix ends. A terminal may then be that much early, or
    /// late by the rest of the prefix.
    pub fn new(rate: Rate, band: Band, antennas: usize, back: f64) -> Self {
        let size = rate.symbol();
        let window = |(_, end): (f64, f64)| {
            let first = (end - back * rate.prefix(band.extended)).round();
            let slope = std::array::from_fn(|k| turn(k as f64 * (end - first) / size as f64) / (size as f32).sqrt());
            Window { first: first as usize, early: end - first, slope }
        };
        let windows: Vec<_> = rate.prefixes(band.extended).map(window).collect();
        let (transform, bins) = (Transform::new(size, FftDirection::Forward), antennas * windows.len() * size);
        let (bins, mixer) = (vec![Sample::ZERO; bins], Vec::new());
        Self { rate, band, antennas, transform, offset_hz: f64::NAN, mixer, windows, bins, level: 0.0 }
    }

    pub fn symbols(&self) -> usize {
        self.windows.len()
    }

    /// Demodulates a slot whose carrier is `offset_hz` above the centre, without its DC offset and at a mean power of
    /// 1 over all bins. The samples of the antennas alternate.
    pub fn load(&mut self, samples: &[Sample], offset_hz: f64) {
        let (size, antennas) = (self.rate.symbol(), self.antennas);
        if std::mem::replace(&mut self.offset_hz, offset_hz) != offset_hz {
            let step = Complex64::cis(-TAU * (self.rate.half_shift() / size as f64 + offset_hz / self.rate.hz()));
            let phasors = std::iter::successors(Some(Complex64::ONE), |phasor| Some(phasor * step));
            self.mixer = phasors.take(size).map(|it| Sample::new(it.re as f32, it.im as f32)).collect();
        }
        let (offsets, powers): (Vec<_>, Vec<_>) =
            (0..antennas).map(|n| offset_and_power(&samples[n..], antennas)).unzip();
        self.level = (powers.iter().sum::<f64>() / antennas as f64).sqrt();
        let gain = Some(self.level.recip() as f32).filter(|gain| gain.is_finite()).unwrap_or(0.0);
        for (n, bins) in self.bins.chunks_exact_mut(size).enumerate() {
            let (antenna, first) = (n / self.windows.len(), self.windows[n % self.windows.len()].first);
            let (own, offset) = (&samples[antennas * first + antenna..], offsets[antenna]);
            for (k, (bin, mixer)) in bins.iter_mut().zip(&self.mixer).enumerate() {
                *bin = (own[antennas * k] - offset) * gain * mixer;
            }
        }
        self.transform.apply(&mut self.bins);
    }

    /// A resource block in a symbol, if the carrier lies so many subcarriers `above` where it was loaded.
    pub fn line(&self, antenna: usize, symbol: usize, prb: usize, above: i64) -> Line {
        let (rate, Window { first, early, slope }) = (self.rate, &self.windows[symbol]);
        let (size, first, lowest) = (rate.symbol(), *first as f64, Rate::subcarrier(self.band.n_prb, prb));
        let in_window = ((lowest as f64 + rate.half_shift()) * early - above as f64 * first) / size as f64;
        let common = turn(in_window + (self.band.carrier_hz * (first + early) - self.offset_hz * first) / rate.hz());
        let (bins, at) = (&self.bins[(antenna * self.symbols() + symbol) * size..][..size], rate.bin(lowest + above));
        std::array::from_fn(|k| bins[if at + k < size { at + k } else { at + k - size }] * slope[k] * common)
    }

    /// For each symbol, the mean power of an element in each resource block, in the recording's own units.
    pub fn powers(&self) -> Vec<Vec<f64>> {
        let (size, symbols) = (self.rate.symbol(), self.symbols());
        let scale = self.level * self.level / (SUBCARRIERS * size * self.antennas) as f64;
        let mut powers = vec![vec![0.0; self.band.n_prb]; symbols];
        for (n, bins) in self.bins.chunks(size).enumerate() {
            let (above, below) = bins.split_at(self.rate.bin(Rate::subcarrier(self.band.n_prb, 0)));
            let mut band = below.iter().chain(above).map(Sample::norm_sqr);
            for power in &mut powers[n % symbols] {
                *power += f64::from(band.by_ref().take(SUBCARRIERS).sum::<f32>()) * scale;
            }
        }
        powers
    }
}

/// The DC offset of every `stride`th sample, and their mean power without it.
fn offset_and_power(samples: &[Sample], stride: usize) -> (Sample, f64) {
    let (mut i, mut q, mut energy) = (0.0, 0.0, 0.0);
    for sample in samples.iter().step_by(stride) {
        let (re, im) = (f64::from(sample.re), f64::from(sample.im));
        (i, q, energy) = (i + re, q + im, energy + (re * re + im * im));
    }
    let count = samples.len().div_ceil(stride) as f64;
    let in_mean = (i * i + q * q) / count;
    // A mean that the signal itself could have is no offset. Taking it away would put a tone into empty blocks.
    if in_mean * count < 10.0 * energy {
        return (Sample::ZERO, energy / count);
    }
    (Sample::new((i / count) as f32, (q / count) as f32), (energy - in_mean).max(0.0) / count)
}
