//! A finished datapath, as the simulator runs it.

use super::delays;
use super::graph::{self, Graph, Op};
use super::value::{Val, latest};
use crate::rtl::parts::part::Port;
use rust_hdl::prelude::AtomKind;

/// A node that is computed, and how its result is cut to its bits.
struct Step {
    op: Op,
    node: usize,
    operands: Box<[usize]>,
    enable: Option<usize>,
    low: i64,
    mask: i64,
}

pub struct Circuit {
    pub(super) graph: Graph,
    /// How many nodes and ports read each node. One that nothing reads is not there.
    pub(super) readers: Vec<usize>,
    pub(super) outputs: Vec<(String, usize)>,
    pub(super) reset: Option<usize>,
    latency: usize,
    values: Vec<i64>,
    /// The logic that follows the inputs within a clock, and the rest.
    logic: [Vec<Step>; 2],
    clocked: Vec<Step>,
    sampled: Vec<i64>,
    stale: bool,
    /// The children have yet to see what the last clock edge changed.
    pub(super) ticked: bool,
}

impl Circuit {
    pub fn begin() {
        graph::open();
    }

    /// Brings the outputs to one stage.
    #[track_caller]
    pub fn end(outputs: Vec<(String, Val)>) -> Self {
        let stage = latest(&outputs.iter().map(|(_, value)| *value).collect::<Vec<_>>());
        let outputs: Vec<_> = outputs.into_iter().map(|(name, value)| (name, value.delayed_to(stage).node)).collect();
        for _ in 0..graph::with(|graph| graph.delay_rams) {
            delays::fold(&graph::with(|graph| graph.readers(&outputs)));
        }
        let graph = graph::close();
        let reset = graph.inputs.iter().copied().find(|&node| graph.nodes[node].name.as_deref() == Some("reset"));

        let readers = graph.readers(&outputs);
        let (mut logic, mut clocked, mut follows) = ([Vec::new(), Vec::new()], Vec::new(), vec![false; readers.len()]);
        for (index, node) in graph.nodes.iter().enumerate().filter(|(index, _)| readers[*index] > 0) {
            let (op, span) = (node.op, node.span.full());
            let mask = span.high.wrapping_sub(span.low);
            let (operands, enable) = (node.operands.clone().into(), node.enable);
            let step = Step { op, node: index, operands, enable, low: span.low, mask };
            let complaint = match op {
                Op::Register { .. } if node.operands.is_empty() => "is a state that is never set",
                Op::Register { resets: true } if reset.is_none() => "is reset, and the block has no input `reset`",
                Op::Read(_) if node.operands.len() == 2 => "is a RAM that is never written",
                _ => "",
            };
            assert!(complaint.is_empty(), "{} {complaint}", graph.describe(index));
            match op {
                Op::Input => follows[index] = true,
                _ if op.is_clocked() => clocked.push(step),
                _ => {
                    follows[index] = node.operands.iter().any(|&operand| follows[operand]);
                    logic[usize::from(!follows[index])].push(step);
                }
            }
        }
        let (values, sampled, latency) = (vec![0; readers.len()], vec![0; clocked.len()], stage.unwrap_or(0));
        let (stale, ticked) = (true, false);
        let mut circuit =
            Self { graph, readers, outputs, reset, latency, values, logic, clocked, sampled, stale, ticked };
        circuit.compute(1);
        circuit
    }

    pub fn latency(&self) -> usize {
        self.latency
    }

    #[inline]
    pub fn put(&mut self, input: usize, value: i64) {
        let known = &mut self.values[self.graph.inputs[input]];
        self.stale |= *known != value;
        *known = value;
    }

    #[inline]
    pub fn get(&self, output: usize) -> i64 {
        self.values[self.outputs[output].1]
    }

    /// The first value that has this name, as it is now.
    #[cfg(test)]
    pub fn peek(&self, name: &str) -> i64 {
        let node = self.graph.nodes.iter().position(|node| node.name.as_deref() == Some(name));
        self.values[node.unwrap_or_else(|| panic!("no value is called {name}"))]
    }

    /// Whether an output may have changed.
    pub fn run(&mut self, edge: bool) -> bool {
        self.visit_children(AtomKind::OutputParameter, |port, known, stale| {
            *stale |= *known != port.get() as i64;
            *known = port.get() as i64;
        });
        let stale = std::mem::take(&mut self.stale);
        if stale {
            self.compute(0);
        }
        // A child meets the edge a pass later, and must still find the values from before it.
        if stale || self.ticked {
            self.visit_children(AtomKind::InputParameter, |port, known, _| port.set(*known as u64));
        }
        self.ticked = edge;
        if edge {
            self.tick();
            self.compute(1);
            self.compute(0);
        }
        stale || edge
    }

    fn visit_children(&mut self, kind: AtomKind, action: impl Fn(&mut dyn Port, &mut i64, &mut bool)) {
        for child in &mut self.graph.children {
            let mut nodes = child.ports.iter().map(|port| port.1);
            child.block.visit(&mut |_, _, port| {
                if let Some(node) = nodes.next().flatten().filter(|_| port.kind() == kind) {
                    action(port, &mut self.values[node], &mut self.stale);
                }
            });
        }
    }

    fn compute(&mut self, part: usize) {
        for step in &self.logic[part] {
            let exact = step.op.apply(step.operands.len(), |place| self.values[step.operands[place]]);
            self.values[step.node] = (exact.wrapping_sub(step.low) & step.mask).wrapping_add(step.low);
        }
    }

    fn tick(&mut self) {
        let level = |input: Option<usize>| input.map(|node| self.values[node] == 1);
        let reset = level(self.reset).unwrap_or(false);
        for (step, sampled) in self.clocked.iter().zip(&mut self.sampled) {
            let operand = |place: usize| self.values[step.operands[place]];
            match step.op {
                Op::Register { resets: true } if reset => *sampled = 0,
                _ if level(step.enable) == Some(false) => {}
                Op::Read(memory) => {
                    let (words, is_ram) = (&mut self.graph.memories[memory].words, step.operands.len() > 1);
                    if !is_ram || operand(1) == 1 {
                        *sampled = words[operand(0) as usize] & step.mask;
                    }
                    if is_ram && operand(2) == 1 {
                        words[operand(3) as usize] = operand(4);
                    }
                }
                _ => *sampled = operand(0),
            }
        }
        self.clocked.iter().zip(&self.sampled).for_each(|(step, sampled)| self.values[step.node] = *sampled);
    }
}
