//! From the equalised sums to soft values: through the inverse DFT if they are precoded, and into a RAM.

use super::Format;
use super::passes::Passes;
use crate::rtl::datapath::{nest, walk};
use crate::rtl::prelude::*;
use crate::rtl::pucch::front::Geometry;
use crate::rtl::signal::{dft_input, dft12, gold_stream, next_bin};
use crate::spec::nr::pucch::{DATA, SUBCARRIERS};
use crate::spec::receiver::SOFT_BITS;
use crate::spec::receiver::long::{DFT_SHIFT, PLAIN_SHIFT, VALUE_BITS};

pub struct Values {
    /// Two soft values, and their symbol, row and place in that.
    valid: Val,
    at: [Val; 3],
    soft: [Val; 2],
    /// With the last term of the data: all have been written.
    pub done: Val,
    last_block: Val,
}

/// Transforms each row of 12 sums once it is whole. Gives the items' flag, where they belong, and the values.
fn inverse(x: Complex, ends: Val, passes: &Passes) -> (Val, [Val; 3], Complex, Val) {
    let [symbol, row, k] = passes.value;
    let filled = (ends & k.ending).beside(x.re);
    let [half] = nest(passes.halves.first, ends & k.ending, [("half", 1.into())]);
    let (valid, [column, third]) = walk(filled.steady(), [("column", 3.into()), ("third", 2.into())]);
    let (kept, clock) = (|value: Val| value.hold(filled).at_stage(0), column.index.above(third.index, 2));
    let of_clock = |place: fn(usize) -> usize| clock.map(|clock| place(clock / 4 * 3 + clock % 4) as i64);
    let store = Store::read("row", [x.re.span(); 2], kept(half.index).above(of_clock(dft_input), 4).reg());
    let bins = dft12(Complex::from(store.values).reg(), valid, column.index, third.index);
    store.write(ends, half.index.above(k.index, 4), x.parts());
    let backwards = of_clock(|clock| (SUBCARRIERS - (0..clock).fold(0, |bin, _| next_bin(bin))) % SUBCARRIERS);
    (valid, [kept(symbol.index), kept(row.index), backwards], bins, filled)
}

impl Values {
    pub fn new(sum: Complex, passes: &Passes, format: &Format, size: &Geometry) -> Self {
        let (x, ends) =
            (sum.map(|part| part.saturate(Span::signed(VALUE_BITS)).reg()), passes.data.valid & passes.ends);
        let soft = |part: Val, shift: usize| part.round(shift).reg().saturate(Span::signed(SOFT_BITS)).reg();
        let plain = x.parts().map(|part| soft(part, PLAIN_SHIFT));
        let (valid, at, bins, filled) = inverse(x, ends & format.precoded, passes);
        let parts = Complex::from([bins.re + bins.im, bins.im - bins.re]).or(format.bpsk, bins).reg();
        let precoded = parts.parts().map(|part| soft(part, DFT_SHIFT));
        let either = |of_dft: Val, own: Val| {
            format.precoded.select(of_dft.beside(precoded[0]).steady(), own.beside(plain[0]).steady())
        };
        let lag = if format.precoded.constant() == Some(0) {
            plain[0].stage()
        } else {
            filled.stage() + SUBCARRIERS + precoded[0].stage()
        };
        Self {
            valid: either(valid, ends),
            at: [0, 1, 2].map(|n| either(at[n], passes.value[n].index)),
            soft: [0, 1].map(|p| either(precoded[p], plain[p])),
            done: passes.data.last.delayed_to(Some(lag)),
            last_block: size.last_block,
        }
    }

    /// The soft values in their order, descrambled, one on each clock with `room`: valid, the value, and last.
    pub fn read(self, room: Val, format: &Format) -> [Val; 3] {
        let (precoded, start) = (format.precoded, self.done.steady());
        let running = State::new("running", Span::FLAG, 0.into()).with_reset();
        let valid = (running.now & room).at_stage(0);
        let in_row = format.spread.map(|spread| (SUBCARRIERS >> spread) as i64 - 1);
        let [outer, inner] = [[in_row, self.last_block], [self.last_block, (DATA.len() - 1).into()]]
            .map(|it| precoded.select(it[0], it[1]).reg());
        let loops = [("symbol", format.last_data_symbol()), ("outer", outer), ("inner", inner), ("part", !format.bpsk)];
        let [symbol, outer, inner, _] = nest(start.at_stage(0), valid, loops);
        let next = start | (running.now & !(valid & symbol.last).steady());
        running.set(next);

        let address = |[symbol, row, place]: [Val; 3]| symbol.above(row, format.block_bits).above(place, 4);
        let wanted =
            [symbol.index, precoded.select(inner.index, outer.index), precoded.select(outer.index, inner.index)];
        let store = Store::read("soft", [Span::signed(SOFT_BITS); 2], address(wanted).reg());
        let [odd] = nest(start.at_stage(0), valid, [("odd", 1.into())]).map(|it| it.index);
        let value = odd.select(store.values[1], store.values[0]).reg();
        store.write(self.valid, address(self.at), self.soft);
        let moves = (start.at_stage(0) | (valid & odd)).reg();
        let pair = gold_stream(format.seed, start.at_stage(0).reg(), moves, 1.into()).at_stage(moves.stage());
        let flipped = odd.select(pair.bit(1), pair.bit(0)).reg();
        [valid, value.negated_if(flipped).reg().saturate(Span::signed(SOFT_BITS)), symbol.last]
    }
}
