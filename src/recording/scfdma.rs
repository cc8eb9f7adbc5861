//! SC-FDMA, TS 36.211 5.6: a subframe's samples to resource elements, and back.
//!
//! At most rates the symbols begin between samples. A transform then takes the nearest whole samples, and a phase for
//! each subcarrier makes up the difference.

use crate::error::{Error, Result};
use crate::spec::lte::pucch::{SUBCARRIERS, slot_symbols};
use rustfft::{Fft, FftDirection, FftPlanner};
use std::f64::consts::TAU;
use std::sync::Arc;

pub type Sample = num_complex::Complex32;

const SPACING_HZ: f64 = 15e3;
/// The transform size in which the standard counts its prefixes.
const STANDARD_SIZE: f64 = 2048.0;
const USUAL_SIZES: [usize; 8] = [128, 256, 384, 512, 768, 1024, 1536, 2048];
const LARGEST_SIZE: usize = 1 << 15;

/// A sample rate that is a whole multiple of the subcarrier spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    /// The samples in a symbol, without its prefix.
    size: usize,
}

impl Rate {
    pub fn new(hz: f64) -> Result<Self> {
        let size = (hz / SPACING_HZ).round();
        // Radios report the rate that their dividers give, which may be a fraction of a hertz off.
        if (hz - size * SPACING_HZ).abs() < 1.0 && (1.0..=LARGEST_SIZE as f64).contains(&size) {
            return Ok(Self { size: size as usize });
        }
        let most = Self { size: LARGEST_SIZE }.msps();
        Err(Error::usage(format!(
            "the sample rate of {hz} Hz will not do; those that work are the whole multiples of 15 kHz up to {most} \
             Msps, such as {}",
            usual_rates(0)
        )))
    }

    pub fn check_holds(self, n_prb: usize) -> Result<()> {
        let least = Self { size: SUBCARRIERS * n_prb };
        if self.size >= least.size {
            return Ok(());
        }
        Err(Error::usage(format!(
            "{} Msps does not hold a carrier of {n_prb} resource blocks; the rates that work are the whole multiples \
             of 15 kHz from {} Msps, such as {}",
            self.msps(),
            least.msps(),
            usual_rates(least.size)
        )))
    }

    pub fn hz(self) -> u64 {
        self.size as u64 * SPACING_HZ as u64
    }

    pub fn msps(self) -> f64 {
        self.hz() as f64 / 1e6
    }

    pub fn symbol(self) -> usize {
        self.size
    }

    /// A subframe that lacks no more samples than this at an end, 8.3 us, counts as whole.
    pub fn slack(self) -> usize {
        self.symbol() / 8
    }

    pub fn subframe(self) -> usize {
        15 * self.size
    }

    /// In samples from the start of the subframe: where each symbol's prefix begins, and where it ends.
    fn prefixes(self, extended: bool) -> impl Iterator<Item = (f64, f64)> {
        let symbols = slot_symbols(extended);
        let unit = self.size as f64 / STANDARD_SIZE;
        (0..2 * symbols).scan(0.0, move |time, symbol| {
            let begin = *time;
            let end = begin + prefix(extended) + if !extended && symbol % symbols == 0 { 16.0 } else { 0.0 };
            *time = end + STANDARD_SIZE;
            Some((begin * unit, end * unit))
        })
    }

    /// The place in a transform of each subcarrier of a resource block. No subcarrier is skipped at DC.
    fn bins(self, n_prb: usize, prb: usize) -> impl Iterator<Item = usize> {
        let first = self.size + SUBCARRIERS * prb - SUBCARRIERS / 2 * n_prb;
        (first..first + SUBCARRIERS).map(move |bin| if bin < self.size { bin } else { bin - self.size })
    }

    /// What makes the signal in a bin so many samples earlier, with the scale that keeps the noise's variance.
    fn advance(self, bin: usize, samples: f64) -> Sample {
        let size = self.size as f64;
        let subcarrier = bin as f64 + 0.5 - if 2 * bin < self.size { 0.0 } else { size };
        turn(subcarrier * samples / size) / size.sqrt() as f32
    }

    /// The shift by half a subcarrier, which starts afresh in every symbol.
    fn half_shift(self, sample: i64) -> Sample {
        turn(sample as f64 / (2 * self.size) as f64)
    }
}

/// The length of all but the first prefix of a slot, at the standard's size.
fn prefix(extended: bool) -> f64 {
    if extended { 512.0 } else { 144.0 }
}

fn usual_rates(least: usize) -> String {
    let rates = USUAL_SIZES.iter().filter(|&&size| size >= least).map(|&size| Rate { size }.msps().to_string());
    format!("{} Msps", rates.collect::<Vec<_>>().join(", "))
}

/// The point so many turns round the unit circle.
pub fn turn(turns: f64) -> Sample {
    let (sin, cos) = (TAU * turns).sin_cos();
    Sample::new(cos as f32, sin as f32)
}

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

/// The resource elements of one subframe.
pub struct Grid {
    rate: Rate,
    transform: Transform,
    mixer: Vec<Sample>,
    /// Each symbol's first sample, and the correction of each bin for it.
    windows: Vec<(usize, Vec<Sample>)>,
    bins: Vec<Sample>,
    /// What the elements must be multiplied by to be in the recording's own units.
    level: f64,
}

impl Grid {
    /// Each window begins `back` times a prefix before its prefix ends. A terminal may then be that much early, or
    /// late by the rest of the prefix. The carrier is `offset_hz` above the samples' centre.
    pub fn new(rate: Rate, extended: bool, back: f64, offset_hz: f64) -> Self {
        let retune = |sample: f64| turn(-offset_hz * sample / rate.hz() as f64);
        let back = back * prefix(extended) * rate.size as f64 / STANDARD_SIZE;
        let window = |(_, end): (f64, f64)| {
            let first = (end - back).round();
            (first as usize, (0..rate.size).map(|bin| rate.advance(bin, end - first) * retune(first)).collect())
        };
        let windows: Vec<_> = rate.prefixes(extended).map(window).collect();
        Self {
            rate,
            transform: Transform::new(rate.size, FftDirection::Forward),
            mixer: (0..rate.size as i64).map(|sample| rate.half_shift(-sample) * retune(sample as f64)).collect(),
            bins: vec![Sample::ZERO; windows.len() * rate.size],
            windows,
            level: 0.0,
        }
    }

    /// Demodulates a subframe, without its DC offset and at a mean power of 1 over all bins.
    pub fn load(&mut self, samples: &[Sample]) {
        let (offset, power) = offset_and_power(samples);
        self.level = power.sqrt();
        let gain = Some(self.level.recip() as f32).filter(|gain| gain.is_finite()).unwrap_or(0.0);
        for (bins, (first, _)) in self.bins.chunks_exact_mut(self.rate.size).zip(&self.windows) {
            for ((bin, sample), mixer) in bins.iter_mut().zip(&samples[*first..]).zip(&self.mixer) {
                *bin = (sample - offset) * gain * mixer;
            }
        }
        self.transform.apply(&mut self.bins);
    }

    /// Symbol by symbol, lowest subcarrier first, each slot from its own resource block.
    pub fn block(&self, n_prb: usize, prbs: [usize; 2]) -> Vec<Sample> {
        let mut elements = Vec::with_capacity(self.windows.len() * SUBCARRIERS);
        for (symbol, (bins, (_, corrections))) in self.bins.chunks(self.rate.size).zip(&self.windows).enumerate() {
            let places = self.rate.bins(n_prb, prbs[2 * symbol / self.windows.len()]);
            elements.extend(places.map(|bin| bins[bin] * corrections[bin]));
        }
        elements
    }

    /// For each symbol, the mean power of an element in each resource block, in the recording's own units.
    pub fn powers(&self, n_prb: usize) -> Vec<Vec<f64>> {
        let scale = self.level * self.level / (SUBCARRIERS * self.rate.size) as f64;
        let power = |bins: &[Sample], prb| self.rate.bins(n_prb, prb).map(|bin| bins[bin].norm_sqr()).sum::<f32>();
        let symbol = |bins| (0..n_prb).map(|prb| f64::from(power(bins, prb)) * scale).collect();
        self.bins.chunks(self.rate.size).map(symbol).collect()
    }
}

/// The DC offset and the mean power without it.
fn offset_and_power(samples: &[Sample]) -> (Sample, f64) {
    let (mut i, mut q, mut energy) = (0.0, 0.0, 0.0);
    for sample in samples {
        let (re, im) = (f64::from(sample.re), f64::from(sample.im));
        (i, q, energy) = (i + re, q + im, energy + (re * re + im * im));
    }
    let count = samples.len() as f64;
    let in_mean = (i * i + q * q) / count;
    // A mean that the signal itself could have is no offset. Taking it away would put a tone into empty blocks.
    if in_mean * count < 10.0 * energy {
        return (Sample::ZERO, energy / count);
    }
    (Sample::new((i / count) as f32, (q / count) as f32), (energy - in_mean).max(0.0) / count)
}

/// Adds terminals' elements to a subframe's samples.
pub struct Modulator {
    rate: Rate,
    transform: Transform,
    /// The half shift repeats after two symbols.
    mixer: Vec<Sample>,
}

impl Modulator {
    pub fn new(rate: Rate) -> Self {
        let mixer = (0..2 * rate.size as i64).map(|sample| rate.half_shift(sample)).collect();
        Self { rate, transform: Transform::new(rate.size, FftDirection::Inverse), mixer }
    }

    /// `elements` are in the order of [`Grid::block`]; their number tells the prefix.
    pub fn add(&mut self, n_prb: usize, prbs: [usize; 2], elements: &[Sample], samples: &mut [Sample]) {
        let (size, symbols) = (self.rate.size, elements.len() / SUBCARRIERS);
        let (extended, mut body) = (symbols == 2 * slot_symbols(true), vec![Sample::ZERO; size]);
        for (symbol, (begin, end)) in self.rate.prefixes(extended).enumerate() {
            let (begin, first) = (begin.ceil() as usize, end.ceil() as usize);
            body.fill(Sample::ZERO);
            for (bin, element) in
                self.rate.bins(n_prb, prbs[2 * symbol / symbols]).zip(&elements[SUBCARRIERS * symbol..])
            {
                body[bin] = element * self.rate.advance(bin, first as f64 - end);
            }
            self.transform.apply(&mut body);
            let length = first - begin;
            let prefix = body[size - length..].iter().zip(&self.mixer[2 * size - length..]);
            for (sample, (value, mixer)) in samples[begin..].iter_mut().zip(prefix.chain(body.iter().zip(&self.mixer)))
            {
                *sample += value * mixer;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn elements(extended: bool) -> Vec<Sample> {
        (0..2 * slot_symbols(extended) * SUBCARRIERS).map(|n| turn((n * n) as f64 / 37.0)).collect()
    }

    fn modulated(rate: Rate, n_prb: usize, extended: bool) -> Vec<Sample> {
        let mut samples = vec![Sample::ZERO; rate.subframe()];
        Modulator::new(rate).add(n_prb, [0, n_prb - 1], &elements(extended), &mut samples);
        samples
    }

    fn worst_error(grid: &Grid, n_prb: usize, extended: bool) -> f32 {
        let received = grid.block(n_prb, [0, n_prb - 1]);
        let errors = received.iter().zip(elements(extended)).map(|(got, sent)| got * grid.level as f32 - sent);
        errors.map(Sample::norm).fold(0.0, f32::max)
    }

    #[test]
    fn every_sample_is_the_sum_in_the_standard() {
        for (size, n_prb, extended) in [(128, 6, false), (128, 6, true), (101, 7, false), (72, 6, true)] {
            let (samples, elements) = (modulated(Rate { size }, n_prb, extended), elements(extended));
            let lengths: &[f64] =
                if extended { &[512.0; 6] } else { &[160.0, 144.0, 144.0, 144.0, 144.0, 144.0, 144.0] };
            let (mut begin, mut checked) = (0.0, 0);
            for (l, length) in lengths.repeat(2).into_iter().enumerate() {
                let lowest = if l < lengths.len() { 0.0 } else { 12.0 * (n_prb - 1) as f64 } - 6.0 * n_prb as f64;
                for (n, sample) in samples.iter().enumerate() {
                    let t = n as f64 * 2048.0 / size as f64 - begin;
                    if (0.0..length + 2048.0).contains(&t) {
                        let term = |k| elements[12 * l + k] * turn((lowest + k as f64 + 0.5) * (t - length) / 2048.0);
                        let wanted = (0..12).map(term).sum::<Sample>() / (size as f32).sqrt();
                        assert!((sample - wanted).norm() < 1e-5, "size {size}, sample {n}");
                        checked += 1;
                    }
                }
                begin += length + 2048.0;
            }
            assert_eq!(checked, 15 * size);
        }
    }

    #[test]
    fn elements_come_back_at_any_rate_and_window() {
        for (size, n_prb) in [(72, 6), (128, 6), (181, 15), (384, 25), (1000, 50), (1536, 100)] {
            for (extended, back) in [(false, 0.25), (false, 0.5), (true, 0.25)] {
                let mut grid = Grid::new(Rate { size }, extended, back, 0.0);
                grid.load(&modulated(Rate { size }, n_prb, extended));
                assert!(worst_error(&grid, n_prb, extended) < 1e-4, "size {size}, {extended}, {back}");
            }
        }
    }

    #[test]
    fn a_dc_offset_far_above_the_signal_is_removed() {
        let rate = Rate { size: 128 };
        let mut grid = Grid::new(rate, false, 0.25, 0.0);
        grid.load(&modulated(rate, 6, false).iter().map(|sample| sample + Sample::new(30.0, -9.0)).collect::<Vec<_>>());
        assert!(worst_error(&grid, 6, false) < 1e-2);
    }

    #[test]
    fn a_bad_rate_names_those_that_work() {
        for hz in [10e6, 0.0, -1.92e6, f64::NAN, 15e12] {
            assert!(Rate::new(hz).unwrap_err().to_string().contains("1.92, 3.84, 5.76, 7.68, 11.52"), "{hz}");
        }
        let narrow = Rate::new(7_680_000.2).unwrap().check_holds(50).unwrap_err().to_string();
        assert!(narrow.ends_with("from 9 Msps, such as 11.52, 15.36, 23.04, 30.72 Msps"), "{narrow}");
    }
}
