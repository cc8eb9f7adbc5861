use crate::rtl::prelude::*;
use crate::spec::nr::uci::{COMBINED_BITS, E_BITS};

word! {
    /// What the combiner does with one value.
    pub struct Turn {
        /// The value counts: it is there, and is not at an `x`.
        pub counts: bool = 0..1,
        /// It is the frame's first, if it counts.
        pub first: bool = 1..2,
        /// It is the first for its code bit.
        pub fresh: bool = 2..3,
        pub place: usize = 3..8,
        /// The code has 1 or 3 bits; otherwise 32.
        pub single: bool = 8..9,
        pub short: bool = 9..10,
    }
}

/// The bits from the eighth up in which any of a frame's sums differs from its sign.
///
/// Each is in use until the last sum that used it comes round without it.
fn excess(sum: Val, [counts, first, place]: [Val; 3]) -> Val {
    let high = sum.inverted_if(sum.is_negative()).truncate(COMBINED_BITS - 1);
    (0..sum.span().bits() - COMBINED_BITS).rev().fold(0.into(), |above: Val, bit| {
        let (in_use, uses) = (State::new("in_use", 0..=1, sum), high.bit(bit));
        let last_user = place.hold(counts & uses).at_stage(sum.stage()).named("last_user");
        let next = counts.select(uses | (in_use.now & !first & !last_user.is(place)), in_use.now);
        above.above(in_use.set(next), 1)
    })
}

datapath! {
    /// Sums the repeats of 1, 3 or 32 code bits, and keeps track of the high bits that the sums use.
    pub struct Combiner(soft_bits: usize) {
        pub enable: Signal<In, Bit>,
        pub turn: Net<In, Turn>,
        pub value: SignedWire<In> = SignedWire::new(soft_bits),
    } -> {
        pub counted: Net<Out, Turn> = turn,
        /// Its code bit's sum so far.
        pub sum: SignedWire<Out> = newest,
        /// A clock after that: the high bits in use, and the last code bit that has a sum.
        pub excess: Wire<Out> = excess(newest, [counts, first, place]).steady(),
        pub filled: Wire<Out> = place.beside(newest).hold(counts & fresh).steady(),
    } where {
        let [counts, first, fresh, place, single, short] =
            ["counts", "first", "fresh", "place", "single", "short"].map(|name| turn.field(name));
        // One code bit can get every value; each of 32 gets only its share.
        let [widest, narrow] = [0, 5].map(|shared| Span::signed(Self::sum_bits(soft_bits) - shared));
        // The sums of the long code. A short code's come round too soon for a RAM.
        let line = Store::read("line", [narrow], (place + 1).wrap(Span::unsigned(5)));
        let (term, [stored]) = (value.reg(), line.values);
        let waiting = State::new("waiting", widest, term);
        let total = (fresh.select(0, waiting.now) + term).within(widest);
        let newest = total.hold(counts);
        let previous = newest.at_stage(term.stage()).hold(counts).at_stage(term.stage());
        let next = counts.select(single.select(total, short.select(previous, stored)), waiting.now);
        waiting.set(next);
        line.write(counts, place, [newest.within(narrow)]);
        names!(total, newest, previous);
    }
}

impl Combiner {
    pub fn sum_bits(soft_bits: usize) -> usize {
        soft_bits + E_BITS
    }
}
