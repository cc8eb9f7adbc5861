//! Resource elements to a slot's samples.

use super::grid::{Band, Transform};
use super::rate::{Rate, Sample, turn};
use rustfft::FftDirection;
use std::ops::Range;

/// One terminal's elements on one antenna, symbol by symbol. The second half of its symbols is on the second of `prbs`.
pub struct Burst {
    pub symbols: Range<usize>,
    pub prbs: [usize; 2],
    pub elements: Vec<Sample>,
}

pub struct Modulator {
    rate: Rate,
    transform: Transform,
    /// The half shift repeats after two symbols.
    mixer: Vec<Sample>,
}

impl Modulator {
    pub fn new(rate: Rate) -> Self {
        let mixer = (0..2 * rate.symbol()).map(|n| turn(rate.half_shift() * n as f64 / rate.symbol() as f64)).collect();
        Self { rate, transform: Transform::new(rate.symbol(), FftDirection::Inverse), mixer }
    }

    /// Adds it to a slot, which is so many samples into its subframe.
    pub fn add(&mut self, band: Band, burst: &Burst, in_subframe: i64, samples: &mut [Sample]) {
        let (rate, size, length) = (self.rate, self.rate.symbol(), burst.symbols.len());
        let (mut body, rows) = (vec![Sample::ZERO; size], burst.elements.chunks(burst.elements.len() / length));
        for (n, ((begin, end), row)) in rate.prefixes(band.extended).skip(burst.symbols.start).zip(rows).enumerate() {
            let (begin, first) = (begin.ceil() as usize, end.ceil() as usize);
            let phase = -band.carrier_hz * (in_subframe as f64 + end) / rate.hz();
            body.fill(Sample::ZERO);
            for (subcarrier, element) in
                (Rate::subcarrier(band.n_prb, burst.prbs[usize::from(n >= length / 2)])..).zip(row)
            {
                let late = (subcarrier as f64 + rate.half_shift()) * (first as f64 - end) / size as f64;
                body[rate.bin(subcarrier)] = element * turn(late + phase) / (size as f32).sqrt();
            }
            self.transform.apply(&mut body);
            let prefix = body[size - (first - begin)..].iter().zip(&self.mixer[2 * size - (first - begin)..]);
            let values = prefix.chain(body.iter().zip(&self.mixer)).map(|(value, mixer)| value * mixer);
            samples[begin..].iter_mut().zip(values).for_each(|(sample, value)| *sample += value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::grid::Grid;

    fn modulated(size: usize, mu: Option<usize>, n_prb: usize, extended: bool) -> (Rate, Band, Burst, Vec<Sample>) {
        let rate = Rate::new(15e3 * (size << mu.unwrap_or(0)) as f64, mu).unwrap();
        let (band, symbols) =
            (Band { n_prb, extended, carrier_hz: mu.map_or(0.0, |_| 3.48942e9) }, if extended { 12 } else { 14 });
        let elements = (0..12 * symbols).map(|n| turn((n * n) as f64 / 37.0)).collect();
        let (burst, mut samples) =
            (Burst { symbols: 0..symbols, prbs: [0, n_prb - 1], elements }, vec![Sample::ZERO; rate.slot()]);
        Modulator::new(rate).add(band, &burst, 0, &mut samples);
        (rate, band, burst, samples)
    }

    fn worst_error(grid: &Grid, burst: &Burst) -> f32 {
        let received = burst.symbols.clone().flat_map(|l| grid.line(0, l, burst.prbs[2 * l / burst.symbols.len()], 0));
        received.zip(&burst.elements).map(|(got, sent)| (got * grid.level as f32 - sent).norm()).fold(0.0, f32::max)
    }

    #[test]
    fn every_sample_is_the_sum_in_the_standard() {
        for (size, n_prb, extended) in [(128, 6, false), (128, 6, true), (101, 7, false), (72, 6, true)] {
            let (_, _, Burst { elements, .. }, samples) = modulated(size, None, n_prb, extended);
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
        let lte = [(72, 6), (128, 6), (181, 15), (1000, 50), (1536, 100)].map(|(size, n_prb)| (size, None, n_prb));
        for (size, mu, n_prb) in lte.into_iter().chain((0..4).map(|mu| (512, Some(mu), 24))) {
            for (extended, back) in [(false, 0.25), (false, 0.5), (mu.is_none(), 0.25)] {
                let (rate, band, burst, samples) = modulated(size, mu, n_prb, extended);
                let mut grid = Grid::new(rate, band, 1, back);
                grid.load(&samples, 0.0);
                assert!(worst_error(&grid, &burst) < 1e-4, "size {size}, {mu:?}, {extended}, {back}");
            }
        }
    }

    #[test]
    fn a_dc_offset_far_above_the_signal_is_removed() {
        let (rate, band, burst, samples) = modulated(128, None, 6, false);
        let mut grid = Grid::new(rate, band, 1, 0.25);
        grid.load(&Vec::from_iter(samples.iter().map(|sample| sample + Sample::new(30.0, -9.0))), 0.0);
        assert!(worst_error(&grid, &burst) < 1e-2);
    }
}
