//! A setup and its events as a packet, which is much the same at both ends.

use super::window;
use crate::catalog::aggregation::{blocks_field, blocks_in, method_field};
use crate::catalog::{Column, Interface, Timing};
use crate::model::tdd::{Event, Procedure, Setup};
use crate::rtl::axis;
use crate::rtl::tdd::end::{End, Role};
use crate::spec::aggregation::Method;
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::tdd::{Mode, Moved, RESOURCE_BITS};
use crate::spec::word_of;

pub fn resource_field(name: &'static str, about: &str) -> Field {
    Field::unsigned(name, RESOURCE_BITS, about)
}

/// `own` are the fields that only this end has.
pub fn layout(own: impl IntoIterator<Item = Field>) -> Layout {
    let event = [
        Field::flag("present", "This beat holds an event; if not, the fields down to tpc are ignored"),
        Field::flag("on_scell", "The PDSCH is on the SCell"),
        Field::flag("sps", "It is semi-persistent, and so has no dai, cce or tpc"),
        Field::flag("two_codewords", "It has two codewords"),
        Field::unsigned("dl_subframe", 4, "Its subframe; events come in the order of time"),
        Field::unsigned("dai", 2, "The DAI field: the DAI value less 1"),
        Field::unsigned("cce", 8, "The first CCE of its PDCCH"),
        Field::unsigned("tpc", 2, "The TPC field, or ARI"),
        Field::unsigned(
            "mode",
            2,
            "0 bundling, 1 and 2 Release 8 and 10 multiplexing, 3 two cells. From here to moved_sets, the first beat counts",
        ),
    ];
    let setup = [
        method_field(),
        Field::unsigned("moved", 2, "The resource of a moved subframe: 0 method 1, 1 method 1-1, 2 method 2"),
        blocks_field(),
        Field::unsigned("n_rb", 7, "The PCell's downlink resource blocks, 6 to 110"),
        resource_field("n1", "N_PUCCH^(1)"),
        resource_field("sps_resource", "The resource for a semi-persistent PDSCH"),
        resource_field("ari_sets", "Three resources for each ARI; the third is for method 1-1").times(12),
        resource_field("moved_sets", "Two resources for each TPC value, for method 1").times(8),
    ];
    Layout::request(event.into_iter().chain(window::fields()).chain(setup).chain(own)).in_packets()
}

pub fn interface(
    role: Role,
    request: Layout,
    result: Layout,
    inputs: Vec<Column>,
    outputs: &[&'static str],
) -> Interface {
    let (beat, last) = (End::BEAT, End::latency(role));
    let rate = format!("one beat every {beat} clocks, and {} from a window's last to the next one's first", last + 1);
    let latency = format!("{} clocks from the last beat", last + axis::LATENCY);
    Interface { request, result, inputs, outputs: outputs.to_vec(), rate, latency }
}

pub fn timing(role: Role, request: &Packet) -> Timing {
    let clocks = (request.len() as u64 - 1) * End::BEAT + End::latency(role);
    Timing { interval: clocks + 1, latency: clocks + axis::LATENCY }
}

/// A beat for each event, or one empty beat. `own` adds an end's own fields, given the beat's number and whether it
/// is the last. The setup goes in the first beat only.
pub fn write<'a>(
    layout: &'a Layout,
    setup: &Setup,
    events: &[Event],
    own: impl Fn(Draft<'a>, usize, bool) -> Draft<'a>,
) -> Packet {
    let header = || {
        let beat = layout.beat().set("mode", setup.mode as usize).set("subframe", setup.subframe);
        let beat = beat.set("pcell", setup.configurations[0]).set("scell", setup.configurations[1]);
        let beat =
            beat.set("cross", setup.cross).set("method", setup.method as usize).set("moved", setup.moved as usize);
        let beat = beat.set("two_blocks", word_of(setup.blocks.map(|blocks| blocks == 2))).set("n_rb", setup.n_rb);
        let beat = beat.set("n1", setup.n1).set("sps_resource", setup.sps_resource);
        beat.set_list("ari_sets", setup.ari_sets.as_flattened()).set_list("moved_sets", setup.moved_sets.as_flattened())
    };
    let beat = |n: usize| {
        let mut beat = if n == 0 { header() } else { layout.beat() };
        if let Some(event) = events.get(n) {
            beat = beat.set("present", true).set("on_scell", event.cell).set("sps", event.sps);
            beat = beat.set("two_codewords", event.second.is_some()).set("dl_subframe", event.subframe);
            beat = beat.set("dai", event.dai - 1).set("cce", event.cce).set("tpc", event.tpc);
        }
        own(beat, n, n + 1 >= events.len()).done()
    };
    (0..events.len().max(1)).map(beat).collect()
}

/// `None` for a setup that is refused.
pub fn procedure(layout: &Layout, beat: &Beat) -> Option<Procedure> {
    let get = |name| layout.get::<usize>(beat, name);
    let (ari, moved_sets) = (layout.list(beat, "ari_sets"), layout.list(beat, "moved_sets"));
    let (mode, method, moved) =
        (Mode::ALL[get("mode")].1, Method::ALL.get(get("method")), Moved::ALL.get(get("moved")));
    let setup = Setup {
        mode,
        configurations: [get("pcell"), get("scell")],
        cross: get("cross") == 1,
        subframe: get("subframe"),
        method: if mode == Mode::TwoCells { method?.1 } else { Method::Pad },
        moved: moved.map_or(Moved::OwnSets, |&(_, moved)| moved),
        blocks: blocks_in(layout, beat),
        n_rb: get("n_rb"),
        n1: get("n1"),
        sps_resource: get("sps_resource"),
        sr_resource: layout.find("sr_resource").map_or(0, |_| get("sr_resource")),
        ari_sets: std::array::from_fn(|tpc| std::array::from_fn(|i| ari[3 * tpc + i])),
        moved_sets: std::array::from_fn(|tpc| std::array::from_fn(|i| moved_sets[2 * tpc + i])),
    };
    Procedure::new(setup).ok().filter(|procedure| moved.is_some() || !procedure.moves())
}

/// Where the layout has no results, every codeword counts as decoded.
pub fn events(layout: &Layout, packet: &Packet) -> Vec<Event> {
    let event = |beat: &Beat| {
        let get = |name| layout.get::<usize>(beat, name);
        let decoded = layout.find("decoded").map_or(3, |_| get("decoded"));
        Event {
            cell: get("on_scell"),
            subframe: get("dl_subframe"),
            dai: get("dai") + 1,
            cce: get("cce"),
            tpc: get("tpc"),
            sps: get("sps") == 1,
            first: decoded & 1 == 1,
            second: (get("two_codewords") == 1).then_some(decoded & 2 == 2),
        }
    };
    packet.iter().filter(|beat| layout.get(beat, "present")).map(event).collect()
}
