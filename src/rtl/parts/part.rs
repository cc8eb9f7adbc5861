//! What a field of a block can be: a signal, a constant, another block, or a list of these.

use super::block::About;
use super::inherit::Inherited;
use super::net::Net;
use super::value::Value;
use crate::spec::word::Slot;
use rust_hdl::prelude::{Atom, AtomKind, Bit, Bits, Block, Clock, Constant, DFF, Direction, In, Logic, Signal, Synth};

pub trait Part: Block + Send {
    /// A block takes its clock, reset and enable from the block round it.
    #[inline]
    fn inherit(&mut self, _parent: Inherited) {}

    /// The level, if this is a clock input.
    #[inline]
    fn clock_level(&self) -> Option<Clock> {
        None
    }

    /// A clock input follows the clock of the block round its own.
    #[inline]
    fn take_clock(&mut self, _parent: Inherited) {}

    /// Each block in here, in the order in which a probe meets them.
    fn list_blocks(&self, _found: &mut Vec<About>) {}

    /// A port that carries data shows itself.
    #[inline]
    fn visit_port(&mut self, _name: &'static str, _index: Option<usize>, _visitor: &mut Visitor<'_>) {}
}

/// A block whose ports can be reached by name.
pub trait Ports: Part {
    /// As [`Part::inherit`], but the clock alone.
    fn hand_clock(&mut self, parent: Inherited);

    /// Visits every port but the clock, always in the same order.
    fn visit(&mut self, visitor: &mut Visitor<'_>);
}

/// Gets a port's name, its place if it is one of a list, and the port.
pub type Visitor<'a> = dyn FnMut(&'static str, Option<usize>, &mut dyn Port) + 'a;

/// One signal, as raw bits.
pub trait Port: Atom + Logic {
    fn get(&self) -> u64;
    fn set(&mut self, value: u64);

    /// Those of a `word!`.
    fn fields(&self) -> &'static [Slot] {
        &[]
    }
}

impl<D: Direction> Port for Signal<D, Bit> {
    fn get(&self) -> u64 {
        self.next.into()
    }

    fn set(&mut self, value: u64) {
        self.next = value == 1;
    }
}

impl<D: Direction, V: Value> Port for Net<D, V> {
    fn get(&self) -> u64 {
        self.val().raw()
    }

    fn set(&mut self, value: u64) {
        self.next = V::from_raw(value);
    }

    fn fields(&self) -> &'static [Slot] {
        V::SLOTS
    }
}

#[inline]
fn visit_unless_local<D: Direction>(port: &mut dyn Port, name: &'static str, at: Option<usize>, to: &mut Visitor<'_>) {
    if matches!(D::KIND, AtomKind::InputParameter | AtomKind::OutputParameter) {
        to(name, at, port);
    }
}

impl<D: Direction + Send> Part for Signal<D, Bit> {
    #[inline]
    fn visit_port(&mut self, name: &'static str, index: Option<usize>, visitor: &mut Visitor<'_>) {
        visit_unless_local::<D>(self, name, index, visitor);
    }
}

impl<D: Direction + Send, V: Value> Part for Net<D, V> {
    #[inline]
    fn visit_port(&mut self, name: &'static str, index: Option<usize>, visitor: &mut Visitor<'_>) {
        visit_unless_local::<D>(self, name, index, visitor);
    }
}

impl Part for Signal<In, Clock> {
    #[inline]
    fn clock_level(&self) -> Option<Clock> {
        Some(self.val())
    }

    #[inline]
    fn take_clock(&mut self, parent: Inherited) {
        parent.give_clock(self);
    }
}

impl<D: Direction + Send, const N: usize> Part for Signal<D, Bits<N>> {}

impl<T: Synth + Send> Part for Constant<T> {}

/// rust-hdl's own flip-flop, which has a power-up value.
impl<T: Synth + Send> Part for DFF<T> {
    fn inherit(&mut self, parent: Inherited) {
        parent.give_clock(&mut self.clock);
        self.d.next = self.q.val();
        self.d.connect();
    }

    fn list_blocks(&self, found: &mut Vec<About>) {
        found.push(About {
            name: "Dff",
            file: file!(),
            summary: "A flip-flop that powers up as 0.",
            ..About::default()
        });
    }
}

impl<P: Part> Part for Vec<P> {
    #[inline]
    fn inherit(&mut self, parent: Inherited) {
        for part in self {
            part.inherit(parent);
        }
    }

    fn list_blocks(&self, found: &mut Vec<About>) {
        self.iter().for_each(|part| part.list_blocks(found));
    }

    #[inline]
    fn visit_port(&mut self, name: &'static str, _: Option<usize>, visitor: &mut Visitor<'_>) {
        for (index, part) in self.iter_mut().enumerate() {
            part.visit_port(name, Some(index), visitor);
        }
    }
}
