//! The ways to lose bits, each by its name, and the arithmetic that is made of several nodes.

use super::graph::{self, Op};
use super::span::Span;
use super::value::Val;
use crate::spec::word::{Fields, Kind};
use std::ops::Range;

impl Val {
    /// Drops low bits, and so rounds down.
    pub fn truncate(self, bits: usize) -> Self {
        let span = self.span().corners(Span::default(), |number, _| number >> bits);
        if bits == 0 { self } else { Self::node(Op::Down(bits), &[self], span) }
    }

    /// Drops low bits, to the nearest; a half goes up.
    pub fn round(self, bits: usize) -> Self {
        if bits == 0 { self } else { (self.truncate(bits - 1) + 1).truncate(1) }
    }

    /// Drops low bits, and makes an inexact result odd. That has no bias, and keeps the sign of the smallest value.
    pub fn round_to_odd(self, bits: usize) -> Self {
        let kept = self.truncate(bits);
        let Span { low, high } = kept.span();
        kept.truncate(1).above(!self.bits(0..bits + 1).is(0), 1).within(low..=high | 1)
    }

    /// The nearest number in a range. One of whole bits needs no comparator.
    pub fn saturate(self, range: impl Into<Span>) -> Self {
        let (range, own) = (range.into(), self.span());
        let kept = self.within(range);
        let is_bit = |limit: i64| limit > 0 && limit.count_ones() == 1;
        let top = |limit: i64| self.truncate(limit.ilog2() as usize);
        let over = match range.high {
            high if is_bit(high + 1) => !self.is_negative() & !top(high + 1).is(0),
            high => self.gt(high),
        };
        let under = match range.low {
            0 => self.is_negative(),
            low if is_bit(-low) => self.is_negative() & !top(-low).is(-1),
            low => self.lt(low),
        };
        let kept = (over & (own.high > range.high)).select(range.high, kept);
        (under & (own.low < range.low)).select(range.low, kept)
    }

    /// Drops high bits, for a number that counts modulo a power of two. `Span::signed` and `unsigned` give the range.
    #[track_caller]
    pub fn wrap(self, range: Span) -> Self {
        self.require(
            range == range.full() || range == Span::default(),
            format_args!("cannot wrap to {range}, which is not whole bits"),
        );
        let wrapped = |number: i64| ((number - range.low) & (range.high - range.low)) + range.low;
        match self.constant() {
            Some(number) => wrapped(number).into(),
            None if range.holds(self.span()) => self,
            None => Self::node(Op::Cut(0), &[self], range),
        }
    }

    /// Drops high bits that the designer knows to be idle, where the ranges cannot show it.
    #[track_caller]
    pub fn within(self, range: impl Into<Span>) -> Self {
        let (range, own) = (range.into(), self.span());
        let both = Span { low: range.low.max(own.low), high: range.high.min(own.high) };
        self.require(both.low <= both.high, format_args!("is never within {range}"));
        if both == own { self } else { Self { resets: self.resets, ..Self::node(Op::Cut(0), &[self], both) } }
    }

    /// One more, for a counter that is never at its highest when that is taken.
    pub fn incremented(self) -> Self {
        if self.constant().is_some() { self } else { (self + 1).within(self.span()) }
    }

    pub fn bits(self, range: Range<usize>) -> Self {
        self.truncate(range.start).wrap(Span::unsigned(range.len()))
    }

    pub fn bit(self, place: usize) -> Self {
        self.bits(place..place + 1)
    }

    /// The same bits, as a `word!`.
    pub fn shaped<W: Fields>(self) -> Self {
        graph::with(|graph| graph.nodes[self.node].fields = W::SHAPE.slots);
        self
    }

    /// A `word!` with these fields, each cut to its bits, and 0 in the others.
    #[track_caller]
    pub fn word<W: Fields>(fields: &[(&str, Val)]) -> Self {
        let placed = |&(name, value): &(&str, Val)| {
            let slot = W::SHAPE.slots.iter().find(|slot| slot.name == name).expect("the word has such a field");
            value.bits(0..slot.bits) << slot.offset
        };
        fields.iter().map(placed).fold(0.into(), |word, field| word | field)
    }

    /// A field of a `word!`.
    #[track_caller]
    pub fn field(self, name: &str) -> Self {
        let fields = graph::with(|graph| graph.nodes[self.node].fields);
        self.require(fields.iter().any(|slot| slot.name == name), format_args!("has no field `{name}`"));
        let slot = fields.iter().find(|slot| slot.name == name).unwrap_or(&fields[0]);
        let span = if slot.kind == Kind::Signed { Span::signed(slot.bits) } else { Span::unsigned(slot.bits) };
        Self::node(Op::Cut(slot.offset), &[self], span)
    }

    /// Its bits above all those of `low`'s width: only wires.
    pub fn above(self, low: Val, width: usize) -> Self {
        let span = (self << width).span().plus(low.wrap(Span::unsigned(width)).span());
        ((self << width) | low.wrap(Span::unsigned(width))).within(span)
    }

    pub fn is_negative(self) -> Self {
        if self.span().is_signed() { self.bit(self.span().bits() - 1) } else { false.into() }
    }

    /// -1 - x. On the way into a register it is free, and a sum with it needs no inverters.
    pub fn inverted(self) -> Self {
        self.inverted_if(true.into())
    }

    pub fn inverted_if(self, flag: Val) -> Self {
        let (own, inverse) = (self.span(), Span::of([-1]).minus(self.span()));
        let span = flag.constant().map_or(own.or(inverse), |flag| if flag == 1 { inverse } else { own });
        (self ^ flag.all_bits()).within(span)
    }

    /// -1 for a flag that is set.
    #[track_caller]
    fn all_bits(self) -> Self {
        self.require(Span::FLAG.holds(self.span()), "is no flag");
        self.wrap(Span::signed(1))
    }

    /// As `select`, in gates. From a `select` yosys makes clock enables, which route slowly, and resets for constant
    /// bits, which break an iCE40's carry chain; but after a sum this may cost a cell a bit.
    pub fn blend(self, then: Val, otherwise: Val) -> Self {
        let mask = self.all_bits();
        ((then & mask) | (otherwise & mask.inverted())).within(then.span().or(otherwise.span()))
    }

    /// In one logic cell a bit.
    pub fn negated_if(self, flag: Val) -> Self {
        let span = self.span().or(Span::default().minus(self.span()));
        ((self + flag.all_bits()) ^ flag.all_bits()).within(span)
    }

    pub fn abs(self) -> Self {
        if !self.span().is_signed() {
            return self;
        }
        // The sign stays out of the sum, as nextpnr may fail to route one net to both operands of a bit.
        let (sign, bits) = (self.is_negative().all_bits(), self.span().bits() - 1);
        let less = self.bits(0..bits) + sign;
        less.is_negative().above(less ^ sign, bits).within(0..=self.span().magnitude() as i64)
    }

    /// The sum with a flag as well, in one carry chain.
    pub fn add_with_carry(self, other: Val, carry: Val) -> Self {
        (self.above(1.into(), 1) + other.above(carry, 1)).truncate(1)
    }

    pub fn add_or_subtract(self, other: Val, subtract: Val) -> Self {
        let span = self.span().plus(other.span()).or(self.span().minus(other.span()));
        self.add_with_carry(other.inverted_if(subtract), subtract).within(span)
    }

    pub fn max(self, other: impl Into<Val>) -> Self {
        let other = other.into();
        self.lt(other).select(other, self).within(self.span().corners(other.span(), i64::max))
    }

    pub fn min(self, other: impl Into<Val>) -> Self {
        let other = other.into();
        self.lt(other).select(self, other).within(self.span().corners(other.span(), i64::min))
    }

    /// Times 2 to the power of a value.
    pub fn shift_up(self, by: Val) -> Self {
        let span = self.span().corners(by.span(), |number, by| number.saturating_mul(1 << by));
        (0..by.span().bits()).fold(self, |value, bit| by.bit(bit).select(value << (1 << bit), value)).within(span)
    }

    /// Drops as many low bits as a value says.
    pub fn shift_down(self, by: Val) -> Self {
        (0..by.span().bits()).rev().fold(self, |value, bit| by.bit(bit).select(value.truncate(1 << bit), value))
    }

    /// The product in logic: a registered tree of adders over the bits of `other`, which should be the shorter.
    /// The operator `*` leaves the product to synthesis, and so to a DSP block where the chip has one.
    pub fn times(self, other: Val) -> Self {
        let (span, bits) = (self.span().corners(other.span(), i64::saturating_mul), other.span().bits());
        if bits > 2 {
            let low = bits.next_power_of_two() / 2;
            let (lower, upper) = (self.times(other.bits(0..low)), self.times(other.truncate(low)));
            return (lower.truncate(low) + upper).above(lower, low).within(span).reg();
        }
        let (top, first) = (other.bit(bits - 1), if bits == 2 { other.bit(0).select(self, 0) } else { 0.into() });
        let (half, shift) = (first.truncate(bits - 1), bits - 1);
        let both = if other.span().is_signed() { half - self } else { half + self };
        let upper = top.select(both, half);
        if shift == 0 { upper } else { upper.above(first, shift) }.within(span).reg()
    }
}

fn tree(values: &[Val], join: fn(Val, Val) -> Val) -> Val {
    match values {
        [] => 0.into(),
        [only] => *only,
        _ => {
            let (left, right) = values.split_at(values.len().next_power_of_two() / 2);
            join(tree(left, join), tree(right, join)).reg()
        }
    }
}

/// The total, by a tree of adders with a register after each level.
pub fn sum_tree(values: &[Val]) -> Val {
    tree(values, |a, b| a + b)
}

/// The greatest, in the same way.
pub fn max_tree(values: impl IntoIterator<Item = Val>) -> Val {
    tree(&Vec::from_iter(values), |a, b| a.max(b))
}
