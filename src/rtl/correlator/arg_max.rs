use crate::rtl::prelude::*;

block! {
    /// The highest of a power of two of unsigned scores, with its tag; the first wins a tie. Latency `1 + log2 n`.
    ///
    /// Nodes are in heap order. A left child is stored inverted, which is free, and then `right > left` is the
    /// carry of a plain sum: the iCE40's carry chain cannot invert an input.
    pub struct ArgMax(n: usize, score_bits: usize, tag_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub scores: Vec<Wire<In>> = wires(n, score_bits),
        pub tags: Vec<Wire<In>> = wires(n, tag_bits),
        pub score: Wire<Out> = Wire::new(score_bits),
        pub tag: Wire<Out> = Wire::new(tag_bits),
        node_score: Vec<Reg> = regs(2 * n - 1, score_bits),
        node_tag: Vec<Reg> = regs(2 * n - 1, tag_bits),
        /// By a node's number modulo 2: all ones for a left child.
        polarity: Vec<Constant<Word>> = vec![constant(0), constant(ones(score_bits))],
        sum: Wire<Local> = Wire::new(score_bits + 1),
    }
}

impl Logic for ArgMax {
    #[hdl_gen]
    fn update(&mut self) {
        for leaves in (self.scores.len() - 1)..self.scores.len() {
            for i in 0..self.scores.len() {
                if self.enable.val() {
                    self.node_score[leaves + i].d.next = self.scores[i].val() ^ self.polarity[(leaves + i) % 2].val();
                    self.node_tag[leaves + i].d.next = self.tags[i].val();
                }
            }
        }
        self.sum.next = 0.into();
        for carry in self.score.width()..(self.score.width() + 1) {
            for i in 0..(self.scores.len() - 1) {
                self.sum.next = self.node_score[2 * i + 1].q.val() + self.node_score[2 * i + 2].q.val();
                if self.enable.val() {
                    if self.sum.val().get_bit(carry) {
                        self.node_score[i].d.next = self.node_score[2 * i + 2].q.val() ^ self.polarity[i % 2].val();
                        self.node_tag[i].d.next = self.node_tag[2 * i + 2].q.val();
                    } else {
                        self.node_score[i].d.next = !self.node_score[2 * i + 1].q.val() ^ self.polarity[i % 2].val();
                        self.node_tag[i].d.next = self.node_tag[2 * i + 1].q.val();
                    }
                }
            }
        }
        self.score.next = self.node_score[0].q.val();
        self.tag.next = self.node_tag[0].q.val();
    }
}
