use super::limits::{blind, counted_size, energy_terms, given};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::datapath::{Pace, sum_tree};
use crate::rtl::prelude::*;
use crate::spec::dtx::root_of;

/// A frame is held for this many clocks or more, and the stage shares its arithmetic over them.
pub const FRAME_CLOCKS: usize = 8;

/// A frame's energy, its excess and its magnitude, from a few of its values on each clock after its `load`.
fn sums(frames: Pace, plan: &Plan, soft: &[Val]) -> [Val; 3] {
    let lanes = soft.len().div_ceil(FRAME_CLOCKS);
    let steps = soft.len().div_ceil(lanes);
    let size = |lane: usize| {
        let turns = soft.iter().skip(lane).step_by(lanes).zip(1..);
        let value = turns.map(|(&value, step)| frames.at(step).at_stage(1).select(value.at_stage(1), 0));
        value.fold(Val::from(0), |all, one| all | one).reg().abs().reg().named("size")
    };
    let total = |terms: Vec<Val>| {
        let sum = sum_tree(&terms).accumulate(frames.at(0), steps);
        sum.at_stage(sum.stage() + steps - 1)
    };
    let sizes: Vec<Val> = (0..lanes).map(size).collect();
    let [energy, excess] = [0, 1].map(|n| total(sizes.iter().map(|&it| energy_terms(it, plan.clipping)[n]).collect()));
    let magnitude = total(sizes.iter().map(|&size| counted_size(size, plan.ceiling).reg()).collect());
    // A lane that has run out of values reads zeros, which count as 1.
    let magnitude = (magnitude - (lanes * steps - soft.len())).within(magnitude.span());
    names!(energy, excess, magnitude);
    [energy, excess, magnitude]
}

fn blind_limit(frames: Pace, plan: &Plan, hypotheses: &[usize], search: Val, soft: &[Val]) -> Val {
    let tests = |search: usize| plan.rule().tests(soft.len(), hypotheses[search]);
    blind(frames, sums(frames, plan, soft), search.within(0..=hypotheses.len() as i64 - 1), tests)
}

/// Each frame's limit until the next one's, from a stage after `earliest` or as soon as it is known.
fn held(frames: Pace, limit: Val, earliest: usize) -> Val {
    frames.carry(limit, earliest).hold(frames.at(earliest)).named("frame_limit")
}

datapath! {
    /// The highest metric that is taken for noise in a frame, for a search of any of some numbers of `hypotheses`.
    ///
    /// At most `copies` of a value are added up in the frame.
    pub struct DtxStage(plan: &Plan, hypotheses: &[usize], copies: usize) {
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// `soft` is a new frame from the next clock on. The other inputs are read now.
        pub load: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(plan.code.n(), plan.soft_bits),
        /// An index into the numbers of hypotheses.
        pub search: Wire<In> = Wire::new(bits_for(hypotheses.len() as u64 - 1)),
        /// If the noise is given: its rms in one copy of a value, and the copies after the first.
        pub noise: Wire<In> = Wire::new(plan.noise_bits.unwrap_or(1)),
        pub repeats: Wire<In> = Wire::new(bits_for(copies as u64 - 1)),
    } -> {
        /// It stays until the next frame's, and comes after the bank's first score.
        pub limit: Wire<Out> = held(frames, limit, plan.latency() + 1),
    } where {
        let frames = Pace::new(load, FRAME_CLOCKS);
        let limit = if plan.rule().given {
            let root = |repeats: usize| root_of(soft.len() * (repeats + 1)) as i64;
            let root = repeats.within(0..=copies as i64 - 1).lookup("root", "The root of the frame's length.", root);
            let search = search.within(0..=hypotheses.len() as i64 - 1);
            given(frames, noise, root, search, |search| plan.rule().sigmas(hypotheses[search]))
        } else {
            blind_limit(frames, plan, hypotheses, search, &soft)
        };
    }
}

datapath! {
    /// The DTX stage of a search over all messages of `k` bits: each result waits in here for its frame's limit.
    ///
    /// The latency is from `load`, for a frame of [`FRAME_CLOCKS`] passes whose result is `found` at stage `searched`.
    pub struct Screen(plan: &Plan, tag_bits: usize, searched: usize) {
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// `soft` is a new frame from the next clock on. `k` is read now.
        pub load: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(bits_for(plan.code.max_k() as u64)),
        pub soft: Vec<SignedWire<In>> = wires(plan.code.n(), plan.soft_bits),
        pub found: Signal<In, Bit>,
        pub refused: Signal<In, Bit>,
        pub above_threshold: Signal<In, Bit>,
        pub best_score: Wire<In> = Wire::new(plan.score_bits()),
        pub best_tag: Wire<In> = Wire::new(tag_bits),
    } -> {
        /// The frame must stay for another clock.
        pub reading: Signal<Out, Bit> = reading.set(next).steady(),
        pub valid: Signal<Out, Bit> = results.at(searched),
        pub error: Signal<Out, Bit> = kept(refused),
        pub heard: Signal<Out, Bit> = (kept(above_threshold) & score.gt(limit | plan.score_offset() as i64)).reg(),
        pub score: Wire<Out> = score,
        pub tag: Wire<Out> = kept(best_tag),
    } where {
        let (frames, results) = (Pace::new(load, FRAME_CLOCKS), Pace::new(found.at_stage(searched), FRAME_CLOCKS));
        let reading = State::new("unread", 0..=1, load).with_reset();
        let next = load | (reading.now & !frames.at(FRAME_CLOCKS - 1).steady());

        let hypotheses: Vec<usize> = (0..=plan.code.max_k()).map(|k| plan.code.cosets().len() << k).collect();
        let limit = held(frames, blind_limit(frames, plan, &hypotheses, k, &soft), searched);
        let kept = |value: Val| results.keep(value.at_stage(searched), limit.stage(), 2);
        let score = kept(best_score);
    }
}
