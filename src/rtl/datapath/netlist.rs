//! A finished datapath, as the exporter sees it: the signals, parts and statements that `#[hdl_gen]` would have made.

use super::circuit::Circuit;
use super::graph::{Node, Op};
use super::span::Span;
use crate::rtl::parts::block::About;
use crate::rtl::parts::inherit::Inherited;
use crate::rtl::parts::part::{Part, Ports};
use crate::rtl::parts::wiring::{Wiring, literal, signal};
use crate::rtl::parts::{ram::Ram, rom::Rom, rom::Style};
use crate::rtl::prelude::*;
use rust_hdl::prelude::Probe;
use rust_hdl::prelude::ast::{VerilogExpression as Expression, VerilogOp, VerilogOpUnary};
use std::collections::HashSet;

/// In the order of a read's operands.
const RAM_PORTS: [&str; 5] = ["read_address", "read_enable", "write_enable", "write_address", "write_data"];

struct Netlist<'a> {
    circuit: &'a Circuit,
    nodes: &'a [Node],
    /// `None` for a node that is written out where it is read.
    names: Vec<Option<String>>,
}

impl<'a> Netlist<'a> {
    /// An unnamed copy is called after its source, and any other node after the first name that it leads to.
    fn of(circuit: &'a Circuit) -> Self {
        let nodes = &circuit.graph.nodes[..];
        let live = || (0..nodes.len()).filter(|&index| circuit.readers[index] > 0);
        let mut stems: Vec<_> = nodes.iter().map(|node| node.name.clone().map(|name| (name, 0))).collect();
        let mut inline = vec![false; nodes.len()];
        for index in live() {
            let (node, is_logic) = (&nodes[index], |index: usize| is_logic(nodes, &nodes[index]));
            if let (Op::Register { .. }, None) = (node.op, &node.name) {
                stems[index] = stems[node.operands[0]].clone().map(|(name, delay)| (name, delay + 1));
            }
            inline[index] |= matches!(node.op, Op::Constant(_)) || node.name.is_none() && is_wiring(node);
            for (place, &operand) in node.operands.iter().enumerate() {
                let source = &nodes[operand];
                let takes_it = match node.op {
                    Op::Register { .. } => source.span.full() == node.span.full(),
                    Op::Choose => place == 0 && is_logic(operand),
                    op => is_logic(index) && is_logic(operand) && !matches!(op, Op::Less | Op::Equal),
                };
                let is_free = circuit.readers[operand] == 1 && source.name.is_none() && !source.op.is_clocked();
                inline[operand] |= takes_it && is_free;
            }
        }
        circuit.outputs.iter().for_each(|(port, node)| _ = stems[*node].get_or_insert((port.clone(), 0)));
        for (port, node) in circuit.to_children() {
            stems[node].get_or_insert((port, 0));
        }
        // Twice, for the loops through states.
        for index in live().rev().chain(live().rev()) {
            let stem = stems[index].clone().map(|(name, _)| (name, 0));
            nodes[index].operands.iter().for_each(|&operand| stems[operand] = stems[operand].take().or(stem.clone()));
        }
        let inputs = circuit.graph.inputs.iter().filter_map(|&input| nodes[input].name.clone());
        let children = circuit.graph.children.iter().map(|child| child.name.clone());
        let mut taken: HashSet<_> = inputs.chain(children).chain(circuit.outputs.iter().map(|x| x.0.clone())).collect();
        let mut names = vec![None; nodes.len()];
        circuit.reset.iter().for_each(|&reset| names[reset] = nodes[reset].name.clone());
        let (named, unnamed): (Vec<_>, Vec<_>) = live().partition(|&index| nodes[index].name.is_some());
        for index in named.into_iter().chain(unnamed).filter(|&index| !inline[index]) {
            let (stem, delay) = stems[index].clone().unwrap_or(("value".into(), 0));
            let stem = stem.replace('$', "_") + &if delay > 0 { format!("_d{delay}") } else { String::new() };
            let mut choices = [stem.clone()].into_iter().chain((1..).map(|number| format!("{stem}_{number}")));
            let is_input = matches!(nodes[index].op, Op::Input);
            names[index] = if is_input { nodes[index].name.clone() } else { choices.find(|x| taken.insert(x.clone())) };
        }
        Self { circuit, nodes, names }
    }

    fn named(&self) -> impl Iterator<Item = (usize, &Node, &str)> {
        let all = self.nodes.iter().zip(&self.names).enumerate();
        all.filter_map(|(index, (node, name))| Some((index, node, name.as_deref()?)))
    }

    fn part(&self, node: &Node) -> Option<Box<dyn Part>> {
        fn connected(mut part: impl Ports + 'static) -> Box<dyn Part> {
            part.inherit(Inherited::NOTHING.or_clock(&Signal::<In, Clock>::default()));
            part.visit(&mut |_, _, port| port.connect());
            part.connect_all();
            Box::new(part)
        }
        fn held<V: Value + 'static>(op: Op, bits: usize) -> Box<dyn Part> {
            match op {
                Op::Register { .. } => connected(Register::<V>::new(bits)),
                _ => {
                    let mut net = Net::<Local, V>::new(bits);
                    net.connect();
                    Box::new(net)
                }
            }
        }
        let bits = node.span.bits();
        Some(match node.op {
            Op::Input => return None,
            Op::Read(memory) => match &self.circuit.graph.memories[memory] {
                rom if rom.contents.is_some() => {
                    let words = rom.words.iter().map(|&word| word as u64 & ones(bits)).collect();
                    connected(Rom::new(bits, words).styled(rom.style))
                }
                ram => connected(
                    Ram::<Word>::new(bits, ram.words.len().ilog2() as usize).in_block(ram.style == Style::Block),
                ),
            },
            op if node.span.is_signed() => held::<Int>(op, bits),
            op if node.span == Span::FLAG => held::<bool>(op, bits),
            op => held::<Word>(op, bits),
        })
    }

    fn read(&self, index: usize) -> Expression {
        let node = &self.nodes[index];
        match (&self.names[index], node.op) {
            (None, _) => self.compute(node),
            (Some(name), Op::Register { .. }) => signal(&format!("{name}$q")),
            (Some(name), Op::Read(_)) => {
                let word = signal(&format!("{name}${}", if node.operands.len() == 1 { "data" } else { "read_data" }));
                if node.span == Span::FLAG { Expression::Index(word.into(), literal(0).into()) } else { word }
            }
            (Some(name), Op::Input) if node.span == Span::FLAG && !self.circuit.graph.inputs.contains(&index) => {
                Expression::Index(signal(name).into(), literal(0).into())
            }
            (Some(name), _) => signal(name),
        }
    }

    fn compute(&self, node: &Node) -> Expression {
        let operand = |place: usize| Box::new(self.read(node.operands[place]));
        let binary = |op| Expression::Binary(operand(0), op, operand(1));
        let shifted = |op, bits: usize| Expression::Binary(operand(0), op, literal(bits as i64).into());
        match node.op {
            Op::Constant(value) => literal(value),
            Op::Add => binary(VerilogOp::Add),
            Op::Subtract => binary(VerilogOp::Sub),
            Op::Multiply => binary(VerilogOp::Mul),
            Op::And => binary(VerilogOp::BitAnd),
            Op::Or => binary(VerilogOp::BitOr),
            Op::Xor => binary(VerilogOp::BitXor),
            Op::Less => binary(VerilogOp::Lt),
            Op::Equal => binary(VerilogOp::Eq),
            Op::Not => Expression::Unary(VerilogOpUnary::Not, operand(0)),
            Op::Down(at) | Op::Cut(at) if node.span == Span::FLAG => {
                Expression::Index(operand(0), literal(at as i64).into())
            }
            Op::Up(bits) => shifted(VerilogOp::Shl, bits),
            Op::Down(bits) => shifted(VerilogOp::Shr, bits),
            Op::Cut(at) => Expression::Slice(operand(0), node.span.bits(), literal(at as i64).into()),
            op => unreachable!("{op:?} has a signal of its own"),
        }
    }

    fn assign(&self, wiring: &mut Wiring, target: &str, node: &Node) {
        let Op::Choose = node.op else { return wiring.assign(target, self.compute(node)) };
        let index = self.read(node.operands[0]);
        wiring.assign(target, self.read(node.operands[1]));
        for (number, &option) in node.operands[1..].iter().enumerate().filter(|&(_, &x)| x != node.operands[1]) {
            let equal = Expression::Binary(index.clone().into(), VerilogOp::Eq, literal(number as i64).into());
            let test = if self.nodes[node.operands[0]].span == Span::FLAG { index.clone() } else { equal };
            wiring.when(Some(test), |wiring| wiring.assign(target, self.read(option)));
        }
    }

    fn statements(&self) -> Wiring {
        let (mut wiring, reset) = (Wiring::default(), self.circuit.reset.map(|node| self.read(node)));
        for (_, node, name) in self.named().filter(|(_, node, _)| !node.op.is_clocked()) {
            if !matches!(node.op, Op::Input) {
                self.assign(&mut wiring, name, node);
            }
        }
        for (_, node, name) in self.named().filter(|(_, node, _)| node.op.is_clocked()) {
            let (first, target, enable) = (node.operands[0], format!("{name}$d"), node.enable.map(|x| self.read(x)));
            let Op::Register { resets } = node.op else {
                let is_rom = node.operands.len() == 1;
                for (port, &operand) in if is_rom { &["address"][..] } else { &RAM_PORTS }.iter().zip(&node.operands) {
                    wiring.assign(&format!("{name}${port}"), self.read(operand));
                }
                if is_rom {
                    wiring.assign(&format!("{name}$enable"), enable.unwrap_or(literal(1)));
                }
                continue;
            };
            wiring.when(enable, |wiring| match self.names[first] {
                Some(_) => wiring.assign(&target, self.read(first)),
                None => self.assign(wiring, &target, &self.nodes[first]),
            });
            if resets {
                wiring.when(reset.clone(), |wiring| wiring.tie(&target, 0));
            }
        }
        let driven = self.circuit.outputs.iter().cloned().chain(self.circuit.to_children());
        driven.for_each(|(port, node)| wiring.assign(&port, self.read(node)));
        wiring
    }
}

/// It only picks bits, and needs no signal to give them a sign.
fn is_wiring(node: &Node) -> bool {
    matches!(node.op, Op::Up(_) | Op::Down(_)) || matches!(node.op, Op::Cut(_)) && !node.span.is_signed()
}

/// A comparison, or a gate on flags.
fn is_logic(nodes: &[Node], node: &Node) -> bool {
    let on_flags = node.operands.iter().all(|&operand| nodes[operand].span == Span::FLAG);
    matches!(node.op, Op::Less | Op::Equal) || on_flags && matches!(node.op, Op::And | Op::Or | Op::Xor | Op::Not)
}

impl Circuit {
    /// Each input of a child that the datapath drives.
    fn to_children(&self) -> impl Iterator<Item = (String, usize)> {
        let ports = self.graph.children.iter().flat_map(|child| &child.ports);
        let driven = ports.filter_map(|(port, node)| Some((port.clone(), (*node)?)));
        driven.filter(|(port, node)| self.graph.nodes[*node].name.as_ref() != Some(port))
    }
}

impl Logic for Circuit {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Netlist::of(self).statements().done()
    }
}

/// Its signals and parts appear as the block's own.
impl Block for Circuit {
    fn connect_all(&mut self) {
        self.graph.children.iter_mut().for_each(|child| child.block.connect_all());
    }

    fn update_all(&mut self) {
        self.graph.children.iter_mut().for_each(|child| child.block.update_all());
    }

    fn has_changed(&self) -> bool {
        self.graph.children.iter().any(|child| self.ticked || child.block.has_changed())
    }

    fn accept(&self, _: &str, probe: &mut dyn Probe) {
        let netlist = Netlist::of(self);
        netlist.named().for_each(|(_, node, name)| netlist.part(node).iter().for_each(|part| part.accept(name, probe)));
        self.graph.children.iter().for_each(|child| child.block.accept(&child.name, probe));
    }
}

impl Part for Circuit {
    fn inherit(&mut self, parent: Inherited) {
        self.graph.children.iter_mut().for_each(|child| child.block.hand_clock(parent));
    }

    fn list_blocks(&self, found: &mut Vec<About>) {
        let netlist = Netlist::of(self);
        for (_, node, _) in netlist.named() {
            netlist.part(node).iter().for_each(|part| part.list_blocks(found));
            if let (Op::Read(memory), Some(about)) = (node.op, found.last_mut()) {
                about.contents = self.graph.memories[memory].contents.unwrap_or_default();
            }
        }
        self.graph.children.iter().for_each(|child| child.block.list_blocks(found));
    }
}
