//! A design's hierarchy, as rust-hdl's probe reports it.

use crate::rtl::parts::register;
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, TypeKind, Verilog, VerilogLiteral};

/// What an expression may do with a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Flag,
    Unsigned,
    Signed,
}

pub struct Signal {
    pub name: String,
    pub kind: AtomKind,
    pub bits: usize,
    pub of_type: Type,
    /// A constant's value.
    pub value: i128,
    /// The names of an enumeration's values, in order.
    pub variants: Vec<String>,
}

/// One instance of a block.
#[derive(Default)]
pub struct Scope {
    pub name: String,
    pub code: Verilog,
    pub signals: Vec<Signal>,
    pub children: Vec<Scope>,
}

impl Scope {
    pub fn of(design: &dyn Block) -> Self {
        let mut stack = Stack(vec![Scope::default()]);
        design.accept("top", &mut stack);
        stack.0.remove(0).children.remove(0)
    }

    pub fn ports(&self) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(|signal| signal.kind.is_parameter())
    }

    pub fn is_register(&self) -> bool {
        matches!(&self.code, Verilog::Custom(code) if code == register::VERILOG)
    }
}

/// rust-hdl shows a literal's value only as text.
pub fn literal_value(literal: &VerilogLiteral) -> i128 {
    let text = format!("{literal:x}");
    let digits = text.split_once("'h").map_or(text.as_str(), |(_, digits)| digits);
    i128::from_str_radix(digits, 16).unwrap_or_else(|_| panic!("the literal {text} is too wide"))
}

struct Stack(Vec<Scope>);

impl Stack {
    fn current(&mut self) -> &mut Scope {
        self.0.last_mut().expect("the stack has a root")
    }
}

impl Probe for Stack {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.push(Scope { name: name.into(), code: node.hdl(), ..Scope::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        panic!("`{name}` is an interface; give the block plain ports");
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let descriptor = atom.descriptor();
        let mut value = if atom.kind() == AtomKind::Constant { literal_value(&atom.verilog()) } else { 0 };
        let (of_type, variants) = match descriptor.kind {
            TypeKind::Signed(bits) => {
                value = value << (128 - bits) >> (128 - bits);
                (Type::Signed, Vec::new())
            }
            TypeKind::Enum(variants) => (Type::Unsigned, variants),
            _ if descriptor.name == "Bit" => (Type::Flag, Vec::new()),
            _ => (Type::Unsigned, Vec::new()),
        };
        let signal = Signal { name: name.into(), kind: atom.kind(), bits: atom.bits(), of_type, value, variants };
        self.current().signals.push(signal);
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        let scope = self.0.pop().expect("a scope is open");
        self.current().children.push(scope);
    }
}
