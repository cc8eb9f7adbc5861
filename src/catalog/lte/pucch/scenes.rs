//! Seeded cells, terminals and received blocks for the bench.

use crate::catalog::Rng;
use crate::model::lte::pucch::{Report, Transmission};
use crate::model::random::{normal, sample};
use crate::spec::lte::pucch::{CELL_IDS, Cell, Format, MAX_CQI_BITS, SAMPLE_BITS, SUBCARRIERS, SUBFRAMES, TURN, UNIT};
use crate::spec::ones;
use num_complex::Complex64;
use rand::Rng as _;
use rand::seq::IndexedRandom;
use std::f64::consts::TAU;

pub const BAD_CELLS: [Cell; 6] = [
    Cell { id: CELL_IDS, ..Cell::PLAIN },
    Cell { subframe: SUBFRAMES, ..Cell::PLAIN },
    Cell { subframe: 15, ..Cell::PLAIN },
    Cell { delta_shift: 0, ..Cell::PLAIN },
    Cell { delta_shift: 2, n_cs: 1, ..Cell::PLAIN },
    Cell { delta_shift: 3, n_cs: 2, ..Cell::PLAIN },
];

/// The format's code, whether the cyclic prefix is extended, and the report's length.
pub const BAD_FORMATS: [(usize, bool, usize); 5] =
    [(3, false, 1), (7, false, 1), (5, true, 1), (6, true, 1), (4, false, 14)];

pub fn cell(rng: &mut Rng) -> Cell {
    let delta_shift = rng.random_range(1..=3);
    Cell {
        id: rng.random_range(0..CELL_IDS),
        subframe: rng.random_range(0..SUBFRAMES),
        extended: rng.random_ratio(1, 3),
        group_hopping: rng.random(),
        shortened: rng.random_ratio(1, 3),
        delta_shift,
        n_cs: if rng.random() { 0 } else { delta_shift * rng.random_range(1..=7 / delta_shift) },
    }
}

/// A good transmission; half of them are in the mixed block or next to it.
pub fn terminal(cell: Cell, rng: &mut Rng) -> Transmission {
    loop {
        let format = Format::NAMES.choose(rng).expect("there are formats").1;
        let (n_rb_2, length) = (rng.random_range(0..4), rng.random_range(1..=MAX_CQI_BITS));
        let first = if format.cqi { 12 * n_rb_2 } else { 0 };
        let terminal = Transmission {
            cell,
            format,
            n_prb: rng.random_range(6..=110),
            n_rb_2,
            resource: if rng.random() {
                first + rng.random_range(0..12)
            } else {
                rng.random_range(0..300) >> rng.random_range(0..4)
            },
            rnti: rng.random::<u16>().into(),
            report: Report { length, bits: rng.random::<u64>() & ones(length) },
            ack: rng.random::<u64>() & ones(format.ack_bits),
        };
        if terminal.blocks().is_some() {
            return terminal;
        }
    }
}

/// One antenna's samples of a terminal with an amplitude, a delay in steps and a random phase per slot, in noise.
pub fn received(terminal: &Transmission, amplitude: f64, delay: f64, sigma: f64, rng: &mut Rng) -> Vec<[i64; 2]> {
    arrived(&terminal.elements().expect("the terminal is good"), amplitude, delay, sigma, rng)
}

/// The same for the elements of any format.
pub fn arrived(sent: &[[i64; 2]], amplitude: f64, delay: f64, sigma: f64, rng: &mut Rng) -> Vec<[i64; 2]> {
    let phases = [0; 2].map(|_| rng.random_range(0.0..TAU));
    let receive = |(n, &[i, q]): (usize, &[i64; 2])| {
        let phase = phases[2 * n / sent.len()] - TAU * delay * (n % SUBCARRIERS) as f64 / TURN as f64;
        let value = Complex64::new(i as f64, q as f64) * Complex64::from_polar(amplitude / UNIT, phase);
        [value.re, value.im].map(|part| sample(part + sigma * normal(rng), SAMPLE_BITS))
    };
    sent.iter().enumerate().map(receive).collect()
}

/// Two antennas that both have these samples, and each a noise of its own.
pub fn on_both_antennas(samples: &[[i64; 2]], sigma: f64, rng: &mut Rng) -> Vec<Vec<[i64; 2]>> {
    (0..2).map(|_| arrived(samples, UNIT, 0.0, sigma, rng)).collect()
}

/// Often adds what the receiver guards against: another terminal close by, a frequency error, or a burst.
pub fn trouble(terminal: &Transmission, sigma: f64, samples: &mut [[i64; 2]], rng: &mut Rng) {
    let other = Transmission { resource: terminal.resource ^ rng.random_range(1..16), ..*terminal };
    if other.blocks().is_some() && rng.random() {
        let amplitude = sigma * 2f64.powf(rng.random_range(-1.0..5.0));
        for (sum, more) in samples.iter_mut().zip(received(&other, amplitude, rng.random_range(-1.5..1.5), 0.0, rng)) {
            *sum = [0, 1].map(|p| sample((sum[p] + more[p]) as f64, SAMPLE_BITS));
        }
    }
    let (drift, burst) = (rng.random_range(-1.0..1.0_f64).powi(3), rng.random_range(0..60));
    for (n, [i, q]) in samples.iter_mut().enumerate() {
        let symbol = n / SUBCARRIERS;
        let gain = Complex64::from_polar(if symbol == burst { 8.0 } else { 1.0 }, drift * symbol as f64);
        let value = Complex64::new(*i as f64, *q as f64) * gain;
        [*i, *q] = [value.re, value.im].map(|part| sample(part, SAMPLE_BITS));
    }
}
