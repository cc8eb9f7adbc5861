//! The back end of the coded formats: despread, decode, take the word off again, and test what is left.
//!
//! Every step is sums of products, so one pipeline takes the terms of a program, a term a clock.

mod estimates;
mod fit;
mod program;
mod sequencer;
mod soft;
mod sums;
mod terms;
#[cfg(test)]
mod tests;

use super::answer::{Found, limit};
use super::code::code_pair;
use super::front::{Element, Geometry, Known};
use super::receiver::Shared;
use super::timing::Delays;
use crate::rtl::datapath::{enabled_by, walk};
use crate::rtl::prelude::*;
use crate::spec::receiver::Weights;
use crate::spec::receiver::coded::{Spreading, bits_score, message_score};
use estimates::Findings;
use fit::Best;
pub use program::{Branch, Step};
pub use sequencer::Sequencer;
pub use soft::Decoding;
use soft::{Decoder, Readers, SoftTerm, soft_values};
use sums::Operands;
use terms::Terms;

const WEIGHTS: Weights = Weights::FITTED;

/// Where a terminal's signal lies, and what it may say.
#[derive(Clone)]
pub struct Format {
    pub spreading: Spreading,
    /// Which rows of a branch are reference symbols, for each value of the flag `shape`.
    pub shapes: [Vec<bool>; 2],
    pub shape: Val,
    /// An antenna's branches are so many stretches of so many symbols; LTE's two slots count as stretches.
    pub last_symbol: Val,
    pub last_stretch: Val,
    /// The last stretch lacks its last row.
    pub short: Val,
    /// The last QPSK symbol before the soft values repeat.
    pub last_pair: Val,
    pub message_bits: Val,
    pub ack_bits: Val,
    /// The message is in two words; or there is no code, and only the soft values are wanted.
    pub dual: Val,
    pub raw: Val,
    /// The terminal may well be late.
    pub searched: Val,
}

impl Format {
    /// With 0 for all the rest.
    pub fn new(spreading: Spreading, shapes: [Vec<bool>; 2]) -> Self {
        let [shape, last_symbol, last_stretch, short, last_pair, message_bits, ack_bits, dual, raw, searched] =
            [0.into(); 10];
        Self {
            spreading,
            shapes,
            shape,
            last_symbol,
            last_stretch,
            short,
            last_pair,
            message_bits,
            ack_bits,
            dual,
            raw,
            searched,
        }
    }

    fn branches(&self) -> impl Iterator<Item = Branch<'_>> {
        self.shapes.iter().map(|rows| Branch { spreading: self.spreading, rows })
    }

    fn most_branches(&self) -> usize {
        ((self.last_symbol.span().high + 1) * (self.last_stretch.span().high + 1)) as usize
    }

    /// Anything that follows from the shape.
    fn of(&self, number: impl Fn(Branch<'_>) -> i64) -> Val {
        self.per_branch(false.into(), number)
    }

    /// The same for a branch that may be short. That leaves format 3 as many values.
    fn per_branch(&self, short: Val, number: impl Fn(Branch<'_>) -> i64) -> Val {
        short.above(self.shape, 1).map(|key| {
            let rows = &self.shapes[key % 2];
            number(Branch { spreading: self.spreading, rows: &rows[..(rows.len() - key / 2).max(1)] })
        })
    }
}

pub struct Engine {
    format: Format,
    terms: Terms,
}

impl Engine {
    pub fn new(issue: Val, format: Format, size: &Geometry) -> Self {
        Self { terms: scope("terms", || Terms::new(issue, &format, size)), format }
    }

    pub fn element(&self) -> Element {
        self.terms.element
    }

    /// Its beats, and the flag that the query is no longer read.
    pub fn finish(self, known: &Known, shared: &Shared<'_>, delays: &mut Delays) -> (Found, Val) {
        let (Self { format, terms }, stream, plan) = (&self, shared.stream, &shared.build.plan);
        // The next query may come while this one is still being scored, but goes no further than its first step.
        let hold =
            |value: Val| if value.constant().is_some() { value } else { value.hold(terms.running(&[Step::Tilt])) };
        let begin = terms.sequencer.get("start") & terms.running(&[Step::Soft]);
        let decoder = scope("decoder", || Decoder::new(begin, format, plan));
        let (messages, decoded) = (decoder.messages, decoder.done);

        let findings = Findings::new(format);
        let (operands, values) = scope("values", || Operands::read(terms, shared.sample.value.level));
        let word = code_pair(&plan.code, messages, format.dual, known.symbol.delayed_to(Some(Decoder::wait(plan))));
        let term =
            scope("term", || sums::term(terms, values, &findings, [known.bits, word, format.raw], format, shared));
        let results = scope("sums", || sums::results(terms, term, operands, findings.peak.now, format, shared));
        let found = scope("estimates", || findings.estimate(terms, &results, format, &shared.size));
        let scores =
            scope("fit", || fit::scores(terms, &results, found.peak, shared.query.noise.map(hold), format, shared));

        let (dual, raw) = (hold(format.dual), hold(format.raw));
        let spread = |bit: usize| messages[bit % 2].bit(bit / 2) << bit;
        let both = (0..2 * plan.code.max_k()).map(spread).fold(Val::from(0), |word, bit| word | bit);
        let best = scope("best", || fit::best(terms, &scores, &found, raw.select(0, dual.select(both, messages[0]))));
        // A search doubles the hypotheses, as an ACK bit does. No format has both.
        let bits = [format.message_bits, format.ack_bits | format.searched, shared.query.strictness].map(hold);
        let audible = shared.stored & !found.silent;
        let detected =
            scope("verdict", || (detected(&best, bits, raw, format, shared) & !found.hollow & audible).reg());

        let per_pair = usize::from(format.spreading == Spreading::Sequence);
        let last_pair = if format.spreading == Spreading::None { 0.into() } else { hold(format.last_pair) };
        let last_beat = last_pair.above(1.into(), per_pair);
        let (valid, [beat]) = enabled_by(stream.out_ready, || walk(best.done, [("beat", last_beat)]));
        let is_soft = terms.valid & terms.is(&[Step::Soft], shared.sample.muted);
        let soft_term = SoftTerm {
            valid: is_soft & !terms.absent,
            antenna_starts: terms.antenna_starts,
            last: is_soft & terms.step_ends,
            value: term,
        };
        let readers = Readers {
            candidate: if found.last_candidate.constant().is_none() {
                terms.sequencer.get("candidate")
            } else {
                0.into()
            },
            out_ready: stream.out_ready,
            sending: valid.steady() & (format.spreading != Spreading::None),
            best: best.candidate,
            symbol: beat.index.truncate(per_pair),
        };
        let most = shared.build.antennas * format.most_branches() / (1 + per_pair);
        let (soft, decoding) = scope("soft", || soft_values(begin, soft_term, most, decoder, readers, format));
        let soft = enabled_by(stream.out_ready, || match format.spreading {
            Spreading::Sequence => [detected.select(beat.index.bit(0).select(soft[1], soft[0]), 0), 0.into()],
            _ => soft.map(|soft| audible.select(soft, 0)),
        });

        let [written, transformed] = results.written.map(|written| written - results.reading);
        let distance = |step: Step| match (step, format.spreading) {
            (Step::Tilt, Spreading::Sequence)
            | (Step::Spin | Step::Channel, Spreading::Dft)
            | (Step::Soft | Step::Signs, _) => 0,
            (Step::Halves | Step::Despread | Step::Channel, _) => written,
            (Step::Tilt | Step::Spin, _) => found.settled + 1 - results.reading,
            (Step::Dft, _) => transformed,
            (Step::Word, _) => results.reading + 7,
        };
        let before_word = Step::all(format.spreading).iter().rev().nth(1).copied().unwrap_or(Step::Signs);
        let blocked = (terms.running(&[Step::Halves]) & !stream.alone) | (terms.running(&[before_word]) & !decoded);
        delays.steps = terms.pace(distance, blocked, found.last_candidate);
        (delays.decoding, delays.scoring) = (decoding, best.done.stage() + 1);

        let Best { message, ack, strength, .. } = best;
        let (error, resource, delay) = (false.into(), 0.into(), found.delay);
        let found = Found { valid, last: beat.last, error, soft, detected, resource, message, ack, delay, strength };
        (found, terms.sequencer.get("released"))
    }
}

/// Whether the best word, or without a code any QPSK, passes its limits.
fn detected(
    best: &Best,
    [message_bits, more_bits, strictness]: [Val; 3],
    raw: Val,
    format: &Format,
    shared: &Shared<'_>,
) -> Val {
    let rarity = (message_bits + more_bits).reg().map(|bits| format.spreading.rarity(bits) as i64).reg();
    let more_branches =
        format.last_symbol.above(format.last_stretch, 3).map(|last| ((last / 8 + 1) * (last % 8 + 1) - 1) as i64);
    let limit = limit(
        &shared.size,
        shared.alike,
        (more_branches.reg(), |more| more + 1),
        rarity,
        strictness,
        format.spreading.relief(&WEIGHTS),
    );
    let (lenient, passes) = (strictness.is(0), |score: Val, limit: Val| score.gt(limit).reg());
    let lead = ((best.own - best.qpsk).reg() - message_bits.map(|bits| message_score(bits, &WEIGHTS)).reg()).reg();
    let leads = |least: i64| lenient | lead.gt(least).reg();
    // Only LTE has no code, and there an antenna has two branches.
    let free = format.of(|branch| 2 * bits_score(2 * branch.data())).shift_up(shared.size.antenna_bits);
    let loud = passes(best.block, (limit + (raw & !lenient).select(free, 0).reg()).reg());
    let among = passes(best.own, (limit + WEIGHTS.own_margin).reg()) & leads(WEIGHTS.own_lead);
    raw.select(loud | passes(best.qpsk, limit), (loud & leads(format.spreading.lead(&WEIGHTS))) | among)
}
