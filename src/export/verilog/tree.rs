//! A design's hierarchy, as rust-hdl's probe reports it.

use crate::rtl::parts::block::About;
use crate::rtl::parts::part::Part;
use crate::rtl::parts::register;
use rust_hdl::prelude::{Atom, AtomKind, Block, Probe, TypeDescriptor, TypeKind, Verilog, VerilogLiteral};
use std::ops::Range;

/// What an expression may do with a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Flag,
    Unsigned,
    Signed,
}

impl Type {
    fn of(descriptor: &TypeDescriptor) -> Self {
        match descriptor.kind {
            TypeKind::Signed(_) => Type::Signed,
            _ if descriptor.name == "Bit" => Type::Flag,
            _ => Type::Unsigned,
        }
    }
}

/// A named part of a signal.
#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub bits: Range<usize>,
    pub of_type: Type,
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
    pub fields: Vec<Field>,
}

/// One instance of a block.
#[derive(Default)]
pub struct Scope {
    pub name: String,
    pub about: Option<About>,
    pub code: Verilog,
    pub signals: Vec<Signal>,
    pub children: Vec<Scope>,
}

impl Scope {
    pub fn of(design: &dyn Part) -> Self {
        let mut blocks = Vec::new();
        design.list_blocks(&mut blocks);
        let mut stack = Stack(vec![Scope::default()], blocks.into_iter());
        design.accept("top", &mut stack);
        stack.0.remove(0).children.remove(0)
    }

    pub fn ports(&self) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(|signal| signal.kind.is_parameter())
    }

    /// The doc comment of a signal or part, which the first of a list has for all.
    pub fn doc(&self, name: &str) -> &'static str {
        let (fields, name) = (self.about.map_or(&[][..], |about| about.fields), name.trim_end_matches("$0"));
        fields.iter().find(|(field, _)| *field == name).map_or("", |(_, doc)| doc)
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

/// The open scopes, and the blocks to come.
struct Stack(Vec<Scope>, std::vec::IntoIter<About>);

impl Stack {
    fn current(&mut self) -> &mut Scope {
        self.0.last_mut().expect("the stack has a root")
    }
}

impl Probe for Stack {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.push(Scope { name: name.into(), about: self.1.next(), code: node.hdl(), ..Scope::default() });
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        panic!("`{name}` is an interface; give the block plain ports");
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let descriptor = atom.descriptor();
        let mut value = if atom.kind() == AtomKind::Constant { literal_value(&atom.verilog()) } else { 0 };
        let (of_type, mut variants, mut fields) = (Type::of(&descriptor), Vec::new(), Vec::new());
        match descriptor.kind {
            TypeKind::Signed(bits) => value = value << (128 - bits) >> (128 - bits),
            TypeKind::Enum(names) => variants = names,
            TypeKind::Composite(parts) => {
                let mut start = 0;
                for part in parts {
                    let (TypeKind::Bits(bits) | TypeKind::Signed(bits)) = part.kind.kind else { continue };
                    fields.push(Field {
                        name: part.fieldname,
                        bits: start..start + bits,
                        of_type: Type::of(&part.kind),
                    });
                    start += bits;
                }
                fields.retain(|field| !field.name.is_empty());
            }
            TypeKind::Bits(_) => {}
        }
        let signal =
            Signal { name: name.into(), kind: atom.kind(), bits: atom.bits(), of_type, value, variants, fields };
        self.current().signals.push(signal);
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        let scope = self.0.pop().expect("a scope is open");
        self.current().children.push(scope);
    }
}
