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
        /// After [`ArgMax::with_ties`]: a bit for each input that has the highest score.
        pub tied: Optional<Wire<Out>> = Optional::when(false, || Wire::new(n)),
        /// After [`ArgMax::with_cuts`]: bit `j` leaves out inputs `2^j` to `2^(j+1) - 1`. Read with the scores.
        pub cuts: Optional<Wire<In>> = Optional::when(false, || Wire::new(n)),
        node_score: Vec<Reg> = regs(2 * n - 1, score_bits),
        node_tag: Vec<Reg> = regs(2 * n - 1, tag_bits),
        /// By a node's number modulo 2: all ones for a left child.
        polarity: Vec<Constant<Word>> = vec![constant(0), constant(ones(score_bits))],
        sum: Wire<Local> = Wire::new(score_bits + 1),
        right_wins: Vec<Signal<Local, Bit>> = (1..n).map(|_| Signal::default()).collect(),
        /// All ones to take the right child. An `if` between constant tag bits would become a slow reset.
        take: SignedWire<Local> = SignedWire::new(1),
        right: Wire<Local> = Wire::new(score_bits.max(tag_bits)),
        node_tied: Vec<Reg> = Vec::new(),
        own_bit: Vec<Constant<Word>> = Vec::new(),
        differing: Wire<Local> = Wire::new(score_bits),
        /// Each cut, when its level of the tree compares. It needs to act on one node only, the level's first.
        late_cut: Vec<Delay<bool>> = Vec::new(),
        late_cuts: Wire<Local> = Wire::new(bits_for(n as u64)),
        cut_by: Vec<Constant<Word>> = Vec::new(),
    }
}

impl ArgMax {
    pub fn with_ties(self) -> Self {
        let n = self.scores.len();
        let own_bit = (0..n).map(|i| constant(1 << i)).collect();
        Self { tied: Optional::when(true, || Wire::new(n)), node_tied: regs(2 * n - 1, n), own_bit, ..self }
    }

    pub fn with_cuts(self) -> Self {
        let n = self.scores.len();
        let cut_by = |node: usize| constant(if node.is_power_of_two() { (n / 2 / node) as u64 } else { 0 });
        Self {
            cuts: Optional::when(n > 1, || Wire::new(n.ilog2() as usize)),
            late_cut: (1..=n.ilog2() as usize).map(|depth| Delay::new(1, depth)).collect(),
            cut_by: (1..n).map(cut_by).collect(),
            ..self
        }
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
                self.right_wins[i].next = self.sum.val().get_bit(carry);
            }
        }
        self.late_cuts.next = 0.into();
        for j in 0..self.late_cut.len() {
            self.late_cut[j].x.next = self.cuts.val().get_bit(j);
            self.late_cuts.next = self.late_cuts.val() | (self.late_cut[j].y.val().to_bits() << j);
        }
        for i in 0..self.cut_by.len() {
            self.right_wins[i].next = self.right_wins[i].val() && !(self.late_cuts.val() & self.cut_by[i].val()).any();
        }
        self.take.next = false.into();
        self.right.next = 0.into();
        for i in 0..self.right_wins.len() {
            self.take.next = self.right_wins[i].val().into();
            self.right.next = self.take.val().into();
            if self.enable.val() {
                self.node_score[i].d.next = ((self.node_score[2 * i + 2].q.val() & self.right.val())
                    | !(self.node_score[2 * i + 1].q.val() | self.right.val()))
                    ^ self.polarity[i % 2].val();
                self.node_tag[i].d.next = (self.node_tag[2 * i + 2].q.val() & self.right.val())
                    | (self.node_tag[2 * i + 1].q.val() & !self.right.val());
            }
        }

        self.differing.next = 0.into();
        for _present in 0..self.tied.count() {
            for i in 0..self.right_wins.len() {
                self.differing.next = !self.node_score[2 * i + 1].q.val() ^ self.node_score[2 * i + 2].q.val();
                if self.enable.val() {
                    self.node_tied[i].d.next = self.node_tied[2 * i + 1].q.val();
                    if self.right_wins[i].val() {
                        self.node_tied[i].d.next = self.node_tied[2 * i + 2].q.val();
                    }
                    if !self.differing.val().any() {
                        self.node_tied[i].d.next =
                            self.node_tied[2 * i + 1].q.val() | self.node_tied[2 * i + 2].q.val();
                    }
                }
            }
            for leaves in self.right_wins.len()..(self.right_wins.len() + 1) {
                for i in 0..self.scores.len() {
                    self.node_tied[leaves + i].d.next = self.own_bit[i].val();
                }
            }
            self.tied.next = self.node_tied[0].q.val();
        }
        self.score.next = self.node_score[0].q.val();
        self.tag.next = self.node_tag[0].q.val();
    }
}
