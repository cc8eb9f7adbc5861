//! A rust-hdl signal whose width is chosen when the block is built.
//!
//! rust-hdl's own widths are const generics, which cannot follow a build parameter or a user's code.
//! A `Net` has the same `next` and `val()`, so `#[hdl_gen]`, the simulator and the Verilog generator take it as it is.

use super::value::{Int, Value, Word};
use crate::spec::beat::Beat;
use crate::spec::word::{Fields, Kind, Slot};
use rust_hdl::core::signal::get_signal_id;
use rust_hdl::prelude::{
    Atom, AtomKind, Block, Direction, Logic, PinConstraint, Probe, TypeDescriptor, TypeField, TypeKind, VCDValue,
    VerilogLiteral,
};
use std::marker::PhantomData;

/// A signal of direction `D` that carries a `V`.
pub struct Net<D, V> {
    /// What the driver assigns.
    pub next: V,
    settled: V,
    changed: bool,
    driven: bool,
    bits: usize,
    id: usize,
    direction: PhantomData<D>,
}

/// An unsigned signal of 1 to 64 bits.
pub type Wire<D> = Net<D, Word>;
/// A two's complement signal of 1 to 64 bits.
pub type SignedWire<D> = Net<D, Int>;
/// A whole `tdata`: it can be stored and passed on, but not computed with.
pub type Bus<D> = Net<D, Beat>;

/// `count` signals of one width.
pub fn wires<D: Direction, V: Value>(count: usize, bits: usize) -> Vec<Net<D, V>> {
    (0..count).map(|_| Net::new(bits)).collect()
}

impl<D: Direction, V: Value> Net<D, V> {
    /// # Panics
    /// If a `V` cannot have that many bits.
    pub fn new(bits: usize) -> Self {
        assert!((1..=V::MAX_BITS).contains(&bits), "a signal of {bits} bits; it must have 1 to {}", V::MAX_BITS);
        let zero = V::default();
        Self {
            next: zero,
            settled: zero,
            changed: false,
            driven: false,
            bits,
            id: get_signal_id(),
            direction: PhantomData,
        }
    }

    /// The value that the block's logic sees.
    #[inline]
    pub fn val(&self) -> V {
        // As in rust-hdl, a block reads its own assignments at once and its inputs a pass later.
        if matches!(D::KIND, AtomKind::InputParameter) { self.settled } else { self.next.fit(self.bits) }
    }

    /// The number of bits.
    #[inline]
    pub fn width(&self) -> usize {
        self.bits
    }
}

impl<D: Direction, W: Fields> Default for Net<D, W> {
    fn default() -> Self {
        Self::new(W::BITS)
    }
}

/// rust-hdl lists fields without their places, so a gap is a field without a name.
fn gapless(slots: &[Slot]) -> impl Iterator<Item = Slot> {
    let ends = [0].into_iter().chain(slots.iter().map(|slot| slot.offset + slot.bits));
    let gap =
        |offset, next: &Slot| Slot { name: "", offset, bits: next.offset - offset, kind: Kind::Unsigned, about: "" };
    ends.zip(slots).flat_map(move |(end, slot)| [gap(end, slot), *slot]).filter(|slot| slot.bits > 0)
}

fn composite(slots: &[Slot]) -> TypeKind {
    let field = |slot: Slot| {
        let name = if slot.kind == Kind::Flag { "Bit" } else { "Net" }.into();
        let kind = if slot.kind == Kind::Signed { TypeKind::Signed(slot.bits) } else { TypeKind::Bits(slot.bits) };
        Box::new(TypeField { fieldname: slot.name.into(), kind: TypeDescriptor { name, kind } })
    };
    TypeKind::Composite(gapless(slots).map(field).collect())
}

impl<D: Direction, V: Value> Logic for Net<D, V> {
    fn update(&mut self) {}

    #[inline]
    fn connect(&mut self) {
        self.driven = true;
    }
}

impl<D: Direction, V: Value> Block for Net<D, V> {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        let next = self.next.fit(self.bits);
        self.changed = next != self.settled;
        self.settled = next;
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.changed
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_atom(name, self);
    }
}

impl<D: Direction, V: Value> Atom for Net<D, V> {
    fn bits(&self) -> usize {
        self.bits
    }

    fn connected(&self) -> bool {
        self.driven
    }

    fn changed(&self) -> bool {
        self.changed
    }

    fn kind(&self) -> AtomKind {
        D::KIND
    }

    fn descriptor(&self) -> TypeDescriptor {
        let kind = match V::VARIANTS {
            [] if !V::SLOTS.is_empty() => composite(V::SLOTS),
            [] if V::SIGNED => TypeKind::Signed(self.bits),
            [] => TypeKind::Bits(self.bits),
            names => TypeKind::Enum(names.iter().map(|name| name.replace(' ', "")).collect()),
        };
        TypeDescriptor { name: if V::MAX_BITS == 1 { "Bit" } else { "Net" }.into(), kind }
    }

    fn vcd(&self) -> VCDValue {
        let part = |from: usize, bits: usize| {
            VCDValue::Vector((from..from + bits).rev().map(|i| self.settled.get_bit(i).into()).collect())
        };
        match V::SLOTS {
            [] => part(0, self.bits),
            slots => VCDValue::Composite(gapless(slots).map(|slot| Box::new(part(slot.offset, slot.bits))).collect()),
        }
    }

    fn id(&self) -> usize {
        self.id
    }

    /// Only a constant's literal is ever emitted.
    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        Vec::new()
    }
}
