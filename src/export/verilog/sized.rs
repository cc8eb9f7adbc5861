//! Prints expressions with every width explicit, and notes which bits they read.

use super::drivers::Net;
use super::expr::{Expr, Node};
use super::names::Names;
use super::tree::Type;
use rust_hdl::prelude::ast::{VerilogOp as Op, VerilogOpUnary as Unary};
use std::collections::BTreeMap;

/// A net as it is printed.
pub struct Printed {
    pub name: String,
    pub signed: bool,
    pub used: Vec<bool>,
}

pub struct Sizer {
    pub names: Names,
    /// The module's nets, then the temporaries.
    pub nets: Vec<Printed>,
    /// Verilog cannot slice an expression, so it gets a net: `(index, value)`.
    pub temporaries: Vec<(usize, String)>,
    /// The values of enumerations in use, by name, as `(bits, value)`.
    pub variants: BTreeMap<String, (usize, i128)>,
}

impl Sizer {
    /// The nets in `first` choose their names before the others.
    pub fn new(nets: &[Net], first: impl Iterator<Item = usize>) -> Self {
        let mut names = Names::default();
        let printed = |net: &Net| Printed {
            name: String::new(),
            signed: net.of_type == Type::Signed,
            used: vec![false; net.bits],
        };
        let mut printed: Vec<Printed> = nets.iter().map(printed).collect();
        for index in first.chain(0..nets.len()) {
            if printed[index].name.is_empty() {
                printed[index].name = names.claim(&nets[index].name);
            }
        }
        Self { names, nets: printed, temporaries: Vec::new(), variants: BTreeMap::new() }
    }

    /// The lowest `width` bits of `expr`.
    pub fn text(&mut self, expr: &Expr, width: usize) -> String {
        self.bits(expr, 0, width).text
    }

    /// Like [`Sizer::text`], but fit to be an operand.
    pub fn operand(&mut self, expr: &Expr, width: usize) -> String {
        let Text { text, compound } = self.bits(expr, 0, width);
        if compound { format!("({text})") } else { text }
    }

    /// Bits `from..from + width` of `expr`, which goes on for ever with its sign or with zeros.
    fn bits(&mut self, expr: &Expr, from: usize, width: usize) -> Text {
        match &*expr.node {
            Node::Variant(name)
                if from == 0 && self.variants.entry(name.clone()).or_insert((width, expr.low)).0 == width =>
            {
                simple(name.clone())
            }
            Node::Constant | Node::Variant(_) => simple(literal(expr.low >> from.min(127), width)),
            Node::Net(index) => simple(self.net_bits(*index, from, width)),
            Node::Cut(x, bits) if from + width <= *bits => self.bits(x, from, width),
            Node::Cut(_, bits) if from >= *bits => simple(literal(0, width)),
            Node::Cut(x, bits) => padded(self.bits(x, from, bits - from), bits - from, width),
            Node::Binary(x, Op::Shr, by) if by.value().is_some() => self.bits(x, from + by.low as usize, width),
            Node::Binary(x, Op::Shl, by) if from == 0 && by.value().is_some() => match by.low as usize {
                by if by >= width => simple(literal(0, width)),
                by => simple(format!("{{{}, {}}}", self.text(x, width - by), literal(0, by))),
            },
            Node::Binary(x, Op::Shr, _) if from > 0 || x.bits(false) > width => {
                self.temporary(expr, x.bits(false), from, width)
            }
            _ if from > 0 => self.temporary(expr, from + width, from, width),
            Node::Unary(op, x) => self.unary(expr, op, x, width),
            Node::Binary(a, op, b) => self.binary(a, op, b, width),
        }
    }

    fn unary(&mut self, expr: &Expr, op: &Unary, x: &Expr, width: usize) -> Text {
        let (symbol, bits) = match op {
            Unary::Not if x.of_type == Type::Flag => ("!", 1),
            Unary::Not => ("~", width),
            Unary::Neg => ("-", width),
            Unary::Any => ("|", x.bits(false)),
            Unary::Xor | Unary::All => ("^", x.bits(false)),
        };
        let operand = self.operand(x, bits);
        // Verilog allows no unary operator straight after another.
        let operand = if operand.starts_with(['!', '~']) { format!("({operand})") } else { operand };
        let text = Text { text: format!("{symbol}{operand}"), compound: !matches!(op, Unary::Not) };
        if expr.of_type == Type::Flag || !matches!(symbol, "~" | "-") { padded(text, 1, width) } else { text }
    }

    fn binary(&mut self, a: &Expr, op: &Op, b: &Expr, width: usize) -> Text {
        let symbol = symbol(op);
        let compound = |a: String, b: String| Text { text: format!("{a} {symbol} {b}"), compound: true };
        match op {
            Op::Shl | Op::Shr => compound(self.operand(a, width), self.operand(b, b.bits(false))),
            Op::LogicalAnd | Op::LogicalOr => padded(compound(self.operand(a, 1), self.operand(b, 1)), 1, width),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let signed = a.low < 0 || b.low < 0;
                let bits = a.bits(signed).max(b.bits(signed));
                let mut side = |x| if signed { self.signed(x, bits) } else { self.unsigned(x, bits) };
                padded(compound(side(a), side(b)), 1, width)
            }
            // Synthesis can then drop the sign bits, and fit the product to a DSP block.
            Op::Mul if a.low < 0 || b.low < 0 => compound(self.signed(a, width), self.signed(b, width)),
            _ => compound(self.operand(a, width), self.operand(b, width)),
        }
    }

    fn signed(&mut self, expr: &Expr, width: usize) -> String {
        let text = self.text(expr, width);
        if self.is_signed_net(&text) { text } else { format!("$signed({text})") }
    }

    fn unsigned(&mut self, expr: &Expr, width: usize) -> String {
        let text = self.operand(expr, width);
        // Braces make it unsigned, whatever its nets are declared as.
        let mut names = text.split(|c: char| !c.is_ascii_alphanumeric() && !"_[".contains(c));
        if names.any(|name| self.is_signed_net(name)) { format!("{{{text}}}") } else { text }
    }

    fn is_signed_net(&self, name: &str) -> bool {
        self.nets.iter().any(|net| net.signed && net.name == name)
    }

    fn temporary(&mut self, expr: &Expr, bits: usize, from: usize, width: usize) -> Text {
        let value = self.text(expr, bits);
        self.temporaries.push((self.nets.len(), value));
        self.nets.push(Printed { name: self.names.claim("part"), signed: false, used: vec![false; bits] });
        simple(self.net_bits(self.nets.len() - 1, from, width))
    }

    fn net_bits(&mut self, index: usize, from: usize, width: usize) -> String {
        let net = &mut self.nets[index];
        let top = net.used.len() - 1;
        if from > top && !net.signed {
            return literal(0, width);
        }
        let range = from.min(top)..(from + width).min(top + 1);
        net.used[range.clone()].fill(true);
        let (own, missing) = (net.slice(range.clone()), width - range.len());
        match (missing, net.signed) {
            (0, _) => own,
            (_, false) => format!("{{{}, {own}}}", literal(0, missing)),
            (1, true) => format!("{{{}, {own}}}", net.slice(top..top + 1)),
            (_, true) => format!("{{{{{missing}{{{}}}}}, {own}}}", net.slice(top..top + 1)),
        }
    }
}

impl Printed {
    pub fn slice(&self, range: std::ops::Range<usize>) -> String {
        match range.len() {
            length if length == self.used.len() => self.name.clone(),
            1 => format!("{}[{}]", self.name, range.start),
            _ => format!("{}[{}:{}]", self.name, range.end - 1, range.start),
        }
    }
}

struct Text {
    text: String,
    /// It needs brackets to be an operand.
    compound: bool,
}

fn simple(text: String) -> Text {
    Text { text, compound: false }
}

fn padded(text: Text, bits: usize, width: usize) -> Text {
    if width == bits { text } else { simple(format!("{{{}, {}}}", literal(0, width - bits), text.text)) }
}

pub fn literal(value: i128, width: usize) -> String {
    match value as u128 & u128::MAX >> 128usize.saturating_sub(width) {
        bit if width == 1 => format!("1'b{bit}"),
        small @ 0..100 => format!("{width}'d{small}"),
        large => format!("{width}'h{large:x}"),
    }
}

fn symbol(op: &Op) -> &'static str {
    match op {
        Op::Add => "+",
        Op::Sub => "-",
        Op::Mul => "*",
        Op::LogicalAnd => "&&",
        Op::LogicalOr => "||",
        Op::BitXor => "^",
        Op::BitAnd => "&",
        Op::BitOr => "|",
        Op::Shl => "<<",
        Op::Shr => ">>",
        Op::Eq => "==",
        Op::Ne => "!=",
        Op::Lt => "<",
        Op::Le => "<=",
        Op::Gt => ">",
        Op::Ge => ">=",
    }
}
