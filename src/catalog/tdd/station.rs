//! `tdd_station`.

use super::packet::{self, Downlink};
use super::stimulus::{Sample, altered};
use super::{columns, refused, window};
use crate::catalog::cells::{acked_cell, or_none};
use crate::catalog::choice::HeardWord;
use crate::catalog::prelude::*;
use crate::model::tdd::{Event, Heard, Setup};
use crate::rtl::tdd::end::{End, Role};
use crate::spec::selection::RESOURCES;
use crate::spec::tdd::{RESOURCE_BITS, SUBFRAMES};

pub const STATION: Entry =
    Entry::new("tdd_station", "Gives the PUCCH resources to listen on for a TDD schedule, and what to resend", |_| {
        Core.into()
    });

fields! {
    /// A window as the base station sent it, and what it heard.
    pub struct Request -> Response {
        /// Its events and the setup
        downlink: Downlink = Downlink::fields(),
        /// Nothing was heard, or not yet. From here on, the last beat counts
        dtx: bool = flag().in_last_beat(),
        /// The bits were heard on the resource for scheduling requests
        sr: bool = flag().in_last_beat(),
        /// If not, the candidate that they were heard on
        heard_resource: usize = unsigned(2).in_last_beat(),
        /// b(0) in bit 0, b(1) in bit 1
        heard_bits: u64 = unsigned(2).in_last_beat(),
    }

    /// Where to listen, and what to send again.
    pub struct Response {
        /// A bit for each candidate that the terminal may use
        listen: u64 = unsigned(RESOURCES),
        /// Their PUCCH resource indices, or 0
        candidates: [usize; RESOURCES] = unsigned(RESOURCE_BITS + 1).times(RESOURCES),
        /// The number of bits to expect on them
        k: usize = unsigned(2),
        /// For each codeword, a bit for each subframe number: send it again
        pcell_resend: [u64; 2] = unsigned(SUBFRAMES).times(2),
        /// The same for the SCell
        scell_resend: [u64; 2] = unsigned(SUBFRAMES).times(2),
    }
}

fn request(setup: &Setup, schedule: &[Event], heard: Heard) -> Request {
    let request = Request::default().with_downlink(Downlink::new(setup, schedule));
    match heard {
        Heard::Channel(j, bits) => request.with_heard_resource(j).with_heard_bits(word_of(bits)),
        Heard::Request(bits) => request.with_sr(true).with_heard_bits(word_of(bits)),
        Heard::Nothing => request.with_dtx(true),
    }
}

/// Mostly what the terminal sent.
pub(super) fn request_for(sample: &Sample, rng: &mut Rng) -> Request {
    let heard = match sample.procedure.respond(&sample.received, sample.request).expect("the sample is good").pucch {
        _ if rng.random_ratio(1, 8) => Heard::Channel(rng.random_range(0..RESOURCES), rng.random()),
        None => Heard::Nothing,
        Some(pucch) if sample.request => Heard::Request(pucch.two_bits()),
        Some(pucch) => Heard::Channel(pucch.channel, pucch.two_bits()),
    };
    request(&sample.procedure.setup, &sample.schedule, heard)
}

impl Request {
    /// Every codeword counts as decoded.
    fn schedule(&self) -> Vec<Event> {
        self.downlink.events(|_| 3)
    }

    fn heard(&self) -> Heard {
        let bits = [0, 1].map(|i| self.heard_bits >> i & 1 == 1);
        match (self.dtx, self.sr) {
            (true, _) => Heard::Nothing,
            (_, true) => Heard::Request(bits),
            _ => Heard::Channel(self.heard_resource, bits),
        }
    }
}

/// With no bits nothing was heard, or a scheduling request alone, and neither acknowledges anything.
fn read_heard(row: &Row<'_>, expected: usize) -> Result<Heard, BadCell> {
    if row.flag_or("sr", false)? {
        let alone = row.is_none("b0") && row.is_none("b1");
        return Ok(if alone { Heard::Nothing } else { Heard::Request([row.flag("b0")?, row.flag("b1")?]) });
    }
    let choice = HeardWord::read(row, expected == 2 || !row.is_none("b1"))?.choice(true);
    Ok(choice.map_or(Heard::Nothing, |choice| Heard::Channel(choice.resource, [choice.b0, choice.b1 == Some(true)])))
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [window::COLUMNS, columns::SHARED, "[codewords] [resource] [b0] [b1]"];
        Outline::new(Request::fields(), Response::fields(), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Station))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        packet::clocks(Role::Station, |request| &request.downlink)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (procedure, schedule) = (request.downlink.procedure(0)?, request.schedule());
            let (listening, mut flags) = (procedure.listen(&schedule).ok()?, [[0; 2]; 2]);
            for (event, again) in schedule.iter().zip(procedure.resend(&schedule, request.heard()).ok()?) {
                (0..2).for_each(|c| flags[event.cell][c] |= u64::from(again[c]) << event.subframe);
            }
            Some(Response {
                listen: word_of(listening.resources.map(|n| n.is_some())),
                candidates: listening.resources.map(Option::unwrap_or_default),
                k: listening.bits,
                pcell_resend: flags[0],
                scell_resend: flags[1],
            })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let procedure = columns::procedure(row)?;
        let mut schedule = columns::events(row, &procedure)?;
        if !row.text("codewords").is_empty() {
            columns::each(row, "codewords", &mut schedule, |cell, event| {
                cell.number("codewords", 1..=2).map(|count| event.second = (count == 2).then_some(true))
            })?;
        }
        let heard = read_heard(row, procedure.listen(&schedule).map_err(refused)?.bits)?;
        Ok(vec![request(&procedure.setup, &schedule, heard)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let candidate = |j: usize| or_none((result.listen >> j & 1 == 1).then_some(result.candidates[j]));
        let acked = |event: &Event| {
            let flags = [result.pcell_resend, result.scell_resend][event.cell].map(|it| it >> event.subframe & 1 == 0);
            acked_cell(flags.into_iter().take(1 + usize::from(event.second.is_some())))
        };
        let schedule = request.schedule();
        let again =
            |cell| list_cell(schedule.iter().filter(|e| e.cell == cell && acked(e).contains('N')).map(|e| e.subframe));
        cells![
            candidates = list_cell((0..RESOURCES).map(candidate)),
            k = result.k,
            acked = list_cell(schedule.iter().map(acked)),
            pcell_resend = again(0),
            scell_resend = again(1),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        request_for(&Sample::random(rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let kinds = Sample::of_every_kind(1, rng).iter().map(|sample| request_for(sample, rng)).collect();
        [kinds, altered(self, |request| &mut request.downlink, true, 1, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        altered(self, |request| &mut request.downlink, false, 2, rng)
    }

    fn benchmark(&self) -> (Request, String) {
        let sample = Sample::longest(&mut seeded(1));
        (request(&sample.procedure.setup, &sample.schedule, Heard::Nothing), "windows/s of 9 events".into())
    }

    fn filler(&self, _: &Request) -> Request {
        Request::default().with_dtx(true)
    }
}
