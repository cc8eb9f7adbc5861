//! Recordings for the tests: terminals with echoes and frequency errors, in white noise.

use super::rate::turn;
use super::{Band, Burst, Modulator, Rate, Recording, Sample, Stated};
use crate::model::lte::pucch::{Report, Transmission};
use crate::model::random::{Rng, normal, seeded};
use crate::spec::lte::pucch::{Cell, Format, UNIT};
use rand::Rng as _;
use std::io::{Seek, Write};

pub const N_PRB: usize = 15;

pub fn recorded(samples: &[Sample], hz: f64) -> Recording {
    let (mut file, parts) = (tempfile::tempfile().unwrap(), samples.iter().flat_map(|x| [x.re, x.im]));
    file.write_all(&Vec::from_iter(parts.flat_map(f32::to_le_bytes))).and_then(|()| file.rewind()).unwrap();
    let stated = Stated { datatype: "cf32".parse().ok(), hz: Some(hz), antennas: None };
    Recording::of_samples(file, "scene".as_ref(), stated).unwrap()
}

#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    pub format: Format,
    pub resource: usize,
    /// Of an element, over the noise.
    pub db: f32,
    pub delay_us: f64,
    pub hz: f64,
    /// The further delay and the power of each echo; they fade, afresh in each subframe.
    pub echoes: &'static [(f64, f32)],
}

impl Terminal {
    /// Format 1b, with no impairment.
    pub fn on(resource: usize, db: f32) -> Self {
        Self { format: Format::from_code(2), resource, db, delay_us: 0.0, hz: 0.0, echoes: &[] }
    }
}

pub struct Scene {
    pub cell: Cell,
    pub rate: Rate,
    pub rng: Rng,
    pub samples: Vec<Sample>,
}

impl Scene {
    /// So many samples of noise, at 3.84 Msps.
    pub fn new(cell: Cell, length: usize, seed: u64) -> Self {
        let mut rng = seeded(seed);
        let samples = (0..length).map(|_| gaussian(&mut rng)).collect();
        Self { cell, rate: Rate::new(3.84e6, None).unwrap(), rng, samples }
    }

    /// Adds a subframe from a terminal, with random bits.
    pub fn send(&mut self, terminal: Terminal, start: usize, subframe: usize) {
        let (cell, n_prb, n_rb_2, rng) = (self.cell, N_PRB, 0, &mut self.rng);
        let Terminal { format, resource, db, delay_us, hz, echoes } = terminal;
        let (report, ack) = (Report { length: 8, bits: rng.random_range(0..256) }, rng.random_range(0..4));
        let sent =
            Transmission { cell: Cell { subframe, ..cell }, format, n_prb, n_rb_2, resource, rnti: 61, report, ack };
        let scale = 10_f32.powf(db / 20.0) / UNIT as f32;
        let elements = sent.elements().unwrap().into_iter().map(|[i, q]| Sample::new(i as f32, q as f32) * scale);
        let mut clean = vec![Sample::ZERO; self.rate.slot()];
        let burst =
            Burst { symbols: 0..cell.elements() / 12, prbs: sent.blocks().unwrap(), elements: elements.collect() };
        Modulator::new(self.rate).add(Band { n_prb, extended: cell.extended, carrier_hz: 0.0 }, &burst, 0, &mut clean);

        let total: f32 = echoes.iter().map(|echo| echo.1).sum();
        let mut paths: Vec<_> =
            echoes.iter().map(|&(us, power)| (us, gaussian(rng) * (power / total).sqrt())).collect();
        paths.extend(echoes.is_empty().then(|| (0.0, turn(rng.random()))));
        let drift = turn(hz / self.rate.hz());
        for (us, mut gain) in paths {
            let first = start as isize + ((delay_us + us) * self.rate.hz() / 1e6).round() as isize;
            let (clean, samples) = (&clean[(-first).max(0) as usize..], &mut self.samples[first.max(0) as usize..]);
            for (sample, value) in samples.iter_mut().zip(clean) {
                *sample += value * gain;
                gain *= drift;
            }
        }
    }
}

fn gaussian(rng: &mut Rng) -> Sample {
    Sample::new(normal(rng) as f32, normal(rng) as f32) * std::f32::consts::FRAC_1_SQRT_2
}
