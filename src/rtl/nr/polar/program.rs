//! The decoder's walk through the tree, which is the same for every frame of one size.
//!
//! A *step* leads to the next leaf or frozen subtree: a g at its first stage, and an f at each below that. An
//! operation at stage s gives 2^s LLRs, in words of as many as there are lanes.

use super::code::{Code, Ranked};
use super::flag;
use crate::rtl::datapath::walk;
use crate::rtl::prelude::*;
use crate::spec::nr::polar::{CHECK_PERIOD, Kind, MAX_STAGES, Sizes};

/// The kind of the step after the last input, which picks the best path with a good CRC.
pub const VERDICT: usize = 3;
/// The clocks from a word that is written to the first read of its stage.
const RAM_PAUSE: usize = 3;

/// A word of an operation, at stage 0.
pub struct Item {
    pub valid: Val,
    pub stage: Val,
    pub word: Val,
    pub is_g: Val,
    /// It is of the step's last operation, which has a kind, and if that is a leaf's, the index modulo 5.
    pub closes: Val,
    pub kind: Val,
    pub place: Val,
    /// The stage of the frozen subtree before, plus 1; or 0 after a leaf.
    pub before: Val,
    /// The last that reads the channel's LLRs.
    pub frees: Val,
}

/// The clocks after a frozen subtree and after a leaf, until the paths are ready.
#[derive(Clone, Copy)]
pub struct Pauses {
    pub lanes: usize,
    pub frozen: usize,
    pub leaf: usize,
}

impl Pauses {
    fn after(self, stage: usize, closing: Option<bool>) -> usize {
        let own = closing.map_or(0, |is_frozen| if is_frozen { self.frozen } else { self.leaf });
        own.max(if 1 << stage > self.lanes { RAM_PAUSE } else { 0 })
    }

    /// The clocks of a frame's steps before the verdict, and those until the channel's LLRs are free.
    pub fn clocks(self, sizes: Sizes) -> [usize; 2] {
        fn of(pauses: Pauses, kinds: &[Kind]) -> usize {
            let (stage, is_frozen) = (kinds.len().ilog2() as usize, kinds.iter().all(|&kind| kind == Kind::Frozen));
            let closes = is_frozen || stage == 0;
            let below = kinds.chunks(kinds.len().div_ceil(2)).filter(|_| !closes).map(|half| of(pauses, half));
            kinds.len().div_ceil(pauses.lanes) + pauses.after(stage, closes.then_some(is_frozen)) + below.sum::<usize>()
        }
        let kinds = sizes.kinds();
        let (left, right) = kinds.split_at(sizes.n() / 2);
        [of(self, left) + of(self, right), of(self, left) + right.len().div_ceil(self.lanes)]
    }
}

/// Writes the steps, an input a clock from the clock after `start`. Gives each one, its address, and two flags.
///
/// A frozen subtree takes the place of the smaller ones that end its halves, quarters and so on.
pub fn compile(code: &Code, ranked: &Ranked, start: Val) -> ([Val; 3], Val, [Val; 2]) {
    let (valid, [input]) = walk(start, [("input", code.last)]);
    let store = Store::read("kinds", [ranked.kind.span()], input.index);
    let (kind, index) = (store.values[0].reg(), input.index);
    store.write(ranked.valid, ranked.index, [ranked.kind]);

    let frozen = State::new("frozen", Span::unsigned(MAX_STAGES), kind);
    let next = (valid & kind.is(Kind::Frozen as usize)).select((frozen.now + 1).wrap(frozen.now.span()), 0);
    let run = frozen.set(next);
    let fits = |stage: usize| (index.bits(0..stage).is((1 << stage) - 1) & !run.truncate(stage).is(0)).reg();
    let last = (1..MAX_STAGES).fold(Val::from(0), |lower, stage| fits(stage).select(stage, lower)).reg();
    let begins = |stage: usize| (index.bit(stage) & last.le(stage)).reg();
    let first = (0..MAX_STAGES).rev().fold(code.growth + 4, |higher, stage| begins(stage).select(stage, higher)).reg();
    let ranges = [("place", CHECK_PERIOD as i64 - 1), ("steps", (1 << MAX_STAGES) - 1)];
    let [place, count] = ranges.map(|(name, most)| State::new(name, 0..=most, first));
    let (turn, address) = (place.now, (count.now - last).wrap(count.now.span()));
    place.set((valid & !turn.is(CHECK_PERIOD - 1)).select(turn.incremented(), 0));
    count.set(valid.select((address + 1).wrap(address.span()), 0));

    let ends = (valid & input.last).beside(first).previous();
    let step = [ends.select(0, first), kind.is(Kind::Frozen as usize).select(last, turn), ends.select(VERDICT, kind)];
    let address = ends.select(address.previous() + 1, address).wrap(address.span()).reg();
    (step.map(Val::reg), address, [(valid | ends).reg(), ends.reg()])
}

/// Runs the steps that `read` finds, from two clocks after `start`. Also gives the flag that it is at rest.
pub fn run(code: &Code, start: Val, pauses: Pauses, read: impl FnOnce(Val, Val) -> [Val; 3]) -> (Item, Val) {
    let lane_bits = pauses.lanes.ilog2() as usize;
    let state = |name: &str, range: Span| State::new(name, range, 0.into());
    let [running, fetching, paused, is_g, ending, closing] =
        ["running", "fetching", "paused", "is_g", "ending", "closing"].map(flag);
    let stages = Span::from(0..=MAX_STAGES as i64 - 1);
    let [stage, last, place, kind, before] =
        [("stage", stages), ("last", stages), ("place", stages), ("kind", (0..=3).into()), ("before", stages.full())]
            .map(|(name, range)| state(name, range));
    let (word, wait) = (state("word", Span::unsigned(MAX_STAGES - 1 - lane_bits)), state("wait", Span::unsigned(4)));
    let address = state("address", Span::unsigned(MAX_STAGES));

    // The RAM's output is the next step.
    let (valid, is_over) = (running.now & !paused.now, kind.now.is(VERDICT));
    let (moves, is_first) = ((valid & ending.now) | fetching.now, fetching.now);
    let (loads, is_idle) = (moves & (closing.now | is_first), !running.now & !fetching.now);
    let [next_first, next_last, next_kind] = read(loads | start, start.select(0, address.now));
    let next = start.select(1, loads.select((address.now + 1).wrap(address.now.span()), address.now));
    address.set(next);

    let (is_frozen, takes) = (kind.now.is(Kind::Frozen as usize), closing.now | is_first);
    let next_stage = takes.select(next_first.within(stages), (stage.now - 1).within(stages));
    let lowest = next_kind.is(Kind::Frozen as usize).select(next_last.within(stages), 0);
    let words = next_stage.map(|stage| (1_i64 << stage >> lane_bits).max(1) - 1);
    let pause = |closing: Option<bool>| stage.now.map(|stage| pauses.after(stage, closing) as i64);
    let pause = closing.now.select(is_frozen.select(pause(Some(true)), pause(Some(false))), pause(None));
    let item = Item {
        valid: valid.at_stage(0),
        stage: stage.now.at_stage(0),
        word: word.now.at_stage(0),
        is_g: is_g.now.at_stage(0),
        closes: closing.now.at_stage(0),
        kind: kind.now.at_stage(0),
        place: place.now.at_stage(0),
        before: before.now.at_stage(0),
        frees: (valid & ending.now & is_g.now & stage.now.is((code.growth + 4).reg())).at_stage(0),
    };
    let waits = valid & ending.now;
    let nexts = [
        (is_first | (running.now & !(valid & is_over)), running),
        (start, fetching),
        (waits.select(!pause.is(0) & !is_over, paused.now & !wait.now.is(1)), paused),
        (waits.select(pause, (wait.now - 1).wrap(wait.now.span())), wait),
        (moves.select(takes & !is_first, is_g.now), is_g),
        (moves.select(next_stage.le(lane_bits), ending.now | (valid & word.now.is(1))), ending),
        (moves.select(takes.select(next_first.is(lowest), stage.now.is(last.now + 1)), closing.now), closing),
        (moves.select(words, (word.now - valid).within(word.now.span())), word),
        (loads.select(is_frozen.select(stage.now + 1, 0), before.now), before),
        (moves.select(next_stage, stage.now), stage),
        (loads.select(lowest, last.now), last),
        (loads.select(next_last.within(stages), place.now), place),
        (loads.select(next_kind, kind.now), kind),
    ];
    nexts.into_iter().for_each(|(next, state)| _ = state.set(next));
    (item, is_idle)
}
