use super::combiner::Turn;
use crate::rtl::datapath::Pace;
use crate::rtl::dtx::limits::{blind, counted_size, energy_terms, given};
use crate::rtl::prelude::*;
use crate::spec::dtx::{Clipping, NOISE_FRACTION_BITS, Rule, noise_bits};
use crate::spec::nr::uci::{E_BITS, EXACT_LENGTHS, LENGTH_CLASSES, MAX_E, MAX_K, class_lengths};

const CLASS_BITS: usize = LENGTH_CLASSES.ilog2() as usize;
const EXACT_BITS: usize = EXACT_LENGTHS.ilog2() as usize;

datapath! {
    /// What the DTX rules ask of a frame, from its values as they were before their repeats were added up.
    ///
    /// The inputs are the intake's, whose `value` and `counted` come at the two `stages`.
    pub struct Gauge(soft_bits: usize, stages: [usize; 2]) {
        pub enable: Signal<In, Bit>,
        pub starting: Signal<In, Bit>,
        pub noise: Wire<In> = Wire::new(noise_bits(soft_bits)),
        pub value: SignedWire<In> = SignedWire::new(soft_bits),
        pub counted: Net<In, Turn>,
    } -> {
        pub energy: Wire<Out> = total(energy),
        pub excess: Wire<Out> = total(excess),
        pub magnitude: Wire<Out> = total(counted_size(size, None).reg()),
        /// The values after the first.
        pub count: Wire<Out> = total(!first),
        pub frame_noise: Wire<Out> = noise.hold(starting),
    } where {
        let size = value.at_stage(stages[0]).abs().reg().named("size");
        let [energy, excess] = energy_terms(size, Clipping::of(soft_bits));
        let [counts, first] = ["counts", "first"].map(|name| counted.at_stage(stages[1]).field(name));
        let total = |term: Val| {
            let range = 0..=term.span().high * MAX_E as i64;
            let sum = State::new("total", range.clone(), counts);
            let next = counts.select(first.blend(term, (sum.now + term).within(range)), sum.now);
            sum.set(next)
        };
    }
}

/// The class of a frame with `count` values after its first.
fn class(count: Val) -> Val {
    (EXACT_BITS..E_BITS).fold(count.bits(0..EXACT_BITS), |lower, top| {
        let first = EXACT_LENGTHS + 4 * (top - EXACT_BITS);
        let class = if first < LENGTH_CLASSES { count.bits(top - 2..top) | first } else { (LENGTH_CLASSES - 1).into() };
        count.bit(top).select(class, lower)
    })
}

datapath! {
    /// A frame's DTX limit, from what the gauge has when the frame is taken. Frames are `spacing` clocks apart or more.
    pub struct Limit(gauge: &Gauge, rule: Rule, spacing: usize) {
        pub reset: Signal<In, Bit>,
        pub taken: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(4),
        pub energy: Wire<In> = Wire::new(gauge.energy.width()),
        pub excess: Wire<In> = Wire::new(gauge.excess.width()),
        pub magnitude: Wire<In> = Wire::new(gauge.magnitude.width()),
        pub count: Wire<In> = Wire::new(gauge.count.width()),
        pub noise: Wire<In> = Wire::new(gauge.frame_noise.width()),
    } -> {
        /// It stays until the next frame's.
        pub limit: Wire<Out> = limit.hold(frames.at(0)),
    } where {
        let (frames, k) = (Pace::new(taken, spacing), k.within(0..=MAX_K as i64));
        // A bad request has a `k` of 0, no words and so a limit of 0.
        let words = |k: usize| if k == 0 { 0 } else { 1 << k };
        let limit = if rule.given {
            let root = frames.root((count + 1).within(0..=MAX_E as i64).reg() << (2 * NOISE_FRACTION_BITS));
            given(frames, noise, root, k, |k| rule.sigmas(words(k)))
        } else {
            let tests = |n: usize| rule.tests_for_lengths(class_lengths(n % LENGTH_CLASSES), words(n / LENGTH_CLASSES));
            blind(frames, [energy, excess, magnitude], k.above(class(count), CLASS_BITS).reg(), tests)
        };
    }
}
