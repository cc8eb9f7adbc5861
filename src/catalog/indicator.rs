//! `indicator_mapper`: the mapper block on the multi-ACK indicator tables.

use super::row::flag_cell;
use super::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::indicator::{message, states};
use crate::rtl::axis;
use crate::rtl::indicator::IndicatorMapper;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::bit_string;
use crate::spec::indicator::{Answer, WINDOWS, message_bits};
use crate::spec::layout::{Field, Layout};
use rand::Rng as _;

pub const MAPPER: Entry = Entry {
    name: "indicator_mapper",
    summary: "Maps the ACK, NACK or DTX of 2 to 4 TDD subframes to one message",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(IndicatorCore::new()),
};

const TIMING: Timing = Timing { interval: 1, latency: IndicatorMapper::LATENCY + axis::LATENCY };

struct IndicatorCore {
    interface: Interface,
}

impl IndicatorCore {
    fn new() -> Self {
        let interface = Interface {
            request: Layout::request([
                Field::unsigned("window", 8, "Subframes, 2 to 4"),
                Field::unsigned("state", 2, "0 ACK, 1 NACK, 2 DTX; those past the window are ignored").times(4),
            ]),
            result: Layout::result([
                Field::flag("transmit", "The state is sent; if not, k and message are 0"),
                Field::unsigned("k", 8, "Message length: 3, 5 or 6"),
                Field::unsigned("message", 6, "The message"),
            ]),
            inputs: vec![Column::required("state")],
            outputs: vec!["transmit", "message"],
            rate: "one result per clock".into(),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { interface }
    }

    fn request(&self, window: usize, digits: &[usize]) -> Packet {
        vec![self.interface.request.beat().set("window", window).set_list("state", digits).done()]
    }

    fn request_for(&self, state: &[Answer]) -> Packet {
        self.request(state.len(), &state.iter().map(|&answer| answer as usize).collect::<Vec<_>>())
    }

    /// `None` for a bad request.
    fn state(&self, beat: &Beat) -> Option<Vec<Answer>> {
        let window = Some(self.interface.request.get(beat, "window")).filter(|window| WINDOWS.contains(window))?;
        let digits = self.interface.request.list::<usize>(beat, "state");
        digits[..window].iter().map(|&digit| Answer::ALL.get(digit).copied()).collect()
    }

    /// Every value of the `state` field, with each of the windows.
    fn every_state(&self, windows: impl Iterator<Item = usize>) -> impl Iterator<Item = Packet> {
        windows.flat_map(move |window| (0..256).map(move |n| self.request(window, &[0, 2, 4, 6].map(|at| n >> at & 3))))
    }
}

impl Design for IndicatorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(IndicatorMapper::new())
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let beat = self.interface.result.beat();
            let beat = match self.state(&packet[0]).map(|state| (state.len(), message(&state))) {
                None => beat.set("error", true),
                Some((_, None)) => beat,
                Some((window, Some(bits))) => {
                    beat.set("transmit", true).set("k", message_bits(window)).set("message", bits)
                }
            };
            vec![beat.done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        Ok(vec![self.request_for(&row.answers("state", WINDOWS)?)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        vec![flag_cell(result.get(beat, "transmit")), bit_string(result.get(beat, "message"), result.get(beat, "k"))]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let all: Vec<_> = states(rng.random_range(WINDOWS)).collect();
        self.request_for(&all[rng.random_range(0..all.len())])
    }

    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        self.every_state(WINDOWS).filter(|request| self.state(&request[0]).is_some()).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let windows = (0..256).map(|window| self.request(window, &[]));
        self.every_state(WINDOWS).chain(windows).filter(|request| self.state(&request[0]).is_none()).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request_for(&[Answer::Nack; 4]), "states/s".into())
    }
}
