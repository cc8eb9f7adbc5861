use super::code::{Checks, Code, Tuner};
use super::{at, flag};
use crate::rtl::datapath::{enabled_by, walk};
use crate::rtl::prelude::*;
use crate::spec::nr::polar::*;

/// The transform works on words of so many bits, which is the shortest code.
const WORD: usize = 32;

/// A stage of the transform inside a word.
fn butterflies(word: Val, stage: usize) -> Val {
    let lower = (0..WORD).filter(|bit| bit >> stage & 1 == 0).map(|bit| 1_i64 << bit).sum::<i64>();
    word ^ (word.truncate(1 << stage) & lower)
}

/// Each input of the transform in turn, from the clock after `start`; as a word for each 32, its place, and two flags.
fn inputs(code: &Code, start: Val, kind: impl FnOnce(Val) -> Val, message: impl FnOnce(Val) -> Val) -> [Val; 4] {
    let (valid, [index]) = walk(start, [("input", code.last)]);
    let kind = kind(index.index).reg();
    let is_information = valid & kind.is(Kind::Information as usize);
    let counter = State::new("taken", Span::unsigned(LENGTH_BITS), is_information);
    let count = counter.now;
    counter.set(valid.select((count + is_information).wrap(count.span()), 0));
    let (own, is_crc) = (message(count).reg(), count.ge(code.n_bits).reg());

    let [crc, sums, place] =
        [Checks::BITS[0], Checks::BITS[1], CHECK_PERIOD].map(|bits| State::new("checks", Span::unsigned(bits), own));
    let (checks, turn) = (Checks { crc: crc.now, sums: sums.now }, place.now);
    let bit = is_crc.select(checks.next_crc_bit(), own);
    let next = checks.after(bit, turn, code.has_crc_6);
    crc.set(valid.select(is_information.select(next.crc, checks.crc), 0));
    sums.set(valid.select(is_information.select(next.sums, checks.sums), 0));
    place.set(valid.select(turn.above(turn.bit(CHECK_PERIOD - 1), 1).wrap(turn.span()), 1));
    let input = kind.choose(&[0.into(), bit, checks.check_bit(turn)]).reg();
    let word = State::new("inputs", Span::unsigned(WORD), input);
    let next = input.above(word.now.truncate(1), WORD - 1);
    [word.set(next), index.index.truncate(5), valid & index.index.bits(0..5).is(WORD - 1), valid & index.last]
}

datapath! {
    /// The polar encoder: the two sizes and a byte of the message in each beat; a coded bit out in each.
    pub struct Encoder {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub n_bits: Wire<In> = Wire::new(LENGTH_BITS),
        pub e: Wire<In> = Wire::new(E_BITS),
        pub bits: Wire<In> = Wire::new(8),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = taking,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last | bad,
        pub error: Signal<Out, Bit> = bad,
        pub codeword: Signal<Out, Bit> = coded & !bad,
    } where {
        let [in_valid, in_last, out_ready] = [in_valid, in_last, out_ready].map(Val::steady);
        let [receiving, working, sending, starting] =
            enabled_by(true, || ["receiving", "working", "sending", "starting"].map(flag));
        let (taking, is_sending, is_starting) = (receiving.now, sending.now, starting.now);
        let (code, bad, words, made) = enabled_by(true, || {
            let offered = (in_valid & !working.now).with_reset().reg() & !working.now;
            let tuner = Tuner::new([n_bits, e], offered);
            let (code, begins) = (&tuner.code, offered & tuner.matches & !tuner.busy);
            let ends = in_valid & taking & in_last;
            let counter = State::new("bytes", Span::unsigned(LENGTH_BITS - 2), 0.into());
            let (count, more) = (counter.now, counter.now + (in_valid & !counter.now.bit(LENGTH_BITS - 3)));
            counter.set(taking.select(more.wrap(count.span()), 0));
            let bad = (code.bad | !count.is((code.n_bits - 1).truncate(3).reg())).hold(taking);

            let ranked = code.rank(tuner.search);
            let kind = |index: Val| {
                let store = Store::read("kinds", [ranked.kind.span()], index);
                let [kind] = store.values;
                store.write(ranked.valid, ranked.index, [ranked.kind]);
                kind
            };
            let message = |index: Val| {
                let store = Store::read("message", [bits.span()], index.truncate(3));
                let bit = store.values[0].reg().shift_down(index.bits(0..3)).bit(0);
                store.write(taking, count.bits(0..LENGTH_BITS - 3), [bits.steady()]);
                bit
            };
            let [word, place, is_whole, is_last] = inputs(code, ends.reg(), kind, message);

            // A word of the codeword is the transform of the sum of the words whose places hold all bits of its own.
            let top = code.last.truncate(5);
            let (summing, [own, other]) = walk(at(word.stage(), is_last), [("own", top), ("other", top)]);
            let store = Store::read("inputs", [word.span()], other.index).in_block();
            let term = (other.index & own.index).is(own.index).reg().select(store.values[0], 0).reg();
            store.write(is_whole, place, [word]);
            let sum = State::new("sum", term.span().full(), term);
            let next = other.starting.select(term, sum.now ^ term);
            let word = (0..5).fold(sum.set(next), butterflies).reg();
            let (code, made) = (tuner.code.clone(), at(word.stage(), summing & own.last));
            tuner.close(at(ranked.kind.stage(), ranked.last));
            receiving.set(begins | (taking & !ends));
            (code, bad, (summing & other.ending, own.index, word), (made, begins))
        });

        let [place, _, is_last] = code.places(!is_sending, is_sending.at_stage(0));
        let store = Store::read("codeword", [words.2.span()], place.truncate(5)).in_block();
        let coded = store.values[0].reg().shift_down(place.bits(0..5)).bit(0).reg();
        let (valid, last) = (is_sending.at_stage(0).beside(coded), is_last.beside(coded));
        enabled_by(true, || store.write(words.0, words.1, [words.2]));
        let stops = is_sending & (is_last.steady() | bad) & out_ready;
        let gone = (valid & (last | bad)).steady() & out_ready;
        starting.set(made.0 | (is_starting & !out_ready));
        sending.set((is_starting & out_ready) | (is_sending & !stops));
        let next = made.1 | (working.now & !gone);
        working.set(next);
    }
}

impl Encoder {
    /// The clocks for which a request with new sizes waits on the port.
    pub const TUNING: usize = Code::SETTLING + RELIABILITY.len() + 10;

    /// From a request's first beat to its last bit.
    pub fn clocks(sizes: Sizes) -> usize {
        sizes.n_bits.div_ceil(8) + sizes.n() + (sizes.n() / WORD).pow(2) + sizes.e + 19
    }
}
