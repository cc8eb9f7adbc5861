use super::network::{Network, Node};
use super::span::Span;
use crate::rtl::parts::route::Route;
use crate::rtl::prelude::*;

block! {
    /// The adders of a Hadamard transform: one transform per clock, each value as wide as it must be.
    ///
    /// `spans` has one for each of the network's nodes. An output that the network calls negated is left so.
    pub struct Adders(network: &Network, spans: &[Span]) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = inputs.iter().map(|&i| SignedWire::new(width(i))).collect(),
        pub y: Vec<SignedWire<Out>> = outputs.clone().map(|node| SignedWire::new(node.map_or(1, width))).collect(),
        /// From the inputs and then the nodes; to two operands per node and then the outputs.
        route: Route<Int> = Route::new(&order.iter().map(|&i| width(i)).collect::<Vec<_>>(), sources),
        /// The sums, and then the differences.
        node: Vec<SignedReg> = order[inputs.len()..].iter().map(|&i| SignedReg::new(width(i))).collect(),
    } with {
        _sums: usize = sums.len(),
    } where {
        let width = |node: usize| spans[node].bits();
        let all = |wanted: fn(Node) -> bool| (0..spans.len()).filter(|&i| wanted(network.nodes[i])).collect::<Vec<_>>();
        let (inputs, sums) = (all(|node| node == Node::Input), all(|node| matches!(node, Node::Sum(..))));
        let order = [&inputs[..], &sums, &all(|node| matches!(node, Node::Difference(..)))].concat();
        let outputs = network.outputs.iter().map(|term| term.map(|term| term.node));
        let operands = order.iter().flat_map(|&i| match network.nodes[i] {
            Node::Input => vec![],
            Node::Sum(a, b) => vec![Some(a), b],
            Node::Difference(a, b) => vec![Some(a), Some(b)],
        });
        let place = |node: Option<usize>| order.iter().position(|&other| Some(other) == node);
        let sources = operands.chain(outputs.clone()).map(place).collect();
    }
}

impl Logic for Adders {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.x.len() {
            self.route.x[i].next = self.x[i].val();
        }
        for inputs in self.x.len()..(self.x.len() + 1) {
            for i in 0..self.node.len() {
                self.route.x[inputs + i].next = self.node[i].q.val();
            }
        }
        if self.enable.val() {
            for i in 0..self._sums {
                self.node[i].d.next = self.route.y[2 * i].val() + self.route.y[2 * i + 1].val();
            }
            for i in self._sums..self.node.len() {
                self.node[i].d.next = self.route.y[2 * i].val() - self.route.y[2 * i + 1].val();
            }
        }
        for nodes in self.node.len()..(self.node.len() + 1) {
            for i in 0..self.y.len() {
                self.y[i].next = self.route.y[2 * nodes + i].val();
            }
        }
    }
}
