//! One pipeline for several callers that take turns.

use super::scope::scope;
use super::span::Span;
use super::state::State;
use super::value::{Val, latest};
use std::cell::RefCell;

#[must_use = "a unit needs `close`"]
pub struct Unit<const I: usize, const O: usize> {
    inputs: [State; I],
    outputs: [Val; O],
    calls: RefCell<Vec<(Val, [Val; I])>>,
}

impl<const I: usize, const O: usize> Unit<I, O> {
    pub fn new(name: &str, ranges: [Span; I], function: impl FnOnce([Val; I]) -> [Val; O]) -> Self {
        scope(name, || {
            let inputs = ranges.map(|range| State::new("input", range, 0.into()));
            let outputs = function(inputs.each_ref().map(|input| input.now.at_stage(1)));
            Self { inputs, outputs, calls: RefCell::default() }
        })
    }

    /// The function of an item's values. No two callers may have a `valid` item on one clock.
    pub fn call(&self, valid: Val, values: [Val; I]) -> [Val; O] {
        let stage = latest(&[&values[..], &[valid]].concat());
        let now = |value: Val| value.delayed_to(stage).steady();
        self.calls.borrow_mut().push((now(valid), values.map(now)));
        self.outputs.map(|output| output.at_stage(output.stage() + stage.unwrap_or(0)))
    }

    pub fn close(self) {
        let calls = self.calls.take();
        for (place, input) in self.inputs.into_iter().enumerate() {
            let (first, later) = (calls[0].1[place], &calls[1..]);
            input.set(later.iter().fold(first, |other, (valid, values)| valid.select(values[place], other)));
        }
    }
}
