//! The contents of the scheme's mappers.

use crate::spec::schemes::cqi_ack::{BlindNack, ENDINGS, Escape, Format, STATES, Schedule, State, letter_values};
use crate::spec::table::Table;
use crate::spec::word::{Fields, word};
use crate::spec::word_of;

word! {
    /// What the terminal wants to say, and in which format.
    pub struct Report {
        pub ack_design: usize = 0..2,
        /// The answer for each codeword.
        pub first: usize = 2..4,
        pub second: usize = 4..6,
        pub blind_nack: usize = 6..8,
    }
}

word! {
    /// How its message ends.
    pub struct Ending {
        pub bits: usize = 0..3,
        /// It is the fifth state, which takes the escape.
        pub fifth: bool = 3..4,
    }
}

word! {
    /// A request to the detector.
    pub struct RequestKey {
        pub ack_design: usize = 0..2,
        pub schedule: usize = 2..5,
        pub escape: usize = 5..7,
        pub blind_nack: usize = 7..9,
    }
}

word! {
    /// What a request has searched.
    pub struct Searched {
        /// A flag for each.
        pub groups: usize = 0..5,
        /// The escape in force.
        pub escape: usize = 5..7,
        /// The one group that may use the escape's mark; 7 for none.
        pub marked_group: usize = 7..10,
        /// The search starts with the missed hypothesis.
        pub missed_first: bool = 10..11,
    }
}

word! {
    /// The winner of a search.
    pub struct Winner {
        pub ack_design: usize = 0..2,
        pub schedule: usize = 2..5,
        /// An escape is in force.
        pub escapes: bool = 5..6,
        /// The CQI is the escape's mark.
        pub marked: bool = 6..7,
        pub group: usize = 7..10,
    }
}

word! {
    /// What it means.
    pub struct Meaning {
        /// The answer for each codeword.
        pub first: usize = 0..2,
        pub second: usize = 2..4,
        /// A flag for each codeword.
        pub scheduled: usize = 4..6,
    }
}

pub fn endings() -> Table {
    let rows = Format::all().filter(|format| format.escape == Escape::Off).flat_map(|format| {
        STATES.into_iter().filter_map(move |state| {
            let (design, sent) = (format.design, format.sent_state(state)?);
            let [first, second] = letter_values(state).map(|value| value as usize);
            let report = Report { ack_design: design as usize, first, second, blind_nack: format.blind_nack as usize };
            let bits = ENDINGS[design.group(sent)] as usize;
            Some((report, Ending { bits, fifth: design.fifth_state() == Some(sent) }))
        })
    });
    Table::of(rows)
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

    fn key(self) -> RequestKey {
        let Format { design, escape, blind_nack } = self.format;
        let (ack_design, schedule) = (design as usize, self.schedule as usize);
        RequestKey { ack_design, schedule, escape: escape as usize, blind_nack: blind_nack as usize }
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

pub fn searches() -> Table {
    let searched = |request: Request| Searched {
        groups: request.groups() as usize,
        escape: request.format.escape() as usize,
        marked_group: request.escaping().map_or(7, |state| request.format.design.group(state)),
        missed_first: request.allows("DD"),
    };
    Table::of(Request::all().map(|request| (request.key(), searched(request))))
}

/// The words searched for each key of a request.
pub fn hypotheses(cqi_bits: usize) -> Vec<usize> {
    let mut counts = vec![0; 1 << RequestKey::BITS];
    for request in Request::all() {
        let (groups, marks) =
            (request.groups().count_ones() as usize, [0, 1, 1 << (cqi_bits - 3)][request.format.escape() as usize]);
        let unmarked = groups - usize::from(request.escaping().is_some());
        counts[request.key().pack() as usize] = (groups << cqi_bits) - unmarked * marks;
    }
    counts
}

pub fn meanings() -> Table {
    let mut rows = Vec::new();
    let distinct = |format: Format| format.blind_nack == BlindNack::Any && format.escape() == format.escape;
    for request in Request::all().filter(|request| distinct(request.format) && request.format.escape != Escape::Delta) {
        for (group, states) in (0..).zip(request.format.design.groups()) {
            for marked in [false, true] {
                let fits = |state: &&State| request.allows(state) && marked == (request.escaping() == Some(state));
                let RequestKey { ack_design, schedule, escape, .. } = request.key();
                let winner = Winner { ack_design, schedule, escapes: escape != 0, marked, group };
                let meaning = |state: &State| {
                    let [first, second] = letter_values(state).map(|value| value as usize);
                    Meaning { first, second, scheduled: word_of(request.schedule.codewords()) as usize }
                };
                rows.extend(states.iter().find(fits).map(|state| (winner, meaning(state))));
            }
        }
    }
    Table::of(rows)
}

/// For each [`Winner`], a bit for each codeword that it acknowledges.
pub fn acks() -> Table {
    let acks = |meaning: Meaning| word_of([meaning.first == 0, meaning.second == 0]);
    Table::new(Winner::BITS, 2, meanings().entries().iter().map(|(&key, &value)| (key, acks(Meaning::unpack(value)))))
}
