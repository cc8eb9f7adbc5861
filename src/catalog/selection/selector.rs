//! `channel_selector`.

use super::{Tables, word};
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing};
use crate::model::selection::{pusch_bits, select};
use crate::rtl::ports::Ports;
use crate::rtl::selection::roms::Pages;
use crate::rtl::selection::selector::Selector;
use crate::spec::beat::{Beat, Packet};
use crate::spec::bit_string;
use crate::spec::indicator::Answer;
use crate::spec::layout::{Field, Layout};
use crate::spec::selection::{MAX_ANSWERS, Selection, states};
use rand::Rng as _;

pub struct SelectorCore {
    tables: Tables,
    interface: Interface,
}

impl SelectorCore {
    pub fn new(tables: Tables) -> Self {
        let about = "0 ACK, 1 NACK, 2 DTX, the SCell's straight after the PCell's; those past the table's are ignored";
        let request = Layout::request([tables.field(), Field::unsigned("state", 2, about).times(MAX_ANSWERS)]);
        let result = Layout::result([
            Field::flag("transmit", "The state is sent; if not, resource, k and bits are 0"),
            word::resource_field(),
            word::k_field(),
            word::bits_field(),
            Field::unsigned("pusch_bits", 4, "o(0) to o(3) for two cells with M = 3 or 4; otherwise 0"),
        ]);
        let (inputs, outputs) =
            (vec![tables.column(), Column::required("state")], ["resource", "b0", "b1", "pusch_bits"]);
        Self { tables, interface: word::interface(request, result, inputs, &outputs, Selector::LATENCY) }
    }

    /// `spare` fills the digits past the state.
    fn request(&self, table: usize, state: &[Answer], spare: usize) -> Packet {
        let digits: Vec<_> = (0..MAX_ANSWERS).map(|i| state.get(i).map_or(spare, |&answer| answer as usize)).collect();
        vec![self.interface.request.beat().set("table", table).set_list("state", &digits).done()]
    }

    /// `None` for a bad request.
    fn read(&self, beat: &Beat) -> Option<(&Selection, Vec<Answer>)> {
        let table = self.tables.0.get(self.interface.request.get::<usize>(beat, "table"))?;
        let digits = self.interface.request.list::<usize>(beat, "state");
        Some((
            table,
            digits[..table.answers].iter().map(|&digit| Answer::ALL.get(digit).copied()).collect::<Option<_>>()?,
        ))
    }
}

impl Design for SelectorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Selector::new(&Pages::new(&self.tables.0)))
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let beat = self.interface.result.beat();
            let Some((table, state)) = self.read(&packet[0]) else { return vec![beat.set("error", true).done()] };
            let choice = select(table, &state);
            let beat = word::put_sized(beat, choice).set("transmit", choice.is_some());
            vec![beat.set("pusch_bits", pusch_bits(table, &state).unwrap_or(0)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        Ok(vec![self.request(number, &row.answers("state", table.answers..=table.answers)?, 0)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (layout, beat) = (&self.interface.result, &results[0][0]);
        let has_pusch_bits = self.read(&requests[0][0]).is_some_and(|(table, _)| table.window.is_some());
        let pusch = bit_string(layout.get(beat, "pusch_bits"), if has_pusch_bits { 4 } else { 0 });
        [word::cells_of(layout, beat), vec![pusch]].concat()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let (number, table) = self.tables.random(rng);
        let state: Vec<_> = (0..table.answers).map(|_| Answer::ALL[rng.random_range(0..4) % 3]).collect();
        self.request(number, &state, 0)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let all =
            self.tables.0.iter().enumerate().flat_map(|(n, table)| states(table.answers).map(move |state| (n, state)));
        all.map(|(number, state)| self.request(number, &state, rng.random_range(0..4))).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let cut_short = self.tables.0.iter().enumerate().flat_map(|(number, table)| {
            (0..table.answers).map(move |length| self.request(number, &[Answer::Ack; MAX_ANSWERS][..length], 3))
        });
        cut_short.chain(self.tables.unknown().map(|number| self.request(number, &[], 0))).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(Selector::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(0, &[], 0), "states/s".into())
    }
}
