//! Seeded windows for the bench: every kind of setup, with random schedules and losses.

use crate::catalog::{Design, Interface, Rng};
use crate::model::tdd::{Event, Procedure, Setup};
use crate::spec::aggregation::Method;
use crate::spec::beat::{Beat, Packet};
use crate::spec::tdd::{BANDWIDTHS, Mode, RESOURCE_BITS, cce_bound};
use rand::Rng as _;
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
        Self { procedure, schedule, received, request: rng.random_ratio(1, 8) }
    }

    /// One in three has one cell.
    pub fn random(rng: &mut Rng) -> Self {
        let one_cell = KINDS.partition_point(|kind| kind[0].mode != Mode::TwoCells);
        let kinds = if rng.random_ratio(1, 3) { &KINDS[..one_cell] } else { &KINDS[one_cell..] };
        Self::of(kinds.choose(rng).expect("there are kinds"), rng)
    }

    /// With the most events that a window can have.
    pub fn longest(rng: &mut Rng) -> Self {
        std::iter::repeat_with(|| Self::random(rng))
            .find(|sample| sample.schedule.len() == 9)
            .expect("the search is endless")
    }

    /// Some of every kind.
    pub fn of_every_kind(each: usize, rng: &mut Rng) -> Vec<Self> {
        KINDS.iter().flat_map(|kind| std::iter::repeat_n(kind, each)).map(|kind| Self::of(kind, rng)).collect()
    }
}

/// Typical requests with one field changed at random, `each` for each field: those that are then still good, or bad.
pub fn altered(design: &dyn Design, good: bool, each: usize, rng: &mut Rng) -> Vec<Packet> {
    let (Interface { request: layout, result, .. }, mut model) = (design.interface(), design.model());
    let mut keep = |request: &Packet| result.get::<bool>(&model(request)[0], "error") != good;
    let of_event = ["present", "on_scell", "sps", "two_codewords", "dl_subframe", "dai", "cce"];
    let of_setup = ["mode", "pcell", "scell", "subframe", "method", "moved", "n_rb"];
    let mut requests = Vec::new();
    for name in of_event.into_iter().chain(of_setup) {
        let field = layout.find(name).expect("both ends have the field");
        let change = |_| {
            let mut packet = design.typical(rng);
            let at = if of_setup.contains(&name) { 0 } else { rng.random_range(0..packet.len()) };
            let old: Beat = packet[at];
            packet[at].set(field.offset, field.bits, rng.random());
            (packet[at] != old).then_some(packet)
        };
        requests.extend((0..100 * each).filter_map(change).filter(&mut keep).take(each));
    }
    requests
}
