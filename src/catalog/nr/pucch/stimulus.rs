//! Allocations and signals for the bench.

use crate::catalog::prelude::*;
use crate::model::nr::pucch::Query;
use crate::model::nr::pucch::waveform::Transmission;
use crate::model::random::{normal, sample};
use crate::spec::nr::pucch::precoded::WIDTHS;
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::{MAX_RESOURCES, MAX_WINDOW};
use crate::spec::signal::Iq;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// More clocks than a core takes for the widest format 3 with the longest message.
pub const LONGEST_WORK: u64 = 1 << 19;

/// Any identities and time for this shape.
pub fn placed(format: usize, n_symbols: usize, hopping: bool, n_prb: usize, rng: &mut Rng) -> Allocation {
    let group_hopping = rng.random();
    Allocation {
        format,
        slot: rng.random_range(0..=MAX_SLOT),
        start_symbol: rng.random_range(0..=SLOT_SYMBOLS - n_symbols),
        n_symbols,
        hopping,
        group_hopping,
        n_id: rng.random_range(0..=MAX_ID),
        n_prb,
        prb: rng.random_range(0..=MAX_PRB),
        prb_hop: rng.random_range(0..275),
        n_id0: rng.random::<u16>().into(),
        rnti: rng.random::<u16>().into(),
        n_id_hop: rng.random_range(0..=MAX_ID),
        sequence_hopping: !group_hopping && rng.random(),
        add_dmrs: rng.random(),
        pi2_bpsk: rng.random_ratio(1, 3),
        n_sf: if format == 4 { pick(&[2, 4], rng) } else { 1 },
    }
}

/// Short and narrow, to keep the bench short; `every_shape` has the rest.
pub fn allocation(formats: Formats, rng: &mut Rng) -> Allocation {
    let format = pick(&formats.list(), rng);
    let widest = if format == 3 { 1 + usize::from(formats.long) } else { 3 };
    let n_symbols = rng.random_range(Allocation::lengths(format)).min(rng.random_range(4..=9));
    placed(format, n_symbols, n_symbols > 1 && rng.random(), rng.random_range(1..=widest), rng)
}

/// Every length with and without hopping, and some widths.
pub fn every_shape(format: usize, formats: Formats, rng: &mut Rng) -> Vec<Allocation> {
    let mut shapes = Vec::new();
    for (n_symbols, hopping) in Allocation::lengths(format).flat_map(|length| [(length, false), (length, true)]) {
        let widths = if format == 2 { &[1, 4, MAX_WIDTH - usize::from(hopping)][..] } else { &[1] };
        let widths = widths.iter().filter(|_| n_symbols > 1 || !hopping);
        shapes.extend(widths.map(|&n_prb| placed(format, n_symbols, hopping, n_prb, rng)));
    }
    let wide = WIDTHS.into_iter().filter(|_| format == 3 && formats.long).filter(|&it| it < 7 || it == MAX_WIDTH);
    shapes.extend(wide.map(|n_prb| placed(format, 4, n_prb % 2 == 0, n_prb, rng)));
    shapes
}

/// One that can be received.
pub fn resource(allocation: &Allocation, formats: Formats, rng: &mut Rng) -> Resource {
    let (least, most) = allocation.message_lengths().into_inner();
    let cap = if formats.long { pick(&[MAX_K, MAX_K, 24, 70], rng) } else { MAX_K };
    let drawn = rng.random_range(least..=most.min(cap));
    let n_bits = (least..=drawn).rfind(|&n_bits| !allocation.is_ambiguous(n_bits)).unwrap_or(least);
    Resource { shift: rng.random_range(0..SUBCARRIERS), cover: rng.random_range(0..allocation.covers()), n_bits }
}

/// A query about a resource, and now and then about others before or after it.
pub fn query(allocation: &Allocation, own: Resource, rng: &mut Rng) -> Query {
    let others = if allocation.format < 2 && rng.random_ratio(1, 4) { rng.random_range(1..MAX_RESOURCES) } else { 0 };
    let other = |_| Resource {
        shift: rng.random_range(0..SUBCARRIERS),
        cover: rng.random_range(0..allocation.covers()),
        ..own
    };
    let mut resources: Vec<_> = (0..others).map(other).collect();
    resources.insert(rng.random_range(0..=others), own);
    let window = if rng.random_ratio(1, 5) { rng.random_range(1..=MAX_WINDOW) } else { 0 };
    Query { resources, sr_occasion: rng.random(), window, strictness: pick(&[0, 0, 1, 1, 1, 2, 3], rng) }
}

/// The slowest work that the speed of a receiver is judged by.
pub fn longest(format: usize) -> Allocation {
    let n_symbols = *Allocation::lengths(format).end();
    Allocation {
        format,
        n_symbols,
        hopping: true,
        n_prb: 1,
        n_sf: if format == 4 { 2 } else { 1 },
        ..Allocation::default()
    }
}

/// The fewest coded bits that there can be.
pub fn shortest() -> Allocation {
    Allocation { n_symbols: 4, n_sf: 4, pi2_bpsk: true, ..longest(4) }
}

/// With the longest message short of the polar code.
pub fn fullest(allocation: Allocation) -> (Allocation, Resource) {
    (allocation, Resource { n_bits: if allocation.format < 2 { 2 } else { MAX_K }, ..Resource::default() })
}

/// Each way of being wrong, for a build with those formats.
pub fn bad(formats: Formats) -> Vec<(Allocation, Resource)> {
    let ([short, long, coded, precoded, spread], plain) = ([0, 1, 2, 3, 4].map(longest), Resource::default());
    let allocations = [
        Allocation { n_symbols: 3, ..short },
        Allocation { n_symbols: 1, ..short },
        Allocation { start_symbol: 13, ..short },
        Allocation { slot: MAX_SLOT + 1, ..short },
        Allocation { n_symbols: 3, ..long },
        Allocation { n_symbols: 4, start_symbol: 15, ..long },
        Allocation { n_symbols: 0, hopping: false, ..coded },
        Allocation { n_prb: 0, ..coded },
        Allocation { n_prb: MAX_WIDTH + 1, n_symbols: 1, hopping: false, ..coded },
        Allocation { n_symbols: 2, ..precoded },
        Allocation { n_prb: if formats.long { 7 } else { 2 }, n_symbols: 4, ..precoded },
        Allocation { n_sf: 8, ..spread },
    ];
    let resources = [
        (short, Resource { shift: 12, ..plain }),
        (short, Resource { n_bits: 3, ..plain }),
        (Allocation { n_symbols: 7, ..long }, Resource { cover: 1, ..plain }),
        (long, Resource { n_bits: 9, ..plain }),
        (long, Resource { n_bits: 16, ..plain }),
        (coded, Resource { n_bits: 2, ..plain }),
        (coded, Resource { n_bits: if formats.long { 22 } else { 12 }, ..plain }),
        (precoded, Resource { n_bits: 360, ..plain }),
        (spread, Resource { cover: 2, n_bits: 4, ..plain }),
    ];
    let lacking = (0..formats.has.len()).filter(|&format| !formats.has[format]).map(longest);
    allocations.into_iter().chain(lacking).map(fullest).chain(resources).collect()
}

/// The elements of any message.
pub fn sent(allocation: Allocation, resource: Resource, sr: bool, rng: &mut Rng) -> Vec<Iq> {
    let message: Vec<bool> = (0..resource.n_bits).map(|_| rng.random()).collect();
    Transmission { allocation, resource, bits: rng.random(), sr }.saying(&message).expect("the terminal is good")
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
        let sent = sent(*allocation, resource, sr, rng);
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
