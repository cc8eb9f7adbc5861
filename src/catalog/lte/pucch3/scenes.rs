//! Seeded terminals and received blocks for the bench.

use crate::catalog::lte::pucch::scenes::{arrived, on_both_antennas};
use crate::catalog::prelude::*;
use crate::model::lte::pucch3::{Query, Transmission};
use crate::spec::lte::pucch::{BANDWIDTHS, CELL_IDS, Cell, SUBFRAMES};
use crate::spec::lte::pucch3::{CODE_BITS, HALF_BITS, MAX_BITS, PER_BLOCK};
use crate::spec::receiver::{MAX_STRICTNESS, USUAL_STRICTNESS};
use crate::spec::signal::Iq;

/// A cell and the samples of each antenna.
pub type Samples = (Cell, Vec<Vec<Iq>>);

pub const BAD_CELLS: [Cell; 3] = [
    Cell { id: CELL_IDS, ..Cell::PLAIN },
    Cell { subframe: SUBFRAMES, ..Cell::PLAIN },
    Cell { subframe: 15, ..Cell::PLAIN },
];
pub const BAD_LENGTHS: [usize; 5] = [0, MAX_BITS + 1, HALF_BITS + 1, CODE_BITS - 1, 63];
pub const PLAIN_QUERY: Query = Query { resource: 0, rnti: 0, n_bits: 4, window: 0, strictness: USUAL_STRICTNESS };

/// A good transmission. Its bits run on past its length, where they must not count.
pub fn terminal(rng: &mut Rng) -> Transmission {
    let cell = Cell {
        id: rng.random_range(0..CELL_IDS),
        subframe: rng.random_range(0..SUBFRAMES),
        extended: rng.random_ratio(1, 3),
        group_hopping: rng.random(),
        shortened: rng.random_ratio(1, 3),
        ..Cell::PLAIN
    };
    let (n_prb, length) = (rng.random_range(BANDWIDTHS), rng.random_range(1..=MAX_BITS));
    Transmission {
        cell,
        n_prb,
        resource: rng.random_range(0..2 * PER_BLOCK * n_prb),
        rnti: rng.random::<u16>().into(),
        n_bits: pick(&[length, length, length, length, HALF_BITS, CODE_BITS], rng),
        bits: rng.random::<u64>() & ones(CODE_BITS),
    }
}

/// One antenna's samples of a terminal with an amplitude, a delay in steps and a random phase per slot, in noise.
pub fn received(terminal: &Transmission, amplitude: f64, delay: f64, sigma: f64, rng: &mut Rng) -> Vec<Iq> {
    arrived(&terminal.elements().expect("the terminal is good"), amplitude, delay, sigma, rng)
}

pub fn query_for(&Transmission { resource, rnti, n_bits, .. }: &Transmission) -> Query {
    Query { resource, rnti, n_bits, ..PLAIN_QUERY }
}

/// A terminal from far below the noise to far above it, at another level on each antenna, and a query for it.
pub fn scene(terminal: &Transmission, antennas: usize, window: usize, rng: &mut Rng) -> (Samples, Query) {
    let delay = rng.random_range(-1.0..1.0) * (0.5 + window as f64);
    let mut receive = |_| {
        let sigma = 4.0 * 2f64.powf(rng.random_range(0.0..6.0));
        received(terminal, sigma * 2f64.powf(rng.random_range(-2.0..3.0)), delay, sigma, rng)
    };
    let block = (terminal.cell, (0..antennas).map(&mut receive).collect());
    (block, Query { window, strictness: rng.random_range(0..=MAX_STRICTNESS), ..query_for(terminal) })
}

/// A terminal near the threshold, on two antennas that share more and more of their noise.
pub fn shared_noise(rng: &mut Rng) -> Vec<(Samples, Query)> {
    let request = |own_noise: f64| {
        let terminal = Transmission { n_bits: rng.random_range(1..=4), ..terminal(rng) };
        let samples = received(&terminal, rng.random_range(50.0..80.0), 0.0, 100.0, rng);
        ((terminal.cell, on_both_antennas(&samples, own_noise, rng)), query_for(&terminal))
    };
    [100.0, 70.0, 50.0, 35.0, 20.0, 0.0].map(request).into()
}

/// A block whose every part has one value.
pub fn level(cell: Cell, part: i64) -> Samples {
    (cell, vec![vec![[part; 2]; cell.elements()]])
}
