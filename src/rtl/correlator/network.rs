//! The adders that correlate a frame with every word that a bank's rows make.
//!
//! First the positions of each bin are added up. Then each stage of the Hadamard transform pairs value `i` with
//! `i + n/2` and writes the sum and difference side by side. All the stages give natural order; one stage short,
//! outputs `i` and `i + n/2` are the last pair.
//!
//! A wide transform has mostly empty bins. A value paired with an empty one needs no adder, and many later values are
//! then equal but for their signs. So signs are only noted here, and each distinct sum is made once.

use super::plan::Plan;
use crate::rtl::datapath::Span;
use std::collections::HashMap;

/// An input, or an adder's register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Input,
    /// Without a second operand it only keeps a value in step.
    Sum(usize, Option<usize>),
    Difference(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub node: usize,
    pub negated: bool,
}

pub struct Network {
    /// The inputs come first, and every node after its operands.
    pub nodes: Vec<Node>,
    /// `None` is 0.
    pub outputs: Vec<Option<Term>>,
    known: HashMap<Node, usize>,
}

impl Network {
    pub fn new(plan: &Plan) -> Self {
        let mut network = Self { nodes: vec![Node::Input; plan.code.n()], outputs: Vec::new(), known: HashMap::new() };
        let mut bins = plan.bins();
        while bins.iter().any(|bin| bin.len() > 1) {
            for bin in &mut bins {
                *bin = bin.chunks(2).map(|pair| network.node(Node::Sum(pair[0], pair.get(1).copied()))).collect();
            }
        }
        let mut values: Vec<_> =
            bins.iter().map(|bin| bin.first().map(|&node| Term { node, negated: false })).collect();
        for stage in 0..plan.stages() {
            let (low, high) = values.split_at(values.len() / 2);
            let pairs = low.iter().zip(high).flat_map(|(&a, &b)| [(a, b), (a, b.map(Term::opposite))]);
            let clocked = plan.adds_in(stage);
            values = pairs.map(|(a, b)| if clocked { network.add(a, b) } else { a.or(b) }).collect();
        }
        Self { outputs: values, ..network }
    }

    fn node(&mut self, node: Node) -> usize {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    fn add(&mut self, a: Option<Term>, b: Option<Term>) -> Option<Term> {
        let first = a.or(b)?;
        let (node, negated) = match a.and(b) {
            Some(second) if second.negated != first.negated => {
                let (plus, minus) = if first.negated { (second.node, first.node) } else { (first.node, second.node) };
                let opposite = Node::Difference(minus, plus);
                if self.known.contains_key(&opposite) {
                    (opposite, true)
                } else {
                    (Node::Difference(plus, minus), false)
                }
            }
            second => (Node::Sum(first.node, second.map(|term| term.node)), first.negated),
        };
        Some(Term { node: self.node(node), negated })
    }

    pub fn inputs(&self) -> usize {
        self.nodes.iter().filter(|node| **node == Node::Input).count()
    }

    /// Each node's span, given those of the inputs.
    pub fn spans(&self, mut spans: Vec<Span>) -> Vec<Span> {
        for node in &self.nodes {
            match *node {
                Node::Input => {}
                Node::Sum(a, b) => spans.push(b.map_or(spans[a], |b| spans[a].plus(spans[b]))),
                Node::Difference(a, b) => spans.push(spans[a].minus(spans[b])),
            }
        }
        spans
    }
}

impl Term {
    fn opposite(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::reed_muller::rm32;

    #[test]
    fn empty_bins_cost_no_adders_and_no_clocks() {
        let size = |bank: usize| {
            let plan = Plan::new(&rm32(), bank, 6);
            (Network::new(&plan).nodes.len() - 32, plan.lane_delay())
        };
        assert_eq!([32, 64, 128, 256, 512].map(size), [(128, 6), (208, 6), (328, 6), (572, 6), (928, 6)]);
    }
}
