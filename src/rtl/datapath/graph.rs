//! The nodes of the datapath that is being built. They are kept by the thread, so that a value is a plain `Copy`.

use super::span::Span;
use crate::rtl::parts::part::Ports;
use crate::rtl::parts::rom::Style;
use crate::spec::word::Slot;
use std::cell::RefCell;
use std::collections::HashMap;

/// A result is cut to the bits of its node's span, which changes only that of [`Op::Cut`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A port of the block, or an output of a child.
    Input,
    Constant(i64),
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// Of a flag.
    Not,
    Less,
    Equal,
    Up(usize),
    Down(usize),
    /// The bits from this one on.
    Cut(usize),
    /// The first operand picks one of the others; past their end, the first of them.
    Choose,
    Register {
        resets: bool,
    },
    /// An address, into one of the graph's memories. A RAM has a read enable too, and then a write's enable, address
    /// and word.
    Read(usize),
}

impl Op {
    pub fn is_clocked(self) -> bool {
        matches!(self, Op::Register { .. } | Op::Read(_))
    }

    /// The result of one that is neither an input nor clocked, before it is cut. `operand` gives each by its place.
    #[inline]
    pub fn apply(self, operands: usize, operand: impl Fn(usize) -> i64) -> i64 {
        match self {
            Op::Constant(value) => value,
            Op::Add => operand(0).wrapping_add(operand(1)),
            Op::Subtract => operand(0).wrapping_sub(operand(1)),
            Op::Multiply => operand(0).wrapping_mul(operand(1)),
            Op::And => operand(0) & operand(1),
            Op::Or => operand(0) | operand(1),
            Op::Xor => operand(0) ^ operand(1),
            Op::Not => operand(0) ^ 1,
            Op::Less => (operand(0) < operand(1)).into(),
            Op::Equal => (operand(0) == operand(1)).into(),
            Op::Up(bits) => operand(0) << bits,
            Op::Down(bits) | Op::Cut(bits) => operand(0) >> bits,
            Op::Choose => operand(Some(operand(0) as usize + 1).filter(|&place| place < operands).unwrap_or(1)),
            Op::Input | Op::Register { .. } | Op::Read(_) => unreachable!("{self:?} is no function"),
        }
    }
}

#[derive(Clone)]
pub struct Node {
    pub op: Op,
    /// All but those of a clocked node come before it.
    pub operands: Vec<usize>,
    pub span: Span,
    pub name: Option<String>,
    /// The flag without which a clocked node stands still.
    pub enable: Option<usize>,
    /// Those of an input that is a `word!`.
    pub fields: &'static [Slot],
}

#[derive(Clone)]
pub struct Memory {
    pub words: Vec<i64>,
    /// What a ROM holds; a RAM has nothing.
    pub contents: Option<&'static str>,
    pub style: Style,
}

/// Another block inside a datapath.
pub struct Child {
    pub name: String,
    pub block: Box<dyn Ports>,
    /// In the order of [`Ports::visit`]: each port's name, and the node that reads it or drives it.
    pub ports: Vec<(String, Option<usize>)>,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub memories: Vec<Memory>,
    pub inputs: Vec<usize>,
    pub children: Vec<Child>,
    pub delay_rams: usize,
    /// What new nodes get: an enable, and the start of their names.
    pub enable: Option<usize>,
    pub prefix: String,
    pub tables_in_logic: bool,
    known: HashMap<(Op, Vec<usize>, Span, Option<usize>), usize>,
}

thread_local! {
    /// Innermost last: one datapath may build another to learn its latency.
    static OPEN: RefCell<Vec<Graph>> = const { RefCell::new(Vec::new()) };
}

pub fn open() {
    OPEN.with_borrow_mut(|open| open.push(Graph::default()));
}

pub fn close() -> Graph {
    OPEN.with_borrow_mut(Vec::pop).expect("a datapath is being built")
}

pub fn with<T>(action: impl FnOnce(&mut Graph) -> T) -> T {
    OPEN.with_borrow_mut(|open| action(open.last_mut().expect("a value lives only inside its `datapath!`")))
}

impl Graph {
    pub fn push(&mut self, op: Op, operands: Vec<usize>, span: Span) -> usize {
        let enable = self.enable.filter(|_| op.is_clocked());
        self.nodes.push(Node { op, operands, span, name: None, enable, fields: &[] });
        self.nodes.len() - 1
    }

    /// Each distinct node is made once.
    pub fn share(&mut self, op: Op, operands: Vec<usize>, span: Span) -> usize {
        let key = (op, operands, span, self.enable.filter(|_| op.is_clocked()));
        self.known.get(&key).copied().unwrap_or_else(|| {
            let node = self.push(op, key.1.clone(), span);
            self.known.insert(key, node);
            node
        })
    }

    /// How many nodes and ports read each node, of those that lead to these outputs or to a child.
    pub fn readers(&self, outputs: &[(String, usize)]) -> Vec<usize> {
        let to_children = self.children.iter().flat_map(|child| &child.ports).filter_map(|port| port.1);
        let mut unseen: Vec<usize> = outputs.iter().map(|port| port.1).chain(to_children).collect();
        let mut readers = vec![0; self.nodes.len()];
        while let Some(index) = unseen.pop() {
            readers[index] += 1;
            let node = &self.nodes[index];
            unseen.extend(node.operands.iter().chain(&node.enable).filter(|_| readers[index] == 1));
        }
        readers
    }

    /// For an error: its name, or the nearest names that it comes from.
    pub fn describe(&self, node: usize) -> String {
        let (mut seen, mut names, mut next) = (vec![node], Vec::new(), 0);
        while let Some(&at) = seen.get(next) {
            match &self.nodes[at].name {
                Some(name) if at == node => return format!("`{name}` ({})", self.nodes[node].span),
                Some(name) => names.push(format!("`{name}`")),
                None => self.nodes[at].operands.iter().for_each(|operand| {
                    if !seen.contains(operand) {
                        seen.push(*operand);
                    }
                }),
            }
            next += 1;
        }
        format!("a value made of [{}] ({})", names.join(", "), self.nodes[node].span)
    }
}
