//! Each part against its twin, clock by clock.

use super::*;
use crate::model::random::seeded;
use crate::model::signal as twin;
use crate::rtl::datapath::nest;
use crate::rtl::prelude::*;
use crate::spec::signal::{Iq, Multiplier, TOP_LEVEL, TURN};
use crate::spec::signed_range;
use rand::Rng as _;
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
                assert!(rust_hdl::prelude::simulate(&mut $part, 50));
                seen.extend((!high).then(|| $sense));
            }
        }
        seen
    }};
}
pub(crate) use trace;

datapath! {
    /// A function of two numbers. `first` is set with the first pair.
    pub struct Pairs(bits: usize, function: impl FnOnce([Val; 2], Val) -> [Val; 2]) {
        pub first: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(2, bits),
    } -> {
        pub y: Vec<SignedWire<Out>> = function([x[0], x[1]], first).into(),
    }
}

pub fn through(mut part: Pairs, inputs: &[Iq]) -> Vec<Iq> {
    let latency = part.latency();
    let seen = trace!(
        part,
        t < inputs.len() + latency + 1,
        {
            part.first.next = t == 0;
            part.x.iter_mut().zip(inputs[t.saturating_sub(1) % inputs.len()]).for_each(|(port, x)| port.next = Int(x));
        },
        from_fn(|p| part.y[p].val().0)
    );
    seen[latency + 1..].to_vec()
}

/// Values of every size, and often the extremes.
fn values(count: usize, bits: usize) -> Vec<Iq> {
    let (mut rng, range) = (seeded(bits as u64), signed_range(bits));
    let mut part = |n: usize| match rng.random_range(0..8) {
        0 => [*range.start(), *range.end()][rng.random_range(0..2)],
        _ => rng.random_range(range.clone()) >> (n / 24 % bits),
    };
    (0..count).map(|n| [part(n), part(n)]).collect()
}

#[track_caller]
fn assert_equal(part: Pairs, inputs: &[Iq], twin: impl Fn(Iq) -> Iq) {
    for (&input, output) in inputs.iter().zip(through(part, inputs)) {
        assert_eq!(output, twin(input), "{input:?}");
    }
}

#[test]
fn gold_sequences_take_seeds_of_31_bits() {
    for (seed_bits, step_bits, seed) in [(31, 8, 0x7654_3210), (31, 28, 0x4000_0001), (9, 1, 503)] {
        let mut part = Gold::new(seed_bits, step_bits);
        (part.seed.next, part.step.next) = (seed.into(), true);
        let seen = trace!(part, t < 20, { part.load.next = t == 0 }, part.bits.val().0);
        assert_eq!(seen[1..], from_fn::<_, 19, _>(|n| twin::gold(seed, n * step_bits, step_bits)));
    }
}

#[test]
fn polar_form() {
    let parts = |Polar { level, angle }| [level, angle];
    assert_equal(Pairs::new(15, |x, _| parts(polar::polar(x.into()))), &values(5000, 15), |x| {
        [twin::polar(x).level, twin::polar(x).angle]
    });
}

#[test]
fn logarithms_and_sums_of_levels() {
    let pairs: Vec<Iq> =
        (-300..300).map(|apart| [apart % 7 + 20 - apart, apart % 7 + 20]).chain(values(2000, 19)).collect();
    let part = Pairs::new(19, |[a, b], _| [log(a.bits(0..18)), add_levels(a, b)]);
    assert_equal(part, &pairs, |[a, b]| [twin::log(a & ones(18) as i64), twin::add_levels(a, b)]);
}

/// Every level and angle.
pub fn phasors() -> Vec<Iq> {
    (-2..TOP_LEVEL + 3).flat_map(|level| (0..TURN).map(move |angle| [level, angle])).collect()
}

pub fn to_cartesian(multiplier: Multiplier) -> Pairs {
    Pairs::new(9, |[level, angle], _| cartesian(bounded(level, false.into()), angle, multiplier).parts())
}

#[test]
fn back_from_polar_form_with_either_multiplier() {
    for multiplier in [Multiplier::Logic, Multiplier::Dsp] {
        assert_equal(to_cartesian(multiplier), &phasors(), |[level, angle]| twin::Polar { level, angle }.cartesian());
    }
}

#[test]
fn the_dft_takes_and_gives_its_points_in_its_own_orders() {
    let part = Pairs::new(11, |x, first| {
        let [column, row] = nest(first, true.into(), [("column", 3.into()), ("row", 2.into())]);
        dft12(x.into(), true.into(), column.index, row.index).parts()
    });
    let points = values(600, 11);
    let rows: &[[Iq; 12]] = points.as_chunks().0;
    let inputs: Vec<Iq> = rows.iter().flat_map(|row| (0..12).map(|clock| row[dft_input(clock)])).collect();
    let expected: Vec<Iq> = rows.iter().flat_map(|&row| bin_order().map(|bin| twin::dft12(row)[bin])).collect();
    assert_eq!(through(part, &inputs), expected);
}

pub fn bin_order() -> [usize; 12] {
    from_fn(|clock| (0..clock).fold(0, |bin, _| next_bin(bin)))
}
