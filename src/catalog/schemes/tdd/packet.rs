//! A setup and its events as fields, which are the same at both ends.

use super::window;
use crate::catalog::prelude::*;
use crate::catalog::two_cells::{pack_blocks, unpack_blocks};
use crate::model::schemes::tdd::{Event, Procedure, Setup};
use crate::rtl::schemes::tdd::end::{End, Role};
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::tdd::{Mode, Moved, RESOURCE_BITS};

fields! {
    /// One downlink transmission.
    #[derive(Copy)]
    pub struct Assignment {
        /// This beat holds an event; if not, the fields down to tpc are ignored
        present: bool = flag(),
        /// The PDSCH is on the SCell
        on_scell: bool = flag(),
        /// It is semi-persistent, and so has no dai, cce or tpc
        sps: bool = flag(),
        /// It has two codewords
        two_codewords: bool = flag(),
        /// Its subframe; events come in the order of time
        dl_subframe: usize = unsigned(4),
        /// The DAI field: the DAI value less 1
        dai: usize = unsigned(2),
        /// The first CCE of its PDCCH
        cce: usize = unsigned(8),
        /// The TPC field, or ARI
        tpc: usize = unsigned(2),
    }

    /// A window's downlink transmissions, and how the cells are configured.
    pub struct Downlink {
        /// One for each event; an empty window has one that is not present
        assignments: Vec<Assignment> = Assignment::fields().per_beat(),
        /// 0 bundling, 1 and 2 Release 8 and 10 multiplexing, 3 two cells.
        /// From here to moved_sets, the first beat counts
        mode: usize = unsigned(2),
        /// The uplink subframe
        uplink: window::Request = window::Request::fields(),
        /// 0 pad, 1 remap, 2 remap_swapped, 3 lookup, 4 virtual
        method: usize = unsigned(3),
        /// The resource of a moved subframe: 0 method 1, 1 method 1-1, 2 method 2
        moved: usize = unsigned(2),
        /// Bit 0: the PCell has two codewords in a subframe. Bit 1: the SCell has
        two_blocks: u64 = unsigned(2),
        /// The PCell's downlink resource blocks, 6 to 110
        n_rb: usize = unsigned(7),
        /// N_PUCCH^(1)
        n1: usize = unsigned(RESOURCE_BITS),
        /// The resource for a semi-persistent PDSCH
        sps_resource: usize = unsigned(RESOURCE_BITS),
        /// Three resources for each ARI; the third is for method 1-1
        ari_sets: [[usize; 3]; 4] = unsigned(RESOURCE_BITS).times(12),
        /// Two resources for each TPC value, for method 1
        moved_sets: [[usize; 2]; 4] = unsigned(RESOURCE_BITS).times(8),
    }
}

impl Downlink {
    pub(super) fn new(setup: &Setup, events: &[Event]) -> Self {
        let assignment = |&Event { cell, subframe, dai, cce, tpc, sps, second, .. }| Assignment {
            present: true,
            on_scell: cell == 1,
            sps,
            two_codewords: second.is_some(),
            dl_subframe: subframe,
            dai: dai - 1,
            cce,
            tpc,
        };
        let Setup { configurations: [pcell, scell], subframe, cross, .. } = *setup;
        Self {
            assignments: (0..events.len().max(1)).map(|n| events.get(n).map(assignment).unwrap_or_default()).collect(),
            mode: if setup.mode == Mode::MultiAck { 0 } else { setup.mode as usize },
            uplink: window::Request { pcell, scell, subframe, cross },
            method: setup.method as usize,
            moved: setup.moved as usize,
            two_blocks: pack_blocks(setup.blocks),
            n_rb: setup.n_rb,
            n1: setup.n1,
            sps_resource: setup.sps_resource,
            ari_sets: setup.ari_sets,
            moved_sets: setup.moved_sets,
        }
    }

    /// `None` for a setup that is refused. The arguments are the fields that lie outside this group.
    pub(super) fn procedure(&self, multi_ack: bool, sr_resource: usize, extended_cp: bool) -> Option<Procedure> {
        let mode = if multi_ack { Mode::MultiAck } else { Mode::ALL[self.mode].1 };
        let moved = Moved::ALL.get(self.moved);
        let setup = Setup {
            mode,
            configurations: [self.uplink.pcell, self.uplink.scell],
            cross: self.uplink.cross,
            subframe: self.uplink.subframe,
            method: if mode == Mode::TwoCells { Method::ALL.get(self.method)?.1 } else { Method::Pad },
            moved: moved.map_or(Moved::OwnSets, |&(_, moved)| moved),
            blocks: unpack_blocks(self.two_blocks),
            n_rb: self.n_rb,
            n1: self.n1,
            sps_resource: self.sps_resource,
            sr_resource,
            ari_sets: self.ari_sets,
            moved_sets: self.moved_sets,
            extended_cp,
        };
        Procedure::new(setup).ok().filter(|procedure| moved.is_some() || !procedure.moves())
    }

    /// `decoded` gives a bit for each codeword of an assignment, from its place.
    pub(super) fn events(&self, decoded: impl Fn(usize) -> u64) -> Vec<Event> {
        let event = |(n, it): (usize, &Assignment)| Event {
            cell: it.on_scell.into(),
            subframe: it.dl_subframe,
            dai: it.dai + 1,
            cce: it.cce,
            tpc: it.tpc,
            sps: it.sps,
            first: decoded(n) & 1 == 1,
            second: it.two_codewords.then_some(decoded(n) & 2 == 2),
        };
        self.assignments.iter().enumerate().filter(|(_, it)| it.present).map(event).collect()
    }
}

pub fn clocks<'a, R: 'a>(role: Role, downlink: fn(&R) -> &Downlink) -> Clocks<'a, R> {
    let (beat, last) = (End::BEAT, End::latency(role));
    let rate = format!("one beat every {beat} clocks, and {} from a window's last to the next one's first", last + 1);
    Clocks::new(rate, format!("{} clocks from the last beat", last + axis::LATENCY), move |request| {
        let clocks = (downlink(request).assignments.len() as u64 - 1) * beat + last;
        Timing { interval: clocks + 1, latency: clocks + axis::LATENCY }
    })
}
