use crate::rtl::prelude::*;
use crate::spec::schemes::selection::{RESOURCES, Selection};

/// A word's number is its resource above its two bits.
const WORDS: usize = 4 * RESOURCES;

/// A flag for each word of a table, and above them one for two bits. A lone bit of 1 is the point of the bits 1, 1.
fn used(table: &Selection) -> i64 {
    let point = |&code: &u64| 1 << if table.two_bits { code } else { code | (code & 1) << 1 };
    table.rows.entries().values().map(point).fold(i64::from(table.two_bits) << WORDS, |all, flag: i64| all | flag)
}

/// The best of some words.
#[derive(Clone, Copy)]
struct Leader {
    score: Val,
    word: Val,
    tied: Val,
}

fn best(leaders: &[Leader]) -> Leader {
    let (left, right) = match leaders.split_at(leaders.len() / 2) {
        ([], only) => return only[0],
        (left, right) => (best(left), best(right)),
    };
    let right_wins = left.score.lt(right.score);
    Leader {
        score: right_wins.select(right.score, left.score).reg().named("score"),
        word: right_wins.select(right.word, left.word).reg().named("word"),
        tied: (left.score.is(right.score) | right_wins.select(right.tied, left.tied)).reg().named("tied"),
    }
}

datapath! {
    /// The position detector: the best of the words that a table uses, from a symbol at each position. One per clock.
    ///
    /// The points of PUCCH formats 1a and 1b lie on the axes, so each correlation is I or Q with a sign. A tie is DTX.
    pub struct PositionDetector(tables: &[Selection], soft_bits: usize) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub table: Wire<In> = Wire::new(8),
        pub threshold: Wire<In> = Wire::new(8),
        pub i: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub q: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = out_ready.steady(),
        pub out_valid: Signal<Out, Bit> = in_valid.with_reset(),
        pub error: Signal<Out, Bit> = !known,
        pub dtx: Signal<Out, Bit> = !heard,
        pub resource: Wire<Out> = heard.select(word.truncate(2), 0),
        pub k: Wire<Out> = heard.select(two_bits.select(2, 1), 0),
        pub bits: Wire<Out> = heard.select((word.bit(1) & two_bits).above(word.bit(0), 1), 0),
        pub metric: Wire<Out> = score,
    } where {
        let (known, number) = (table.lt(tables.len()), table.bits(0..bits_for(tables.len() as u64 - 1)));
        let used = number.lookup_in_logic("used", "The words that each table uses.", |n| tables.get(n).map_or(0, used));
        // No threshold is negative, so of an axis's two words only that with the value's sign can be heard.
        let axis = |value: Val, plus: usize, minus: usize| {
            let negative = value.is_negative();
            let allowed = known & negative.select(used.bit(minus), used.bit(plus));
            let score = allowed.select(value.abs().reg(), 0).reg();
            Leader { score, word: negative.select(minus, plus), tied: false.into() }
        };
        let axes = (0..RESOURCES).flat_map(|at| [axis(i[at], 4 * at, 4 * at + 3), axis(q[at], 4 * at + 1, 4 * at + 2)]);
        let Leader { score, word, tied } = best(&axes.collect::<Vec<_>>());
        let (heard, two_bits) = ((score.gt(threshold) & !tied).reg().named("heard"), used.bit(WORDS));
    }
}
