use super::adders::Adders;
use super::arg_max::ArgMax;
use super::fold::Fold;
use super::network::Network;
use super::plan::Plan;
use crate::rtl::prelude::*;

block! {
    /// One pass per clock: a frame and a mask in; the best of the messages that the transform covers out.
    ///
    /// [`Plan`] gives the widths and delays. The lowest message wins a tie.
    pub struct Bank(plan: &Plan, flips: Flips) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        /// The positions whose sign is flipped: the coset and the rows past the bank's.
        pub mask: Wire<In> = Wire::new(n),
        /// A bit per lane, read [`Plan::lane_delay`] clocks after the frame. A lane that is not allowed scores 0.
        pub allowed: Optional<Wire<In>> = Optional::when(lanes <= Word::MAX_BITS, || Wire::new(lanes)),
        /// After [`Bank::by_length`], in its place: bit `j` leaves out the lanes whose highest bit is `j`.
        pub cuts: Optional<Wire<In>> = Optional::when(false, || Wire::new(lanes)),
        /// When folded: the message has one bit. Read with `allowed`.
        pub sign_only: Optional<Signal<In, Bit>> = Optional::when(plan.folded, Signal::default),
        /// The best metric plus [`Plan::score_offset`].
        pub score: Wire<Out> = Wire::new(score_bits),
        /// The first [`Plan::span`] bits of the best message.
        pub message: Wire<Out> = Wire::new(plan.span()),
        /// After [`Bank::with_ties`]: a bit for each lane that has the best score.
        pub tied: Optional<Wire<Out>> = Optional::when(false, || Wire::new(lanes)),
        /// -1 or 0. `(x + sign) ^ sign` negates in one logic cell per bit.
        sign: SignedWire<Local> = SignedWire::new(1),
        flipped: Vec<SignedReg> = regs(n, plan.soft_bits + 1),
        transform: Adders = Adders::new(&network, &spans),
        fold: Vec<Fold> = (0..if plan.folded { lanes } else { 0 }).map(fold).collect(),
        /// Without folding: -1 for each lane whose metric comes negated, and 0 for the others.
        opposite: Vec<Constant<Int>> = (0..if plan.folded { 0 } else { lanes }).map(sign).collect(),
        metric: Wire<Local> = Wire::new(score_bits),
        lane_score: Vec<Wire<Local>> = wires(lanes, score_bits),
        tree: ArgMax = ArgMax::new(lanes, score_bits - 1, plan.span()),
        /// All the metrics of a frame are odd or all are even, so the tree need not compare their lowest bits.
        parity: Delay<bool> = Delay::new(1, plan.latency() - plan.lane_delay()),
        offset: Constant<Word> = constant(plan.score_offset()),
    } where {
        let (n, lanes, score_bits) = (plan.code.n(), plan.lanes(), plan.score_bits());
        let network = Network::new(plan);
        let widen = |all: Vec<Span>, one: Vec<Span>| all.into_iter().zip(one).map(|(a, b)| a.or(b)).collect();
        let cases = flips.cases(plan).into_iter().map(|soft| network.spans(soft));
        let spans = cases.reduce(widen).expect("there is a case");
        let span = |i: usize| network.outputs[i].map_or(Span::default(), |term| spans[term.node]);
        let negated = |i: usize| network.outputs[i].is_some_and(|term| term.negated);
        let fold = |i: usize| Fold::new(span(i), span(lanes + i), [i, lanes + i].map(negated), i == 0);
        let sign = |i: usize| Constant::new(Int(-i64::from(negated(i))));
    }
}

impl Bank {
    /// For a search of all the messages up to some length, which costs far less than ruling out each lane.
    pub fn by_length(self) -> Self {
        let tree = self.tree.with_cuts();
        let cuts = Optional::when(tree.cuts.count() == 1, || Wire::new(tree.cuts.width()));
        Self { allowed: Optional::when(false, || Wire::new(1)), cuts, tree, ..self }
    }

    pub fn with_ties(self) -> Self {
        let tree = self.tree.with_ties();
        Self { tied: Optional::when(true, || Wire::new(tree.tied.width())), tree, ..self }
    }
}

/// The masks that a bank must expect.
#[derive(Clone, Copy)]
pub enum Flips {
    Any,
    /// Those of the plan's own code and cosets. A sum needs its top bit only if some mask flips all of its terms, and
    /// few do.
    OfCode,
}

impl Flips {
    /// Each case has the spans of the soft values after their flips.
    fn cases(self, plan: &Plan) -> Vec<Vec<Span>> {
        let (code, soft) = (&plan.code, Span::signed(plan.soft_bits));
        let span = |flipped| if flipped { Span::default().minus(soft) } else { soft };
        if let Flips::Any = self {
            return vec![vec![span(false).or(span(true)); code.n()]];
        }
        let masks = code.words_from_row(plan.span());
        let masks = code.cosets().iter().flat_map(|coset| masks.iter().map(move |mask| mask ^ coset ^ code.offset()));
        masks.map(|mask| (0..code.n()).map(|i| span(mask >> i & 1 == 1)).collect()).collect()
    }
}

impl Logic for Bank {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.soft.len() {
            self.sign.next = self.mask.val().get_bit(i).into();
            if self.enable.val() {
                self.flipped[i].d.next = (self.soft[i].val() + self.sign.val()) ^ self.sign.val();
            }
            self.transform.x[i].next = self.flipped[i].q.val();
        }

        for lanes in self.fold.len()..(self.fold.len() + 1) {
            for i in 0..self.fold.len() {
                self.fold[i].a.next = self.transform.y[i].val();
                self.fold[i].b.next = self.transform.y[lanes + i].val();
                self.lane_score[i].next = self.fold[i].score.val();
                self.tree.tags[i].next = self.fold[i].choice.val() | (4 * i);
            }
        }
        for _present in 0..self.sign_only.count() {
            self.fold[0].sign_only.next = self.sign_only.val();
        }
        self.metric.next = 0.into();
        for i in 0..self.opposite.len() {
            // The offset is the weight of the sign bit, so adding it inverts that bit.
            self.metric.next = ((self.transform.y[i].val() + self.opposite[i].val()) ^ self.opposite[i].val()).into();
            self.lane_score[i].next = self.metric.val() ^ self.offset.val();
            self.tree.tags[i].next = i.into();
        }

        for i in 0..self.lane_score.len() {
            self.tree.scores[i].next = self.lane_score[i].val() >> 1;
        }
        self.parity.x.next = self.lane_score[0].val().get_bit(0);
        for _present in 0..self.allowed.count() {
            for i in 0..self.lane_score.len() {
                if !self.allowed.val().get_bit(i) {
                    self.tree.scores[i].next = 0.into();
                }
            }
            self.parity.x.next = self.lane_score[0].val().get_bit(0) && self.allowed.val().any();
        }
        for _present in 0..self.cuts.count() {
            self.tree.cuts.next = self.cuts.val();
        }
        for _present in 0..self.tied.count() {
            self.tied.next = self.tree.tied.val();
        }
        self.score.next = (self.tree.score.val() << 1) | self.parity.y.val().to_bits();
        self.message.next = self.tree.tag.val();
    }
}
