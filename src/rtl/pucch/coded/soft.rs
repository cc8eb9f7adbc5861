//! The soft values: summed over the branches, decoded on the correlator bank, and sent with the result.

use super::{Format, Sequencer};
use crate::rtl::correlator::{Detector, plan::Plan};
use crate::rtl::datapath::{enabled_by, walk};
use crate::rtl::prelude::*;
use crate::spec::receiver::coded::{Spreading, soft_shift};
use crate::spec::receiver::{DECODER_BITS, SOFT_BITS};
use crate::spec::signal::FRACTION_BITS;

/// The QPSK symbols of each word of the dual code.
const DUAL_PAIRS: usize = 12;

/// Runs the detector on the soft values, twice for the dual code.
pub struct Decoder {
    detector: Child,
    pairs: usize,
    valid: Val,
    last: Val,
    /// The symbol to read, from the last one down; and it is the first of two that add up.
    symbol: Val,
    early: Val,
    second: Val,
    /// Steady from [`Decoder::wait`] stages into a step that `done` has let start.
    pub messages: [Val; 2],
    pub done: Val,
    start: State,
    waiting: State,
    /// The first word of two has had its last pass.
    freed: Val,
}

/// The clocks of a query's soft values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decoding {
    /// The reads for a word, and for each of the dual code's.
    pub reads: [usize; 2],
    /// From the last soft term to the first read, and from the last read to the detector's first pass.
    pub summing: usize,
    pub loading: usize,
}

impl Decoder {
    /// The word's terms start while the detector's last pass is still on its way.
    pub fn wait(plan: &Plan) -> usize {
        Detector::latency(plan) as usize - Sequencer::SWITCH
    }

    /// `begin` comes before a candidate's first soft term.
    pub fn new(begin: Val, format: &Format, plan: &Plan) -> Self {
        let (pairs, dual) = (plan.code.n() / 2, format.dual);
        let detector = Child::new("detector", Detector::new(&Plan { steady: true, ..plan.clone() }));
        let start = State::new("start", 0..=1, 0.into()).with_reset();
        let repeats = format.last_pair.span().high as usize + 1 - pairs;
        let (valid, [read]) = walk(start.now, [("read", dual.select(DUAL_PAIRS - 1, pairs + repeats - 1).reg())]);
        let flag = |name: &str, set: Val| {
            let flag = State::new(name, 0..=1, 0.into());
            let next = !begin & (flag.now | set);
            flag.set(next)
        };
        let (found, decoded) = (detector.get("out_valid"), detector.get("decoded"));
        let (second, has_first) =
            (dual & flag("second", (valid & read.last).steady()), dual & flag("has_first", found));
        let waiting = State::new("waiting", 0..=1, 0.into()).with_reset();
        let free = waiting.now & detector.get("in_ready");
        let more = dual & !flag("freed", free);
        let lone = pairs - repeats;
        let single =
            |n: usize| n.checked_sub(lone).map_or(pairs - 1 - n.min(lone - 1), |n| repeats - 1 - n / 2 + n % 2 * pairs);
        let of_dual = read.index.bits(0..4).map(|n| DUAL_PAIRS.saturating_sub(n + 1) as i64).above(second, 1);
        Self {
            detector,
            pairs,
            valid,
            last: valid & read.last,
            symbol: dual.select(of_dual, read.index.map(|n| single(n) as i64)).within(0..=31),
            early: !dual & read.index.map(|n| (n >= lone && (n - lone).is_multiple_of(2)).into()),
            second: second.at_stage(0),
            messages: [
                decoded.hold(found & !has_first),
                if dual.constant() == Some(0) { dual } else { decoded.hold(found) },
            ],
            done: flag("done", free & !more),
            start,
            waiting,
            freed: free & more,
        }
    }

    /// Three clocks after `summed`, the last sum can be read.
    fn load(self, summed: Val, soft: [Val; 2], format: &Format) -> Decoding {
        let (range, adds) = (Span::signed(SOFT_BITS), self.early.previous() & self.valid.previous());
        let coarse = |soft: Val| soft.truncate(SOFT_BITS - DECODER_BITS + 1).above(1.into(), 1);
        let pair = soft.map(|soft| match self.early.constant() {
            Some(_) => coarse(soft),
            None => coarse((soft + adds.select(soft.previous(), 0)).reg().saturate(range)).reg(),
        });
        let pushes = (self.valid & !self.early).beside(pair[0]).steady();
        for (part, value) in pair.into_iter().enumerate() {
            (0..self.pairs).fold(value.steady(), |newer, place| {
                let newer = if place < DUAL_PAIRS { newer } else { format.dual.select(0, newer) };
                let held = newer.hold(pushes).named(&format!("frame_{}", 2 * place + part));
                self.detector.set(&format!("soft${}", 2 * place + part), held);
                held
            });
        }
        let offer = self.last.beside(pair[0]);
        let half = (format.message_bits + !self.second).truncate(1);
        let length = (format.dual.select(half, format.message_bits) | format.raw).reg().beside(offer);
        self.detector.set("in_valid", offer).set("k", length);
        self.detector.set("threshold", 0).set("out_ready", true);

        // The second word may enter the frame once the first has had its last pass.
        let next = offer.steady() | (self.waiting.now & !self.detector.get("in_ready"));
        self.waiting.set(next);
        self.start.set(summed.steady() | self.freed);
        let repeats = format.last_pair.span().high as usize + 1 - self.pairs;
        Decoding { reads: [self.pairs + repeats, DUAL_PAIRS], summing: summed.stage() + 2, loading: offer.stage() + 1 }
    }
}

/// What is added to the soft values.
pub struct SoftTerm {
    pub valid: Val,
    pub antenna_starts: Val,
    pub last: Val,
    pub value: Complex,
}

/// The candidate whose values are being made, and the beats that read those of the best.
pub struct Readers {
    pub candidate: Val,
    pub out_ready: Val,
    pub sending: Val,
    pub best: Val,
    pub symbol: Val,
}

/// The two values of the symbol that the beats ask for. `most` is the most terms of a value.
pub fn soft_values(
    begin: Val,
    term: SoftTerm,
    most: usize,
    decoder: Decoder,
    readers: Readers,
    format: &Format,
) -> ([Val; 2], Decoding) {
    let valid = term.valid.ahead_of(term.value.re, 2);
    let after = State::new("symbol", Span::unsigned(format.last_pair.span().bits()), valid);
    let symbol = term.antenna_starts.select(0, after.now);
    let next = valid.select(symbol.is(format.last_pair).select(0, (symbol + 1).wrap(after.now.span())), after.now);
    after.set(next);
    let count = State::new("terms", Span::unsigned(bits_for(most as u64)), valid.reg());
    let next = begin.select(0, (count.now + (valid & symbol.is(0)).reg()).wrap(count.now.span()));
    let count = count.set(next);

    let address = |candidate: Val, symbol: Val| candidate.above(symbol, format.last_pair.span().bits());
    let own = valid.steady().select(symbol.steady(), decoder.symbol.steady());
    let wanted = readers.sending.select(address(readers.best, readers.symbol), address(readers.candidate, own));
    let parts = term.value.map(|part| part.truncate(FRACTION_BITS));
    let range = parts.re.span().corners(Span::of([most as i64]), i64::saturating_mul);
    let store = enabled_by(readers.out_ready, || Store::read("sums", [range; 2], wanted.at_stage(0).reg()));
    let (stored, fresh) = (store.values, count.is(1));
    let before = Complex::from(stored).map(|sum| fresh.select(0, sum.at_stage(valid.stage() + 2)).reg());
    let sums = (before + parts).map(|sum| sum.within(range).reg());
    store.write(valid, address(readers.candidate, symbol), sums.parts());

    // One symbol of one block fills only half of NR's word. Odd values are never 0, and so keep a weak one's sign.
    let filled = symbol.bit(3).hold(valid & fresh).steady();
    let unfilled = if format.spreading == Spreading::None { decoder.symbol.bit(3) & !filled } else { false.into() };
    let halvings: Vec<Val> = (0..count.span().bits()).map(|bit| count.bit(bit).steady()).collect();
    let shift =
        (0..).zip(halvings).fold(Val::from(0), |lower, (bit, set)| set.select(soft_shift(1 << bit) - 1, lower)).reg();
    let soft = enabled_by(readers.out_ready, || {
        stored.map(|sum| {
            let half = sum.truncate(2).reg().shift_down(shift).reg().saturate(Span::signed(SOFT_BITS - 1));
            unfilled.select(0, half).reg().above(1.into(), 1)
        })
    });
    (soft, decoder.load(term.last.ahead_of(sums.re, 2), soft, format))
}
