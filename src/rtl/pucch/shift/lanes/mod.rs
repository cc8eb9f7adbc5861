//! The shift formats with several lanes. A row's bins pass side by side, on half as many lanes as there are, and a
//! query weighs all messages of a bin at once. Queues lie before the transform and before the search.

mod rows;
mod search;
mod survey;

use super::transform::Despreader;
use super::{Layout, ShiftChannel};
use crate::rtl::datapath::Queue;
use crate::rtl::prelude::*;
use crate::rtl::pucch::answer::Found;
use crate::rtl::pucch::front::{Element, Geometry, Sample};
use crate::rtl::pucch::lanes::{BANK_BITS, Front};
use crate::rtl::pucch::receiver::{Query, Shared, Stream};
use crate::rtl::pucch::timing::Delays;

/// A resource that is being issued.
#[derive(Clone, Copy)]
pub struct Asked {
    pub issue: Val,
    pub last: Val,
    /// The query is bad whatever its resources are; or in any way.
    pub bad: Val,
    pub error: Val,
    pub bank: Val,
    /// The stage by which a block that came with it can be read.
    pub loaded: usize,
}

pub struct Transform<'a> {
    channel: &'a dyn ShiftChannel,
    layout: Layout,
    asked: Asked,
    /// The resource has a transform made, and must wait for that.
    opens: Val,
    bank: Val,
    despreader: Despreader,
}

impl<'a> Transform<'a> {
    pub fn new(channel: &'a dyn ShiftChannel, asked: Asked, stream: &Stream, query: &Query, size: &Geometry) -> Self {
        // 1 once the block is transformed, and 3 if the late banks are too.
        let searched = (!channel.reach().is(0)).beside(asked.bad);
        let made = State::new("made", 0..=3, searched);
        let had = (stream.began & stream.resource.is(0)).select(0, made.now);
        let wanted = searched.above(1.into(), 1);
        let opens =
            asked.issue & !asked.bad & !query.coded & (stream.stored | stream.began) & !(had & wanted).is(wanted);
        let next = opens.select(wanted, asked.issue.select(had, made.now));
        made.set(next);

        let job = [asked.bank, had.bit(0), searched & !had.bit(0)];
        let queue = Queue::new("transforms", &job, 4 << BANK_BITS, 0);
        let (busy, layout) = (State::new("busy", Span::FLAG, 0.into()).with_reset(), channel.layout());
        let (start, [bank, only_late, both]) = (queue.valid & !busy.now, [0, 1, 2].map(|n| queue.head[n]));
        let despreader = scope("despread", || {
            Despreader::new([start, stream.prepare], &layout, size, [only_late.at_stage(0), both], stream.samples.len())
        });
        let ends = despreader.last.steady();
        busy.set(queue.valid & !ends);
        queue.close(opens.delayed_to(Some(asked.loaded.saturating_sub(Queue::LATENCY))), &job, ends);
        Self { channel, layout, asked, opens, bank: bank.at_stage(0), despreader }
    }

    pub fn element(&self) -> Element {
        self.despreader.element
    }

    pub fn bank(&self) -> Val {
        self.bank
    }

    /// What is found; and that there is room for more queries, that one has been judged, and its bank.
    pub fn finish(
        self,
        samples: &[Sample],
        front: &Front,
        shared: &Shared<'_>,
        delays: &mut Delays,
    ) -> (Found, [Val; 3]) {
        let Self { channel, layout, asked, opens, bank, despreader } = self;
        let rows = scope("rows", || rows::Rows::new(despreader, bank, &layout, samples, shared.build.multiplier));
        let survey = scope("survey", || survey::Surveys::new(&rows, &layout));
        let jobs = scope("search", || search::Jobs::new(channel, asked, opens, survey.done, &layout, shared));
        let found = scope("judge", || jobs.judge(survey.read(&rows, &jobs.search, jobs.bank), front, &layout, shared));
        (delays.transforming, delays.judging) = (rows.lag + survey.done.stage(), found.valid.stage());
        (found, [jobs.room, jobs.judged, jobs.bank])
    }
}
