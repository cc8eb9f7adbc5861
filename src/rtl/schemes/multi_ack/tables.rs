//! How the detector lays its messages on the bank, and the contents of its mappers.
//!
//! A message's first three bits are its lane and the others its pass. The window of two has other columns than the
//! lanes', so it keeps to lane 0 and has a pass per message.
//!
//! A schedule goes by its reach: the bit per subframe, or for the long window the number of subframes.

use crate::rtl::correlator::plan::Plan;
use crate::spec::schemes::indicator::{Answer, messages};
use crate::spec::schemes::multi_ack::{LONG_WINDOW, WINDOWS, code, columns, count_message};
use crate::spec::table::Table;
use crate::spec::word::{Fields, word};
use crate::spec::{ones, word_of};
use std::collections::BTreeMap;

const LANES: usize = 8;
/// The passes of a search; a coded scheduling request doubles them.
pub const SEARCH_PASSES: u64 = 8;

word! {
    /// One pass of a search.
    pub struct Pass {
        pub slot: usize = 0..2,
        pub reach: usize = 2..6,
        pub pass: usize = 6..9,
    }
}

word! {
    /// A kind of search.
    pub struct Kind {
        pub slot: usize = 0..2,
        pub reach: usize = 2..6,
        /// A scheduling request is coded into the word.
        pub coded: bool = 6..7,
    }
}

word! {
    /// A message of a window.
    pub struct Message {
        pub slot: usize = 0..2,
        pub lane: usize = 2..5,
        pub pass: usize = 5..8,
    }
}

word! {
    /// Half the lanes of a pass, and those of them that tie for its best.
    pub struct Tie {
        pub slot: usize = 0..2,
        pub pass: usize = 2..5,
        pub lanes: usize = 5..5 + LANES / 2,
    }
}

/// What a message means.
#[derive(Clone, Copy)]
struct Meaning {
    /// A bit per subframe; all set for the long window, where the schedule stands in.
    answered: usize,
    /// A bit per subframe; for the long window, per scheduled subframe.
    acks: u64,
}

/// For sums of `bits` bits.
pub fn plan(bits: usize) -> Plan {
    Plan::with_folding(&code(columns(4)), LANES, bits, false)
}

fn entries() -> Vec<(Message, Meaning)> {
    let mut entries = Vec::new();
    for (slot, window) in WINDOWS.into_iter().enumerate() {
        let place = |message: u64| Message { slot, lane: message as usize % LANES, pass: message as usize / LANES };
        if window == LONG_WINDOW {
            let count = |acks| (place(count_message(acks)), Meaning { answered: 15, acks: ones(acks) });
            entries.extend((0..=window).map(count));
            continue;
        }
        entries.extend(messages(window).map(|(state, message)| {
            let meaning = Meaning {
                answered: word_of(state.iter().map(|&answer| answer != Answer::Dtx)) as usize,
                acks: word_of(state.iter().map(|&answer| answer == Answer::Ack)),
            };
            (place(if window == 2 { message * LANES as u64 } else { message }), meaning)
        }));
    }
    entries
}

/// Each message, with the reach of each schedule that allows it.
fn allowed() -> impl Iterator<Item = (Message, usize)> {
    entries().into_iter().flat_map(|(message, meaning)| {
        let allows = move |reach: &usize| match WINDOWS[message.slot] {
            LONG_WINDOW => (meaning.acks.count_ones() as usize..=LONG_WINDOW).contains(reach),
            _ => meaning.answered & !reach == 0,
        };
        (1..16).filter(allows).map(move |reach| (message, reach))
    })
}

pub fn lanes() -> Table {
    let mut rows = BTreeMap::new();
    for (Message { slot, lane, pass }, reach) in allowed() {
        *rows.entry(Pass { slot, reach, pass }.pack()).or_insert(0) |= 1 << lane;
    }
    Table::new(Pass::BITS, LANES, rows)
}

/// The words searched for each [`Kind`].
pub fn hypotheses() -> Vec<usize> {
    let mut counts = vec![0; 1 << Kind::BITS];
    for (Message { slot, .. }, reach) in allowed() {
        for coded in [false, true] {
            counts[Kind { slot, reach, coded }.pack() as usize] += 1 + usize::from(coded);
        }
    }
    counts
}

/// For each [`Message`], a bit per subframe of a short window that it answers.
pub fn answered() -> Table {
    Table::new(Message::BITS, 4, entries().into_iter().map(|(message, it)| (message.pack(), it.answered as u64)))
}

/// For each [`Tie`] in the lower or upper half of the lanes, what all of its messages acknowledge.
pub fn common_acks(half: usize) -> Table {
    let entries = entries();
    let common = |Tie { slot, pass, lanes }: Tie| {
        let ties =
            |it: &Message| (it.slot, it.pass) == (slot, pass) && (lanes << (half * LANES / 2)) >> it.lane & 1 == 1;
        entries.iter().filter(|(message, _)| ties(message)).fold(ones(LONG_WINDOW), |acks, (_, it)| acks & it.acks)
    };
    Table::new(Tie::BITS, LONG_WINDOW, (0..1 << Tie::BITS).map(|key| (key, common(Tie::unpack(key)))))
}
