//! The hypotheses of the queued resources: a branch a clock, with all the messages of a bin side by side.

use super::Asked;
use crate::rtl::datapath::Queue;
use crate::rtl::prelude::*;
use crate::rtl::pucch::answer::Found;
use crate::rtl::pucch::lanes::{BANK_BITS, Front};
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::pucch::shift::judge::{Evidence, decide};
use crate::rtl::pucch::shift::search::{Search, delayed, rarity};
use crate::rtl::pucch::shift::survey::Survey;
use crate::rtl::pucch::shift::{Layout, Place, Row, ShiftChannel};
use crate::spec::receiver::shift::has_data;
use std::cell::{Cell, RefCell};

/// The queries that fit the time from a block's last sample to the end of its survey.
const QUEUED: usize = 256;
/// The messages that share a bin.
const QUARTERS: usize = 4;

pub struct Jobs {
    /// For the first message of the bin.
    pub search: Search,
    pub bank: Val,
    stored: Val,
    /// Each message, and whether the query has it.
    messages: Vec<(Place, Val)>,
    pub room: Val,
    pub judged: Val,
}

/// Loops whose limits change from job to job, innermost first: their indices, and that those so far are all ending.
fn loops<const N: usize>(step: Val, skip: Val, limits: [(&str, Val); N]) -> [(Val, Val); N] {
    let mut inner = Val::from(true);
    limits.map(|(name, limit)| {
        if limit.constant() == Some(0) {
            return (limit, inner);
        }
        let counter = State::new(name, 0..=limit.span().high, step).with_reset();
        let (index, ending) = (counter.now, skip | counter.now.is(limit));
        counter.set((step & inner).select(ending.select(0, index.incremented()), index));
        inner = inner & ending;
        (index, inner)
    })
}

impl Jobs {
    pub fn new(
        channel: &dyn ShiftChannel,
        asked: Asked,
        opens: Val,
        surveyed: Val,
        layout: &Layout,
        shared: &Shared<'_>,
    ) -> Self {
        let (query, stream, bits, reach) = (shared.query, shared.stream, channel.message_bits(), channel.reach());
        // Format 0's messages lie in bins of their own, and so take turns.
        let bare = !layout.of(|hops| has_data(hops).into());
        let last_slot = bare.select(bits.map(|bits| (1 << bits) - 1), 0);
        let (rarity, noise) = (rarity(query.last_resource, bits, reach, |it| it), query.noise.unwrap_or(0.into()));
        let of_request = [asked.bank, opens, asked.error, stream.stored | stream.began, asked.last, stream.resource];
        let job = RefCell::new([of_request, [bits, reach, last_slot, query.strictness, rarity, noise]].concat());
        // What the channel holds of a resource goes through the queue too.
        let fixed = job.borrow().len();
        channel.place(&|value| (job.borrow_mut().push(value), value).1, 0.into(), 0.into());
        let job = job.take();
        let queue = Queue::new("jobs", &job, QUEUED, asked.error.stage() + 8);
        let head: Vec<Val> =
            queue.head.iter().map(|it| if it.constant().is_some() { *it } else { it.at_stage(0) }).collect();
        let [bank, opens, error, stored, last, resource, bits, reach, last_slot, strictness, rarity, noise] =
            head[..fixed].try_into().expect("the fields are those of the job");

        let ready = State::new("surveyed", 0..=(4 << BANK_BITS) - 1, bank).with_reset();
        let valid = queue.valid.at_stage(0) & (!opens | !ready.now.is(0));
        let limits = [("hop", layout.last_hop()), ("antenna", shared.size.last_antenna())];
        let [(hop, _), (antenna, ends), (slot, _), (position, finished)] =
            loops(valid, error, [limits[0], limits[1], ("slot", last_slot), ("position", reach << 1)]);
        let (judged, room, count) = (valid & finished, queue.room, ready.now);
        let more = (count + surveyed.steady()).wrap(count.span());
        ready.set((judged & opens).select((more - 1).wrap(count.span()), more));
        queue.close(asked.issue & (asked.error | !query.coded), &job, judged);

        let message = |n: usize| {
            let next = Cell::new(fixed);
            let number = if n == 0 { slot } else { n.into() };
            let place = channel.place(&|_| head[next.replace(next.get() + 1)], number, hop);
            (place, if n == 0 { true.into() } else { !bare & bits.map(|bits| (n < 1 << bits).into()) })
        };
        let messages: Vec<(Place, Val)> = (0..QUARTERS).map(message).filter(|it| it.1.constant() != Some(0)).collect();
        let Place { shift, cover, quarter, ack } = messages[0].0;
        let (late, shift) = delayed(position, reach, shift);
        let row = Row { antenna, hop, late: late.bit(0), offset: 0.into(), cover }.map(|index| index.beside(shift));
        let search = Search {
            idle: true.into(),
            row,
            shift,
            quarter,
            first: antenna.is(0) & hop.is(0),
            ends: valid & ends,
            last: judged & last,
            resource,
            late,
            ack,
            veto: false.into(),
            rarity,
            strictness,
            noise: query.noise.map(|_| noise),
            spoilt: error,
        };
        Self { search, bank, stored, messages, room, judged }
    }

    pub fn judge(&self, surveys: Vec<Survey>, front: &Front, layout: &Layout, shared: &Shared<'_>) -> Found {
        let (search, row) = (self.search, self.search.row);
        let gain = front.gain(self.bank, row.antenna, row.hop);
        let gain = |antenna: Val, _| gain.delayed_to(Some(antenna.stage() + 1));
        let shared = &Shared { gain: &gain, stored: self.stored, alike: front.alike_in(self.bank), ..*shared };
        let weigh = |search: Search, survey: &Survey| Evidence::new(&search, survey, layout, shared);
        let of = |&(Place { quarter, ack, .. }, counts): &(Place, Val)| {
            (weigh(Search { quarter, ack, ..search }, &surveys[0]), counts)
        };
        let mut messages: Vec<(Evidence, Val)> = self.messages.iter().map(of).collect();
        while messages.len() > 1 {
            let better = |pair: &[(Evidence, Val)]| (pair[0].0.or(pair[1].0, pair[1].1), pair[0].1);
            messages = messages.chunks(2).map(better).collect();
        }
        let tried = surveys[1..].iter().map(|survey| weigh(Search { veto: true.into(), ..search }, survey).score);
        let veto = tried.reduce(|a, b| layout.offsets().select(a.max(b).reg(), 0)).unwrap_or(0.into());
        decide(&search, messages[0].0, veto, layout, shared)
    }
}
