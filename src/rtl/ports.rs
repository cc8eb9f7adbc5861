//! Binds a block's ports to the fields of `tdata` by name, so that no core packs its own bus.
//!
//! A core's block has `clock`, `reset` (synchronous, active high), `in_valid`, `in_ready`, `out_valid` and `out_ready`;
//! `in_last` and `out_last` for streams of packets; and one port for each field. `out_ready` comes from a
//! flip-flop, so it may enable the whole pipeline and feed `in_ready`; no other input may feed `in_ready`.

use super::parts::block::About;
use super::parts::inherit::Inherited;
pub use super::parts::part::Ports;
use super::parts::part::{Part, Port};
use super::parts::wiring::Wiring;
use super::prelude::*;
use crate::spec::layout::Layout;
use rust_hdl::prelude::{AtomKind, Probe};

/// Any block with [`Ports`], as a child of another.
struct AnyBlock(Box<dyn Ports>);

impl Logic for AnyBlock {
    fn update(&mut self) {}
}

impl Block for AnyBlock {
    fn connect_all(&mut self) {
        self.0.connect_all();
    }

    fn update_all(&mut self) {
        self.0.update_all();
    }

    fn has_changed(&self) -> bool {
        self.0.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}

impl Part for AnyBlock {
    fn inherit(&mut self, parent: Inherited) {
        self.0.inherit(parent);
    }

    fn list_blocks(&self, found: &mut Vec<About>) {
        self.0.list_blocks(found);
    }
}

#[derive(Clone, Copy)]
enum Place {
    /// The signal of the same name.
    Handshake(&'static str),
    Request {
        offset: usize,
        bits: usize,
    },
    Result {
        offset: usize,
        bits: usize,
    },
}

block! {
    /// A block with its fields wired to two buses. It holds no logic.
    ///
    /// # Panics
    /// If the block's ports and the layouts disagree. A result's port may be narrower than its field.
    pub struct Packed(mut core: Box<dyn Ports>, request: &Layout, result: &Layout) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_data: Bus<In> = Bus::new(request.bits()),
        pub in_last: Optional<Signal<In, Bit>> = Optional::when(request.has_packets(), Signal::default),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_data: Bus<Out> = Bus::new(result.bits()),
        /// Always high where a result is one beat.
        pub out_last: Signal<Out, Bit>,
        core: AnyBlock = AnyBlock(core),
    } with {
        /// Each port's Verilog name and place, in the order of [`Ports::visit`].
        _places: Vec<(String, Place)> = places,
        _result_packets: bool = result.has_packets(),
    } where {
        let mut places = Vec::new();
        core.visit(&mut |name, index, port| {
            let suffix = index.map_or(String::new(), |i| format!("${i}"));
            places.push((format!("core${name}{suffix}"), place(name, index.unwrap_or(0), port, request, result)));
        });
        let wanted = |layout: &Layout| {
            layout.fields().iter().map(|field| field.count).sum::<usize>() + usize::from(layout.has_packets())
        };
        assert_eq!(places.len(), 5 + wanted(request) + wanted(result), "the block's ports are not its layouts' fields");
    }
}

fn place(name: &'static str, index: usize, port: &dyn Port, request: &Layout, result: &Layout) -> Place {
    if let "reset" | "in_valid" | "in_ready" | "in_last" | "out_valid" | "out_ready" | "out_last" = name {
        return Place::Handshake(name);
    }
    let input = port.kind() == AtomKind::InputParameter;
    let field = if input { request } else { result }.find(name);
    let field = field.unwrap_or_else(|| panic!("the port `{name}` has no field"));
    let (offset, bits) = (field.offset + index * field.bits, field.bits);
    let fits = if input { port.bits() == bits } else { port.bits() <= bits };
    assert!(fits && index < field.count, "the port `{name}` does not fit its field");
    if input { Place::Request { offset, bits } } else { Place::Result { offset, bits } }
}

impl Logic for Packed {
    fn update(&mut self) {
        self.out_last.next = true;
        let request = self.in_data.val();
        let mut places = self._places.iter();
        self.core.0.visit(&mut |_, _, port| match places.next().expect("the ports do not change").1 {
            Place::Request { offset, bits } => port.set(request.get(offset, bits)),
            Place::Result { offset, bits } => self.out_data.next.set(offset, bits, port.get()),
            Place::Handshake("reset") => port.set(self.reset.val().into()),
            Place::Handshake("in_valid") => port.set(self.in_valid.val().into()),
            Place::Handshake("in_last") => port.set(self.in_last.val().into()),
            Place::Handshake("out_ready") => port.set(self.out_ready.val().into()),
            Place::Handshake("in_ready") => self.in_ready.set(port.get()),
            Place::Handshake("out_valid") => self.out_valid.set(port.get()),
            Place::Handshake(_) => self.out_last.set(port.get()),
        });
    }

    fn connect(&mut self) {
        self.core.0.visit(&mut |_, _, port| {
            if port.kind() == AtomKind::InputParameter {
                port.connect();
            }
        });
        [&mut self.in_ready, &mut self.out_valid, &mut self.out_last].into_iter().for_each(Logic::connect);
        self.out_data.connect();
    }

    fn hdl(&self) -> Verilog {
        let mut wiring = Wiring::default();
        let mut results = Vec::new();
        for (port, place) in &self._places {
            match *place {
                Place::Request { offset, bits } => wiring.take(port, "in_data", offset, bits),
                Place::Result { offset, bits } => results.push((offset, bits, port.as_str())),
                Place::Handshake(name @ ("reset" | "in_valid" | "in_last" | "out_ready")) => wiring.connect(port, name),
                Place::Handshake(name) => wiring.connect(name, port),
            }
        }
        if !self._result_packets {
            wiring.tie("out_last", 1);
        }
        wiring.fill("out_data", self.out_data.width(), results);
        wiring.done()
    }
}
