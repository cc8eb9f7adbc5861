//! `tdd_station`.

use super::packet::{self, Downlink};
use super::stimulus::{Sample, altered};
use super::{MULTI_ACK, PUSCH, columns, extras, refused, window};
use crate::catalog::cells::{acked_cell, or_none};
use crate::catalog::choice::HeardWord;
use crate::catalog::prelude::*;
use crate::model::schemes::tdd::{AckField, Event, Heard, Listening, Procedure, Refusal, Setup};
use crate::rtl::schemes::tdd::end::{End, Role};
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N};
use crate::spec::schemes::selection::RESOURCES;
use crate::spec::schemes::tdd::{Mode, RESOURCE_BITS, SUBFRAMES};

pub const STATION: Entry = Entry::new(
    "tdd_station",
    "Gives the PUCCH resources to listen on for a TDD schedule, and what to resend",
    |settings| {
        let [multi_ack, pusch] = extras(settings);
        Core { multi_ack, pusch }.into()
    },
)
.with(&[MULTI_ACK, PUSCH], &["multi_ack=on", "pusch=on"]);

fields! {
    /// A window as the base station sent it, and what it heard.
    pub struct Request(multi_ack: bool, pusch: bool) -> Response {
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
        /// The terminal answers by multi-ACK, whatever the mode; the first beat counts
        multi_ack: bool = flag().when(multi_ack),
        /// Unless dtx, the state from multi_ack_detector, in the last beat: 0 is ACK. Those past the window are ignored
        state: [usize; LONG_WINDOW] = unsigned(2).times(LONG_WINDOW).in_last_beat().when(multi_ack),
        /// 0 the PUCCH; 1 to 4 a PUSCH whose grant has this DAI; 5 one without a grant. The last beat counts
        ul_dai: usize = unsigned(3).in_last_beat().when(pusch),
        /// Unless dtx, the ACK bits from pusch_uci_rx, in the last beat
        heard_ack_bits: u64 = unsigned(4).in_last_beat().when(pusch),
    }

    /// Where to listen, and what to send again.
    pub struct Response(multi_ack: bool, pusch: bool) {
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
        /// For multi_ack_detector: the subframes. It is 0 in other modes; in this one, k is
        window: usize = unsigned(4).when(multi_ack),
        /// For the same: a bit for each answer that was scheduled
        scheduled: u64 = unsigned(LONG_WINDOW).when(multi_ack),
        /// For pusch_uci_rx: the ACK bits to expect. On the PUSCH there are no candidates
        ack_len: usize = unsigned(3).when(pusch),
        /// For the same: N_bundled, or 0 outside the mode bundling
        n_bundled: usize = unsigned(4).when(pusch),
    }
}

fn request(setup: &Setup, schedule: &[Event], heard: Heard) -> Request {
    let request = Request::default().with_downlink(Downlink::new(setup, schedule));
    let request = request.with_multi_ack(setup.mode == Mode::MultiAck);
    match heard {
        Heard::Acks(acks) => request.with_state(std::array::from_fn(|i| usize::from(acks >> i & 1 == 0))),
        Heard::Channel(j, bits) => request.with_heard_resource(j).with_heard_bits(word_of(bits)),
        Heard::Request(bits) => request.with_sr(true).with_heard_bits(word_of(bits)),
        Heard::Nothing => request.with_dtx(true),
    }
}

/// Mostly what the terminal sent.
pub(super) fn request_for(sample: &Sample, rng: &mut Rng) -> Request {
    let sent = sample.procedure.respond(&sample.received, sample.request).expect("the sample is good");
    if sample.procedure.setup.mode == Mode::MultiAck {
        let wrong = rng.random_ratio(1, 4);
        let digit = |i: usize| match sent.states[0].get(i) {
            Some(&answer) if !wrong => answer as usize,
            _ => rng.random_range(0..6_usize).saturating_sub(2),
        };
        let request = request(&sample.procedure.setup, &sample.schedule, Heard::Acks(0));
        let request = request.with_state(std::array::from_fn(digit)).with_dtx(rng.random_ratio(1, 8));
        return request.with_sr(rng.random()).with_heard_bits(rng.random_range(0..4));
    }
    let heard = match sent.pucch {
        _ if rng.random_ratio(1, 8) => Heard::Channel(rng.random_range(0..RESOURCES), rng.random()),
        None => Heard::Nothing,
        Some(pucch) if sample.request => Heard::Request(pucch.two_bits()),
        Some(pucch) => Heard::Channel(pucch.channel, pucch.two_bits()),
    };
    request(&sample.procedure.setup, &sample.schedule, heard)
}

fn granted(sample: &Sample, rng: &mut Rng) -> Request {
    request_for(sample, rng).with_ul_dai(sample.ul_dai(rng)).with_heard_ack_bits(rng.random_range(0..16))
}

fn expected(procedure: &Procedure, schedule: &[Event], ul_dai: usize) -> Result<AckField, Refusal> {
    let field = procedure.ack_field(schedule, ul_dai)?;
    if field.missed { Err(("ul_dai", "it is not the count of the assignments".into())) } else { Ok(field) }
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
            _ if self.multi_ack => Heard::Acks(word_of(self.state.map(|digit| digit == Answer::Ack as usize))),
            (_, true) => Heard::Request(bits),
            _ => Heard::Channel(self.heard_resource, bits),
        }
    }
}

/// With no bits nothing was heard, or a scheduling request alone, and neither acknowledges anything.
fn read_heard(row: &Row<'_>, setup: &Setup, listening: &Listening) -> Result<Heard, BadCell> {
    if setup.mode == Mode::MultiAck {
        let window = listening.scheduled.len();
        let acks = |state: Vec<Answer>| Heard::Acks(word_of(state.into_iter().map(|answer| answer == Answer::Ack)));
        return if row.is_none("state") { Ok(Heard::Nothing) } else { row.answers("state", window..=window).map(acks) };
    }
    let alone = row.is_none("b0") && row.is_none("b1");
    let request = || Ok(if alone { Heard::Nothing } else { Heard::Request([row.flag("b0")?, row.flag("b1")?]) });
    if row.flag_or("sr", false)? {
        return request();
    }
    let two_bits = listening.bits == 2 || !row.is_none("b1");
    if row.is_none("n_pucch") || alone {
        let choice = HeardWord::read(row, two_bits)?.choice(true);
        return Ok(choice.map_or(Heard::Nothing, |it| Heard::Channel(it.resource, [it.b0, it.b1 == Some(true)])));
    }
    // The index says where the bits were heard, however the receiver numbered its resources.
    let index = row.number("n_pucch", 0..=(2 << RESOURCE_BITS) - 1)?;
    let places: Vec<usize> = (0..RESOURCES).filter(|&j| listening.resources[j] == Some(index)).collect();
    match places[..] {
        [] if index == setup.sr_resource && !row.is_none("b1") => request(),
        [] => Ok(Heard::Nothing),
        [j] => Ok(Heard::Channel(j, [row.flag("b0")?, two_bits && row.flag("b1")?])),
        _ => Err(BadCell::new("n_pucch", format!("resource {index} stands for two answers; they must differ"))),
    }
}

struct Core {
    multi_ack: bool,
    pusch: bool,
}

impl Core {
    /// On the PUSCH, if the build has that and the window allows it.
    fn on_either(&self, sample: &Sample, rng: &mut Rng) -> Request {
        self.sift(true, self.pusch.then(|| granted(sample, rng))).pop().unwrap_or_else(|| request_for(sample, rng))
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let own = "[codewords] [resource] [b0] [b1] [n_pucch] [sr_resource]";
        let inputs = [
            window::COLUMNS,
            columns::SHARED,
            own,
            if self.multi_ack { "[state]" } else { "" },
            if self.pusch { "[ack_bits]" } else { "" },
        ];
        Outline::new(Request::fields(self.multi_ack, self.pusch), Response::fields(self.multi_ack, self.pusch), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Station, self.multi_ack, self.pusch))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        packet::clocks(Role::Station, |request| &request.downlink)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (procedure, schedule) = (request.downlink.procedure(request.multi_ack, 0, false)?, request.schedule());
            let (listening, mut flags) = (procedure.listen(&schedule).ok()?, [[0; 2]; 2]);
            let field =
                (request.ul_dai > 0).then(|| expected(&procedure, &schedule, request.ul_dai)).transpose().ok()?;
            let resend = match &field {
                Some(field) => field.resend(&schedule, if request.dtx { 0 } else { request.heard_ack_bits }),
                None => procedure.resend(&schedule, request.heard()).ok()?,
            };
            for (event, again) in schedule.iter().zip(resend) {
                (0..2).for_each(|c| flags[event.cell][c] |= u64::from(again[c]) << event.subframe);
            }
            let again = Response::default().with_pcell_resend(flags[0]).with_scell_resend(flags[1]);
            if let Some(field) = field {
                return Some(again.with_ack_len(field.length).with_n_bundled(field.n_bundled));
            }
            Some(Response {
                listen: word_of(listening.resources.map(|n| n.is_some())),
                candidates: listening.resources.map(Option::unwrap_or_default),
                k: listening.bits,
                window: listening.scheduled.len(),
                scheduled: word_of(listening.scheduled),
                ..again
            })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let procedure = columns::procedure(row, self.multi_ack)?;
        let mut schedule = columns::events(row, &procedure)?;
        if !row.text("codewords").is_empty() {
            columns::each(row, "codewords", &mut schedule, |cell, event| {
                cell.number("codewords", 1..=2).map(|count| event.second = (count == 2).then_some(true))
            })?;
        }
        let (listening, ul_dai) = (procedure.listen(&schedule).map_err(refused)?, columns::ul_dai(row, self.pusch)?);
        if ul_dai > 0 {
            let length = expected(&procedure, &schedule, ul_dai).map_err(refused)?.length;
            let bits = row.or("ack_bits", None, |column| row.word(column, length).map(Some))?;
            let request = request(&procedure.setup, &schedule, Heard::Nothing).with_ul_dai(ul_dai);
            return Ok(vec![request.with_dtx(bits.is_none()).with_heard_ack_bits(bits.unwrap_or(0))]);
        }
        let heard = read_heard(row, &procedure.setup, &listening)?;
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
            k = if request.multi_ack { N } else { result.k.max(result.ack_len) },
            acked = list_cell(schedule.iter().map(acked)),
            pcell_resend = again(0),
            scell_resend = again(1),
        ]
        .chain_if(
            self.multi_ack,
            cells![
                window = request.multi_ack.then_some(result.window),
                scheduled = bit_string(result.scheduled, result.window)
            ],
        )
        .chain_if(self.pusch, cells![expected_bundled = result.n_bundled])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.on_either(&Sample::random(self.multi_ack, rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let kinds = Sample::of_every_kind(self.multi_ack, if self.pusch { 8 } else { 1 }, rng);
        let kinds = kinds.iter().map(|sample| self.on_either(sample, rng)).collect();
        [kinds, altered(self, |request| &mut request.downlink, true, 1, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let any = |_| granted(&Sample::random(self.multi_ack, rng), rng);
        let granted = self.sift(false, (0..if self.pusch { 80 } else { 0 }).map(any));
        [granted, altered(self, |request| &mut request.downlink, false, 2, rng)].concat()
    }

    fn benchmark(&self) -> (Request, String) {
        let sample = Sample::longest(&mut seeded(1));
        (request(&sample.procedure.setup, &sample.schedule, Heard::Nothing), "windows/s of 9 events".into())
    }

    fn filler(&self, _: &Request) -> Request {
        Request::default().with_dtx(true)
    }
}
