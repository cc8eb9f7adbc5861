//! Takes a request apart. It stops the stream only before a slot, and briefly between the entries and the grid.

use super::keeper::Keeper;
use super::{Entry, Standard};
use crate::rtl::datapath::{Loop, Outflow, Queue, nest};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::slot::{COUNT_BITS, Extent, Room};

#[derive(Clone, Copy)]
enum Phase {
    Idle,
    Header,
    List,
    /// The listed resource blocks are being noted.
    Marking,
    Grid,
    /// Beats that a bad header or a long grid leaves are dropped.
    Tail,
    /// The last row is on its way to the RAM.
    Storing,
}

pub struct Intake {
    pub ready: Val,
    /// A slot starts; it has one of two banks.
    pub clear: Val,
    pub bank: Val,
    pub header: Vec<Val>,
    /// An entry has been read: its number, its handle, and what it says.
    pub listed: Val,
    pub number: Val,
    pub handle: Val,
    pub entry: Entry,
    /// All entries so far.
    pub count: Val,
    pub marking: Val,
    /// A sample is being taken: its symbol, resource block and subcarrier.
    pub sample: Val,
    pub at: [Loop; 3],
    phase: State,
    banks: State,
    taken: Val,
    last: Val,
    bad_header: Val,
    /// The phase after this beat, unless it is the last.
    next: Val,
}

impl Intake {
    pub fn new([in_valid, last]: [Val; 2], words: &[Val], standard: &dyn Standard, room: &Room) -> Self {
        let phase = State::new("phase", 0..=Phase::Storing as i64, 0.into()).with_reset();
        let is = |it: Phase| phase.now.is(it as usize).with_reset();
        let ready = is(Phase::Header) | is(Phase::List) | is(Phase::Grid) | is(Phase::Tail);
        let (taken, clear, [header_words, entry_words]) = (in_valid & ready, is(Phase::Header), standard.words());
        let held = |phase: Phase, count: usize| {
            let [place] = nest(is(Phase::Idle), taken & is(phase), [("word", (count - 1).into())]);
            let held = (0..count).map(|n| words[0].steady().hold(is(phase) & place.index.is(n))).collect::<Vec<_>>();
            (held, taken & is(phase) & place.ending)
        };
        let ((header, header_ends), (entry, entry_ends)) =
            (held(Phase::Header, header_words), held(Phase::List, entry_words));
        let [terminals, n_prb, antennas] =
            ["terminals", "n_prb", "antennas_log2"].map(|it| header[0].shaped::<Extent>().field(it));
        let [bad, last_symbol] = standard.check(&header);
        let bad_header = (bad | n_prb.is(0) | n_prb.gt(room.n_prb) | antennas.gt(room.antennas.ilog2() as usize)).reg();

        let counter = State::new("count", Span::unsigned(COUNT_BITS), 0.into());
        let (count, more) = (counter.now, (counter.now + 1).wrap(counter.now.span()));
        counter.set(clear.select(0, entry_ends.select(more, count)));
        let list_ends = (header_ends & terminals.is(0)) | (entry_ends & more.is(terminals).reg());
        let entry: Vec<Val> = entry.iter().map(|word| word.at_stage(0)).collect();
        let mut said = standard.entry(&header, &entry[1..]);
        let outside = said.prbs.map(|first| (first + said.more_prbs).reg().ge(n_prb).reg());
        said.bad = (said.bad | outside[0] | outside[1] | bad_header).reg();
        said.prbs = said.prbs.map(|first| first.wrap(Span::unsigned(bits_for(room.n_prb as u64 - 1))));

        let (sample, last_prb) = (taken & is(Phase::Grid), (n_prb - 1).within(0..=room.n_prb as i64 - 1).reg());
        let loops = [("symbol", last_symbol), ("prb", last_prb), ("k", (SUBCARRIERS - 1).into())];
        let at = nest(is(Phase::Marking).at_stage(0), sample.at_stage(0), loops);
        let after = |ends: Val, then: Phase, otherwise: Val| ends.steady().select(then as usize, otherwise);
        let next = after(list_ends, Phase::Marking, after(header_ends, Phase::List, phase.now));
        let banks = State::new("banks", Span::FLAG, 0.into()).with_reset();
        Self {
            ready,
            clear: clear.at_stage(0),
            bank: banks.now,
            header,
            listed: entry_ends.reg().at_stage(0),
            number: count.reg().at_stage(0),
            handle: entry[0],
            entry: said,
            count,
            marking: is(Phase::Marking),
            sample: sample.at_stage(0),
            next: after(sample & at[0].last.steady(), Phase::Tail, next),
            at,
            phase,
            banks,
            taken,
            last,
            bad_header,
        }
    }

    /// The slots that can be served: whether the request was bad, the bank, and the header.
    pub fn close(self, keeper: &Keeper, sorting: Val) -> Outflow {
        let Self { phase, banks, taken, bad_header, .. } = self;
        let (now, ends) = (phase.now, taken & self.last);
        let is = |it: Phase| now.is(it as usize).with_reset();
        let is_over = (!is(Phase::Idle)).hold(ends | is(Phase::Idle));
        let is_whole = (self.sample & self.at[0].last).steady().hold(ends);
        let stored =
            (is(Phase::Storing) & !is(Phase::Storing).reg()).at_stage(0).delayed_to(Some(keeper.stages)).steady();
        let slot = [&[!is_whole, self.bank], &self.header[..]].concat();
        let queue = Queue::new("slots", &slot, 4, 0);
        let waiting = State::new("waiting", 0..=2, 0.into()).with_reset();

        let early = (is(Phase::Header) | is(Phase::List)).select(Phase::Marking as usize, Phase::Storing as usize);
        let marked =
            is_over.select(Phase::Storing as usize, bad_header.select(Phase::Tail as usize, Phase::Grid as usize));
        let moves = [
            (is(Phase::Idle) & !waiting.now.is(2) & !sorting, (Phase::Header as usize).into()),
            (ends, early),
            (keeper.marked, marked),
            (stored, (Phase::Idle as usize).into()),
        ];
        phase.set(moves.into_iter().fold(self.next, |next, (when, to)| when.select(to, next)));
        banks.set(self.bank ^ stored);
        let Outflow { head, valid, close } = queue.filled(stored, slot);
        let close = Box::new(move |pop: Val| {
            let next = (waiting.now + stored - pop).within(waiting.now.span());
            waiting.set(next);
            close(pop);
        });
        Outflow { head, valid, close }
    }
}
