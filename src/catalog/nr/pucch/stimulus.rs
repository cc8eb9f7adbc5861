//! Allocations and signals for the bench.

use crate::catalog::prelude::*;
use crate::model::nr::pucch::Query;
use crate::model::nr::pucch::waveform::Transmission;
use crate::model::random::{normal, sample};
use crate::spec::nr::pucch::*;
use crate::spec::receiver::{MAX_RESOURCES, MAX_WINDOW};
use crate::spec::signal::Iq;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Any identities and time for this shape.
pub fn placed(format: usize, n_symbols: usize, hopping: bool, n_prb: usize, rng: &mut Rng) -> Allocation {
    Allocation {
        format,
        slot: rng.random_range(0..=MAX_SLOT),
        start_symbol: rng.random_range(0..=SLOT_SYMBOLS - n_symbols),
        n_symbols,
        hopping,
        group_hopping: rng.random(),
        n_id: rng.random_range(0..=MAX_ID),
        n_prb,
        prb: rng.random_range(0..=MAX_PRB),
        prb_hop: rng.random_range(0..275),
        n_id0: rng.random::<u16>().into(),
        rnti: rng.random::<u16>().into(),
    }
}

/// Short and narrow, to keep the bench short; `every_shape` has the rest.
pub fn allocation(format: usize, rng: &mut Rng) -> Allocation {
    let n_symbols = rng.random_range(Allocation::lengths(format)).min(rng.random_range(4..=9));
    placed(format, n_symbols, n_symbols > 1 && rng.random(), rng.random_range(1..=3), rng)
}

/// Every length with and without hopping, and for format 2 some widths.
pub fn every_shape(format: usize, rng: &mut Rng) -> Vec<Allocation> {
    let mut shapes = Vec::new();
    for (n_symbols, hopping) in Allocation::lengths(format).flat_map(|length| [(length, false), (length, true)]) {
        let widths = if format == 2 { &[1, 4, MAX_WIDTH - usize::from(hopping)][..] } else { &[1] };
        let widths = widths.iter().filter(|_| n_symbols > 1 || !hopping);
        shapes.extend(widths.map(|&n_prb| placed(format, n_symbols, hopping, n_prb, rng)));
    }
    shapes
}

/// One that can be received.
pub fn resource(allocation: &Allocation, rng: &mut Rng) -> Resource {
    let n_bits = rng.random_range(allocation.message_lengths());
    let n_bits = n_bits - usize::from(allocation.is_ambiguous(n_bits));
    Resource { shift: rng.random_range(0..SUBCARRIERS), cover: rng.random_range(0..allocation.covers()), n_bits }
}

/// A query about a resource, and now and then about others before or after it.
pub fn query(allocation: &Allocation, own: Resource, rng: &mut Rng) -> Query {
    let others = if allocation.format < 2 && rng.random_ratio(1, 4) { rng.random_range(1..MAX_RESOURCES) } else { 0 };
    let mut resources: Vec<_> =
        (0..others).map(|_| Resource { n_bits: own.n_bits, ..resource(allocation, rng) }).collect();
    resources.insert(rng.random_range(0..=others), own);
    let window = if rng.random_ratio(1, 5) { rng.random_range(1..=MAX_WINDOW) } else { 0 };
    Query { resources, sr_occasion: rng.random(), window, strictness: pick(&[0, 0, 1, 1, 1, 2, 3], rng) }
}

/// The slowest work that the speed of a receiver is judged by.
pub fn longest(format: usize) -> Allocation {
    let n_symbols = *Allocation::lengths(format).end();
    Allocation { format, n_symbols, hopping: true, n_prb: 1, ..Allocation::default() }
}

/// Each way of being wrong.
pub fn bad_allocations() -> [Allocation; 10] {
    let [short, long, coded] = [0, 1, 2].map(longest);
    [
        Allocation { format: 3, ..short },
        Allocation { n_symbols: 3, ..short },
        Allocation { n_symbols: 1, ..short },
        Allocation { start_symbol: 13, ..short },
        Allocation { slot: MAX_SLOT + 1, ..short },
        Allocation { n_symbols: 3, ..long },
        Allocation { n_symbols: 4, start_symbol: 15, ..long },
        Allocation { n_symbols: 0, hopping: false, ..coded },
        Allocation { n_prb: 0, ..coded },
        Allocation { n_prb: MAX_WIDTH + 1, n_symbols: 1, hopping: false, ..coded },
    ]
}

/// Each with a good allocation.
pub fn bad_resources() -> [(Allocation, Resource); 6] {
    let ([short, long, coded], plain) = ([0, 1, 2].map(longest), Resource::default());
    let long = Allocation { n_symbols: 7, ..long };
    [
        (short, Resource { shift: 12, ..plain }),
        (short, Resource { n_bits: 3, ..plain }),
        (long, Resource { cover: 1, ..plain }),
        (long, Resource { n_bits: 9, ..plain }),
        (coded, Resource { n_bits: 2, ..plain }),
        (coded, Resource { n_bits: 12, ..plain }),
    ]
}

/// Noise and these terminals, each with a level, a delay and a frequency error of its own. Some clip.
pub fn antennas(
    allocation: &Allocation,
    senders: &[Resource],
    count: usize,
    noise: f64,
    rng: &mut Rng,
) -> Vec<Vec<Iq>> {
    let mut draw = |_| Complex64::new(normal(rng), normal(rng)) * noise;
    let mut sums: Vec<Vec<_>> = (0..count).map(|_| (0..allocation.elements()).map(&mut draw).collect()).collect();
    let width = SUBCARRIERS * allocation.width();
    for &resource in senders {
        let sr = resource.n_bits == 0 || rng.random_ratio(1, 4);
        let sent = Transmission { allocation: *allocation, resource, bits: rng.random(), sr }.elements();
        let sent = sent.expect("the terminal is good");
        let (late, drift) = (pick(&[0.0, 0.0, 0.01, -0.03, 0.06], rng), pick(&[0.0, 0.0, 0.02], rng));
        for antenna in &mut sums {
            let gain =
                Complex64::from_polar(noise * rng.random_range(-1.5..4.0_f64).exp2(), rng.random_range(0.0..TAU));
            for (n, (sum, &[i, q])) in antenna.iter_mut().zip(&sent).enumerate() {
                let turns = drift * (n / width) as f64 - late * (n % width) as f64;
                *sum += Complex64::new(i as f64, q as f64) / UNIT * gain * Complex64::cis(TAU * turns);
            }
        }
    }
    let round = |sum: Complex64| [sum.re, sum.im].map(|part| sample(part, SAMPLE_BITS));
    sums.into_iter().map(|antenna| antenna.into_iter().map(round).collect()).collect()
}
