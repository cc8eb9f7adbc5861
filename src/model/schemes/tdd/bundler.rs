//! A window's downlink events, put in order, with the resource that each one gives.

use super::{Procedure, Refusal, Scheme};
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::LONG_WINDOW;
use crate::spec::schemes::tdd::{self, Moved};
use std::ops::Range;

/// One PDSCH or release of semi-persistent scheduling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Event {
    pub cell: usize,
    pub subframe: usize,
    /// 1 to 4.
    pub dai: usize,
    pub cce: usize,
    pub tpc: usize,
    /// It had no PDCCH, and so no DAI, CCE or TPC.
    pub sps: bool,
    /// Codeword 0 was decoded.
    pub first: bool,
    /// The same for codeword 1, if there was one.
    pub second: Option<bool>,
}

impl Event {
    pub fn all_decoded(&self) -> bool {
        self.first && self.second != Some(false)
    }
}

/// Where an event's subframe lies.
struct Place {
    k: usize,
    /// Its place in time among its own cell's subframes.
    rank: usize,
    window: usize,
    /// The subframes in that window.
    size: usize,
}

/// What a list of events amounts to.
pub(super) struct Bundle {
    pub states: [Vec<Answer>; 2],
    /// For each event, its window and its answers there.
    pub slots: Vec<(usize, Range<usize>)>,
    /// The resources n_PUCCH,j that the events give.
    pub resources: [Option<usize>; 4],
    /// A DAI shows that an assignment was missed.
    pub missed: bool,
}

impl Procedure {
    fn place(&self, event: &Event) -> Result<Place, Refusal> {
        let delays = &self.windows.delays[event.cell];
        let Some(&k) = delays.iter().find(|&&k| tdd::before(self.setup.subframe, k) == event.subframe) else {
            let cell = ["PCell", "SCell"][event.cell];
            return Err(("subframes", format!("subframe {} is not in the {cell}'s window", event.subframe)));
        };
        let rank = delays.iter().filter(|&&other| other > k).count();
        Ok(match self.scheme {
            Scheme::TwoCells(fit) => {
                let window = fit.place(event.cell, rank).0;
                Place { k, rank, window, size: fit.sizes[window] }
            }
            _ => Place { k, rank, window: 0, size: delays.len() },
        })
    }

    /// Gives the events the DAI values of a base station that sent just these.
    pub fn count_dai(&self, events: &mut [Event]) -> Result<(), Refusal> {
        let mut counts = [0; 2];
        for event in events {
            let count = &mut counts[self.place(event)?.window];
            event.dai = *count % 4 + 1;
            *count += usize::from(!event.sps);
        }
        Ok(())
    }

    fn position(&self, k: usize) -> usize {
        self.windows.delays[0].iter().position(|&other| other == k).expect("the PCell has the subframe of its PDCCH")
    }

    /// TS 36.213 10.1.3.1.
    fn implicit(&self, k: usize, cce: usize) -> usize {
        let (size, m) = (self.windows.delays[0].len(), self.position(k));
        let bound = |c| tdd::cce_bound(self.setup.n_rb, c);
        let c = (1..4).filter(|&c| bound(c) <= cce).count();
        (size - m - 1) * bound(c) + m * bound(c + 1) + cce + self.setup.n1
    }

    /// The resource for answer `i` of its window, which is that of a second codeword if `next` is 1.
    fn resource(&self, event: &Event, place: &Place, i: usize, next: usize) -> usize {
        let setup = &self.setup;
        next + match (place.window != event.cell).then_some(setup.moved) {
            _ if event.sps => setup.sps_resource,
            _ if matches!(self.scheme, Scheme::MultiAck) => setup.ari_sets[event.tpc][0],
            Some(Moved::OwnSets) => {
                setup.moved_sets[event.tpc][place.rank - setup.method.sizes(self.windows.sizes())[event.cell]]
            }
            Some(Moved::ThirdOfAri) => setup.ari_sets[event.tpc][2],
            None if event.cell == 1 && !setup.cross => return setup.ari_sets[event.tpc][i],
            _ => self.implicit(place.k, event.cce),
        }
    }

    fn places(&self, events: &[Event]) -> Result<Vec<Place>, Refusal> {
        let mut places: Vec<Place> = Vec::with_capacity(events.len());
        for (n, event) in events.iter().enumerate() {
            let place = self.place(event)?;
            let bound = tdd::cce_bound(self.setup.n_rb, 4);
            let earlier = &events[..n];
            let (column, cause) = if places.last().is_some_and(|last| last.k < place.k) {
                ("subframes", "is out of the order of time".into())
            } else if earlier.iter().any(|other| (other.cell, other.subframe) == (event.cell, event.subframe)) {
                ("subframes", "repeats a subframe".into())
            } else if event.sps && (event.cell == 1 || earlier.iter().any(|other| other.sps)) {
                ("sps", "cannot be semi-persistent: a window has at most one such, on the PCell".into())
            } else if event.second.is_some() && self.setup.blocks[event.cell] == 1 {
                (["p_blocks", "s_blocks"][event.cell], "has two codewords, but its cell has one".into())
            } else if !event.sps && (event.cell == 0 || self.setup.cross) && event.cce >= bound {
                ("cce", format!("starts at CCE {}, but the PCell has at most {bound}", event.cce))
            } else {
                places.push(place);
                continue;
            };
            return Err((column, format!("event {} {cause}", n + 1)));
        }
        Ok(places)
    }

    pub(super) fn bundle(&self, events: &[Event]) -> Result<Bundle, Refusal> {
        let places = self.places(events)?;
        let sps_window = events.iter().zip(&places).find(|(event, _)| event.sps).map(|(_, place)| place.window);
        let mut states = self.lengths().map(|length| vec![Answer::Dtx; length]);
        let (mut slots, mut resources, mut seen, mut missed) = (Vec::new(), [None; 4], [0; 2], [false; 2]);
        // The assignments that must have been sent, by the DAI of those received.
        let mut sent = 0;
        for (event, place) in events.iter().zip(&places) {
            // Configuration 0 has no DAI, and no window of one subframe needs it.
            let (window, dai) = (place.window, if place.size == 1 { 1 } else { event.dai });
            if !event.sps {
                missed[window] = dai != seen[window] % 4 + 1;
                seen[window] += 1;
                sent += (dai + 3 - sent % 4) % 4 + 1;
            }
            let one = |i| i..i + 1;
            let (slot, by_codeword) = match self.scheme {
                Scheme::Bundled => (0..0, false),
                Scheme::Multiplexed => (one(self.position(place.k)), false),
                Scheme::MultiAck if place.size < LONG_WINDOW => (one(place.rank), false),
                Scheme::MultiAck if event.sps => (one(0), false),
                Scheme::MultiAck => (one(sent - usize::from(sps_window.is_none())), false),
                Scheme::TwoCells(fit) if fit.m() == 1 => (0..fit.length(window), true),
                Scheme::TwoCells(fit) if fit.m() == 2 && fit.method != Method::Virtual => (one(place.rank), false),
                Scheme::TwoCells(_) if event.sps => (one(0), false),
                Scheme::TwoCells(_) => (one(dai - usize::from(sps_window != Some(window))), false),
            };
            for i in slot.clone() {
                let Some(answer @ Answer::Dtx) = states[window].get_mut(i) else {
                    return Err(("dai", format!("DAI {dai} comes twice or is more than its window can hold")));
                };
                let ack = if by_codeword {
                    [event.first, event.second.unwrap_or(event.first)][i]
                } else {
                    event.all_decoded()
                };
                *answer = if ack { Answer::Ack } else { Answer::Nack };
                let channel = match self.scheme {
                    Scheme::TwoCells(fit) => fit.channels().position(|channel| channel == (window, i)),
                    Scheme::MultiAck => None,
                    _ => Some(i),
                };
                if let Some(j) = channel {
                    resources[j] = Some(self.resource(event, place, i, if by_codeword { i } else { 0 }));
                }
            }
            if matches!(self.scheme, Scheme::TwoCells(fit) if fit.names_both(window)) && slot.start == 0 {
                resources[3].get_or_insert(self.resource(event, place, 1, 0));
            }
            if matches!(self.scheme, Scheme::Bundled | Scheme::MultiAck) && (!event.sps || seen[0] == 0) {
                resources[0] = Some(self.resource(event, place, 0, 0));
            }
            slots.push((window, slot));
        }
        Ok(Bundle { states, slots, resources, missed: missed.contains(&true) })
    }
}
