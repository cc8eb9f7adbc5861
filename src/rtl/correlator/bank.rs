use super::arg_max::ArgMax;
use super::bins::Bins;
use super::fold::Fold;
use super::hadamard::Hadamard;
use super::plan::Plan;
use super::span::Span;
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
        pub allowed: Wire<In> = Wire::new(lanes),
        /// When folded: the message has one bit. Read with `allowed`.
        pub sign_only: Optional<Signal<In, Bit>> = Optional::when(plan.folded, Signal::default),
        /// The best metric plus [`Plan::score_offset`].
        pub score: Wire<Out> = Wire::new(score_bits),
        /// The first [`Plan::span`] bits of the best message.
        pub message: Wire<Out> = Wire::new(plan.span()),
        /// -1 or 0. `(x + sign) ^ sign` negates in one logic cell per bit.
        sign: SignedWire<Local> = SignedWire::new(1),
        flipped: Vec<SignedReg> = regs(n, plan.soft_bits + 1),
        buckets: Bins = Bins::new(n, plan.soft_bound(), &bins),
        transform: Hadamard = transform,
        fold: Vec<Fold> = fold,
        metric: Wire<Local> = Wire::new(score_bits),
        lane_score: Vec<Wire<Local>> = wires(lanes, score_bits),
        tree: ArgMax = ArgMax::new(lanes, score_bits - 1, plan.span()),
        /// All the metrics of a frame are odd or all are even, so the tree need not compare their lowest bits.
        parity: Delay<bool> = Delay::new(1, plan.latency() - plan.lane_delay()),
        offset: Constant<Word> = constant(plan.score_offset()),
    } where {
        let (n, lanes, score_bits) = (plan.code.n(), plan.lanes(), plan.score_bits());
        let bins = plan.bins();
        let under = |soft: Vec<Span>| {
            let sum = |bin: &Vec<usize>| bin.iter().fold(Span::default(), |sum, &i| sum.plus(soft[i]));
            Hadamard::spans(bins.iter().map(sum).collect(), plan.stages())
        };
        let widen = |all: Vec<Span>, one: Vec<Span>| all.into_iter().zip(one).map(|(a, b)| a.or(b)).collect();
        let spans = flips.cases(plan).into_iter().map(under).reduce(widen).expect("there is a case");
        let (transform, last) = (Hadamard::new(&spans, plan.stages()), &spans[spans.len() - bins.len()..]);
        let fold = |i: usize| Fold::new(last[i], last[lanes + i], i == 0);
        let fold: Vec<Fold> = (0..if plan.folded { lanes } else { 0 }).map(fold).collect();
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
        let (code, span) = (&plan.code, |flipped| Span::soft(plan.soft_bound(), flipped));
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
            self.buckets.x[i].next = self.flipped[i].q.val();
        }
        for i in 0..self.buckets.y.len() {
            self.transform.x[i].next = self.buckets.y[i].val();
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
        for i in self.fold.len()..self.lane_score.len() {
            // The offset is the weight of the sign bit, so adding it inverts that bit.
            self.metric.next = self.transform.y[i].val().into();
            self.lane_score[i].next = self.metric.val() ^ self.offset.val();
            self.tree.tags[i].next = i.into();
        }

        for i in 0..self.lane_score.len() {
            if self.allowed.val().get_bit(i) {
                self.tree.scores[i].next = self.lane_score[i].val() >> 1;
            } else {
                self.tree.scores[i].next = 0.into();
            }
        }
        self.parity.x.next = self.lane_score[0].val().get_bit(0) && self.allowed.val().any();
        self.score.next = (self.tree.score.val() << 1) | self.parity.y.val().to_bits();
        self.message.next = self.tree.tag.val();
    }
}
