//! Between a block's ports and a datapath's values.

use super::graph::{self, Op};
use super::span::Span;
use super::value::Val;
use crate::rtl::parts::net::Net;
use crate::rtl::parts::value::Value;
use rust_hdl::prelude::{Bit, In, Logic, Out, Signal};

pub trait Inlet {
    type Value;
    fn open(&self, name: &str) -> Self::Value;
    fn read(&self, into: &mut impl FnMut(i64));
}

pub trait Outlet {
    type Value;
    /// A port as wide as the value, which joins `outputs` with the port's name.
    fn close(name: &str, value: Self::Value, outputs: &mut Vec<(String, Val)>) -> Self;
    fn write(&mut self, from: &mut impl FnMut() -> i64);
    fn drive(&mut self);
}

fn input(name: &str, span: Span) -> Val {
    let node = graph::with(|graph| {
        let node = graph.push(Op::Input, Vec::new(), span);
        graph.inputs.push(node);
        if name == "enable" || name == "out_ready" && graph.enable.is_none() {
            graph.enable = Some(node);
        }
        node
    });
    Val { node, stage: Some(0), resets: false }.named(name)
}

impl Inlet for Signal<In, Bit> {
    type Value = Val;

    fn open(&self, name: &str) -> Val {
        input(name, Span::FLAG)
    }

    #[inline]
    fn read(&self, into: &mut impl FnMut(i64)) {
        into(self.val().into());
    }
}

impl<V: Value> Inlet for Net<In, V> {
    type Value = Val;

    fn open(&self, name: &str) -> Val {
        assert!(self.width() < 64, "the port `{name}` has {} bits; a datapath takes up to 63", self.width());
        let value = input(name, if V::SIGNED { Span::signed(self.width()) } else { Span::unsigned(self.width()) });
        graph::with(|graph| graph.nodes[value.node].fields = V::SLOTS);
        value
    }

    #[inline]
    fn read(&self, into: &mut impl FnMut(i64)) {
        into(self.val().raw() as i64);
    }
}

impl<P: Inlet> Inlet for Vec<P> {
    type Value = Vec<P::Value>;

    fn open(&self, name: &str) -> Self::Value {
        self.iter().enumerate().map(|(i, port)| port.open(&format!("{name}${i}"))).collect()
    }

    #[inline]
    fn read(&self, into: &mut impl FnMut(i64)) {
        self.iter().for_each(|port| port.read(into));
    }
}

impl Outlet for Signal<Out, Bit> {
    type Value = Val;

    #[track_caller]
    fn close(name: &str, value: Val, outputs: &mut Vec<(String, Val)>) -> Self {
        value.require(Span::FLAG.holds(value.span()), format_args!("is no flag, as the port `{name}` is"));
        outputs.push((name.into(), value));
        Self::default()
    }

    #[inline]
    fn write(&mut self, from: &mut impl FnMut() -> i64) {
        self.next = from() == 1;
    }

    fn drive(&mut self) {
        self.connect();
    }
}

impl<V: Value> Outlet for Net<Out, V> {
    type Value = Val;

    #[track_caller]
    fn close(name: &str, value: Val, outputs: &mut Vec<(String, Val)>) -> Self {
        let span = value.span();
        value.require(V::SIGNED || !span.is_signed(), format_args!("may be negative, and the port `{name}` may not"));
        outputs.push((name.into(), value));
        Self::new(if V::SIGNED { span.signed_bits() } else { span.bits() })
    }

    #[inline]
    fn write(&mut self, from: &mut impl FnMut() -> i64) {
        self.next = V::from_raw(from() as u64);
    }

    fn drive(&mut self) {
        self.connect();
    }
}

impl<P: Outlet> Outlet for Vec<P> {
    type Value = Vec<P::Value>;

    fn close(name: &str, values: Self::Value, outputs: &mut Vec<(String, Val)>) -> Self {
        values.into_iter().enumerate().map(|(i, value)| P::close(&format!("{name}${i}"), value, outputs)).collect()
    }

    #[inline]
    fn write(&mut self, from: &mut impl FnMut() -> i64) {
        self.iter_mut().for_each(|port| port.write(from));
    }

    fn drive(&mut self) {
        self.iter_mut().for_each(P::drive);
    }
}
