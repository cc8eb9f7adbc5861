//! Each part against its twin, clock by clock.

use super::*;
use crate::model::signal as twin;
use crate::rtl::prelude::*;
use crate::spec::signal;
use crate::spec::signal::{DFT_ORDER, FOUR_BINS, FOUR_ORDER, Iq, Rotation, THREE_ORDER};
use crate::spec::signed_range;
use rand::rngs::StdRng;
use rand::{Rng as _, SeedableRng};
use rust_hdl::prelude::simulate;
use std::array::from_fn;

/// What `$sense` gives on each of `$clocks` clocks, after `$drive` has set the inputs for clock `$t`.
macro_rules! trace {
    ($part:ident, $t:ident < $clocks:expr, $drive:block, $sense:expr) => {{
        $part.connect_all();
        let mut seen = Vec::new();
        for $t in 0..$clocks {
            $drive
            for high in [false, true] {
                $part.clock.next = high.into();
                assert!(simulate(&mut $part, 50));
                seen.extend((!high).then(|| $sense));
            }
        }
        seen
    }};
}

/// Values of every size, and often the extremes.
fn values(count: usize, bits: usize) -> Vec<Iq> {
    let (mut rng, range) = (StdRng::seed_from_u64(bits as u64), signed_range(bits));
    let mut part = |n: usize| match rng.random_range(0..4) {
        0 => [*range.start(), *range.end()][rng.random_range(0..2)],
        _ => rng.random_range(range.clone()) >> (n / 24 % bits),
    };
    (0..count).map(|n| [part(n), part(n)]).collect()
}

fn put(ports: &mut [SignedWire<In>], value: Iq) {
    ports.iter_mut().zip(value).for_each(|(port, part)| port.next = Int(part));
}

fn get(ports: &[SignedWire<Out>]) -> Iq {
    from_fn(|p| ports[p].val().0)
}

#[test]
fn gold_sequences_take_seeds_of_31_bits() {
    for (seed_bits, step_bits, seed) in [(31, 8, 0x7654_3210), (31, 28, 0x4000_0001), (9, 1, 503)] {
        let mut part = Gold::new(seed_bits, step_bits);
        (part.seed.next, part.step.next) = (seed.into(), true);
        let seen = trace!(part, t < 20, { part.load.next = t == 0 }, part.bits.val().0);
        assert_eq!(seen[1..], from_fn::<_, 19, _>(|n| twin::gold(seed, n * step_bits, step_bits)));

        let mut part = Scrambler::new(seed_bits, 48);
        let seen = trace!(part, _t < 2, { part.seed.next = seed.into() }, part.bits.val().0);
        assert_eq!(seen[1], twin::gold(seed, 0, 48));
    }
}

#[test]
fn the_rotator_equals_its_twin() {
    let sizes =
        |multiplier| [(12, Rotation::steps(multiplier, 7, 48, 128)), (15, Rotation::steps(multiplier, 9, 35, 35))];
    for (bits, rotation) in [signal::Multiplier::Logic, signal::Multiplier::Dsp].into_iter().flat_map(sizes) {
        let (mut part, x, phases) = (Rotator::new(bits, &rotation), values(400, bits), rotation.words.len());
        let drive = |part: &mut Rotator, t: usize| {
            part.phase.next = ((t + 1) % phases).into();
            put(&mut part.sample, x[t]);
        };
        let seen = trace!(part, t < x.len(), { drive(&mut part, t) }, get(&part.turned));
        for (t, &found) in seen[Rotator::latency(rotation.stages) - 1..].iter().enumerate().skip(1) {
            assert_eq!(found, twin::derotate(&rotation, x[t], t % phases), "value {t}");
        }
    }
}

#[test]
fn groups_of_3_and_4_follow_each_other_in_any_order() {
    for walsh in [false, true] {
        let (x, mut inputs, mut expected) = (values(1200, 14), Vec::new(), Vec::new());
        for (n, group) in x.as_chunks::<4>().0.iter().enumerate() {
            let (order, rows) = match (n % 5 < 2, walsh) {
                (true, _) => (&THREE_ORDER[..], twin::dft3(from_fn(|i| group[i])).to_vec()),
                (false, true) => (&FOUR_ORDER[..], twin::walsh4(*group).to_vec()),
                (false, false) => (&FOUR_ORDER[..], FOUR_BINS.map(|bin| twin::dft4(*group)[bin]).to_vec()),
            };
            expected.push((inputs.len(), rows));
            inputs.extend(order.iter().map(|&i| (if i == order[0] { order.len() } else { 0 }, group[i])));
            inputs.extend(vec![(0, [7; 2]); n % 7 / 3]);
        }
        inputs.extend([(0, [0; 2]); Radix::LATENCY]);
        let mut part = Radix::new(14, if walsh { Kind::Covers } else { Kind::Dft });
        let drive = |part: &mut Radix, (length, value): (usize, Iq)| {
            (part.three.next, part.four.next) = (length == 3, length == 4);
            put(&mut part.x, value);
        };
        let seen = trace!(part, t < inputs.len(), { drive(&mut part, inputs[t]) }, get(&part.y));
        for (start, rows) in expected {
            assert_eq!(seen[start + Radix::LATENCY..][..rows.len()], rows, "the group at clock {start}");
        }
    }
}

#[test]
fn the_dft_equals_its_twin_with_and_without_gaps() {
    let (x, mut inputs, mut expected) = (values(600, 16), vec![(false, [0; 2])], Vec::new());
    for (n, row) in x.as_chunks::<12>().0.iter().enumerate() {
        expected.push((inputs.len(), twin::dft12(*row)));
        inputs.extend(DFT_ORDER.map(|k| (k == DFT_ORDER[0], row[k])));
        inputs.extend(vec![(false, [9; 2]); n % 3 / 2 * n / 2]);
    }
    inputs.extend([(false, [0; 2]); Dft12::LATENCY]);
    let mut part = Dft12::new(16, 19);
    let drive = |part: &mut Dft12, t: usize| {
        (part.reset.next, part.start.next) = (t == 0, inputs[t].0);
        put(&mut part.x, inputs[t].1);
    };
    let sense = |part: &Dft12| part.valid.val().then(|| (part.bin.val().0, get(&part.y), part.last.val()));
    let seen = trace!(part, t < inputs.len(), { drive(&mut part, t) }, sense(&part));
    assert_eq!(seen.iter().flatten().count(), x.len());
    for (start, bins) in expected {
        let mut row: Vec<_> = seen[start + Dft12::LATENCY..][..12].iter().flatten().copied().collect();
        assert_eq!(row.iter().position(|bin| bin.2), Some(11));
        row.sort();
        assert_eq!(row.iter().map(|bin| bin.1).collect::<Vec<_>>(), bins, "the row at clock {start}");
    }
}

#[test]
fn polar_form_equals_its_twin() {
    for bits in [12, 16, 19] {
        let (mut part, x) = (Polar::new(bits), values(1000, bits));
        let sense = |part: &Polar| twin::Polar { size: part.size.val().0 as i64, angle: part.angle.val().0 as i64 };
        let seen = trace!(part, t < x.len(), { put(&mut part.x, x[t]) }, sense(&part));
        for (&found, &value) in seen[Polar::latency(bits)..].iter().zip(&x) {
            assert_eq!(found, twin::polar(value), "{value:?}");
        }
    }
}

#[test]
fn logarithm_and_exponential_equal_their_twins() {
    for bits in [12, 32, 36] {
        let x: Vec<u64> = values(1000, bits + 1).iter().map(|value| value[0].unsigned_abs() & ones(bits)).collect();
        let mut part = Log::new(bits);
        let seen = trace!(part, t < x.len(), { part.x.next = Word(x[t]) }, part.level.val().0 as i64);
        for (&found, &value) in seen[Log::latency(bits)..].iter().zip(&x) {
            assert_eq!(found, twin::log(value), "log of {value}");
        }
        let mut part = Exp::new(bits);
        let drive = |part: &mut Exp, t: usize| (part.level.next, part.muted.next) = (t.into(), t % 37 == 5);
        let seen = trace!(part, t < 16 * bits, { drive(&mut part, t) }, part.x.val().0);
        for (level, &found) in seen[Exp::LATENCY..].iter().enumerate() {
            assert_eq!(found, twin::exp(if level % 37 == 5 { -1 } else { level as i64 }), "exp of {level}");
        }
    }
}

#[test]
fn clipping_is_reached_with_the_eighth_sample_at_full_scale() {
    let (samples, mut part) = (values(24 * 40, 12), Clipping::new(12, 8));
    let seen = trace!(
        part,
        t < samples.len() + 1,
        {
            (part.valid.next, part.restart.next) = (t % 24 < 18, t % 24 == 0);
            put(&mut part.x, samples[t % samples.len()]);
        },
        part.reached.val()
    );
    let wanted: Vec<bool> = samples.chunks(24).map(|run| twin::at_full_scale(&run[..18], 12) >= 8).collect();
    assert_eq!(seen[1..].chunks(24).map(|run| run.contains(&true)).collect::<Vec<_>>(), wanted);
    assert!(wanted.contains(&true) && wanted.contains(&false));
}
