//! One of this crate's blocks behind rust-hdl's own signals, whose widths are const generics.

use crate::export::verilog;
use crate::rtl::parts::inherit::Inherited;
use crate::rtl::ports::Ports;
use crate::spec::ones;
use rust_hdl::prelude::*;
use sha2::{Digest, Sha256};

/// Declares a public block. Each port stands for the inner block's port of the same name, but `soft_value` for `soft`,
/// which is a keyword of SystemVerilog. `stream` adds the reset and the handshakes.
macro_rules! wrapped {
    ($(#[$about:meta])* stream $name:ident $(<$($width:ident),+>)? { $($ports:tt)* }) => {
        wrapped! {
            $(#[$about])*
            plain $name $(<$($width),+>)? {
                /// Synchronous and active high; it must be high for a clock before the first request.
                reset: Signal<In, Bit>,
                /// A request is on offer.
                in_valid: Signal<In, Bit>,
                /// The block takes it on this clock. It follows `out_ready` without a register.
                in_ready: Signal<Out, Bit>,
                /// A result is on offer.
                out_valid: Signal<Out, Bit>,
                /// The design takes it on this clock.
                out_ready: Signal<In, Bit>,
                /// The result is that of a bad request.
                error: Signal<Out, Bit>,
                $($ports)*
            }
        }
    };
    ($(#[$about:meta])* plain $name:ident $(<$($width:ident),+>)? { $($(#[$doc:meta])* $port:ident: $type:ty,)+ }) => {
        $(#[$about])*
        #[derive(LogicBlock)]
        pub struct $name $(<$(const $width: usize),+>)? {
            /// The clock.
            pub clock: Signal<In, Clock>,
            $($(#[$doc])* pub $port: $type,)+
            _inner: Inner,
        }

        impl $(<$(const $width: usize),+>)? $name $(<$($width),+>)? {
            fn around(block: impl Ports + 'static) -> Self {
                let ports = [$((stringify!($port), <$type>::IS_OUTPUT)),+];
                let _inner = Inner::new(stringify!($name), Box::new(block), &ports);
                Self { clock: Signal::default(), $($port: Pin::new(),)+ _inner }
            }
        }

        impl $(<$(const $width: usize),+>)? Logic for $name $(<$($width),+>)? {
            fn update(&mut self) {
                self._inner.settle(&self.clock, &mut [$((stringify!($port), &mut self.$port as &mut dyn Levels)),+]);
            }

            fn connect(&mut self) {
                $(self.$port.claim();)+
            }

            fn hdl(&self) -> Verilog {
                Verilog::Wrapper(self._inner.verilog.clone())
            }
        }
    };
}
pub(super) use wrapped;

/// A public port: one signal, or an array of them.
pub trait Pin {
    const IS_OUTPUT: bool;
    fn new() -> Self;
    /// Marks an output as driven.
    fn claim(&mut self) {}
}

/// Its values as raw bits. A signed one is extended to 64.
pub trait Levels {
    fn get(&self, index: usize) -> u64;
    fn set(&mut self, _value: u64) {}
}

pub trait Raw: Synth {
    fn raw(self) -> u64;
    fn from_raw(raw: u64) -> Self;
}

impl Raw for Bit {
    fn raw(self) -> u64 {
        self.into()
    }

    fn from_raw(raw: u64) -> Self {
        raw == 1
    }
}

impl<const N: usize> Raw for Bits<N> {
    fn raw(self) -> u64 {
        self.to_u64()
    }

    fn from_raw(raw: u64) -> Self {
        bits(raw & ones(N))
    }
}

impl<const N: usize> Raw for Signed<N> {
    fn raw(self) -> u64 {
        ((unsigned_cast(self).raw() as i64) << (64 - N) >> (64 - N)) as u64
    }

    fn from_raw(raw: u64) -> Self {
        signed_cast(Bits::from_raw(raw))
    }
}

impl<D: Direction, T: Raw> Pin for Signal<D, T> {
    const IS_OUTPUT: bool = matches!(D::KIND, AtomKind::OutputParameter);

    fn new() -> Self {
        Self::default()
    }

    fn claim(&mut self) {
        if Self::IS_OUTPUT {
            self.connect();
        }
    }
}

impl<T: Raw, const N: usize> Pin for [Signal<In, T>; N] {
    const IS_OUTPUT: bool = false;

    fn new() -> Self {
        std::array::from_fn(|_| Signal::default())
    }
}

impl<T: Raw> Levels for Signal<In, T> {
    fn get(&self, _: usize) -> u64 {
        self.val().raw()
    }
}

impl<T: Raw> Levels for Signal<Out, T> {
    fn get(&self, _: usize) -> u64 {
        self.next.raw()
    }

    fn set(&mut self, value: u64) {
        self.next = T::from_raw(value);
    }
}

impl<T: Raw, const N: usize> Levels for [Signal<In, T>; N] {
    fn get(&self, index: usize) -> u64 {
        self[index].val().raw()
    }
}

/// The block, which simulates by itself, and its exported Verilog.
pub struct Inner {
    block: Box<dyn Ports>,
    pub verilog: Wrapper,
}

fn outer_name(port: &'static str, index: Option<usize>) -> &'static str {
    if port == "soft" && index.is_none() { "soft_value" } else { port }
}

impl Inner {
    /// `ports` are the outer block's, and whether each is an output. One that the inner block lacks is 0, or ignored.
    pub fn new(kind: &str, mut block: Box<dyn Ports>, ports: &[(&str, bool)]) -> Self {
        // Named by its contents, so that equal blocks share their modules and no others clash.
        let digest = Sha256::digest(verilog::print(block.as_mut(), "block", &|_| None));
        let module = format!("harq_{}_{}", kind.to_lowercase(), &format!("{digest:x}")[..12]);
        let text = verilog::print(block.as_mut(), &module, &|_| None);
        let cores = format!("`ifndef {module}_defined\n`define {module}_defined\n{text}`endif\n");

        let (mut code, mut nets) = (String::new(), vec!["clock".to_owned()]);
        let mut open: Vec<&str> = ports.iter().filter(|(_, is_output)| *is_output).map(|(name, _)| *name).collect();
        block.visit(&mut |name, index, port| {
            let name = outer_name(name, index);
            nets.push(match index {
                Some(index) => format!("{name}${index}"),
                None if name == "out_ready" => "out_ready || !out_valid".into(),
                None if port.kind() == AtomKind::InputParameter => name.into(),
                // The outer port may be the wider.
                None => {
                    let sign = if matches!(port.descriptor().kind, TypeKind::Signed(_)) { "signed " } else { "" };
                    code += &format!("wire {sign}[{}:0] own_{name};\nassign {name} = own_{name};\n", port.bits() - 1);
                    open.retain(|other| *other != name);
                    format!("own_{name}")
                }
            });
        });
        code.extend(open.iter().map(|name| format!("assign {name} = 0;\n")));
        code += &format!("{module} inner ({});", nets.join(", "));
        Self { block, verilog: Wrapper { code, cores } }
    }

    /// Within one pass of the outer simulation, so that the block's depth does not count against the design's passes.
    pub fn settle(&mut self, clock: &Signal<In, Clock>, pins: &mut [(&str, &mut dyn Levels)]) {
        let place = |name| pins.iter().position(|(own, _)| *own == name).expect("each port has a pin");
        self.block.inherit(Inherited::NOTHING.or_clock(clock));
        self.block.visit(&mut |name, index, port| {
            let level = |name| pins[place(name)].1.get(index.unwrap_or(0));
            match outer_name(name, index) {
                // Inside, `out_ready` moves the whole pipeline, which must fill for a sink that waits for `out_valid`.
                "out_ready" => port.set(level("out_ready") | level("out_valid") ^ 1),
                name if port.kind() == AtomKind::InputParameter => port.set(level(name)),
                _ => {}
            }
        });
        loop {
            self.block.update_all();
            if !self.block.has_changed() {
                break;
            }
        }
        self.block.visit(&mut |name, _, port| {
            if port.kind() == AtomKind::OutputParameter {
                pins.iter_mut().filter(|(own, _)| *own == name).for_each(|(_, pin)| pin.set(port.get()));
            }
        });
    }
}
