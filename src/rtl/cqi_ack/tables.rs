//! The contents of the scheme's mappers. Bits are listed lowest first.

use crate::spec::cqi_ack::{BlindNack, CQI_BITS, ENDINGS, Escape, Format, STATES, Schedule, State, letter_values};
use crate::spec::table::Table;
use crate::spec::word_of;

const REQUEST_BITS: usize = 9;

fn state_bits(state: State) -> u64 {
    let [first, second] = letter_values(state);
    first | second << 2
}

/// Design (2), state (4) and blind NACK (2) to the message's ending (3) and a flag for the fifth state.
pub fn endings() -> Table {
    let rows = Format::all().filter(|format| format.escape == Escape::Off).flat_map(|format| {
        STATES.into_iter().filter_map(move |state| {
            let (design, sent) = (format.design, format.sent_state(state)?);
            let key = design as u64 | state_bits(state) << 2 | (format.blind_nack as u64) << 6;
            Some((key, ENDINGS[design.group(sent)] | u64::from(design.fifth_state() == Some(sent)) << 3))
        })
    });
    Table::new(8, 4, rows)
}

/// One good request to the detector.
#[derive(Clone, Copy)]
struct Request {
    format: Format,
    schedule: Schedule,
}

impl Request {
    fn all() -> impl Iterator<Item = Self> {
        Format::all().flat_map(|format| Schedule::ALL.iter().map(move |&schedule| Self { format, schedule }))
    }

    /// Design (2), schedule (3), escape (2) and blind NACK (2).
    fn key(self) -> u64 {
        let Format { design, escape, blind_nack } = self.format;
        design as u64 | (self.schedule as u64) << 2 | (escape as u64) << 5 | (blind_nack as u64) << 7
    }

    fn allows(self, state: State) -> bool {
        self.schedule.states(self.format.blind_nack).contains(&state)
    }

    fn groups(self) -> u64 {
        word_of(self.format.design.groups().map(|states| states.iter().any(|state| self.allows(state))))
    }

    /// The fifth state, if it can come by the escape.
    fn escaping(self) -> Option<State> {
        self.format.design.fifth_state().filter(|state| self.format.escape() != Escape::Off && self.allows(state))
    }
}

/// A request's key to its groups (5), the escape in force (2), the one group that may use the escape's mark
/// (3; 7 for none) and a flag for a search that starts with the missed hypothesis.
pub fn searches() -> Table {
    let row = |request: Request| {
        let marked = request.escaping().map_or(7, |state| request.format.design.group(state)) as u64;
        let escape = request.format.escape() as u64;
        (request.key(), request.groups() | escape << 5 | marked << 7 | u64::from(request.allows("DD")) << 10)
    };
    Table::new(REQUEST_BITS, 11, Request::all().map(row))
}

/// The words searched for each key of a request.
pub fn hypotheses() -> Vec<usize> {
    let mut counts = vec![0; 1 << REQUEST_BITS];
    for request in Request::all() {
        let (groups, marks) = (request.groups().count_ones() as usize, [0, 1, 32][request.format.escape() as usize]);
        let unmarked = groups - usize::from(request.escaping().is_some());
        counts[request.key() as usize] = (groups << CQI_BITS) - unmarked * marks;
    }
    counts
}

/// Design (2), schedule (3), flags for an escape in force and for its mark, and the winner's group (3)
/// to the state (4) and the codewords scheduled (2).
pub fn meanings() -> Table {
    let mut rows = Vec::new();
    let distinct = |format: Format| format.blind_nack == BlindNack::Any && format.escape() == format.escape;
    for request in Request::all().filter(|request| distinct(request.format) && request.format.escape != Escape::Delta) {
        for (group, states) in (0..).zip(request.format.design.groups()) {
            for marked in [false, true] {
                let fits = |state: &&State| request.allows(state) && marked == (request.escaping() == Some(state));
                let key = request.key() | u64::from(marked) << 6 | group << 7;
                let value = |state: &State| state_bits(state) | word_of(request.schedule.codewords()) << 4;
                rows.extend(states.iter().find(fits).map(|state| (key, value(state))));
            }
        }
    }
    Table::new(10, 6, rows)
}
