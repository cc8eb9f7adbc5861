//! `tdd_terminal`.

use super::stimulus::{Sample, altered};
use super::{columns, packet, refused};
use crate::catalog::row::flag_cell;
use crate::catalog::selection::word;
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing, seeded};
use crate::model::tdd::{Event, Response, Setup};
use crate::rtl::ports::Ports;
use crate::rtl::tdd::end::{End, Role};
use crate::spec::beat::Packet;
use crate::spec::indicator::Answer;
use crate::spec::layout::{Field, Layout};
use crate::spec::tdd::RESOURCE_BITS;
use crate::spec::word_of;

pub struct TerminalCore {
    interface: Interface,
}

impl TerminalCore {
    pub fn new() -> Self {
        let request = packet::layout([
            packet::resource_field("sr_resource", "The resource for a scheduling request; the first beat counts"),
            Field::unsigned("decoded", 2, "A bit for each of the event's codewords; a release of SPS is decoded"),
            Field::flag("sr", "A scheduling request is to be sent; the last beat counts"),
        ]);
        let result = Layout::result([
            Field::flag("transmit", "A PUCCH is sent; if not, the fields from n_pucch to bits are 0"),
            Field::flag("missed", "A DAI shows that an assignment was missed"),
            Field::unsigned("n_pucch", RESOURCE_BITS + 1, "The PUCCH resource index"),
            word::resource_field(),
            Field::unsigned("k", 2, "The number of bits: 0 for format 1, 1 for 1a, 2 for 1b"),
            word::bits_field(),
            Field::unsigned("received", 8, "Four bits for each window: HARQ-ACK(j) is not DTX. 0 with bundling"),
            Field::unsigned("acked", 8, "The same: it is ACK"),
        ]);
        let inputs = columns::all(&[Column::required("results"), Column::optional("sr_resource")]);
        let outputs = ["transmit", "n_pucch", "resource", "b0", "b1", "missed", "pcell_state", "scell_state"];
        Self { interface: packet::interface(Role::Terminal, request, result, inputs, &outputs) }
    }

    fn request(&self, setup: &Setup, events: &[Event], request: bool) -> Packet {
        packet::write(&self.interface.request, setup, events, |beat, n, last| {
            let decoded = events.get(n).map_or(0, |event| word_of([event.first, event.second == Some(true)]));
            let resource = if n == 0 { setup.sr_resource } else { 0 };
            beat.set("decoded", decoded).set("sr_resource", resource).set("sr", request && last)
        })
    }

    pub fn request_for(&self, sample: &Sample) -> Packet {
        self.request(&sample.procedure.setup, &sample.received, sample.request)
    }

    /// `None` for a bad request.
    fn respond(&self, request: &Packet) -> Option<Response> {
        let layout = &self.interface.request;
        let events = packet::events(layout, request);
        packet::procedure(layout, &request[0])?.respond(&events, layout.get(request.last()?, "sr")).ok()
    }
}

impl Design for TerminalCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Terminal))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|request| {
            let mut beat = self.interface.result.beat();
            let Some(response) = self.respond(request) else { return vec![beat.set("error", true).done()] };
            if let Some(pucch) = response.pucch {
                beat = beat.set("transmit", true).set("n_pucch", pucch.resource).set("resource", pucch.channel);
                beat = beat.set("k", pucch.bits.len()).set("bits", word_of(pucch.bits));
            }
            let slots = || (0..8).map(|slot| response.states[slot / 4].get(slot % 4).copied().unwrap_or(Answer::Dtx));
            beat = beat.set("received", word_of(slots().map(|answer| answer != Answer::Dtx)));
            vec![
                beat.set("acked", word_of(slots().map(|answer| answer == Answer::Ack)))
                    .set("missed", response.missed)
                    .done(),
            ]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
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
        let request = row.or("sr", false, |column| word::read_bit(row, column))?;
        procedure.respond(&events, request).map_err(refused)?;
        Ok(vec![self.request(&procedure.setup, &events, request)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let get = |name| self.interface.result.get::<usize>(&results[0][0], name);
        let (layout, request, sent) = (&self.interface.request, &requests[0], get("transmit") == 1);
        let selects = sent && !layout.get::<bool>(&request[request.len() - 1], "sr");
        let lengths = packet::procedure(layout, &request[0]).map_or([0; 2], |procedure| procedure.lengths());
        let letter = |slot: usize| ['D', 'N', 'A'][(get("received") >> slot & 1) + (get("acked") >> slot & 1)];
        let mut cells = vec![flag_cell(sent), if sent { get("n_pucch").to_string() } else { word::NONE.into() }];
        cells.extend(word::cells(selects.then(|| get("resource")), get("k"), get("bits") as u64));
        cells.push(flag_cell(get("missed") == 1));
        cells.extend((0..2).map(|window| (0..lengths[window]).map(|i| letter(4 * window + i)).collect::<String>()));
        cells
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request_for(&Sample::random(rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let kinds: Vec<_> = Sample::of_every_kind(2, rng).iter().map(|sample| self.request_for(sample)).collect();
        [kinds, altered(self, true, 3, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        altered(self, false, 6, rng)
    }

    fn timing(&self, request: &Packet) -> Timing {
        packet::timing(Role::Terminal, request)
    }

    fn benchmark(&self) -> (Packet, String) {
        let sample = Sample::longest(&mut seeded(1));
        (self.request(&sample.procedure.setup, &sample.schedule, false), "windows/s of 9 events".into())
    }
}
