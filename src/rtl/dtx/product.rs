use super::total::Total;
use crate::rtl::prelude::*;

block! {
    /// The product of two unsigned values, one per clock. `x` is at most `bound`.
    pub struct Product(bound: u64, by_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Wire<In> = Wire::new(bits_for(bound)),
        pub by: Wire<In> = Wire::new(by_bits),
        pub y: Wire<Out> = Wire::new(bits_for(bound * ones(by_bits))),
        terms: Vec<Reg> = bounds.iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
        total: Total = Total::new(&bounds),
    } where {
        let bounds: Vec<u64> = (0..by_bits).map(|bit| bound << bit).collect();
    }
}

impl Product {
    pub fn latency(by_bits: usize) -> usize {
        1 + Total::latency(by_bits)
    }
}

impl Logic for Product {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.terms.len() {
            if self.enable.val() {
                self.terms[i].d.next = 0.into();
                if self.by.val().get_bit(i) {
                    self.terms[i].d.next = self.x.val() << i;
                }
            }
            self.total.x[i].next = self.terms[i].q.val();
        }
        self.y.next = self.total.y.val();
    }
}
