//! Another block, such as a state machine or the encoder, as a part of a datapath.

use super::graph::{self, Op};
use super::span::Span;
use super::value::Val;
use crate::rtl::parts::part::{Port, Ports};
use rust_hdl::prelude::{AtomKind, TypeKind};

fn span(port: &dyn Port) -> Span {
    let is_signed = matches!(port.descriptor().kind, TypeKind::Signed(_));
    if is_signed { Span::signed(port.bits()) } else { Span::unsigned(port.bits()) }
}

/// It gets the clock and `reset`. The builder knows nothing of its latency, so its outputs come as steady values.
#[derive(Clone, Copy)]
pub struct Child(usize);

impl Child {
    pub fn new(name: &str, block: impl Ports + 'static) -> Self {
        let mut block: Box<dyn Ports> = Box::new(block);
        graph::with(|graph| {
            let reset = graph.inputs.iter().copied().find(|&node| graph.nodes[node].name.as_deref() == Some("reset"));
            let mut ports = Vec::new();
            block.visit(&mut |port_name, index, port| {
                let path = format!("{name}${port_name}{}", index.map_or(String::new(), |index| format!("${index}")));
                let mut node = reset.filter(|_| port_name == "reset");
                if port.kind() == AtomKind::OutputParameter {
                    let output = graph.push(Op::Input, Vec::new(), span(port));
                    (graph.nodes[output].name, graph.nodes[output].fields) = (Some(path.clone()), port.fields());
                    node = Some(output);
                }
                node.iter().for_each(|_| port.connect());
                ports.push((path, node));
            });
            graph.children.push(graph::Child { name: name.into(), block, ports });
            Self(graph.children.len() - 1)
        })
    }

    /// The place of a port; one of a list is `name$3`.
    #[track_caller]
    fn place(self, port: &str) -> usize {
        let (path, place) = graph::with(|graph| {
            let child = &graph.children[self.0];
            let path = format!("{}${port}", child.name);
            (path.clone(), child.ports.iter().position(|other| other.0 == path))
        });
        place.unwrap_or_else(|| panic!("there is no port `{path}`"))
    }

    #[track_caller]
    pub fn get(self, port: &str) -> Val {
        let place = self.place(port);
        let node = graph::with(|graph| graph.children[self.0].ports[place].1);
        Val { node: node.unwrap_or_else(|| panic!("`{port}` is an input")), stage: None, resets: false }
    }

    /// Drives an input, from the value's own stage. A `word!` takes the bits that it has fields for.
    #[track_caller]
    pub fn set(self, port: &str, value: impl Into<Val>) -> Self {
        let (place, mut room, mut is_word) = (self.place(port), Span::default(), false);
        graph::with(|graph| {
            let mut places = 0..;
            graph.children[self.0].block.visit(&mut |_, _, port| {
                if places.next() == Some(place) {
                    (room, is_word) = (span(port), !port.fields().is_empty());
                    port.connect();
                }
            });
        });
        let value = if is_word { value.into().wrap(room) } else { value.into() };
        graph::with(|graph| graph.children[self.0].ports[place].1 = Some(value.node));
        value.require(room.holds(value.span()), format_args!("does not fit the port `{port}`, {room}"));
        self
    }
}
