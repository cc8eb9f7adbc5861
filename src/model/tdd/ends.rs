//! What the terminal sends, and what the base station makes of it.

use super::{Event, Procedure, Refusal, Scheme};
use crate::model::selection::{resolve, select};
use crate::spec::indicator::Answer;
use crate::spec::selection::{Choice, Selection, by_blocks, release_8};
use crate::spec::tdd::{Mode, count_bits};

/// One PUCCH of format 1, 1a or 1b.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pucch {
    pub resource: usize,
    /// The j of n_PUCCH,j; 0 for a scheduling request.
    pub channel: usize,
    pub bits: Vec<bool>,
}

impl Pucch {
    /// A bit that is not sent reads as 0.
    pub fn two_bits(&self) -> [bool; 2] {
        [0, 1].map(|i| self.bits.get(i) == Some(&true))
    }
}

pub struct Response {
    /// `None` is silence.
    pub pucch: Option<Pucch>,
    pub missed: bool,
    pub states: [Vec<Answer>; 2],
}

/// What the base station detected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Heard {
    Nothing,
    Channel(usize, [bool; 2]),
    /// On the resource for scheduling requests.
    Request([bool; 2]),
}

pub struct Listening {
    pub resources: [Option<usize>; 4],
    /// The bits to expect there.
    pub bits: usize,
}

fn codewords(events: &[Event]) -> usize {
    events.iter().map(|event| 1 + usize::from(event.second.is_some())).max().unwrap_or(0)
}

impl Procedure {
    fn multiplexing(&self) -> &'static Selection {
        &(if self.setup.mode == Mode::Release8 { release_8() } else { by_blocks() })[self.lengths()[0] - 2]
    }

    /// The terminal's answer to the events that it received, with or without a scheduling request.
    pub fn respond(&self, events: &[Event], request: bool) -> Result<Response, Refusal> {
        let bundle = self.bundle(events)?;
        let on = |channel: usize, bits| {
            let resource = bundle.resources[channel].expect("the terminal chooses only a resource that it knows");
            Pucch { resource, channel, bits }
        };
        let chosen = |choice: Choice| on(choice.resource, vec![choice.b0, choice.b1 == Some(true)]);
        let pucch = match self.scheme {
            _ if request => {
                let acks = events.iter().filter(|event| event.all_decoded() && !bundle.missed).count();
                let bits = if events.is_empty() { Vec::new() } else { count_bits(acks).to_vec() };
                Some(Pucch { resource: self.setup.sr_resource, channel: 0, bits })
            }
            Scheme::Bundled if bundle.missed || events.is_empty() => None,
            Scheme::Bundled => {
                let bits = [events.iter().all(|e| e.first), events.iter().all(|e| e.second != Some(false))];
                Some(on(0, bits[..codewords(events)].to_vec()))
            }
            Scheme::Multiplexed => select(self.multiplexing(), &bundle.states[0]).map(chosen),
            Scheme::TwoCells(fit) => fit.select([&bundle.states[0], &bundle.states[1]]).map(chosen),
        };
        Ok(Response { pucch, missed: bundle.missed, states: bundle.states })
    }

    /// Where the base station listens after sending a schedule.
    pub fn listen(&self, schedule: &[Event]) -> Result<Listening, Refusal> {
        let bundle = self.bundle(schedule)?;
        if bundle.missed {
            return Err(("dai", "the last DAI of a window is not the count of its assignments".into()));
        }
        let bits = if matches!(self.scheme, Scheme::Bundled) || schedule.is_empty() { codewords(schedule) } else { 2 };
        Ok(Listening { resources: bundle.resources, bits })
    }

    /// For each event of the schedule, whether each of its two codewords must be sent again.
    pub fn resend(&self, schedule: &[Event], heard: Heard) -> Result<Vec<[bool; 2]>, Refusal> {
        let bundle = self.bundle(schedule)?;
        let sent = bundle.states.map(|state| state.iter().map(|&answer| answer != Answer::Dtx).collect::<Vec<_>>());
        let by_slot = |acked: [Vec<bool>; 2]| -> Vec<[bool; 2]> {
            bundle.slots.iter().map(|(window, slot)| [slot.start, slot.end - 1].map(|i| acked[*window][i])).collect()
        };
        let acked = match (heard, self.scheme) {
            (Heard::Request(bits), _) => vec![[bits == count_bits(schedule.len()); 2]; schedule.len()],
            (Heard::Channel(0, bits), Scheme::Bundled) => vec![bits; schedule.len()],
            (Heard::Nothing, _) | (_, Scheme::Bundled) => vec![[false; 2]; schedule.len()],
            (Heard::Channel(resource, [b0, b1]), scheme) => {
                let choice = Some(Choice { resource, b0, b1: Some(b1) });
                by_slot(match scheme {
                    Scheme::TwoCells(fit) => fit.acked(choice, [&sent[0], &sent[1]]),
                    _ => [resolve(self.multiplexing(), choice, &sent[0]), Vec::new()],
                })
            }
        };
        Ok(schedule.iter().zip(acked).map(|(event, acked)| [!acked[0], event.second.is_some() && !acked[1]]).collect())
    }
}
