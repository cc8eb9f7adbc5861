use super::span::Span;
use crate::rtl::parts::route::Route;
use crate::rtl::prelude::*;

block! {
    /// Adds up the values of each bin in a pipelined tree. A code with one position per bin makes it plain wiring.
    ///
    /// `bins` lists the inputs of each output; no input's magnitude is above `bound`.
    pub struct Bins(inputs: usize, bound: u64, bins: &[Vec<usize>]) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(inputs, signed_bits(bound)),
        pub y: Vec<SignedWire<Out>> =
            bins.iter().map(|bin| SignedWire::new(signed_bits(bin.len() as u64 * bound))).collect(),
        /// From the inputs and then the sums; to two operands per sum and then the outputs.
        route: Route<Int> = Route::new(&widths, sources),
        sum: Vec<SignedReg> = widths[inputs..].iter().map(|&bits| SignedReg::new(bits)).collect(),
    } where {
        let signed_bits = |bound: u64| Span { low: -(bound as i64), high: bound as i64 }.bits();
        let mut bounds = vec![bound; inputs];
        let mut sources = Vec::new();
        let mut level = bins.to_vec();
        while level.iter().any(|bin| bin.len() > 1) {
            for bin in &mut level {
                // A value without a partner is added to zero, which keeps it in step.
                let add = |pair: &[usize]| {
                    sources.extend([Some(pair[0]), pair.get(1).copied()]);
                    bounds.push(pair.iter().map(|&i| bounds[i]).sum());
                    bounds.len() - 1
                };
                *bin = bin.chunks(2).map(add).collect();
            }
        }
        sources.extend(level.iter().map(|bin| bin.first().copied()));
        let widths: Vec<usize> = bounds.into_iter().map(signed_bits).collect();
    }
}

impl Logic for Bins {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.x.len() {
            self.route.x[i].next = self.x[i].val();
        }
        for inputs in self.x.len()..(self.x.len() + 1) {
            for i in 0..self.sum.len() {
                if self.enable.val() {
                    self.sum[i].d.next = self.route.y[2 * i].val() + self.route.y[2 * i + 1].val();
                }
                self.route.x[inputs + i].next = self.sum[i].q.val();
            }
        }
        for sums in self.sum.len()..(self.sum.len() + 1) {
            for i in 0..self.y.len() {
                self.y[i].next = self.route.y[2 * sums + i].val();
            }
        }
    }
}
