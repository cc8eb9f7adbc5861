//! Seeded windows for the bench: every kind of setup, with random schedules and losses.

use super::packet::{Assignment, Downlink};
use crate::catalog::prelude::*;
use crate::model::schemes::tdd::{Event, Procedure, Setup};
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::tdd::{BANDWIDTHS, Mode, NO_GRANT, RESOURCE_BITS, cce_bound};
use rand::seq::IndexedRandom;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The setups by mode, window sizes and, where these differ, methods; so that the rare kinds are drawn as often.
static KINDS: LazyLock<Vec<Vec<Setup>>> = LazyLock::new(|| {
    let mut kinds = BTreeMap::<_, Vec<Setup>>::new();
    for procedure in Procedure::all() {
        let (setup, [mp, ms]) = (procedure.setup, procedure.windows.sizes());
        let method = if mp.abs_diff(ms) > 1 || mp.min(ms) == 2 { setup.method } else { Method::Pad };
        kinds.entry((setup.mode as usize, mp, ms, method as usize, setup.moved as usize)).or_default().push(setup);
    }
    kinds.into_values().collect()
});

pub struct Sample {
    pub procedure: Procedure,
    pub schedule: Vec<Event>,
    /// The schedule without its missed assignments.
    pub received: Vec<Event>,
    pub request: bool,
}

impl Sample {
    fn of(kind: &[Setup], rng: &mut Rng) -> Self {
        let mut setup = *kind.choose(rng).expect("a kind has a setup");
        let (top, loud) = ((1 << RESOURCE_BITS) - 1, rng.random_ratio(1, 8));
        let configured = [&mut setup.n1, &mut setup.sps_resource, &mut setup.sr_resource];
        for resource in
            configured.into_iter().chain(setup.ari_sets.as_flattened_mut()).chain(setup.moved_sets.as_flattened_mut())
        {
            *resource = if loud { top } else { rng.random_range(0..=top) };
        }
        setup.n_rb = if loud { *BANDWIDTHS.end() } else { rng.random_range(BANDWIDTHS) };
        setup.blocks = [(); 2].map(|()| rng.random_range(1..=2));
        setup.extended_cp = setup.mode == Mode::MultiAck && rng.random();
        let procedure = Procedure::new(setup).expect("only the numbers have changed");

        let (mut schedule, mut sps_free) = (Vec::new(), rng.random());
        for (cell, subframe) in procedure.timeline() {
            if rng.random_ratio(4, 5) {
                let sps = cell == 0 && sps_free && rng.random();
                sps_free &= !sps;
                // Half of the CCEs are next to a bound of the implicit formula.
                let bound = |c| cce_bound(setup.n_rb, c);
                let near = (bound(rng.random_range(1..=4)) - rng.random_range(0..=1)).min(bound(4) - 1);
                let cce = if rng.random() { near } else { rng.random_range(0..bound(4)) };
                let second = (setup.blocks[cell] == 2 && rng.random_ratio(3, 4)).then(|| rng.random_ratio(7, 8));
                let (tpc, first) = (rng.random_range(0..4), rng.random_ratio(4, 5));
                schedule.push(Event { cell, subframe, dai: 1, cce, tpc, sps, first, second });
            }
        }
        procedure.count_dai(&mut schedule).expect("the events are in the window");
        let received = schedule.iter().copied().filter(|event| event.sps || rng.random_ratio(7, 8)).collect();
        let request = rng.random_ratio(1, if setup.mode == Mode::MultiAck { 2 } else { 8 });
        // Multi-ACK has no word for two of its schedules.
        if procedure.listen(&schedule).is_ok() {
            Self { procedure, schedule, received, request }
        } else {
            Self::of(kind, rng)
        }
    }

    /// Mostly one that suits the schedule, or the PUCCH; now and then any.
    pub fn ul_dai(&self, rng: &mut Rng) -> usize {
        let on_scell = self.schedule.iter().filter(|event| event.cell == 1).count();
        let most = on_scell.max(self.schedule.len() - on_scell);
        pick(&[0, (most + 3) % 4 + 1, (most + 3) % 4 + 1, NO_GRANT, rng.random_range(1..8)], rng)
    }

    /// Half are of multi-ACK, where a build has it. Of the others, one in three has one cell.
    pub fn random(multi_ack: bool, rng: &mut Rng) -> Self {
        let modes: &[Mode] = match (multi_ack && rng.random(), rng.random_ratio(1, 3)) {
            (true, _) => &[Mode::MultiAck],
            (_, true) => &[Mode::Bundling, Mode::Release8, Mode::Release10],
            _ => &[Mode::TwoCells],
        };
        let kinds: Vec<_> = KINDS.iter().filter(|kind| modes.contains(&kind[0].mode)).collect();
        Self::of(kinds.choose(rng).expect("there are kinds"), rng)
    }

    /// With the most events that a window can have.
    pub fn longest(rng: &mut Rng) -> Self {
        std::iter::repeat_with(|| Self::random(false, rng))
            .find(|sample| sample.schedule.len() == 9)
            .expect("the search is endless")
    }

    /// Some of every kind, or of multi-ACK's few kinds alone and then more of each.
    pub fn of_every_kind(multi_ack: bool, each: usize, rng: &mut Rng) -> Vec<Self> {
        let kinds = KINDS.iter().filter(|kind| (kind[0].mode == Mode::MultiAck) == multi_ack);
        let each = if multi_ack { 10 * each } else { each };
        kinds.flat_map(|kind| std::iter::repeat_n(kind, each)).map(|kind| Self::of(kind, rng)).collect()
    }
}

/// Each puts random bits into one field.
const EVENT_CHANGES: [fn(&mut Assignment, usize); 7] = [
    |event, bits| event.present = bits & 1 == 1,
    |event, bits| event.on_scell = bits & 1 == 1,
    |event, bits| event.sps = bits & 1 == 1,
    |event, bits| event.two_codewords = bits & 1 == 1,
    |event, bits| event.dl_subframe = bits & 15,
    |event, bits| event.dai = bits & 3,
    |event, bits| event.cce = bits & 255,
];
const SETUP_CHANGES: [fn(&mut Downlink, usize); 7] = [
    |setup, bits| setup.mode = bits & 3,
    |setup, bits| setup.uplink.pcell = bits & 7,
    |setup, bits| setup.uplink.scell = bits & 7,
    |setup, bits| setup.uplink.subframe = bits & 15,
    |setup, bits| setup.method = bits & 7,
    |setup, bits| setup.moved = bits & 3,
    |setup, bits| setup.n_rb = bits & 127,
];

/// Typical requests with one field changed at random, `each` for each field: those that are then still good, or bad.
pub fn altered<T: Typed>(
    core: &T,
    downlink: fn(&mut T::Request) -> &mut Downlink,
    good: bool,
    each: usize,
    rng: &mut Rng,
) -> Vec<T::Request> {
    let (mut model, mut requests) = (core.model(), Vec::new());
    for field in 0..EVENT_CHANGES.len() + SETUP_CHANGES.len() {
        let change = |_| {
            let old = core.typical(rng);
            let mut new = old.clone();
            let downlink = downlink(&mut new);
            if let Some(change) = EVENT_CHANGES.get(field) {
                let at = rng.random_range(0..downlink.assignments.len());
                change(&mut downlink.assignments[at], rng.random::<u64>() as usize);
            } else {
                SETUP_CHANGES[field - EVENT_CHANGES.len()](downlink, rng.random::<u64>() as usize);
            }
            (new != old && model(&new).is_some() == good).then_some(new)
        };
        requests.extend((0..100 * each).filter_map(change).take(each));
    }
    requests
}
