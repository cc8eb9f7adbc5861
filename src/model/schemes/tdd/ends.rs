//! What the terminal sends, and what the base station makes of it.

use super::{Event, Procedure, Refusal, Scheme};
use crate::model::schemes::multi_ack;
use crate::model::schemes::selection::{resolve, select};
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{code, columns};
use crate::spec::schemes::selection::{Choice, Selection, by_blocks, release_8};
use crate::spec::schemes::tdd::{Mode, count_bits};

/// One PUCCH.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pucch {
    pub resource: usize,
    /// The j of n_PUCCH,j; 0 for a scheduling request.
    pub channel: usize,
    /// Those of format 1, 1a or 1b.
    pub bits: Vec<bool>,
    /// Multi-ACK's word for format 2.
    pub codeword: Option<u64>,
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
    /// A multi-ACK word, as a bit for each answer that is an ACK.
    Acks(u64),
}

pub struct Listening {
    pub resources: [Option<usize>; 4],
    /// The bits to expect there.
    pub bits: usize,
    /// For multi-ACK: a flag for each answer that was scheduled.
    pub scheduled: Vec<bool>,
}

fn codewords(events: &[Event]) -> usize {
    events.iter().map(|event| 1 + usize::from(event.second.is_some())).max().unwrap_or(0)
}

impl Procedure {
    fn multiplexing(&self) -> &'static Selection {
        &(if self.setup.mode == Mode::Release8 { release_8() } else { by_blocks() })[self.lengths()[0] - 2]
    }

    /// `None` is silence.
    fn multi_ack_word(&self, state: &[Answer], request: bool) -> Option<u64> {
        multi_ack::encode(&code(columns(state.len())), state, request && self.setup.extended_cp)
    }

    /// The terminal's answer to the events that it received, with or without a scheduling request.
    pub fn respond(&self, events: &[Event], request: bool) -> Result<Response, Refusal> {
        let bundle = self.bundle(events)?;
        let on = |channel: usize, bits| {
            let resource = bundle.resources[channel].expect("the terminal chooses only a resource that it knows");
            Pucch { resource, channel, bits, codeword: None }
        };
        let chosen = |choice: Choice| on(choice.resource, vec![choice.b0, choice.b1 == Some(true)]);
        let requesting = |bits| Pucch { resource: self.setup.sr_resource, channel: 0, bits, codeword: None };
        let pucch = match self.scheme {
            Scheme::MultiAck => match self.multi_ack_word(&bundle.states[0], request) {
                None => request.then(|| requesting(Vec::new())),
                codeword => Some(Pucch { codeword, ..on(0, Vec::new()) }),
            },
            _ if request => {
                let acks = events.iter().filter(|event| event.all_decoded() && !bundle.missed).count();
                let bits = if events.is_empty() { Vec::new() } else { count_bits(acks).to_vec() };
                Some(requesting(bits))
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
        let (mut scheduled, state) = (Vec::new(), &bundle.states[0]);
        let bits = match self.scheme {
            Scheme::MultiAck if !schedule.is_empty() && self.multi_ack_word(state, false).is_none() => {
                let cause = "multi-ACK has no word for three subframes of four with a gap between them";
                return Err(("subframes", cause.into()));
            }
            Scheme::MultiAck => {
                scheduled.extend(state.iter().map(|&answer| answer != Answer::Dtx));
                0
            }
            Scheme::Bundled => codewords(schedule),
            _ => 2 * usize::from(!schedule.is_empty()),
        };
        Ok(Listening { resources: bundle.resources, bits, scheduled })
    }

    /// For each event of the schedule, whether each of its two codewords must be sent again.
    pub fn resend(&self, schedule: &[Event], heard: Heard) -> Result<Vec<[bool; 2]>, Refusal> {
        let bundle = self.bundle(schedule)?;
        let sent = bundle.states.map(|state| state.iter().map(|&answer| answer != Answer::Dtx).collect::<Vec<_>>());
        let by_slot = |acked: [Vec<bool>; 2]| -> Vec<[bool; 2]> {
            bundle.slots.iter().map(|(window, slot)| [slot.start, slot.end - 1].map(|i| acked[*window][i])).collect()
        };
        let acked = match (heard, self.scheme) {
            (Heard::Acks(acks), Scheme::MultiAck) => {
                let acks: Vec<bool> = (0..sent[0].len()).map(|i| acks >> i & 1 == 1).collect();
                // An ACK for what was never sent shows that the word is wrong.
                let possible = acks.iter().zip(&sent[0]).all(|(&ack, &sent)| sent || !ack);
                by_slot([acks.into_iter().map(|ack| ack && possible).collect(), Vec::new()])
            }
            (Heard::Acks(_), _) | (_, Scheme::MultiAck) => vec![[false; 2]; schedule.len()],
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
