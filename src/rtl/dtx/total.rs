//! The sum of unsigned values, in a pipelined tree whose nodes are in heap order.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Total {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub x: Vec<Wire<In>>,
    pub y: Wire<Out>,
    /// The nodes, the inputs, and zeros up to a full tree.
    tap: Vec<Wire<Local>>,
    node: Vec<Reg>,
}

impl Total {
    pub fn latency(inputs: usize) -> usize {
        inputs.next_power_of_two().ilog2() as usize
    }

    /// `bounds` are the largest values of the inputs.
    pub fn new(bounds: &[u64]) -> Self {
        let nodes = bounds.len().next_power_of_two() - 1;
        let mut heap = [&vec![0; nodes], bounds].concat();
        heap.resize(2 * nodes + 1, 0);
        for i in (0..nodes).rev() {
            heap[i] = heap[2 * i + 1] + heap[2 * i + 2];
        }
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            x: bounds.iter().map(|&bound| Wire::new(bits_for(bound))).collect(),
            y: Wire::new(bits_for(heap[0])),
            tap: heap.iter().map(|&bound| Wire::new(bits_for(bound))).collect(),
            node: heap[..nodes].iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
        }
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
            self.node[i].clock.next = self.clock.val();
            self.node[i].d.next = self.node[i].q.val();
            if self.enable.val() {
                self.node[i].d.next = self.tap[2 * i + 1].val() + self.tap[2 * i + 2].val();
            }
        }
        self.y.next = self.tap[0].val();
    }
}
