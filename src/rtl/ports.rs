//! Binds a block's ports to the fields of `tdata` by name, so that no core packs its own bus.

use super::parts::wiring::Wiring;
use super::prelude::*;
use crate::spec::layout::Layout;
use rust_hdl::prelude::{Atom, AtomKind, Direction, Probe};

/// A block that takes requests and gives results. Implement it with [`ports!`].
///
/// It has `clock`, `reset` (synchronous, active high), `in_valid`, `in_ready`, `out_valid` and `out_ready`;
/// `in_last` and `out_last` for streams of packets; and one port for each field. `out_ready` comes from a
/// flip-flop, so it may enable the whole pipeline and feed `in_ready`; no other input may feed `in_ready`.
pub trait Ports: Block + Send {
    fn clock(&mut self) -> &mut Signal<In, Clock>;
    /// Visits every other port, always in the same order.
    fn visit(&mut self, visitor: &mut Visitor<'_>);
}

/// Gets a port's name, its place if it is one of a list, and the port.
pub type Visitor<'a> = dyn FnMut(&'static str, Option<usize>, &mut dyn Port) + 'a;

/// `ports!(Block: field, field, ...)`, with `in_last` and `out_last` among the fields if it has them.
macro_rules! ports {
    ($block:ty: $($field:ident),+) => {
        impl $crate::rtl::ports::Ports for $block {
            fn clock(&mut self) -> &mut Signal<In, Clock> {
                &mut self.clock
            }

            fn visit(&mut self, visitor: &mut $crate::rtl::ports::Visitor<'_>) {
                ports!(@each self, visitor, reset, in_valid, in_ready, out_valid, out_ready, $($field),+);
            }
        }
    };
    (@each $self:ident, $visitor:ident, $($port:ident),+) => {
        $($crate::rtl::ports::Visit::visit(&mut $self.$port, stringify!($port), $visitor);)+
    };
}
pub(crate) use ports;

/// One signal, as raw bits.
pub trait Port: Atom + Logic {
    fn get(&self) -> u64;
    fn set(&mut self, value: u64);
}

impl<D: Direction> Port for Signal<D, Bit> {
    fn get(&self) -> u64 {
        self.next.into()
    }

    fn set(&mut self, value: u64) {
        self.next = value == 1;
    }
}

impl<D: Direction, V: Value + From<Word> + Into<Word>> Port for Net<D, V> {
    fn get(&self) -> u64 {
        self.val().into().0
    }

    fn set(&mut self, value: u64) {
        self.next = Word(value).into();
    }
}

/// A port or a list of ports.
pub trait Visit {
    fn visit(&mut self, name: &'static str, visitor: &mut Visitor<'_>);
}

impl<P: Port> Visit for P {
    fn visit(&mut self, name: &'static str, visitor: &mut Visitor<'_>) {
        visitor(name, None, self);
    }
}

impl<P: Port> Visit for Vec<P> {
    fn visit(&mut self, name: &'static str, visitor: &mut Visitor<'_>) {
        self.iter_mut().enumerate().for_each(|(i, port)| visitor(name, Some(i), port));
    }
}

impl<P: Port> Visit for Optional<P> {
    fn visit(&mut self, name: &'static str, visitor: &mut Visitor<'_>) {
        if self.count() == 1 {
            visitor(name, None, &mut **self);
        }
    }
}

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

/// A block with its fields wired to two buses. It holds no logic.
#[derive(LogicBlock)]
pub struct Packed {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_data: Bus<In>,
    pub in_last: Optional<Signal<In, Bit>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub out_data: Bus<Out>,
    /// Always high where a result is one beat.
    pub out_last: Signal<Out, Bit>,
    core: AnyBlock,
    /// Each port's Verilog name and place, in the order of [`Ports::visit`].
    _places: Vec<(String, Place)>,
    _result_packets: bool,
}

impl Packed {
    /// # Panics
    /// If the block's ports and the layouts disagree. A result's port may be narrower than its field.
    pub fn new(mut core: Box<dyn Ports>, request: &Layout, result: &Layout) -> Self {
        let mut places = Vec::new();
        core.visit(&mut |name, index, port| {
            let suffix = index.map_or(String::new(), |i| format!("${i}"));
            places.push((format!("core${name}{suffix}"), place(name, index.unwrap_or(0), port, request, result)));
        });
        let wanted = |layout: &Layout| {
            layout.fields().iter().map(|field| field.count).sum::<usize>() + usize::from(layout.has_packets())
        };
        assert_eq!(places.len(), 5 + wanted(request) + wanted(result), "the block's ports are not its layouts' fields");
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_data: Bus::new(request.bits()),
            in_last: Optional::when(request.has_packets(), Signal::default),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            out_data: Bus::new(result.bits()),
            out_last: Signal::default(),
            core: AnyBlock(core),
            _places: places,
            _result_packets: result.has_packets(),
        }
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
        self.core.0.clock().next = self.clock.val();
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
        self.core.0.clock().connect();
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
        wiring.connect("core$clock", "clock");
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
