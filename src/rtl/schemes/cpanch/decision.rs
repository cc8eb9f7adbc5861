use super::front::{LARGEST_SYMBOL, SYMBOL_BITS};
use crate::rtl::datapath::{Pace, walk};
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{
    Channel, Coding, FACTOR_FRACTION, FalseAlarm, METRIC_BITS, MOST_WITH_OFFSET, NOISE_BITS, SYMBOLS,
};

/// A pass for each message, one for the word of all ones, which a negative DC offset makes, and one that plays the
/// winner again.
pub fn passes(max_k: usize) -> usize {
    (1 << max_k) + 2
}

/// Ten steps between terms, each of at most twice a symbol.
const LEVEL_BITS: usize = METRIC_BITS + 1;

/// One copy's code bits, for a message of `k` bits.
fn word(coding: Coding, k: usize, copy: usize, message: usize) -> i64 {
    let both = (0..k).filter(|bit| message >> bit & 1 == 1).fold(0, |word, bit| word ^ coding.code(k, 2).rows()[bit]);
    (both >> (SYMBOLS * copy) & ones(SYMBOLS)) as i64
}

/// The threshold over the level, for a key of three flags. A repeat that counts twice doubles its scatter by itself.
fn factor(false_alarm: FalseAlarm, k: usize, key: usize) -> i64 {
    let [stated, both, twice] = [0, 1, 2].map(|bit| key >> bit & 1 == 1);
    (false_alarm.factor(stated, 1 + usize::from(both && !twice), k) << u8::from(twice && stated)) as i64
}

/// The highest of the sums that `count` since `start`, and whether each sum is above or equal to that.
///
/// A linear code's metrics add up to 0, so the highest is never negative. `not_sum` is the sum inverted, a clock later.
fn highest(sum: Val, not_sum: Val, counts: Val, start: Val) -> [Val; 3] {
    // Kept inverted, so that "higher" is the carry of a plain sum.
    let state = State::new("not_highest", Span::unsigned(METRIC_BITS), start);
    let not_highest = Val::from(-1).above(state.now, METRIC_BITS);
    let (above, highest) = (!(sum + not_highest).is_negative(), not_highest.inverted());
    let next = (counts & above).reg().select(not_sum.bits(0..METRIC_BITS), state.now);
    state.set(start.select(ones(METRIC_BITS) as i64, next));
    [highest, above.reg(), sum.is(highest).reg()]
}

datapath! {
    /// The most likely message of one copy or two, at one symbol per clock, and whether it is above the noise.
    ///
    /// The symbols are three times as wide as a correlator bank takes, and a frame leaves time to add them one by one.
    /// The latency counts from the last symbol of the last pass.
    pub struct Decision(channel: Channel, false_alarm: FalseAlarm) {
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        /// These three and `noise` are held from `start`, and `k` from the clock after.
        pub both: Signal<In, Bit>,
        /// The second copy stands in for the first as well.
        pub twice: Signal<In, Bit>,
        /// A DC offset would fall on the last copy's row.
        pub exposed: Signal<In, Bit>,
        pub noise: Wire<In> = Wire::new(NOISE_BITS),
        pub k: Wire<In> = Wire::new(3),
        /// The `wanted` symbol of each copy, a clock later.
        pub symbol: Vec<SignedWire<In>> = wires(2, SYMBOL_BITS),
    } -> {
        pub wanted: Wire<Out> = number.index.steady(),
        pub done: Signal<Out, Bit> = closes,
        /// Only good with `done`. The rest hold from then on.
        pub heard: Signal<Out, Bit> = limit.lt(metric).reg() & !(doubtful & message.is(0)),
        pub message: Wire<Out> = doubtful.select(k_ones, message),
        pub metric: Wire<Out> = metric,
        /// No message fits better than a DC offset does.
        pub like_dc: Signal<Out, Bit> = like_dc,
    } where {
        let [both, twice, exposed, noise, k] = [both, twice, exposed, noise, k].map(Val::steady);
        // A table's key has `k` in as few bits as will do, with 0 for the longest.
        let (max_k, k_bits) = (channel.max_k, bits_for(channel.max_k as u64 - 1));
        let key = |low: Val, low_bits: usize| k.bits(0..k_bits).above(low, low_bits);
        let k_of = |high: usize| if high == 0 { max_k } else { high.min(max_k) };
        let (running, [pass, copy, number]) =
            walk(start, [("pass", (passes(max_k) - 1).into()), ("copy", both), ("number", (SYMBOLS - 1).into())]);
        let (start, k_ones) = (start.steady(), k.map(|k| ones(k.min(max_k)) as i64));

        // metric = the sum of the terms, each a symbol times its code bit's sign
        let [leader, tied] = ["leader", "tied"].map(|name| State::new(name, Span::unsigned(max_k), start));
        let (second, message, after_trials) = (copy.index | twice, tied.now, pass.index.bit(max_k));
        let played = key(second.above(after_trials.select(leader.now, pass.index.bits(0..max_k)), max_k), max_k + 1);
        let bits = |key: usize| word(channel.coding, k_of(key >> (max_k + 1)), key >> max_k & 1, key);
        let word = played.lookup("word", "Each copy's code bits.", bits);
        let negative = (word.shift_down(number.index).bit(0) | (after_trials & !pass.ending)).reg();
        let symbols = [0, 1].map(|copy| symbol[copy].at_stage(1).within(-LARGEST_SYMBOL..=LARGEST_SYMBOL));
        let chosen = second.choose(&symbols).reg();
        let term = chosen.negated_if(negative).reg();
        let sum = term.accumulate(copy.first, 2 * SYMBOLS);
        let stated = (!noise.is(0)).reg();
        let adds = running & pass.ending & !number.starting & !stated;
        // One register serves the trials, which need the last sum, and the replay, which needs the last term.
        let not_last = adds.beside(chosen).steady().select(term.steady(), sum.steady()).inverted().reg();

        let ends = running & copy.last;
        let ended = Pace::new(ends, SYMBOLS).keep(pass.index, sum.stage(), 2);
        let (trial, counts) = (ended.bits(0..max_k), ends.beside(sum) & (ended & k_ones.inverted()).is(0));
        let [metric, above, equal] = highest(sum, not_last, counts, start);
        let next = [above.select(trial, leader.now), above.select(trial, equal.select(message | trial, message))];
        for (state, next) in [leader, tied].into_iter().zip(next) {
            let next = counts.select(next, state.now);
            state.set(start.select(0, next));
        }

        // level = the stated noise, or the sum of the steps between the winner's terms within each copy
        let step = term.add_with_carry(not_last.within(term.inverted().span()), true.into()).reg().abs().reg();
        let scatter = State::new("level", Span::unsigned(LEVEL_BITS), start);
        let level = scatter.now;
        scatter.set(start.select(noise, adds.select((level + step).within(level.span()), level)));
        let case = key(twice.above(both.above(stated, 1), 2), 3);
        let factor = |key: usize| factor(false_alarm, k_of(key >> 3), key);
        let factor = case.lookup_in_logic("factor", "The threshold over the level.", factor);
        let closes = ends.beside(step) & ended.is(passes(max_k) - 1);
        let limit = Pace::new(closes, passes(max_k) * SYMBOLS).product(level, factor, FACTOR_FRACTION, 1);

        let ones_fit = (above | equal).hold(ends.beside(above) & ended.is(1 << max_k)).steady();
        let is_long = k.within(0..=max_k as i64).gt(MOST_WITH_OFFSET);
        let like_dc = exposed & (is_long | message.is(0) | (ones_fit & !metric.is(0))).reg();
        let doubtful = (like_dc & !level.is(0)).reg();
        names!(term, sum, ends, ended, counts, above, equal, stated, step, adds, closes, limit, doubtful);
    }
}
