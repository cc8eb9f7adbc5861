use super::span::Span;
use crate::rtl::prelude::*;

block! {
    /// A pipelined Walsh-Hadamard transform: one per clock, one clock per stage, each value as wide as it must be.
    ///
    /// Every stage has the same wiring: it pairs value `i` with `i + n/2` and writes the sum and difference side by
    /// side. All the stages give natural order. One stage short, output `i` and `i + n/2` are the last pair.
    ///
    /// `spans` are as [`Hadamard::spans`] gives them.
    pub struct Hadamard(spans: &[Span], stages: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = widths[..n].iter().map(|&bits| SignedWire::new(bits)).collect(),
        pub y: Vec<SignedWire<Out>> = widths[stages * n..].iter().map(|&bits| SignedWire::new(bits)).collect(),
        /// The inputs, then each stage's outputs.
        tap: Vec<SignedWire<Local>> = widths.iter().map(|&bits| SignedWire::new(bits)).collect(),
        node: Vec<SignedReg> = widths[n..].iter().map(|&bits| SignedReg::new(bits)).collect(),
    } with {
        _stages: usize = stages,
    } where {
        let n = spans.len() / (stages + 1);
        let widths: Vec<usize> = spans.iter().map(|span| span.bits()).collect();
    }
}

impl Hadamard {
    /// The inputs' spans and then each stage's outputs', for one set of spans at the inputs.
    pub fn spans(mut spans: Vec<Span>, stages: usize) -> Vec<Span> {
        let n = spans.len();
        for first in (0..stages).flat_map(|stage| stage * n..stage * n + n / 2) {
            let (a, b) = (spans[first], spans[first + n / 2]);
            spans.extend([a.plus(b), a.minus(b)]);
        }
        spans
    }
}

impl Logic for Hadamard {
    #[hdl_gen]
    fn update(&mut self) {
        for n in self.x.len()..(self.x.len() + 1) {
            for i in 0..self.x.len() {
                self.tap[i].next = self.x[i].val();
            }
            for i in 0..self.node.len() {
                self.tap[n + i].next = self.node[i].q.val();
            }
            if self.enable.val() {
                for s in 0..self._stages {
                    for i in 0..(self.x.len() / 2) {
                        self.node[s * n + 2 * i].d.next = self.tap[s * n + i].val() + self.tap[s * n + i + n / 2].val();
                        self.node[s * n + 2 * i + 1].d.next =
                            self.tap[s * n + i].val() - self.tap[s * n + i + n / 2].val();
                    }
                }
            }
        }
        for last in self.node.len()..(self.node.len() + 1) {
            for i in 0..self.y.len() {
                self.y[i].next = self.tap[last + i].val();
            }
        }
    }
}
