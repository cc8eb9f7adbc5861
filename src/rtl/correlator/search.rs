use super::bank::{Bank, Flips};
use super::best::Best;
use super::groups::Groups;
use super::plan::Plan;
use super::verdict::Verdict;
use crate::rtl::dtx::{DtxStage, FRAME_CLOCKS};
use crate::rtl::parts::relay::Relay;
use crate::rtl::prelude::*;

/// How a scheme uses a search.
pub struct Shape {
    pub groups: usize,
    /// A group has `2^step_bits` passes.
    pub step_bits: usize,
    /// The number of hypotheses for each value of `kind`.
    pub hypotheses: Vec<usize>,
    /// The most copies that are added up in a frame.
    pub copies: usize,
    /// The answers that a hypothesis may acknowledge.
    pub ack_bits: usize,
    /// A pass's first best lane may acknowledge more than others that tie with it.
    pub lanes_differ: bool,
    pub biased: bool,
    pub threshold_bits: usize,
    pub note_bits: usize,
    /// The clocks that the scheme takes to look up a winner.
    pub lookup: usize,
}

word! {
    /// Where a pass stands in its search.
    struct Marks {
        first: bool = 0..1,
        /// It is of the first group.
        leading: bool = 1..2,
    }
}

block! {
    /// A search over the hypotheses that a scheme picks: the bank, a bias and the DTX stage.
    ///
    /// The hypotheses come in groups of passes. The scheme names the groups, answers each `pass` with its mask and
    /// lanes, and looks up what the `winner` means. It also says what each pass's best hypotheses acknowledge, so that
    /// a tie acknowledges only what all of them do. Searches follow each other without a gap.
    ///
    /// # Panics
    /// If the plan is folded or the groups are too short.
    pub struct Search(plan: &Plan, shape: &Shape) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        /// The request must stay as it is until `in_ready`, which comes two clocks after its search starts.
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        /// A bit for each group to search.
        pub wanted: Wire<In> = Wire::new(shape.groups),
        pub kind: Wire<In> = Wire::new(kind_bits),
        /// Added to the metrics of the first group, except for the DTX decision.
        pub bias: Optional<SignedWire<In>> = Optional::when(shape.biased, || SignedWire::new(bias_bits)),
        pub threshold: Wire<In> = Wire::new(shape.threshold_bits),
        /// If the noise is given: its rms in one copy of a value, and the copies after the first.
        pub noise: Optional<Wire<In>> = Optional::when(given, || Wire::new(stage.noise.width())),
        pub repeats: Optional<Wire<In>> = Optional::when(given, || Wire::new(stage.repeats.width())),
        pub bad: Signal<In, Bit>,
        /// Comes back as `scored_note` and `winner_note`.
        pub note: Wire<In> = Wire::new(shape.note_bits),
        /// A search may start on this clock: store what its passes need.
        pub starting: Signal<Out, Bit>,
        pub pass: Wire<Out> = Wire::new(pass_bits),
        /// Both are read a clock after `pass`.
        pub mask: Wire<In> = Wire::new(n),
        pub allowed: Wire<In> = Wire::new(plan.lanes()),
        /// A pass that has been scored, above its first best lane.
        pub scored: Wire<Out> = Wire::new(pass_bits + plan.span()),
        pub scored_note: Wire<Out> = Wire::new(shape.note_bits),
        /// If the lanes differ: a bit for each of its best.
        pub tied: Optional<Wire<Out>> = Optional::when(shape.lanes_differ, || Wire::new(plan.lanes())),
        /// What all of those acknowledge. Read a clock later.
        pub scored_acks: Wire<In> = Wire::new(shape.ack_bits),
        /// The best pass above the best lane, [`Shape::lookup`] clocks before `out_valid`.
        pub winner: Wire<Out> = Wire::new(pass_bits + plan.span()),
        pub winner_note: Wire<Out> = Wire::new(shape.note_bits),
        /// What the winner and all that tie with it acknowledge, a clock after `winner`.
        pub acks: Wire<Out> = Wire::new(shape.ack_bits),
        pub out_valid: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        pub heard: Signal<Out, Bit>,
        /// The highest metric without the bias, or 0 if none is positive.
        pub metric: Wire<Out> = Wire::new(metric_bits),
        pub limit: Wire<Out> = Wire::new(metric_bits),
        groups: Groups = groups,
        bank: Bank = if shape.lanes_differ { bank.with_ties() } else { bank },
        stage: DtxStage = stage,
        best: Best = Best::new(biased_bits, pass_bits + plan.span()).with_ties(),
        verdict: Verdict = Verdict::new(metric_bits, 1 + shape.lookup),
        loading: Flag,
        frame: Vec<SignedReg> = regs(n, plan.soft_bits),
        /// The bank's results wait for the limit, which costs far fewer flip-flops than holding back the frame would.
        late_score: Delay<Word> = Delay::new(plan.score_bits(), wait - plan.latency()),
        late_message: Delay<Word> = Delay::new(message_bits, wait - plan.latency()),
        flips: Reg = Reg::new(n),
        lanes: Delay<Word> = Delay::new(plan.lanes(), 1 + plan.lane_delay()),
        late_pass: Delay<Word> = Delay::new(pass_bits, depth),
        marks: Delay<Marks> = Delay::by(depth),
        done: Delay<bool> = Delay::new(1, depth + 2 + shape.lookup),
        refused: Relay = Relay::new(1, depth + 1 + shape.lookup, FRAME_CLOCKS),
        late_bias: Optional<Relay> = Optional::when(shape.biased, || Relay::new(bias_bits, depth - 1, FRAME_CLOCKS)),
        late_threshold: Relay = Relay::new(metric_bits, depth, FRAME_CLOCKS),
        late_note: Relay = Relay::new(shape.note_bits, depth, FRAME_CLOCKS),
        last_note: Reg = Reg::new(shape.note_bits),
        /// The bias plus `no_bias`, which keeps the sums unsigned.
        weight: Wire<Local> = Wire::new(bias_bits),
        no_bias: Constant<Word> = constant(u64::from(shape.biased) << (bias_bits - 1)),
        biased: Reg = Reg::new(biased_bits),
        scored_pass: Reg = Reg::new(pass_bits),
        /// The best lane, below the lanes that tie if they differ.
        outcome: Reg = Reg::new(message_bits),
        agreed: Reg = Reg::new(shape.ack_bits),
        opening: Flag,
        span: Constant<Word> = constant(plan.span() as u64),
        lane_bits: Constant<Word> = constant(ones(plan.span())),
        highest: Constant<Word> = constant(ones(metric_bits)),
    } where {
        assert!(!plan.folded && 1 << shape.step_bits >= FRAME_CLOCKS, "a search needs plain lanes and longer groups");
        let (n, metric_bits, bias_bits) = (plan.code.n(), plan.metric_bits(), Self::bias_bits(plan));
        let (given, bank) = (plan.noise_bits.is_some(), Bank::new(plan, Flips::Any));
        let message_bits = plan.span() + if shape.lanes_differ { plan.lanes() } else { 0 };
        let (groups, (stage, wait)) = (Groups::new(shape.groups, shape.step_bits), stage(plan, shape));
        let (pass_bits, kind_bits) = (groups.pass.width(), stage.search.width());
        let biased_bits = if shape.biased { bias_bits + 1 } else { plan.score_bits() };
        // From a pass to its score. A request is read a clock after its first pass.
        let depth = 2 + wait;
    }
}

/// The DTX stage, and the clocks from a frame's last pass to its limit.
fn stage(plan: &Plan, shape: &Shape) -> (DtxStage, usize) {
    let stage = DtxStage::new(plan, &shape.hypotheses, shape.copies);
    let wait = (stage.latency().saturating_sub(FRAME_CLOCKS)).max(plan.latency() + 1);
    (stage, wait)
}

impl Search {
    /// From `in_valid` on an idle search to `out_valid`, less the passes.
    pub fn latency(plan: &Plan, shape: &Shape) -> u64 {
        (stage(plan, shape).1 + 4 + shape.lookup) as u64
    }

    /// Holds a bias that outweighs any difference of two metrics.
    pub fn bias_bits(plan: &Plan) -> usize {
        plan.metric_bits() + 2
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        self.groups.start.next = self.in_valid.val();
        self.groups.wanted.next = self.wanted.val();
        self.starting.next = self.enable.val() && self.groups.ending.val();
        self.pass.next = self.groups.pass.val();
        self.in_ready.next = self.enable.val() && self.loading.q.val();
        for i in 0..self.frame.len() {
            if self.in_ready.val() {
                self.frame[i].d.next = self.soft[i].val();
            }
            self.bank.soft[i].next = self.frame[i].q.val();
            self.stage.soft[i].next = self.frame[i].q.val();
        }

        self.refused.load.next = self.loading.q.val();
        self.refused.x.next = self.bad.val().into();
        self.late_threshold.load.next = self.loading.q.val();
        self.late_threshold.x.next = self.threshold.val();
        if (self.threshold.val() & !self.highest.val()).any() {
            self.late_threshold.x.next = self.highest.val();
        }
        self.late_note.load.next = self.loading.q.val();
        self.late_note.x.next = self.note.val();
        self.lanes.x.next = self.allowed.val();
        self.late_pass.x.next = self.groups.pass.val();
        self.marks.x.next.first = self.groups.first.val();
        self.marks.x.next.leading = self.groups.leading.val();
        self.done.clear.next = self.reset.val();
        self.done.x.next = self.groups.last.val();

        self.bank.mask.next = self.flips.q.val();
        self.bank.allowed.next = self.lanes.y.val();
        self.stage.load.next = self.loading.q.val();
        self.stage.search.next = self.kind.val();
        self.late_score.x.next = self.bank.score.val();
        self.late_message.x.next = self.bank.message.val();
        for _present in 0..self.tied.count() {
            self.late_message.x.next = (self.bank.tied.val() << self.span.val()) | self.bank.message.val();
            self.tied.next = self.outcome.q.val() >> self.span.val();
        }
        self.stage.noise.next = 0.into();
        self.stage.repeats.next = 0.into();
        for _present in 0..self.noise.count() {
            self.stage.noise.next = self.noise.val();
            self.stage.repeats.next = self.repeats.val();
        }

        self.weight.next = self.no_bias.val();
        for _present in 0..self.bias.count() {
            self.late_bias.load.next = self.loading.q.val();
            self.late_bias.x.next = self.bias.val().into();
            if self.marks.y.val().leading {
                self.weight.next = self.late_bias.y.val() ^ self.no_bias.val();
            }
        }
        if self.enable.val() {
            self.loading.d.next = self.groups.first.val();
            self.flips.d.next = self.mask.val();
            self.biased.d.next = self.late_score.y.val() + self.weight.val();
            self.scored_pass.d.next = self.late_pass.y.val();
            self.outcome.d.next = self.late_message.y.val();
            self.last_note.d.next = self.late_note.y.val();
            if self.best.took.val() {
                self.agreed.d.next = self.scored_acks.val();
            } else if self.best.tied.val() {
                self.agreed.d.next = self.agreed.q.val() & self.scored_acks.val();
            }
            self.opening.d.next = self.marks.y.val().first;
        }
        if self.reset.val() {
            self.loading.d.next = false;
        }
        self.scored.next =
            (self.scored_pass.q.val() << self.span.val()) | (self.outcome.q.val() & self.lane_bits.val());
        self.scored_note.next = self.late_note.y.val();
        self.best.first.next = self.opening.q.val();
        self.best.pass_score.next = self.biased.q.val();
        self.best.pass_tag.next = self.scored.val();
        self.winner.next = self.best.tag.val();
        self.winner_note.next = self.last_note.q.val();
        self.acks.next = self.agreed.q.val();

        self.verdict.first.next = self.marks.y.val().first;
        self.verdict.score.next = self.late_score.y.val();
        self.verdict.pass_limit.next = self.stage.limit.val();
        self.verdict.threshold.next = self.late_threshold.y.val();
        self.out_valid.next = self.done.y.val();
        self.error.next = self.refused.y.val().any();
        self.heard.next = self.verdict.heard.val();
        self.metric.next = self.verdict.metric.val();
        self.limit.next = self.verdict.limit.val();
    }
}
