//! Writes the receivers' requests: for each block its header and its scaled samples, and then a query for each entry.

use super::Standard;
use super::keeper::Keeper;
use super::sorter::Order;
use crate::rtl::datapath::{Outflow, Queue, nest};
use crate::rtl::prelude::*;
use crate::rtl::signal::log;
use crate::spec::lte::pucch::{SAMPLE_BITS, SUBCARRIERS};
use crate::spec::nr::pucch::{MAX_WIDTH, SLOT_SYMBOLS};
use crate::spec::slot::{Extent, LEVEL_BITS, PRODUCT_SHIFT, Sample, Status, doublings, phasor};

#[derive(Clone, Copy)]
enum Phase {
    Idle,
    Begin,
    /// The energies of the block's rows are read, and its scale follows from them.
    Measure,
    Scale,
    Header,
    Samples,
    Query,
}

pub struct Feeder {
    /// Each has its receiver, its `last`, and a word for each lane.
    pub beats: Outflow,
    /// One for each result: that it ends the slot, and a bad one; that a receiver answers it, and which; and the
    /// entry's status, handle and level.
    pub tags: Outflow,
}

/// The doublings that bring a block to 12 bits, and its level. Both are steady after the stage of the flag.
fn measure(energy: Val, [valid, first, last]: [Val; 3], antenna_bits: Val) -> [Val; 3] {
    let most = State::new("most", energy.span().full(), energy);
    let next = valid.select(first.select(energy, most.now | energy), most.now);
    let up = log(most.set(next)).truncate(5).map(|leading_one| doublings(leading_one) as i64).reg();
    let sum = |term: Val| valid.select(term, 0).reg().accumulate(valid & first, SLOT_SYMBOLS * MAX_WIDTH);
    let elements = sum(Val::from(SUBCARRIERS).shift_up(antenna_bits));
    let level = (log(sum(energy)) - log(elements)).reg().truncate(2).saturate(Span::unsigned(LEVEL_BITS)).reg();
    [up.steady(), level.steady(), (valid & last).beside(level).beside(up).steady()]
}

/// A receiver's word from a sample of the grid.
fn scaled(word: Val, [cos, sin]: [Val; 2]) -> Val {
    let [i, q] = ["i", "q"].map(|part| word.shaped::<Sample>().field(part));
    // The plain registers can lie beside the multipliers, which may be far from all else.
    let times = |part: Val, by: Val| (part.reg() * by.reg()).reg().reg();
    let parts = [times(i, cos) - times(q, sin), times(q, cos) + times(i, sin)];
    let [i, q] = parts.map(|part| part.bits(PRODUCT_SHIFT..PRODUCT_SHIFT + SAMPLE_BITS).reg());
    q.above(i, SAMPLE_BITS)
}

impl Feeder {
    pub fn new(order: Order, slots: Outflow, keeper: Keeper, standard: &dyn Standard, lanes: usize) -> Self {
        let (is_short, bank, header) = (slots.head[0], slots.head[1], &slots.head[2..]);
        let (plan, entry) = (standard.plan(header, &order.entry), &order.entry);
        let antenna_bits =
            header[0].shaped::<Extent>().field("antennas_log2").within(0..=keeper.antennas().ilog2().into());
        let phase = State::new("phase", 0..=Phase::Query as i64, 0.into()).with_reset();
        let (is, has_room) =
            (|it: Phase| phase.now.is(it as usize).with_reset(), State::new("has_room", Span::FLAG, 0.into()));
        let [heading, sending, asking] = [Phase::Header, Phase::Samples, Phase::Query].map(|it| is(it) & has_room.now);

        let only_samples = |limit: Val| (is(Phase::Begin) | is(Phase::Measure)).select(0, limit);
        let [antenna, symbol, block, group] = nest(
            (is(Phase::Begin) | is(Phase::Scale)).at_stage(0),
            (is(Phase::Measure) | sending).at_stage(0),
            [
                ("antenna", only_samples(antenna_bits.map(|bits| (1 << bits) - 1))),
                ("symbol", (plan.symbols - 1).within(0..=SLOT_SYMBOLS as i64 - 1).reg()),
                ("block", entry.more_prbs),
                ("group", only_samples((SUBCARRIERS / lanes - 1).into())),
            ],
        );
        let first_prb = symbol.index.ge(plan.symbols.truncate(1)).select(entry.prbs[1], entry.prbs[0]).reg();
        let in_slot = (plan.first_symbol + symbol.index).bits(0..4).reg();
        let prb = (first_prb + block.index).wrap(first_prb.span().full());
        let (energy, words) = keeper.read([bank.at_stage(0), prb, in_slot, group.index], lanes);
        let [up, level, measured] =
            measure(energy, [is(Phase::Measure).at_stage(0), antenna.first, antenna.last], antenna_bits);
        let phasor = standard.turn(header, in_slot).lookup_all("phasors", "The cosine and the sine.", phasor);
        let phasor = phasor.map(|part| part.reg().shift_up(up).reg());
        let mut words: Vec<Val> = words.iter().map(|all| scaled(antenna.index.choose(all).reg(), phasor)).collect();

        let counter = State::new("word", 0..=plan.header.len().max(plan.query.len()) as i64 - 1, 0.into());
        let word = counter.now;
        let (header_ends, query_ends) = (heading & word.is(plan.header.len() - 1), asking & word.is(plan.last_word));
        let next = (heading | asking).select(word.incremented(), word);
        counter.set((is(Phase::Idle) | header_ends).select(0, next));
        let said = is(Phase::Header).select(word.choose(&plan.header), word.choose(&plan.query));
        words[0] = sending.at_stage(0).select(words[0], said.at_stage(0));
        let beat = [
            &[plan.receiver, query_ends].map(|it| if it.constant().is_some() { it } else { it.at_stage(0) }),
            &words[..],
        ]
        .concat();
        let beats = Queue::new("beats", &beat, 32, words[0].stage() + 2);
        has_room.set(beats.room);

        let status = order.ends.select(Status::Served as usize, order.status);
        let is_asked = !order.ends & !is_short & order.status.is(Status::Served as usize);
        let tag = [
            order.ends,
            order.ends & is_short,
            is_asked,
            plan.receiver,
            status,
            order.ends.select(0, order.handle),
            level,
        ];
        let tags = Queue::new("tags", &tag, 256, 2);
        let starts = is(Phase::Idle) & order.valid & slots.valid & tags.room;
        let leaves = (starts & !is_asked) | query_ends;
        let moves = [
            (starts & is_asked, Phase::Query),
            (starts & is_asked & order.leads, Phase::Begin),
            (is(Phase::Begin), Phase::Measure),
            (is(Phase::Measure) & antenna.last.steady(), Phase::Scale),
            (measured, Phase::Header),
            (header_ends, Phase::Samples),
            (sending & antenna.last.steady(), Phase::Query),
            (query_ends, Phase::Idle),
        ];
        let next = moves.into_iter().fold(phase.now, |next, (when, to)| when.select(to as usize, next));
        phase.set(next);
        (order.close)(leaves);
        (slots.close)(starts & order.ends);
        Self {
            beats: beats.filled((heading | sending | asking).at_stage(0), beat),
            tags: tags.filled(leaves, tag.into()),
        }
    }
}
