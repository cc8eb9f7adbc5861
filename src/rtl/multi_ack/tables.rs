//! How the detector lays its messages on the bank, and the contents of its mappers. Bits are listed lowest first.
//!
//! A message's first three bits are its lane and the others its pass. The window of two has other columns than the
//! lanes', so it keeps to lane 0 and has a pass per message.
//!
//! A schedule goes by its reach: the bit per subframe, or for the long window the number of subframes.

use crate::rtl::correlator::plan::Plan;
use crate::spec::indicator::{Answer, messages};
use crate::spec::multi_ack::{LONG_WINDOW, WINDOWS, code, columns, count_message};
use crate::spec::table::Table;
use crate::spec::{ones, word_of};
use std::collections::BTreeMap;

const LANES: usize = 8;
/// The passes of a search; a coded scheduling request doubles them.
pub const SEARCH_PASSES: u64 = 8;

/// For sums of `bits` bits.
pub fn plan(bits: usize) -> Plan {
    Plan::with_folding(&code(columns(4)), LANES, bits, false)
}

/// One message of one window.
struct Entry {
    slot: u64,
    /// The lane (3) and the pass (3).
    place: u64,
    /// A bit per subframe; 0 for the long window, where the schedule stands in.
    answered: u64,
    /// A bit per answered subframe.
    acks: u64,
}

impl Entry {
    fn all() -> Vec<Self> {
        let mut entries = Vec::new();
        for (slot, window) in (0..).zip(WINDOWS) {
            if window == LONG_WINDOW {
                let count = |acks| Self { slot, place: count_message(acks), answered: 0, acks: ones(acks) };
                entries.extend((0..=window).map(count));
                continue;
            }
            entries.extend(messages(window).map(|(state, message)| Self {
                slot,
                place: if window == 2 { message << 3 } else { message },
                answered: word_of(state.iter().map(|&answer| answer != Answer::Dtx)),
                acks: word_of(
                    state.iter().filter(|&&answer| answer != Answer::Dtx).map(|&answer| answer == Answer::Ack),
                ),
            }));
        }
        entries
    }

    /// Slot (2) and reach (4) of each schedule that allows the message.
    fn schedules(&self) -> impl Iterator<Item = u64> {
        let allows = |reach: &u64| match WINDOWS[self.slot as usize] {
            LONG_WINDOW => (self.acks.count_ones().into()..=LONG_WINDOW as u64).contains(reach),
            _ => self.answered & !reach == 0,
        };
        (1..16).filter(allows).map(|reach| self.slot | reach << 2)
    }
}

/// Slot (2), reach (4) and pass (3) to the lanes allowed.
pub fn lanes() -> Table {
    let mut rows = BTreeMap::new();
    for entry in Entry::all() {
        for schedule in entry.schedules() {
            *rows.entry(schedule | entry.place >> 3 << 6).or_insert(0) |= 1 << (entry.place & 7);
        }
    }
    Table::new(9, LANES, rows)
}

/// The words searched for each slot (2), reach (4) and flag for a coded request.
pub fn hypotheses() -> Vec<usize> {
    let mut counts = vec![0; 128];
    for schedule in Entry::all().iter().flat_map(Entry::schedules) {
        counts[schedule as usize] += 1;
        counts[schedule as usize + 64] += 2;
    }
    counts
}

/// Slot (2), lane (3) and pass (3) to the subframes answered (4) and their ACKs (9).
pub fn meanings() -> Table {
    let row = |entry: Entry| (entry.slot | entry.place << 2, entry.answered | entry.acks << 4);
    Table::new(8, 4 + LONG_WINDOW, Entry::all().into_iter().map(row))
}
