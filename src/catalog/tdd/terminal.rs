//! `tdd_terminal`.

use super::packet::{self, Downlink};
use super::stimulus::{Sample, altered};
use super::{columns, refused, window};
use crate::catalog::cells::or_none;
use crate::catalog::choice::SizedWord;
use crate::catalog::prelude::*;
use crate::model::tdd::{Event, Setup};
use crate::rtl::tdd::end::{End, Role};
use crate::spec::indicator::Answer;
use crate::spec::tdd::RESOURCE_BITS;

pub const TERMINAL: Entry = Entry::new(
    "tdd_terminal",
    "Turns a TDD window's downlink events on one or two cells into a PUCCH resource and its bits",
    |_| Core.into(),
);

fields! {
    /// A window as the terminal received it.
    pub struct Request -> Response {
        /// Its events and the setup
        downlink: Downlink = Downlink::fields(),
        /// The resource for a scheduling request; the first beat counts
        sr_resource: usize = unsigned(RESOURCE_BITS),
        /// A bit for each of the event's codewords; a release of SPS is decoded
        decoded: Vec<u64> = unsigned(2).per_beat(),
        /// A scheduling request is to be sent; the last beat counts
        sr: bool = flag().in_last_beat(),
    }

    /// What it sends.
    pub struct Response {
        /// A PUCCH is sent; if not, the fields from n_pucch to bits are 0
        transmit: bool = flag(),
        /// A DAI shows that an assignment was missed
        missed: bool = flag(),
        /// The PUCCH resource index
        n_pucch: usize = unsigned(RESOURCE_BITS + 1),
        /// Which candidate that is, and the bits on it
        word: SizedWord = SizedWord::fields(": 0 for format 1, 1 for 1a, 2 for 1b"),
        /// Four bits for each window: HARQ-ACK(j) is not DTX. 0 with bundling
        received: u64 = unsigned(8),
        /// The same: it is ACK
        acked: u64 = unsigned(8),
    }
}

fn request(setup: &Setup, events: &[Event], sr: bool) -> Request {
    let decoded = |n: usize| events.get(n).map_or(0, |event| word_of([event.first, event.second == Some(true)]));
    let decoded = (0..events.len().max(1)).map(decoded).collect();
    Request { downlink: Downlink::new(setup, events), sr_resource: setup.sr_resource, decoded, sr }
}

pub(super) fn request_for(sample: &Sample) -> Request {
    request(&sample.procedure.setup, &sample.received, sample.request)
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(
            Request::fields(),
            Response::fields(),
            &[window::COLUMNS, columns::SHARED, "results [sr_resource]"],
        )
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Terminal))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        packet::clocks(Role::Terminal, |request| &request.downlink)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { downlink, sr_resource, decoded, sr }| {
            let answer = downlink.procedure(*sr_resource)?.respond(&downlink.events(|n| decoded[n]), *sr).ok()?;
            let slots = || (0..8).map(|slot| answer.states[slot / 4].get(slot % 4).copied().unwrap_or(Answer::Dtx));
            let (n_pucch, word) = answer.pucch.as_ref().map_or_else(Default::default, |pucch| {
                let bits = word_of(pucch.bits.iter().copied());
                (pucch.resource, SizedWord { resource: pucch.channel, k: pucch.bits.len(), bits })
            });
            Some(Response {
                transmit: answer.pucch.is_some(),
                missed: answer.missed,
                n_pucch,
                word,
                received: word_of(slots().map(|answer| answer != Answer::Dtx)),
                acked: word_of(slots().map(|answer| answer == Answer::Ack)),
            })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let procedure = columns::procedure(row)?;
        let mut events = columns::events(row, &procedure)?;
        columns::each(row, "results", &mut events, |cell, event| {
            let answers = cell.answers("results", 1..=2)?;
            if answers.contains(&Answer::Dtx) {
                return Err(BadCell::new("results", "a codeword is A or N; leave out what was not received"));
            }
            (event.first, event.second) =
                (answers[0] == Answer::Ack, answers.get(1).map(|&answer| answer == Answer::Ack));
            Ok(())
        })?;
        let sr = row.flag_or("sr", false)?;
        procedure.respond(&events, sr).map_err(refused)?;
        Ok(vec![request(&procedure.setup, &events, sr)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let lengths = request.downlink.procedure(0).map_or([0; 2], |procedure| procedure.lengths());
        let letter = |slot| ['D', 'N', 'A'][((result.received >> slot & 1) + (result.acked >> slot & 1)) as usize];
        let state = |window: usize| (0..lengths[window]).map(|i| letter(4 * window + i)).collect::<String>();
        cells![transmit = result.transmit, n_pucch = or_none(result.transmit.then_some(result.n_pucch))]
            .chain(result.word.cells(result.transmit && !request.sr))
            .chain(cells![missed = result.missed, pcell_state = state(0), scell_state = state(1)])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        request_for(&Sample::random(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let kinds = Sample::of_every_kind(2, rng).iter().map(request_for).collect();
        [kinds, altered(self, |request| &mut request.downlink, true, 3, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        altered(self, |request| &mut request.downlink, false, 6, rng)
    }

    fn benchmark(&self) -> (Request, String) {
        let sample = Sample::longest(&mut seeded(1));
        (request(&sample.procedure.setup, &sample.schedule, false), "windows/s of 9 events".into())
    }
}
