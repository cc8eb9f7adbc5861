//! `tdd_station`.

use super::stimulus::{Sample, altered};
use super::{columns, packet, refused};
use crate::catalog::row::list_cell;
use crate::catalog::selection::word;
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing, seeded};
use crate::model::tdd::{Event, Heard, Setup};
use crate::rtl::ports::Ports;
use crate::rtl::tdd::end::{End, Role};
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Field, Layout};
use crate::spec::selection::RESOURCES;
use crate::spec::tdd::{RESOURCE_BITS, SUBFRAMES};
use crate::spec::word_of;
use rand::Rng as _;

const RESEND: [&str; 2] = ["pcell_resend", "scell_resend"];

pub struct StationCore {
    interface: Interface,
}

impl StationCore {
    pub fn new() -> Self {
        let request = packet::layout([
            Field::flag("dtx", "Nothing was heard, or not yet. From here on, the last beat counts"),
            Field::flag("sr", "The bits were heard on the resource for scheduling requests"),
            Field::unsigned("heard_resource", 2, "If not, the candidate that they were heard on"),
            Field::unsigned("heard_bits", 2, "b(0) in bit 0, b(1) in bit 1"),
        ]);
        let result = Layout::result([
            Field::unsigned("listen", RESOURCES, "A bit for each candidate that the terminal may use"),
            Field::unsigned("candidates", RESOURCE_BITS + 1, "Their PUCCH resource indices, or 0").times(RESOURCES),
            Field::unsigned("k", 2, "The number of bits to expect on them"),
            Field::unsigned(RESEND[0], SUBFRAMES, "For each codeword, a bit for each subframe number: send it again")
                .times(2),
            Field::unsigned(RESEND[1], SUBFRAMES, "The same for the SCell").times(2),
        ]);
        let inputs = columns::all(&["codewords", "resource", "b0", "b1"].map(Column::optional));
        let outputs = ["candidates", "k", "acked", RESEND[0], RESEND[1]];
        Self { interface: packet::interface(Role::Station, request, result, inputs, &outputs) }
    }

    fn request(&self, setup: &Setup, schedule: &[Event], heard: Heard) -> Packet {
        packet::write(&self.interface.request, setup, schedule, |beat, _, last| match heard {
            Heard::Channel(j, bits) if last => beat.set("heard_resource", j).set("heard_bits", word_of(bits)),
            Heard::Request(bits) if last => beat.set("sr", true).set("heard_bits", word_of(bits)),
            _ => beat.set("dtx", true),
        })
    }

    /// Mostly what the terminal sent.
    pub fn request_for(&self, sample: &Sample, rng: &mut Rng) -> Packet {
        let Sample { procedure, schedule, received, request } = sample;
        let heard = match procedure.respond(received, *request).expect("the sample is good").pucch {
            _ if rng.random_ratio(1, 8) => Heard::Channel(rng.random_range(0..RESOURCES), rng.random()),
            None => Heard::Nothing,
            Some(pucch) if *request => Heard::Request(pucch.two_bits()),
            Some(pucch) => Heard::Channel(pucch.channel, pucch.two_bits()),
        };
        self.request(&procedure.setup, schedule, heard)
    }

    fn heard(&self, beat: &Beat) -> Heard {
        let get = |name| self.interface.request.get::<usize>(beat, name);
        let bits = [0, 1].map(|i| get("heard_bits") >> i & 1 == 1);
        match (get("dtx"), get("sr")) {
            (1, _) => Heard::Nothing,
            (_, 1) => Heard::Request(bits),
            _ => Heard::Channel(get("heard_resource"), bits),
        }
    }

    /// `None` for a bad request.
    fn result(&self, request: &Packet) -> Option<Beat> {
        let procedure = packet::procedure(&self.interface.request, &request[0])?;
        let schedule = packet::events(&self.interface.request, request);
        let listening = procedure.listen(&schedule).ok()?;
        let mut flags = [[0u64; 2]; 2];
        for (event, again) in schedule.iter().zip(procedure.resend(&schedule, self.heard(request.last()?)).ok()?) {
            (0..2).for_each(|c| flags[event.cell][c] |= u64::from(again[c]) << event.subframe);
        }
        let beat = self.interface.result.beat().set("listen", word_of(listening.resources.map(|n| n.is_some())));
        let beat = beat.set_list("candidates", &listening.resources.map(|n| n.unwrap_or(0))).set("k", listening.bits);
        Some(beat.set_list(RESEND[0], &flags[0]).set_list(RESEND[1], &flags[1]).done())
    }

    /// With no bits nothing was heard, or a scheduling request alone, and neither acknowledges anything.
    fn read_heard(row: &Row<'_>, expected: usize) -> Result<Heard, BadCell> {
        if row.or("sr", false, |column| word::read_bit(row, column))? {
            let alone = word::is_none(row, "b0") && word::is_none(row, "b1");
            return Ok(if alone {
                Heard::Nothing
            } else {
                Heard::Request([word::read_bit(row, "b0")?, word::read_bit(row, "b1")?])
            });
        }
        let choice = word::read(row, expected == 2 || !word::is_none(row, "b1"))?;
        Ok(choice
            .map_or(Heard::Nothing, |choice| Heard::Channel(choice.resource, [choice.b0, choice.b1 == Some(true)])))
    }
}

impl Design for StationCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(End::new(Role::Station))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|request| vec![self.result(request).unwrap_or(self.interface.result.beat().set("error", true).done())])
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let procedure = columns::procedure(row)?;
        let mut schedule = columns::events(row, &procedure)?;
        if !row.text("codewords").is_empty() {
            columns::each(row, "codewords", &mut schedule, |cell, event| {
                cell.number("codewords", 1..=2).map(|count| event.second = (count == 2).then_some(true))
            })?;
        }
        let heard = Self::read_heard(row, procedure.listen(&schedule).map_err(refused)?.bits)?;
        Ok(vec![self.request(&procedure.setup, &schedule, heard)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (layout, beat) = (&self.interface.result, &results[0][0]);
        let candidate = |(j, n): (usize, u64)| {
            if layout.get::<u64>(beat, "listen") >> j & 1 == 1 { n.to_string() } else { word::NONE.into() }
        };
        let schedule = packet::events(&self.interface.request, &requests[0]);
        let acked = |event: &Event| {
            let flags = layout.list::<u64>(beat, RESEND[event.cell]).into_iter();
            word::acked_cell(
                flags.take(1 + usize::from(event.second.is_some())).map(|flags| flags >> event.subframe & 1 == 0),
            )
        };
        let again =
            |cell| list_cell(schedule.iter().filter(|e| e.cell == cell && acked(e).contains('N')).map(|e| e.subframe));
        let candidates = list_cell(layout.list(beat, "candidates").into_iter().enumerate().map(candidate));
        vec![
            candidates,
            layout.get::<u64>(beat, "k").to_string(),
            list_cell(schedule.iter().map(acked)),
            again(0),
            again(1),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request_for(&Sample::random(rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let kinds: Vec<_> = Sample::of_every_kind(1, rng).iter().map(|sample| self.request_for(sample, rng)).collect();
        [kinds, altered(self, true, 1, rng)].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        altered(self, false, 2, rng)
    }

    fn timing(&self, request: &Packet) -> Timing {
        packet::timing(Role::Station, request)
    }

    fn benchmark(&self) -> (Packet, String) {
        let sample = Sample::longest(&mut seeded(1));
        (self.request(&sample.procedure.setup, &sample.schedule, Heard::Nothing), "windows/s of 9 events".into())
    }
}
