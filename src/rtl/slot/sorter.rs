//! Brings the entries of each block together, while the grid arrives. Each pass over the list takes one block's.

use super::Entry;
use super::intake::Intake;
use super::keeper::Keeper;
use crate::rtl::datapath::{Outflow, Queue, Stores};
use crate::rtl::prelude::*;
use crate::spec::slot::{Room, Status};

/// The head of the sorted list.
pub struct Order {
    pub valid: Val,
    /// It is no entry, and ends the slot; or it is a block's first.
    pub ends: Val,
    pub leads: Val,
    pub status: Val,
    pub handle: Val,
    pub entry: Entry,
    pub close: Box<dyn FnOnce(Val)>,
}

/// The list, and the flag that the intake's entries are still being read.
pub fn sort(intake: &Intake, keeper: &Keeper, room: &Room) -> (Order, Val) {
    let state = |name: &str, range: Span| State::new(name, range, 0.into());
    let [running, busy, passed, again] =
        ["running", "busy", "passed", "again"].map(|it| state(it, Span::FLAG).with_reset());
    let [place, has_room] = [state("place", intake.count.span()), state("has_room", Span::FLAG)];
    let (step, number) = ((running.now & has_room.now).at_stage(0), place.now.at_stage(0));
    let (last, within) = (step & number.is((intake.count - 1).reg()), Span::unsigned(room.terminals.ilog2() as usize));
    let first = (!step).hold(step | !running.now.at_stage(0)).at_stage(0);

    let Entry { bad, prbs, more_prbs, key, alone, own } = intake.entry.clone();
    let fields = [&[bad, alone, prbs[0], prbs[1], more_prbs, key], &own[..]].concat();
    let store = Stores::read("entries", &fields, true, number.wrap(within));
    let read: Vec<Val> = store.values.iter().map(|value| value.reg()).collect();
    store.write(intake.listed & intake.number.lt(room.terminals), intake.number.wrap(within), &fields);
    let beside = |name: &str, write: Val, at: Val, value: Val| {
        let store = Store::read(name, [value.span()], number);
        let found = store.values[0].reg();
        store.write(write, at, [value]);
        found
    };
    let handle = beside("handles", intake.listed, intake.number, intake.handle);
    let refused = beside("refusals", keeper.noted, keeper.number, keeper.refused);

    let surplus = number.ge(room.terminals).reg();
    let status = surplus.select(Status::Surplus as usize, read[0].select(Status::Bad as usize, refused << 1)).reg();
    let apart = (surplus | read[0] | read[1]).reg();
    let same = |all: Val, value: &Val| all & value.reg().is(value.hold(step & first)).reg();
    let is_same = read[2..6].iter().fold(!apart & !apart.hold(step & first).at_stage(apart.stage()), same);
    let marks = Store::read("sorted", [Span::FLAG], number.ahead_of(is_same, 1));
    let is_done = marks.values[0] & passed.now;
    let takes = (step & (first | (is_same & !is_done))).reg();
    marks.write(step & (takes | !passed.now), number, [takes]);

    // The first entry that a pass leaves is where the next one starts.
    let left = step & !takes & !is_done;
    let (restart, finished) = (number.hold(left & !again.now).steady(), last.beside(left).reg().steady());
    let (start, repeats, is_empty) = (keeper.marked, finished & again.now, intake.count.is(0));
    let ends = (finished & !again.now) | (start & is_empty);
    let (next, sorting) = (step.steady().select((place.now + 1).wrap(place.now.span()), place.now), busy.now);
    place.set(start.select(0, repeats.select(restart, next)));
    let flags = [
        (start & !is_empty) | repeats | (running.now & !last.steady()),
        (start | busy.now) & !ends,
        !start & (passed.now | finished),
        !finished & (again.now | left.steady()),
    ];
    [running, busy, passed, again].into_iter().zip(flags).for_each(|(state, next)| _ = state.set(next));

    let sorted = [&[first, status, handle], &read[2..]].concat().into_iter().map(|value| value.beside(takes).steady());
    let sorted: Vec<Val> = [ends].into_iter().chain(sorted).collect();
    let queue = Queue::new("order", &sorted, 2 * room.terminals, takes.stage() + 2);
    has_room.set(queue.room);
    let Outflow { head, valid, close } = queue.filled(takes.steady() | ends, sorted);
    let no = Val::from(false);
    let entry =
        Entry { bad: no, prbs: [head[4], head[5]], more_prbs: head[6], key: head[7], alone: no, own: head[8..].into() };
    (Order { valid, ends: head[0], leads: head[1], status: head[2], handle: head[3], entry, close }, sorting)
}
