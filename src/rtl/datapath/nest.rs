//! Loops that run one inside the other, a step a clock.

use super::state::State;
use super::value::Val;

#[derive(Clone, Copy)]
pub struct Loop {
    pub index: Val,
    /// This loop is on its first turn, or its last, whatever the others do.
    pub starting: Val,
    pub ending: Val,
    /// So are all the loops inside it.
    pub first: Val,
    pub last: Val,
}

/// Loops by name and last index, outermost first, at the stage of `step`. The last indices are steady.
///
/// An item with `step` moves them on, and they go round. After an item with `restart` all are 0.
pub fn nest<const N: usize>(restart: Val, step: Val, loops: [(&str, Val); N]) -> [Loop; N] {
    let (restart, step) = (restart.beside(step), step.beside(restart));
    // A `step` that is always set has no stage of its own.
    let item = if step.stage.is_some() { step } else { restart };
    let (mut first, mut last) = (Val::from(true), Val::from(true));
    let mut inside_out = loops;
    inside_out.reverse();
    let mut made = inside_out.map(|(name, limit)| {
        let (limit, range) = (limit.steady(), 0..=limit.span().high);
        if limit.constant() == Some(0) {
            return Loop { index: limit, starting: true.into(), ending: true.into(), first, last };
        }
        let counter = State::new(name, range.clone(), item);
        // A flag of its own, so that no comparator is on the way to the next loop's enable.
        let at_end = State::new(&format!("{name}_ending"), 0..=1, item);
        let (index, ending, moves) = (counter.now, at_end.now, step & last);
        let (next, wraps) = ((index + 1).within(range), restart | (moves & ending));
        let next_ends = limit.constant().map_or_else(|| next.is(limit), |limit| index.is(limit - 1));
        counter.set(wraps.select(0, moves.select(next, index)));
        at_end.set(wraps.select(limit.is(0), moves.select(next_ends, ending)));
        (first, last) = (first & index.is(0), last & ending);
        Loop { index, starting: index.is(0), ending, first, last }
    });
    made.reverse();
    made
}

/// Runs such loops once, from the clock after `start`, which is stage 0. The flag is the items' valid bit.
pub fn walk<const N: usize>(start: Val, loops: [(&str, Val); N]) -> (Val, [Loop; N]) {
    let start = start.at_stage(0);
    let running = State::new("running", 0..=1, start).with_reset();
    let (valid, loops) = (running.now, nest(start, true.into(), loops));
    running.set(start | (valid & !loops[0].last));
    (valid, loops)
}
