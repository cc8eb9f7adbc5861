//! A value in a pipeline, and its exact arithmetic.

use super::graph::{self, Op};
use super::span::Span;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Sub};

/// The simulator computes in 64 bits, and a sum of two values must fit them.
const MOST_BITS: usize = 62;

/// An integer, or a flag of 0 or 1, for each item that passes. An item is at stage `n`, `n` clocks after its inputs.
#[derive(Clone, Copy, Debug)]
pub struct Val {
    pub(super) node: usize,
    /// `None` if it is steady.
    pub(super) stage: Option<usize>,
    pub(super) resets: bool,
}

impl From<i64> for Val {
    fn from(value: i64) -> Self {
        let node = graph::with(|graph| graph.share(Op::Constant(value), Vec::new(), Span::of([value])));
        Self { node, stage: None, resets: false }
    }
}

impl From<i32> for Val {
    fn from(value: i32) -> Self {
        i64::from(value).into()
    }
}

impl From<usize> for Val {
    fn from(value: usize) -> Self {
        (value as i64).into()
    }
}

impl From<bool> for Val {
    fn from(value: bool) -> Self {
        i64::from(value).into()
    }
}

/// The stage at which all of some values are known.
pub fn latest(values: &[Val]) -> Option<usize> {
    values.iter().filter_map(|value| value.stage).max()
}

impl Val {
    pub fn span(self) -> Span {
        graph::with(|graph| graph.nodes[self.node].span)
    }

    pub fn constant(self) -> Option<i64> {
        Some(self.span()).filter(|span| span.low == span.high).map(|span| span.low)
    }

    /// Stops the build, unless `holds`.
    #[track_caller]
    pub(super) fn require(self, holds: bool, complaint: impl std::fmt::Display) {
        assert!(holds, "{} {complaint}", graph::with(|graph| graph.describe(self.node)));
    }

    /// Its name in the Verilog and in errors. The first one stays.
    pub fn named(self, name: &str) -> Self {
        graph::with(|graph| _ = graph.nodes[self.node].name.get_or_insert_with(|| format!("{}{name}", graph.prefix)));
        self
    }

    /// A new node on operands that are first brought to one stage.
    #[track_caller]
    pub(super) fn node(op: Op, operands: &[Val], span: Span) -> Self {
        if span.low == span.high {
            return span.low.into();
        }
        let stage = latest(operands);
        let nodes = operands.iter().map(|operand| operand.delayed_to(stage).node).collect();
        let value = Self { node: graph::with(|graph| graph.share(op, nodes, span)), stage, resets: false };
        value.require(span.signed_bits() <= MOST_BITS, format_args!("needs more than {MOST_BITS} bits"));
        value
    }

    /// The same value, a stage later.
    pub fn reg(self) -> Self {
        let span = if self.resets { self.span().or(Span::default()) } else { self.span() };
        let held = Self::node(Op::Register { resets: self.resets }, &[self], span);
        Self { stage: held.stage.map(|stage| stage + 1), resets: self.resets, ..held }
    }

    /// With the registers that take it to that stage, if it has one and is earlier.
    pub fn delayed_to(self, stage: Option<usize>) -> Self {
        self.stage.zip(stage).map_or(self, |(own, wanted)| (own..wanted).fold(self, |value, _| value.reg()))
    }

    /// Delayed, if it is earlier than `other`.
    pub fn beside(self, other: Val) -> Self {
        self.delayed_to(other.stage)
    }

    /// Delayed until so many stages before `other`: a narrow address costs less to delay than the wide word.
    pub fn ahead_of(self, other: Val, stages: usize) -> Self {
        self.delayed_to(other.stage.map(|stage| stage.saturating_sub(stages)))
    }

    /// What it was on the clock before, at the same stage.
    pub fn previous(self) -> Self {
        Self { stage: self.stage, ..self.reg() }
    }

    /// # Panics
    /// If it is steady.
    #[track_caller]
    pub fn stage(self) -> usize {
        self.require(self.stage.is_some(), "is steady, and so has no stage");
        self.stage.unwrap_or_default()
    }

    /// Takes the same wires to belong to the item at `stage`: an input that comes late, or a later item's value.
    pub fn at_stage(self, stage: usize) -> Self {
        Self { stage: Some(stage), ..self }
    }

    /// Counts its stage from a later one, at which it is or to which it is delayed.
    pub fn earlier_by(self, stages: usize) -> Self {
        Self { stage: self.stage.map(|own| own.saturating_sub(stages)), ..self.delayed_to(Some(stages)) }
    }

    /// It holds still while a job's items pass, so it is never delayed.
    pub fn steady(self) -> Self {
        Self { stage: None, ..self }
    }

    /// A valid bit: the reset clears its registers, and those of whatever it is `&`ed with.
    pub fn with_reset(self) -> Self {
        Self { resets: true, ..self }
    }

    pub fn lt(self, other: impl Into<Val>) -> Self {
        let other = other.into();
        Self::node(Op::Less, &[self, other], self.span().corners(other.span(), |a, b| (a < b).into()))
    }

    pub fn gt(self, other: impl Into<Val>) -> Self {
        other.into().lt(self)
    }

    pub fn le(self, other: impl Into<Val>) -> Self {
        !self.gt(other)
    }

    pub fn ge(self, other: impl Into<Val>) -> Self {
        !self.lt(other)
    }

    pub fn is(self, other: impl Into<Val>) -> Self {
        let other = other.into();
        let Span { low, high } = self.span().minus(other.span());
        let span = Span { low: (low == 0 && high == 0).into(), high: (low <= 0 && high >= 0).into() };
        Self::node(Op::Equal, &[self, other], span)
    }

    /// The option of this number; past their end, the first.
    #[track_caller]
    pub fn choose(self, options: &[Val]) -> Self {
        self.require(!self.span().is_signed(), "may be negative, and so cannot choose");
        if let Some(index) = self.constant() {
            return *options.get(index as usize).unwrap_or(&options[0]);
        }
        let options = &options[..options.len().min(self.span().high as usize + 1)];
        if options.iter().all(|option| (option.node, option.stage) == (options[0].node, options[0].stage)) {
            return options[0];
        }
        let span = options.iter().map(|option| option.span()).reduce(Span::or).unwrap_or_default();
        Self::node(Op::Choose, &[&[self], options].concat(), span)
    }

    #[track_caller]
    pub fn select(self, then: impl Into<Val>, otherwise: impl Into<Val>) -> Self {
        self.require(Span::FLAG.holds(self.span()), "is no flag");
        self.choose(&[otherwise.into(), then.into()])
    }

    /// Any function of a few bits, in logic.
    #[track_caller]
    pub fn map(self, function: impl Fn(usize) -> i64) -> Self {
        self.require(self.span().high < 64, "has too many values for `map`; use `lookup`");
        let values: Vec<Val> = (0..=self.span().high as usize).map(|index| function(index).into()).collect();
        if values.len() <= 16 || self.constant().is_some() {
            return self.choose(&values);
        }
        // A table for each LUT's four inputs: yosys maps a longer list to twice the cells.
        let parts: Vec<Val> = values.chunks(16).map(|part| self.bits(0..4).choose(part)).collect();
        self.truncate(4).choose(&parts)
    }

    fn bitwise(self, op: Op, other: Val) -> Self {
        let (a, b) = (self.span(), other.span());
        let span = match (op, self.constant().zip(other.constant())) {
            (_, Some((a, b))) => Span::of([op.apply(2, |place| [a, b][place])]),
            (Op::And, _) if !a.is_signed() || !b.is_signed() => {
                Span { low: 0, high: [a, b].iter().filter(|x| !x.is_signed()).map(|x| x.high).min().unwrap_or(0) }
            }
            _ => a.or(b).full(),
        };
        for (kept, fixed) in [(self, other), (other, self)] {
            match (op, fixed.constant()) {
                (Op::Or | Op::Xor, Some(0)) => return kept,
                (Op::And, Some(1)) if span == Span::FLAG && kept.span() == span => return kept,
                (Op::Or, Some(1)) if span == Span::FLAG => return fixed,
                _ => {}
            }
        }
        let resets = if op == Op::And { self.resets || other.resets } else { self.resets && other.resets };
        Self { resets, ..Self::node(op, &[self, other], span) }
    }

    fn arithmetic(self, op: Op, other: Val, neutral: i64, exact: fn(i64, i64) -> i64) -> Self {
        match (self.constant(), other.constant()) {
            (_, Some(number)) if number == neutral => self,
            (Some(number), _) if number == neutral && op != Op::Subtract => other,
            _ => Self::node(op, &[self, other], self.span().corners(other.span(), exact)),
        }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: $how:expr;)*) => {$(
        impl<T: Into<Val>> $operator<T> for Val {
            type Output = Val;

            fn $method(self, other: T) -> Val {
                ($how as fn(Val, Val) -> Val)(self, other.into())
            }
        }
    )*};
}
operators! {
    Add add: |a, b| a.arithmetic(Op::Add, b, 0, i64::saturating_add);
    Sub sub: |a, b| a.arithmetic(Op::Subtract, b, 0, i64::saturating_sub);
    Mul mul: |a, b| a.arithmetic(Op::Multiply, b, 1, i64::saturating_mul);
    BitAnd bitand: |a, b| a.bitwise(Op::And, b);
    BitOr bitor: |a, b| a.bitwise(Op::Or, b);
    BitXor bitxor: |a, b| a.bitwise(Op::Xor, b);
}

impl Shl<usize> for Val {
    type Output = Val;

    fn shl(self, bits: usize) -> Val {
        let span = self.span().corners(Span::of([1 << bits]), i64::saturating_mul);
        if bits == 0 { self } else { Self::node(Op::Up(bits), &[self], span) }
    }
}

impl Neg for Val {
    type Output = Val;

    fn neg(self) -> Val {
        Val::from(0) - self
    }
}

/// Of a flag. [`Val::inverted`] is that of every bit.
impl Not for Val {
    type Output = Val;

    #[track_caller]
    fn not(self) -> Val {
        self.require(Span::FLAG.holds(self.span()), "is no flag");
        Self::node(Op::Not, &[self], Span::of([1]).minus(self.span()))
    }
}
