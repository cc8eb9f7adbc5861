//! A signal or block that only some builds have.

use super::block::About;
use super::inherit::Inherited;
use super::part::{Part, Visitor};
use rust_hdl::prelude::{Block, Logic, Probe};
use std::ops::{Deref, DerefMut};

/// Keeps the field's plain name in Verilog, where a `Vec` would add an index.
/// Touch it only inside `for _present in 0..self.field.count() { ... }`.
pub struct Optional<B>(Option<B>);

impl<B> Optional<B> {
    pub fn when(present: bool, build: impl FnOnce() -> B) -> Self {
        Self(present.then(build))
    }

    /// 1 or 0: the bound of a loop that acts as a build-time `if`.
    #[inline]
    pub fn count(&self) -> usize {
        self.0.iter().len()
    }
}

impl<B> Deref for Optional<B> {
    type Target = B;

    #[inline]
    fn deref(&self) -> &B {
        self.0.as_ref().expect("an absent part is used outside its `count()` loop")
    }
}

impl<B> DerefMut for Optional<B> {
    #[inline]
    fn deref_mut(&mut self) -> &mut B {
        self.0.as_mut().expect("an absent part is used outside its `count()` loop")
    }
}

impl<B: Block> Logic for Optional<B> {
    fn update(&mut self) {}

    fn connect(&mut self) {
        self.0.iter_mut().for_each(Logic::connect);
    }
}

impl<B: Block> Block for Optional<B> {
    fn connect_all(&mut self) {
        self.0.iter_mut().for_each(Block::connect_all);
    }

    #[inline]
    fn update_all(&mut self) {
        self.0.iter_mut().for_each(Block::update_all);
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.0.as_ref().is_some_and(Block::has_changed)
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.iter().for_each(|part| part.accept(name, probe));
    }
}

impl<P: Part> Part for Optional<P> {
    #[inline]
    fn inherit(&mut self, parent: Inherited) {
        self.0.iter_mut().for_each(|part| part.inherit(parent));
    }

    fn list_blocks(&self, found: &mut Vec<About>) {
        self.0.iter().for_each(|part| part.list_blocks(found));
    }

    #[inline]
    fn visit_port(&mut self, name: &'static str, _: Option<usize>, visitor: &mut Visitor<'_>) {
        self.0.iter_mut().for_each(|part| part.visit_port(name, None, visitor));
    }
}
