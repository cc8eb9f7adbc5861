//! Expressions with their loop indices resolved, and the range of values that each has in the simulator.

use super::tree::Type;
use rust_hdl::prelude::ast::{VerilogOp as Op, VerilogOpUnary as Unary};
use std::rc::Rc;

#[derive(Clone)]
pub struct Expr {
    pub node: Rc<Node>,
    pub of_type: Type,
    pub low: i128,
    pub high: i128,
}

pub enum Node {
    /// Its value is `low`.
    Constant,
    /// A value of an enumeration, with its name.
    Variant(String),
    /// An index into the module's nets.
    Net(usize),
    Unary(Unary, Expr),
    Binary(Expr, Op, Expr),
    /// The lowest bits.
    Cut(Expr, usize),
}

/// The least and greatest value of a type at a width. A bus too wide to compute with is only ever copied.
fn limits(of_type: Type, bits: usize) -> (i128, i128) {
    let bits = bits.min(126);
    match of_type {
        Type::Flag => (0, 1),
        Type::Unsigned => (0, (1 << bits) - 1),
        Type::Signed => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
    }
}

impl Expr {
    pub fn constant(value: i128, of_type: Type) -> Self {
        Self { node: Rc::new(Node::Constant), of_type, low: value, high: value }
    }

    pub fn variant(name: &str, value: usize) -> Self {
        Self { node: Rc::new(Node::Variant(name.into())), ..Self::constant(value as i128, Type::Unsigned) }
    }

    pub fn net(index: usize, of_type: Type, bits: usize) -> Self {
        let (low, high) = limits(of_type, bits);
        Self { node: Rc::new(Node::Net(index)), of_type, low, high }
    }

    /// Folds a constant, and wraps at 64 bits as the simulator does.
    fn ranged(node: Node, of_type: Type, (low, high): (i128, i128)) -> Self {
        let (least, most) = limits(of_type, 64);
        if low == high {
            return Self::constant(low.wrapping_sub(least).rem_euclid(most - least + 1) + least, of_type);
        }
        let (low, high) = if low < least || high > most { (least, most) } else { (low, high) };
        Self { node: Rc::new(node), of_type, low, high }
    }

    pub fn value(&self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn as_net(&self) -> Option<usize> {
        if let Node::Net(index) = *self.node { Some(index) } else { None }
    }

    /// The bits that hold every value, as two's complement if `signed`.
    pub fn bits(&self, signed: bool) -> usize {
        let magnitude = self.high.max(-self.low - 1).max(0);
        ((128 - magnitude.leading_zeros()) as usize + usize::from(signed)).max(1)
    }

    pub fn unary(op: Unary, x: Expr) -> Self {
        let (of_type, range) = match op {
            Unary::Not if x.of_type == Type::Flag => (Type::Flag, (1 - x.high, 1 - x.low)),
            Unary::Not => (x.of_type, (-x.high - 1, -x.low - 1)),
            // A negative literal is the one use of `-` on an unsigned value.
            Unary::Neg => (Type::Signed, (-x.high, -x.low)),
            Unary::Any => (Type::Flag, (i128::from(x.low > 0), i128::from(x.high > 0))),
            Unary::Xor => (Type::Flag, x.value().map_or((0, 1), |v| [i128::from(v.count_ones() % 2); 2].into())),
            Unary::All => panic!("`all()` depends on a width; compare with a constant"),
        };
        Self::ranged(Node::Unary(op, x), of_type, range)
    }

    pub fn cut(x: Expr, bits: usize, of_type: Type) -> Self {
        let all = limits(of_type, bits);
        let range = x.value().map_or(all, |value| [value & all.1; 2].into());
        Self::ranged(Node::Cut(x, bits), of_type, range)
    }

    pub fn binary(a: Expr, op: Op, b: Expr) -> Self {
        let of_type = match op {
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge | Op::LogicalAnd | Op::LogicalOr => Type::Flag,
            Op::BitAnd | Op::BitOr | Op::BitXor if a.of_type == b.of_type => a.of_type,
            _ if a.of_type == Type::Signed || b.of_type == Type::Signed => Type::Signed,
            _ => Type::Unsigned,
        };
        let neutral = match op {
            Op::Add | Op::Sub | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr | Op::LogicalOr => Some(0),
            Op::LogicalAnd => Some(1),
            _ => None,
        };
        let commutes = !matches!(op, Op::Sub | Op::Shl | Op::Shr);
        for (kept, other, allowed) in [(&a, &b, true), (&b, &a, commutes)] {
            if allowed && neutral.is_some() && other.value() == neutral {
                return Self { of_type, ..kept.clone() };
            }
        }
        let range = binary_range(&a, &op, &b);
        Self::ranged(Node::Binary(a, op, b), of_type, range)
    }
}

fn binary_range(a: &Expr, op: &Op, b: &Expr) -> (i128, i128) {
    let corners = |f: &dyn Fn(i128, i128) -> i128| {
        let values = [f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)];
        (*values.iter().min().expect("four values"), *values.iter().max().expect("four values"))
    };
    let both = a.value().zip(b.value());
    let signed = a.low < 0 || b.low < 0;
    let spanning = limits(if signed { Type::Signed } else { Type::Unsigned }, a.bits(signed).max(b.bits(signed)));
    let equal = (i128::from(both.is_some_and(|(x, y)| x == y)), i128::from(a.low <= b.high && b.low <= a.high));
    match op {
        Op::Add => corners(&|x, y| x + y),
        Op::Sub => corners(&|x, y| x - y),
        Op::Mul => corners(&|x, y| x.saturating_mul(y)),
        Op::Shl if both.is_some() => corners(&|x, y| x << y.min(64)),
        Op::Shl => corners(&|x, y| x.saturating_mul(1 << y.min(64))),
        // A bus is wider than its range says, so no part of it is known to be zero.
        Op::Shr if a.bits(false) > 64 => (0, u64::MAX.into()),
        Op::Shr => corners(&|x, y| x >> y.min(127)),
        Op::BitAnd if both.is_some() => corners(&|x, y| x & y),
        Op::BitAnd if !signed => (0, a.high.min(b.high)),
        Op::BitOr if both.is_some() => corners(&|x, y| x | y),
        Op::BitXor if both.is_some() => corners(&|x, y| x ^ y),
        Op::BitAnd | Op::BitOr | Op::BitXor => spanning,
        Op::LogicalAnd => corners(&|x, y| x & y),
        Op::LogicalOr => corners(&|x, y| x | y),
        Op::Lt => corners(&|x, y| (x < y).into()),
        Op::Le => corners(&|x, y| (x <= y).into()),
        Op::Gt => corners(&|x, y| (x > y).into()),
        Op::Ge => corners(&|x, y| (x >= y).into()),
        Op::Eq => equal,
        Op::Ne => (1 - equal.1, 1 - equal.0),
    }
}
