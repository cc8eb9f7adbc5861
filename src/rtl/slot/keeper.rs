//! Notes the resource blocks that the entries ask about, and keeps their samples and each row's energy.

use super::intake::Intake;
use crate::rtl::datapath::{Queue, Stores, sum_tree};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::slot::{COUNT_BITS, Extent, Room, Sample};

pub struct Keeper {
    /// All entries have been noted; for one clock.
    pub marked: Val,
    /// An entry has: its number, and that there was no room for one of its resource blocks.
    pub noted: Val,
    pub number: Val,
    pub refused: Val,
    /// From a sample to a row that can be read.
    pub stages: usize,
    bank: Val,
    /// A resource block gets the next place.
    added: Val,
    prb: Val,
    /// The place of that, or of a sample's.
    place: Val,
    /// A sample is kept: its symbol and subcarrier, and each antenna's word.
    keeps: Val,
    symbol: Val,
    k: Val,
    words: Vec<Val>,
    energy: Val,
}

/// The resource blocks of each entry in turn, one every other clock: its flag, itself, and the entry's first and last.
fn listed_prbs(intake: &Intake, room: &Room) -> [Val; 4] {
    let (entry, zero) = (&intake.entry, Val::from(0));
    let skipped = entry.bad | intake.number.ge(room.terminals).reg();
    let job = [skipped, entry.prbs[0], entry.prbs[1], skipped.select(zero, entry.more_prbs)];
    let queue = Queue::new("listed", &job, 2 << COUNT_BITS, 0);
    let [skipped, first, second, more] = [0, 1, 2, 3].map(|n| queue.head[n]);
    let states = [("awake", Span::FLAG), ("hop", Span::FLAG), ("block", more.span())];
    let [awake, hop, block] = states.map(|(name, range)| State::new(name, range, zero).with_reset());
    let (step, is_second, index) = (awake.now, hop.now, block.now);
    let (ending, prb) = (index.is(more), (is_second.select(second, first) + index).wrap(first.span().full()));
    awake.set(queue.valid & !step);
    hop.set(is_second ^ (step & ending));
    block.set(step.select(ending.select(0, index.incremented()), index));
    let last = step & ending & is_second;
    queue.close(intake.listed, &job, last);
    [step & !skipped, prb, step & !is_second & index.is(0), last].map(|value| value.at_stage(0))
}

impl Keeper {
    pub fn new(intake: &Intake, words: &[Val], room: &Room) -> Self {
        let ([wanted, listed, first, last], [symbol, prb, k]) = (listed_prbs(intake, room), intake.at);
        let prb = wanted.select(listed, prb.index).reg();

        // A list that is searched all at once needs no clocks to be cleared.
        let [is_used, known] = [Span::FLAG, prb.span()]
            .map(|range| Vec::from_iter((0..room.kept).map(|_| State::new("kept", range, prb.reg()))));
        let hit = |(used, known): (&State, &State)| (used.now.at_stage(1) & known.now.at_stage(1).is(prb)).reg();
        let hits: Vec<Val> = is_used.iter().zip(&known).map(hit).collect();
        let found = hits.iter().fold(Val::from(false), |any, &hit| any | hit);
        let (is_new, is_full) = (wanted & !found, is_used[room.kept - 1].now);
        let (mut before, mut place) = (Val::from(true), Val::from(0));
        for (n, ((used, known), hit)) in is_used.into_iter().zip(known).zip(hits).enumerate() {
            let (is_next, next) = (before & !used.now, used.now | (before & is_new));
            let kept = is_next.select(prb, known.now);
            (before, place) = (used.now, place | wanted.select(is_next, hit).select(n, 0));
            used.set(!intake.clear & next);
            known.set(kept);
        }
        let lacking = State::new("refused", Span::FLAG, is_new);
        let next = (is_new & is_full) | (lacking.now & !first);
        let (refused, noted) = (lacking.set(next), last.beside(is_new).reg());
        let counter = State::new("noted", Span::unsigned(COUNT_BITS), noted);
        let (number, range) = (counter.now, counter.now.span());
        counter.set(intake.clear.select(0, (number + noted).wrap(range)));
        // The count of entries has settled a clock into the marking.
        let all = intake.marking & intake.marking.reg() & number.steady().is(intake.count);

        let antennas = intake.header[0].shaped::<Extent>().field("antennas_log2");
        let words: Vec<Val> = words.iter().map(|word| word.reg()).collect();
        let squares = |(n, word): (usize, &Val)| {
            let is_there = antennas.map(|bits| (n < 1 << bits).into());
            let square = |part| is_there.select(word.shaped::<Sample>().field(part), 0).reg();
            ["i", "q"].map(square).map(|part| (part.reg() * part.reg()).within(0..=1 << 30).reg().reg())
        };
        let energy = sum_tree(&Vec::from_iter(words.iter().enumerate().flat_map(squares)));
        let energy = intake.sample.select(energy, 0).reg().accumulate(k.starting, SUBCARRIERS);
        Self {
            marked: all,
            noted,
            number,
            refused,
            stages: energy.stage() + 1,
            bank: intake.bank,
            added: (is_new & !is_full).reg(),
            prb,
            place: place.reg(),
            keeps: (intake.sample & found).reg(),
            symbol: symbol.index,
            k: k.index,
            words,
            energy,
        }
    }

    pub fn antennas(&self) -> usize {
        self.words.len()
    }

    /// A row's energy; and the samples of a group of its subcarriers, by lane and antenna.
    pub fn read(&self, [bank, prb, symbol, group]: [Val; 4], lanes: usize) -> (Val, Vec<Vec<Val>>) {
        let places = Store::read("places", [self.place.span()], prb.above(bank, 1).reg());
        let place = places.values[0].reg();
        places.write(self.added, self.prb.above(self.bank, 1), [self.place]);

        let row = |place: Val, bank: Val, symbol: Val| place.above(bank, 1).above(symbol, 4);
        let (wanted, kept) = (row(place, bank, symbol), row(self.place, self.bank, self.symbol));
        let energies = Store::read("energies", [self.energy.span()], wanted);
        let energy = energies.values[0].reg();
        energies.write(self.keeps & self.k.is(SUBCARRIERS - 1), kept, [self.energy]);

        let bits = (SUBCARRIERS / lanes).next_power_of_two().ilog2() as usize;
        let lane = |lane: usize| {
            let store = Stores::read("grid", &self.words, true, wanted.above(group, bits).reg());
            let words: Vec<Val> = store.values.iter().map(|word| word.reg()).collect();
            let (group, is_own) = (self.k.map(|k| (k / lanes) as i64), self.k.map(|k| (k % lanes == lane).into()));
            store.write((self.keeps & is_own).reg(), kept.above(group, bits), &self.words);
            words
        };
        (energy, (0..lanes).map(lane).collect())
    }
}
