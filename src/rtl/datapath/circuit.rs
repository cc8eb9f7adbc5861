//! A finished datapath, as the simulator runs it.

use super::graph::{self, Graph, Op};
use super::value::{Val, latest};

/// A node that is computed, and how its result is cut to its bits.
struct Step {
    op: Op,
    node: usize,
    operands: Box<[usize]>,
    low: i64,
    mask: i64,
}

pub struct Circuit {
    pub(super) graph: Graph,
    /// How many nodes and ports read each node. One that nothing reads is not there.
    pub(super) readers: Vec<usize>,
    pub(super) outputs: Vec<(String, usize)>,
    pub(super) enable: Option<usize>,
    pub(super) reset: Option<usize>,
    latency: usize,
    values: Vec<i64>,
    /// The logic that follows the inputs within a clock, and the rest.
    logic: [Vec<Step>; 2],
    clocked: Vec<Step>,
    sampled: Vec<i64>,
    stale: bool,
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
        let graph = graph::close();
        let input = |name| graph.inputs.iter().copied().find(|&node| graph.nodes[node].name.as_deref() == Some(name));
        let (enable, reset) = (input("enable").or(input("out_ready")), input("reset"));

        let (mut readers, mut unseen) = (vec![0; graph.nodes.len()], Vec::from_iter(outputs.iter().map(|port| port.1)));
        while let Some(node) = unseen.pop() {
            readers[node] += 1;
            unseen.extend(graph.nodes[node].operands.iter().filter(|_| readers[node] == 1));
        }
        let (mut logic, mut clocked, mut follows) = ([Vec::new(), Vec::new()], Vec::new(), vec![false; readers.len()]);
        for (index, node) in graph.nodes.iter().enumerate().filter(|(index, _)| readers[*index] > 0) {
            let (op, span) = (node.op, node.span.full());
            let mask = span.high.wrapping_sub(span.low);
            let step = Step { op, node: index, operands: node.operands.clone().into(), low: span.low, mask };
            let complaint = match op {
                Op::Register { .. } if node.operands.is_empty() => "is a state that is never set",
                Op::Register { resets: true } if reset.is_none() => "is reset, and the block has no input `reset`",
                Op::Read(_) if node.operands.len() == 2 => "is a RAM that is never written",
                _ => "",
            };
            assert!(complaint.is_empty(), "{} {complaint}", graph.describe(index));
            match op {
                Op::Input(_) => follows[index] = true,
                _ if op.is_clocked() => clocked.push(step),
                _ => {
                    follows[index] = node.operands.iter().any(|&operand| follows[operand]);
                    logic[usize::from(!follows[index])].push(step);
                }
            }
        }
        let (values, sampled, latency) = (vec![0; readers.len()], vec![0; clocked.len()], stage.unwrap_or(0));
        let mut circuit =
            Self { graph, readers, outputs, enable, reset, latency, values, logic, clocked, sampled, stale: true };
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

    /// Whether an output may have changed.
    pub fn run(&mut self, edge: bool) -> bool {
        let stale = std::mem::take(&mut self.stale);
        if stale {
            self.compute(0);
        }
        if edge {
            self.tick();
            self.compute(1);
            self.compute(0);
        }
        stale || edge
    }

    fn compute(&mut self, part: usize) {
        for step in &self.logic[part] {
            let exact = step.op.apply(step.operands.len(), |place| self.values[step.operands[place]]);
            self.values[step.node] = (exact.wrapping_sub(step.low) & step.mask).wrapping_add(step.low);
        }
    }

    fn tick(&mut self) {
        let level = |input: Option<usize>| input.map(|node| self.values[node] == 1);
        let (enable, reset) = (level(self.enable).unwrap_or(true), level(self.reset).unwrap_or(false));
        for (step, sampled) in self.clocked.iter().zip(&mut self.sampled) {
            let operand = |place: usize| self.values[step.operands[place]];
            match step.op {
                Op::Register { resets: true } if reset => *sampled = 0,
                _ if !enable => {}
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
