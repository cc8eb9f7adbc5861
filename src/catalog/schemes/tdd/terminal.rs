//! `tdd_terminal`.

use super::packet::{self, Downlink};
use super::stimulus::{Sample, altered};
use super::{MULTI_ACK, PUSCH, columns, extras, refused, window};
use crate::catalog::cells::or_none;
use crate::catalog::choice::SizedWord;
use crate::catalog::prelude::*;
use crate::model::schemes::tdd::{Event, Procedure, Setup};
use crate::rtl::schemes::tdd::end::{End, Role};
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N};
use crate::spec::schemes::selection::letters;
use crate::spec::schemes::tdd::{Mode, RESOURCE_BITS};

pub const TERMINAL: Entry = Entry::new(
    "tdd_terminal",
    "Turns a TDD window's downlink events on one or two cells into a PUCCH resource and its bits",
    |settings| {
        let [multi_ack, pusch] = extras(settings);
        Core { multi_ack, pusch }.into()
    },
)
.with(&[MULTI_ACK, PUSCH], &["multi_ack=on", "pusch=on"]);

fields! {
    /// A window as the terminal received it.
    pub struct Request(multi_ack: bool, pusch: bool) -> Response {
        /// Its events and the setup
        downlink: Downlink = Downlink::fields(),
        /// The resource for a scheduling request; the first beat counts
        sr_resource: usize = unsigned(RESOURCE_BITS),
        /// A bit for each of the event's codewords; a release of SPS is decoded
        decoded: Vec<u64> = unsigned(2).per_beat(),
        /// A scheduling request is to be sent; the last beat counts
        sr: bool = flag().in_last_beat(),
        /// Answer by multi-ACK, whatever the mode; the first beat counts
        multi_ack: bool = flag().when(multi_ack),
        /// The cyclic prefix is extended, so multi-ACK codes a scheduling request; the first beat counts
        extended_cp: bool = flag().when(multi_ack),
        /// 0 the PUCCH; 1 to 4 a PUSCH whose grant has this DAI; 5 one without a grant. The last beat counts
        ul_dai: usize = unsigned(3).in_last_beat().when(pusch),
    }

    /// What it sends.
    pub struct Response(multi_ack: bool, pusch: bool) {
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
        /// Multi-ACK's subframes. In other modes this and the fields below are 0
        window: usize = unsigned(4).when(multi_ack),
        /// 0 ACK, 1 NACK, 2 DTX or past the window
        answers: [usize; LONG_WINDOW] = unsigned(2).times(LONG_WINDOW).when(multi_ack),
        /// They have a word, which is sent as format 2 or 2a; k and bits are then 0
        coded: bool = flag().when(multi_ack),
        /// That word
        codeword: u64 = unsigned(N).when(multi_ack),
        /// Send -1 on the second reference symbol of each slot: a scheduling request
        negate_reference: bool = flag().when(multi_ack),
        /// For pusch_uci_tx: the ACK bits, or 0 for none. On the PUSCH the fields above are 0, except missed
        ack_len: usize = unsigned(3).when(pusch),
        /// For the same: o_0 lowest, and 1 is ACK
        ack_bits: u64 = unsigned(4).when(pusch),
        /// For the same: N_bundled, or 0 outside the mode bundling
        n_bundled: usize = unsigned(4).when(pusch),
    }
}

fn request(setup: &Setup, events: &[Event], sr: bool) -> Request {
    let decoded = |n: usize| events.get(n).map_or(0, |event| word_of([event.first, event.second == Some(true)]));
    let decoded = (0..events.len().max(1)).map(decoded).collect();
    let Setup { mode, sr_resource, extended_cp, .. } = *setup;
    let multi_ack = mode == Mode::MultiAck;
    Request { downlink: Downlink::new(setup, events), sr_resource, decoded, sr, multi_ack, extended_cp, ul_dai: 0 }
}

impl Request {
    fn procedure(&self) -> Option<Procedure> {
        self.downlink.procedure(self.multi_ack, self.sr_resource, self.extended_cp)
    }
}

pub(super) fn request_for(sample: &Sample) -> Request {
    request(&sample.procedure.setup, &sample.received, sample.request)
}

struct Core {
    multi_ack: bool,
    pusch: bool,
}

impl Core {
    /// On the PUSCH, if the build has that and the window allows it.
    fn on_either(&self, sample: &Sample, rng: &mut Rng) -> Request {
        let granted = self.pusch.then(|| request_for(sample).with_ul_dai(sample.ul_dai(rng)));
        self.sift(true, granted).pop().unwrap_or_else(|| request_for(sample))
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(
            Request::fields(self.multi_ack, self.pusch),
            Response::fields(self.multi_ack, self.pusch),
            &[window::COLUMNS, columns::SHARED, "results [sr_resource]", if self.multi_ack { "[cp]" } else { "" }],
        )
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Terminal, self.multi_ack, self.pusch))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        packet::clocks(Role::Terminal, |request| &request.downlink)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request @ Request { downlink, decoded, sr, multi_ack, extended_cp, .. }| {
            if request.ul_dai > 0 {
                let events = downlink.events(|n| decoded[n]);
                let field = request.procedure()?.ack_field(&events, request.ul_dai).ok()?;
                let sent = Response::default().with_ack_len(field.length).with_ack_bits(field.bits(&events));
                return Some(sent.with_n_bundled(field.n_bundled).with_missed(field.missed));
            }
            let mut answer = request.procedure()?.respond(&downlink.events(|n| decoded[n]), *sr).ok()?;
            let state = if *multi_ack { std::mem::take(&mut answer.states[0]) } else { Vec::new() };
            let digit = |i| if *multi_ack { state.get(i).copied().unwrap_or(Answer::Dtx) as usize } else { 0 };
            let codeword = answer.pucch.as_ref().and_then(|pucch| pucch.codeword);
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
                window: state.len(),
                answers: std::array::from_fn(digit),
                coded: codeword.is_some(),
                codeword: codeword.unwrap_or(0),
                negate_reference: codeword.is_some() && *sr && !extended_cp,
                ..Response::default()
            })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let procedure = columns::procedure(row, self.multi_ack)?;
        let mut events = columns::events(row, &procedure)?;
        columns::each(row, "results", &mut events, |cell, event| {
            let answers = cell.answers("results", 1..=2)?;
            if answers.contains(&Answer::Dtx) && (event.sps || answers.iter().any(|&answer| answer != Answer::Dtx)) {
                return Err(BadCell::new(
                    "results",
                    "D is a missed PDCCH, so it needs one and goes for both codewords",
                ));
            }
            (event.first, event.second) =
                (answers[0] == Answer::Ack, answers.get(1).map(|&answer| answer == Answer::Ack));
            Ok(())
        })?;
        let mut results = row.text("results").split_whitespace();
        events.retain(|_| results.next().is_some_and(|result| !result.to_uppercase().contains(['D', 'X'])));
        let sr = row.flag_or("sr", false)?;
        procedure.respond(&events, sr).map_err(refused)?;
        let ul_dai = columns::ul_dai(row, self.pusch)?;
        if ul_dai > 0 {
            procedure.ack_field(&events, ul_dai).map_err(refused)?;
        }
        Ok(vec![request(&procedure.setup, &events, sr).with_ul_dai(ul_dai)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let lengths =
            request.procedure().filter(|_| request.ul_dai == 0).map_or([0; 2], |procedure| procedure.lengths());
        let letter = |slot| ['D', 'N', 'A'][((result.received >> slot & 1) + (result.acked >> slot & 1)) as usize];
        let state = |window: usize| (0..lengths[window]).map(|i| letter(4 * window + i)).collect::<String>();
        let pcell_state = match Answer::from_digits(&result.answers[..result.window]) {
            Some(answers) if request.multi_ack => letters(&answers),
            _ => state(0),
        };
        let coded = result.coded;
        let reference = coded.then_some(1 - 2 * i64::from(result.negate_reference));
        cells![transmit = result.transmit, n_pucch = or_none(result.transmit.then_some(result.n_pucch))]
            .chain(result.word.cells(coded || (result.transmit && !request.sr)))
            .chain(cells![missed = result.missed, pcell_state = pcell_state, scell_state = state(1)])
            .chain_if(
                self.multi_ack,
                cells![codeword = coded.then(|| bit_string(result.codeword, N)), reference = reference],
            )
            .chain_if(
                self.pusch,
                cells![ack_bits = bit_string(result.ack_bits, result.ack_len), n_bundled = result.n_bundled],
            )
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.on_either(&Sample::random(self.multi_ack, rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let kinds = Sample::of_every_kind(self.multi_ack, if self.pusch { 12 } else { 2 }, rng);
        let kinds = kinds.iter().map(|sample| self.on_either(sample, rng)).collect();
        [kinds, altered(self, |request| &mut request.downlink, true, 3, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let any = |_| Sample::random(self.multi_ack, rng);
        let samples: Vec<Sample> = (0..if self.pusch { 80 } else { 0 }).map(any).collect();
        let granted = samples.iter().map(|sample| request_for(sample).with_ul_dai(sample.ul_dai(rng)));
        [self.sift(false, granted), altered(self, |request| &mut request.downlink, false, 6, rng)].concat()
    }

    fn benchmark(&self) -> (Request, String) {
        let sample = Sample::longest(&mut seeded(1));
        (request(&sample.procedure.setup, &sample.schedule, false), "windows/s of 9 events".into())
    }
}
