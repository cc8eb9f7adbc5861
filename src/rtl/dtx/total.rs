use crate::rtl::prelude::*;

block! {
    /// The sum of unsigned values, in a pipelined tree whose nodes are in heap order.
    ///
    /// `bounds` are the largest values of the inputs.
    pub struct Total(bounds: &[u64]) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: Vec<Wire<In>> = bounds.iter().map(|&bound| Wire::new(bits_for(bound))).collect(),
        pub y: Wire<Out> = Wire::new(bits_for(heap[0])),
        /// The nodes, the inputs, and zeros up to a full tree.
        tap: Vec<Wire<Local>> = heap.iter().map(|&bound| Wire::new(bits_for(bound))).collect(),
        node: Vec<Reg> = heap[..nodes].iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
    } where {
        let nodes = bounds.len().next_power_of_two() - 1;
        let mut heap = [&vec![0; nodes], bounds].concat();
        heap.resize(2 * nodes + 1, 0);
        for i in (0..nodes).rev() {
            heap[i] = heap[2 * i + 1] + heap[2 * i + 2];
        }
    }
}

impl Total {
    pub fn latency(inputs: usize) -> usize {
        inputs.next_power_of_two().ilog2() as usize
    }
}

impl Logic for Total {
    #[hdl_gen]
    fn update(&mut self) {
        for nodes in self.node.len()..(self.node.len() + 1) {
            for i in 0..self.x.len() {
                self.tap[nodes + i].next = self.x[i].val();
            }
        }
        for i in (self.node.len() + self.x.len())..self.tap.len() {
            self.tap[i].next = 0.into();
        }
        for i in 0..self.node.len() {
            self.tap[i].next = self.node[i].q.val();
        }
        for i in 0..self.node.len() {
            if self.enable.val() {
                self.node[i].d.next = self.tap[2 * i + 1].val() + self.tap[2 * i + 2].val();
            }
        }
        self.y.next = self.tap[0].val();
    }
}
