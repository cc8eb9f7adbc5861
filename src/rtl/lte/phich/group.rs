//! What both ends know of each element of a group.

use crate::rtl::datapath::sum_tree;
use crate::rtl::prelude::*;
use crate::rtl::signal::gold_bits;
use crate::spec::lte::phich::{ELEMENTS, SALT_SHIFT};
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};

/// A request's fields, which count with its first element.
pub struct Group {
    pub cell_id: Val,
    pub subframe: Val,
    pub extended: Val,
    pub odd: Val,
    /// A sequence is asked for that only the normal cyclic prefix has.
    pub high_sequence: Val,
}

pub struct Element {
    pub first: Val,
    pub extended: Val,
    /// It is there, and is the group's own and not its partner's.
    pub own: Val,
    /// Its scrambling bit.
    pub flipped: Val,
    /// A field of the request is bad.
    pub bad: Val,
}

impl Group {
    /// The scrambling is worked out while the first element is on its way, so groups follow without a gap.
    pub fn element(self, valid: Val, index: Val) -> Element {
        let first = valid & index.is(0);
        let [cell_id, subframe, extended, odd, high_sequence] =
            [self.cell_id, self.subframe, self.extended, self.odd, self.high_sequence].map(|field| field.hold(first));
        let own = valid & !(extended & (odd ^ index.bit(1)));
        let bad = cell_id.ge(CELL_IDS) | subframe.ge(SUBFRAMES) | (extended & high_sequence);

        // c_init = (subframe + 1)(2 cell + 1) 2^9 + cell
        let (cell_id, count) = (cell_id.steady(), (subframe + 1).reg());
        let salt = sum_tree(&[0, 1, 2, 3].map(|bit| count.bit(bit).select(cell_id.above(1.into(), 1) << bit, 0)));
        let sequence = gold_bits(salt.above(cell_id, SALT_SHIFT), ELEMENTS).reg();
        let unused = State::new("scrambling", Span::unsigned(ELEMENTS), sequence);
        let next = first.select(sequence, own.beside(sequence).previous().select(unused.now.truncate(1), unused.now));
        let flipped = unused.set(next).bit(0);
        names!(first, extended, own, bad, salt, sequence);
        Element { first, extended, own, flipped, bad }
    }
}

/// Whether one of the four Walsh covers is -1 on the element of this index.
pub fn cover_is_negative(cover: usize, index: Val) -> Val {
    (index.bit(0) & (cover & 1)) ^ (index.bit(1) & (cover >> 1))
}
