use crate::rtl::prelude::*;

block! {
    /// A signed product per enabled clock, from a tree of adders. `b_bits` is a power of two, and at least 4.
    pub struct Multiplier(a_bits: usize, b_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub a: SignedWire<In> = SignedWire::new(a_bits),
        pub b: SignedWire<In> = SignedWire::new(b_bits),
        pub product: SignedWire<Out> = SignedWire::new(a_bits + b_bits),
        low: SignedWire<Local> = SignedWire::new(a_bits),
        /// In heap order: `a` times all of `b`, times each half, and so on down to each two bits.
        nodes: Vec<SignedReg> = (1..b_bits).map(|node| SignedReg::new(a_bits + span(node))).collect(),
        /// The weight of each inner node's upper child.
        weights: Vec<Constant<Int>> = (1..b_bits / 2).map(|node| Constant::new(Int(1 << (span(node) / 2)))).collect(),
    } where {
        assert!(b_bits >= 4 && b_bits.is_power_of_two(), "b has {b_bits} bits; it must have 4, 8, 16 or 32");
        let span = |node: usize| b_bits >> node.ilog2();
    }
}

impl Multiplier {
    pub const fn latency(b_bits: usize) -> usize {
        b_bits.ilog2() as usize
    }
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        for inner in self.weights.len()..(self.weights.len() + 1) {
            for i in 0..(self.weights.len() + 1) {
                self.low.next = 0.into();
                if self.b.val().get_bit(2 * i) {
                    self.low.next = self.a.val();
                }
                if self.enable.val() {
                    self.nodes[inner + i].d.next = self.low.val();
                    if self.b.val().get_bit(2 * i + 1) {
                        self.nodes[inner + i].d.next = self.low.val() + (self.a.val() << 1);
                    }
                }
            }
            // The top bit of `b` weighs minus.
            if self.enable.val() && self.b.val().get_bit(2 * inner + 1) {
                self.nodes[2 * inner].d.next = self.low.val() - (self.a.val() << 1);
            }
        }
        for i in 0..self.weights.len() {
            if self.enable.val() {
                self.nodes[i].d.next =
                    self.nodes[2 * i + 1].q.val() + (self.nodes[2 * i + 2].q.val() * self.weights[i].val());
            }
        }
        self.product.next = self.nodes[0].q.val();
    }
}
