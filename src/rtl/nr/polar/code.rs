//! From the two sizes to the mother code, the kind of each of its inputs, and the order in which its bits are sent.

use super::flag;
use crate::rtl::datapath::walk;
use crate::rtl::prelude::*;
use crate::spec::nr::polar::*;

/// All are steady.
#[derive(Clone)]
pub struct Code {
    pub n_bits: Val,
    pub e: Val,
    pub bad: Val,
    pub has_crc_6: Val,
    pub k: Val,
    /// log2 N, less 5; and N - 1.
    pub growth: Val,
    pub last: Val,
    pub repeats: Val,
    pub shortens: Val,
    /// What puncturing skips.
    offset: Val,
    side: Val,
}

/// An input of the transform, as the search by reliability finds it.
pub struct Ranked {
    pub valid: Val,
    pub index: Val,
    pub kind: Val,
    pub last: Val,
}

/// ceil log2, for a number above 16.
fn above(less_one: Val) -> Val {
    (4..less_one.span().bits()).fold(Val::from(4), |lower, bit| less_one.bit(bit).select(bit + 1, lower)).reg()
}

impl Code {
    /// The clocks in which all but the triangle's side follows from new sizes.
    pub const SETTLING: usize = 12;

    /// `tune` comes with new sizes.
    pub fn new(n_bits: Val, e: Val, tune: Val) -> Self {
        let has_crc_6 = n_bits.le(MAX_CHECKED).reg();
        let k = (n_bits + has_crc_6.select(CRCS[0].1, CRCS[1].1)).reg();
        let used = (k + has_crc_6.select(CHECKS, 0)).reg();
        let bad = (n_bits.lt(*LENGTHS.start()) | n_bits.gt(*LENGTHS.end())).reg() | (e.lt(used) | e.gt(MAX_E)).reg();
        let (less_one, by_8) = ((e - 1).bits(0..E_BITS - 1).reg(), e << 3);
        let of_e = above(less_one);
        let most = of_e.map(|stages| if stages > MAX_STAGES + 1 { 0 } else { 9 << stages >> 4 }).reg();
        let is_near = e.le(most).reg() & (k << 4).lt((by_8 + e).reg()).reg();
        let of_k = above(((k << 3) - 1).reg());
        let growth = (of_e - is_near).reg().min(of_k).reg().map(|stages| stages.clamp(5, MAX_STAGES) as i64 - 5).reg();
        let last = growth.map(|growth| (32 << growth) - 1).reg();
        let (spare, is_dense) = ((last - less_one).reg(), (k << 4).gt((by_8 - e).reg()).reg());
        let is_short = spare.gt(0).reg();

        let [side, area] =
            [("side", 8), ("area", E_BITS + 1)].map(|(name, bits)| State::new(name, Span::unsigned(bits), 0.into()));
        let (length, filled) = (side.now, area.now);
        let grows = filled.lt(e);
        side.set(tune.select(1, (length + grows).wrap(length.span())));
        area.set(tune.select(1, grows.select(filled.add_with_carry(length, true.into()).wrap(filled.span()), filled)));
        Self {
            n_bits,
            e,
            bad: bad.reg(),
            has_crc_6,
            k,
            growth,
            last,
            repeats: spare.is_negative(),
            shortens: (is_short & is_dense).reg(),
            offset: (is_short & !is_dense).select(spare.bits(0..MAX_STAGES), 0).reg(),
            side: length,
        }
    }

    /// An index with its top five bits moved by a table.
    fn interleaved(&self, index: Val, name: &str, table: impl Fn(usize) -> usize) -> Val {
        let block = index.shift_down(self.growth).bits(0..5).reg();
        let moved = block.lookup_in_logic(name, "The sub-block interleaver, or its inverse.", |it| table(it) as i64);
        (moved.shift_up(self.growth) | (index & self.last.truncate(5))).bits(0..MAX_STAGES).reg()
    }

    /// Goes through all inputs from the most reliable down, from the clock after `start`.
    pub fn rank(&self, start: Val) -> Ranked {
        let (valid, [rank]) = walk(start, [("rank", (RELIABILITY.len() - 1).into())]);
        let ranked = |rank: usize| RELIABILITY[RELIABILITY.len() - 1 - rank].into();
        let index = rank.index.lookup("reliable", "The inputs, from the most reliable down.", ranked).reg();
        let inside = (valid & (index & self.last.inverted()).is(0)).reg();
        let sent_as =
            self.interleaved(index, "unmoved", |block| SUB_BLOCKS.iter().position(|&it| it == block).unwrap_or(0));
        let is_sent = (sent_as.ge(self.offset) & (!self.shortens | sent_as.lt(self.e))).reg();

        // In sixteenths: 3N/4 - E/2, or 9N/16 - E/4.
        let [three_quarters, more, less] =
            [3 * 8, 12 * 32, 9 * 32].map(|it| self.growth.map(|growth| it << growth).reg());
        let least =
            self.e.ge(three_quarters).reg().select((more - (self.e << 3)).reg(), (less - (self.e << 2)).reg()).reg();
        let is_free = (inside & is_sent & (self.offset.is(0).reg() | (index << 4).ge(least).reg())).reg();

        let left = State::new("left", Span::signed(LENGTH_BITS + 2), is_free);
        let has_light = (self.has_crc_6 & (self.e - self.k).reg().gt(MANY_SPARE - CHECKS)).reg();
        let (is_used, light) =
            (is_free & !left.now.is_negative(), self.k.bits(0..5).map(|k| light_row(k) as i64).reg());
        let is_weakest =
            self.has_crc_6 & left.now.truncate(2).is(0) & left.now.bits(0..2).lt(Val::from(CHECKS) - has_light);
        let kind =
            is_used.select((is_weakest | (has_light & index.is(light)).reg()).select(Kind::Check as usize, 1), 0).reg();
        let (range, first) = (left.now.span(), self.k + self.has_crc_6.select(CHECKS - 1, -1));
        let next = valid.select((left.now - is_used).wrap(range), first.reg().wrap(range));
        left.set(next);
        Ranked { valid: inside, index, kind, last: valid & rank.last }
    }

    /// For each bit that is sent, its place in the mother code's word; whether it ends a column of the triangle; and
    /// whether it is the last. An item with `step` moves them on.
    pub fn places(&self, restart: Val, step: Val) -> [Val; 3] {
        let ranges = [("k", E_BITS), ("left", E_BITS), ("stride", 8), ("column", 8), ("rows", 8), ("columns", 8)];
        let states = ranges.map(|(name, bits)| State::new(name, Span::unsigned(bits), step));
        let [k, left, stride, column, rows, columns] = states.each_ref().map(|state| state.now);
        let (after, first_left) = (left - stride, (self.e - 1).reg());
        let ends = after.is_negative() | rows.is(0);
        let longest = (self.side - 1).reg();
        // `column` and `columns` are those of the next one.
        let nexts = [
            [k + stride, column, 0.into()],
            [after, first_left - column, first_left],
            [stride - 1, self.side, self.side],
            [column, column + 1, 1.into()],
            [rows - 1, columns - 1, longest],
            [columns, columns - 1, longest],
        ];
        for (state, next) in states.into_iter().zip(nexts) {
            let (now, [down, across, first]) = (state.now, next.map(|it| it.wrap(state.now.span())));
            state.set(restart.select(first, step.select(ends.select(across, down), now)));
        }
        let index = ((k + self.offset).bits(0..MAX_STAGES) & self.last).reg();
        [self.interleaved(index, "moved", |block| SUB_BLOCKS[block]), ends, columns.is(0)]
    }
}

/// The sizes that are in use, and what a request with others must wait for.
pub struct Tuner {
    pub code: Code,
    /// The sizes on offer have been those in use, and their code is made.
    pub matches: Val,
    /// The code of new sizes is being made; this starts the search, unless they are bad.
    pub busy: Val,
    pub search: Val,
    states: [State; 2],
    tune: Val,
}

impl Tuner {
    /// `may_tune` says that the sizes on offer have been there for a clock, and that nothing uses the code.
    pub fn new(offered: [Val; 2], may_tune: Val) -> Self {
        let states = [flag("known"), flag("tuning")];
        let (known, busy, tune) = (states[0].now, states[1].now, flag("tune"));
        let [n_bits, e] = offered.map(|size| size.steady().hold(tune.now));
        let matches = known & (offered[0].is(n_bits) & offered[1].is(e)).steady().reg();
        let starts = may_tune & !matches & !busy & !tune.now;
        let tune = tune.set(starts);
        let code = Code::new(n_bits, e, tune);
        let settled = (0..Code::SETTLING).fold(tune, |flag, _| flag.reg());
        Self { search: settled, code, matches, busy: busy | tune, states, tune }
    }

    /// With the last clock of the making.
    pub fn close(self, made: Val) {
        let [known, busy] = self.states;
        let next = [(known.now & !self.tune) | made, (busy.now | self.tune) & !made];
        known.set(next[0]);
        busy.set(next[1]);
    }
}

/// The state of the CRC, with its highest power at bit 10, and the sums for the parity checks.
#[derive(Clone, Copy)]
pub struct Checks {
    pub crc: Val,
    pub sums: Val,
}

impl Checks {
    pub const BITS: [usize; 2] = [CRCS[1].1, CHECK_PERIOD];

    pub fn next_crc_bit(self) -> Val {
        self.crc.bit(CRCS[1].1 - 1)
    }

    /// `place` has a bit set for the index modulo 5.
    pub fn check_bit(self, place: Val) -> Val {
        !(self.sums & place).is(0)
    }

    pub fn after(self, bit: Val, place: Val, has_crc_6: Val) -> Self {
        let [short, long] = CRCS.map(|(polynomial, degree)| (polynomial << (CRCS[1].1 - degree)) as i64);
        let feedback = (self.next_crc_bit() ^ bit).select(has_crc_6.select(short, long), 0);
        Self { crc: (self.crc << 1).wrap(self.crc.span()) ^ feedback, sums: self.sums ^ bit.select(place, 0) }
    }
}
