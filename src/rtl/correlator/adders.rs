use super::network::{Network, Node};
use crate::rtl::prelude::*;

datapath! {
    /// The adders of a Hadamard transform: one transform per clock, each value as wide as it must be.
    ///
    /// `spans` has one for each of the network's nodes. An output that the network calls negated is left so.
    pub struct Adders(network: &Network, spans: &[Span]) {
        pub enable: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = spans[..network.inputs()].iter().map(|x| Net::new(x.signed_bits())).collect(),
    } -> {
        pub y: Vec<SignedWire<Out>> = transform(network, spans, x),
    }
}

fn transform(network: &Network, spans: &[Span], mut values: Vec<Val>) -> Vec<Val> {
    for (&node, &span) in network.nodes.iter().zip(spans) {
        let exact = match node {
            Node::Input => continue,
            Node::Sum(a, b) => b.map_or(values[a], |b| values[a] + values[b]),
            Node::Difference(a, b) => values[a] - values[b],
        };
        values.push(exact.within(span).reg().named("sum"));
    }
    network.outputs.iter().map(|term| term.map_or(0.into(), |term| values[term.node])).collect()
}
