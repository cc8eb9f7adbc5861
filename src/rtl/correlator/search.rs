//! A search over the hypotheses that a scheme picks: the bank, a bias and the DTX stage.
//!
//! The hypotheses come in groups of passes. The scheme names the groups, answers each `pass` with its mask and
//! lanes, and looks up what the `winner` means. Searches follow each other without a gap.

use super::bank::Bank;
use super::best::Best;
use super::groups::Groups;
use super::plan::Plan;
use super::verdict::Verdict;
use crate::rtl::dtx::DtxStage;
use crate::rtl::parts::relay::Relay;
use crate::rtl::prelude::*;

/// No group has fewer passes.
const SHORTEST: usize = 8;

/// How a scheme uses a search.
pub struct Shape {
    pub groups: usize,
    /// A group has `2^step_bits` passes.
    pub step_bits: usize,
    /// The number of hypotheses for each value of `kind`.
    pub hypotheses: Vec<usize>,
    pub biased: bool,
    pub threshold_bits: usize,
    pub note_bits: usize,
    /// The clocks that the scheme takes to look up a winner.
    pub lookup: usize,
}

#[derive(LogicBlock)]
pub struct Search {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    /// The request must stay as it is until `in_ready`, which comes two clocks after its search starts.
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub soft: Vec<SignedWire<In>>,
    /// A bit for each group to search.
    pub wanted: Wire<In>,
    pub kind: Wire<In>,
    /// Added to the metrics of the first group, except for the DTX decision.
    pub bias: Optional<SignedWire<In>>,
    pub threshold: Wire<In>,
    pub bad: Signal<In, Bit>,
    /// Comes back as `winner_note`.
    pub note: Wire<In>,
    /// A search may start on this clock: store what its passes need.
    pub starting: Signal<Out, Bit>,
    pub pass: Wire<Out>,
    /// Both are read a clock after `pass`.
    pub mask: Wire<In>,
    pub allowed: Wire<In>,
    /// The best pass above the best lane, [`Shape::lookup`] clocks before `out_valid`.
    pub winner: Wire<Out>,
    pub winner_note: Wire<Out>,
    pub out_valid: Signal<Out, Bit>,
    pub error: Signal<Out, Bit>,
    pub heard: Signal<Out, Bit>,
    /// The highest metric without the bias, or 0 if none is positive.
    pub metric: Wire<Out>,
    pub limit: Wire<Out>,
    groups: Groups,
    bank: Bank,
    stage: DtxStage,
    best: Best,
    verdict: Verdict,
    loading: Flag,
    frame: Vec<SignedReg>,
    held_kind: Reg,
    flips: Reg,
    lanes: Delay<Word>,
    /// The pass's number, above `leading` and `first`.
    place: Delay<Word>,
    done: Delay<bool>,
    refused: Relay,
    late_bias: Optional<Relay>,
    late_threshold: Relay,
    late_note: Relay,
    /// The bias plus `no_bias`, which keeps the sums unsigned.
    weight: Wire<Local>,
    no_bias: Constant<Word>,
    biased: Reg,
    tag: Reg,
    opening: Flag,
    span: Constant<Word>,
    highest: Constant<Word>,
}

impl Search {
    /// From `in_valid` on an idle search to `out_valid`, less the passes.
    pub fn latency(plan: &Plan, lookup: usize) -> u64 {
        (DtxStage::latency(plan, SHORTEST) + 4 + lookup) as u64
    }

    /// Holds a bias that outweighs any difference of two metrics.
    pub fn bias_bits(plan: &Plan) -> usize {
        plan.metric_bits() + 2
    }

    /// # Panics
    /// If the plan is folded or the groups are too short.
    pub fn new(plan: &Plan, shape: &Shape) -> Self {
        assert!(!plan.folded && 1 << shape.step_bits >= SHORTEST, "a search needs plain lanes and longer groups");
        let (n, metric_bits, bias_bits) = (plan.code.n(), plan.metric_bits(), Self::bias_bits(plan));
        let (groups, stage) =
            (Groups::new(shape.groups, shape.step_bits), DtxStage::new(plan, SHORTEST, &shape.hypotheses));
        let (pass_bits, kind_bits) = (groups.pass.width(), stage.search.width());
        let biased_bits = if shape.biased { bias_bits + 1 } else { plan.score_bits() };
        // From a pass to its score. A request is read a clock after its first pass.
        let depth = 2 + DtxStage::latency(plan, SHORTEST);
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            enable: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            soft: wires(n, plan.soft_bits),
            wanted: Wire::new(shape.groups),
            kind: Wire::new(kind_bits),
            bias: Optional::when(shape.biased, || SignedWire::new(bias_bits)),
            threshold: Wire::new(shape.threshold_bits),
            bad: Signal::default(),
            note: Wire::new(shape.note_bits),
            starting: Signal::default(),
            pass: Wire::new(pass_bits),
            mask: Wire::new(n),
            allowed: Wire::new(plan.lanes()),
            winner: Wire::new(pass_bits + plan.span()),
            winner_note: Wire::new(shape.note_bits),
            out_valid: Signal::default(),
            error: Signal::default(),
            heard: Signal::default(),
            metric: Wire::new(metric_bits),
            limit: Wire::new(metric_bits),
            groups,
            bank: Bank::new(plan),
            stage,
            best: Best::new(biased_bits, pass_bits + plan.span()),
            verdict: Verdict::new(metric_bits, 1 + shape.lookup),
            loading: Flag::default(),
            frame: regs(n, plan.soft_bits),
            held_kind: Reg::new(kind_bits),
            flips: Reg::new(n),
            lanes: Delay::new(plan.lanes(), 1 + plan.lane_delay()),
            place: Delay::new(pass_bits + 2, depth),
            done: Delay::new(1, depth + 2 + shape.lookup),
            refused: Relay::new(1, depth + 1 + shape.lookup, SHORTEST),
            late_bias: Optional::when(shape.biased, || Relay::new(bias_bits, depth - 1, SHORTEST)),
            late_threshold: Relay::new(metric_bits, depth, SHORTEST),
            late_note: Relay::new(shape.note_bits, depth + 1, SHORTEST),
            weight: Wire::new(bias_bits),
            no_bias: constant(u64::from(shape.biased) << (bias_bits - 1)),
            biased: Reg::new(biased_bits),
            tag: Reg::new(pass_bits + plan.span()),
            opening: Flag::default(),
            span: constant(plan.span() as u64),
            highest: constant(ones(metric_bits)),
        }
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, groups, bank, stage, best, verdict, lanes, place, done);
        clock!(self, clock, refused, late_threshold, late_note);
        dff_setup!(self, clock, loading, held_kind, flips, biased, tag, opening);

        self.groups.reset.next = self.reset.val();
        self.groups.enable.next = self.enable.val();
        self.groups.start.next = self.in_valid.val();
        self.groups.wanted.next = self.wanted.val();
        self.starting.next = self.enable.val() && self.groups.ending.val();
        self.pass.next = self.groups.pass.val();
        self.in_ready.next = self.enable.val() && self.loading.q.val();
        for i in 0..self.frame.len() {
            self.frame[i].clock.next = self.clock.val();
            self.frame[i].d.next = self.frame[i].q.val();
            if self.in_ready.val() {
                self.frame[i].d.next = self.soft[i].val();
            }
            self.bank.soft[i].next = self.frame[i].q.val();
            self.stage.soft[i].next = self.frame[i].q.val();
        }
        if self.in_ready.val() {
            self.held_kind.d.next = self.kind.val();
        }

        self.refused.enable.next = self.enable.val();
        self.refused.load.next = self.loading.q.val();
        self.refused.x.next = self.bad.val().into();
        self.late_threshold.enable.next = self.enable.val();
        self.late_threshold.load.next = self.loading.q.val();
        self.late_threshold.x.next = self.threshold.val();
        if (self.threshold.val() & !self.highest.val()).any() {
            self.late_threshold.x.next = self.highest.val();
        }
        self.late_note.enable.next = self.enable.val();
        self.late_note.load.next = self.loading.q.val();
        self.late_note.x.next = self.note.val();
        self.lanes.enable.next = self.enable.val();
        self.lanes.clear.next = false;
        self.lanes.x.next = self.allowed.val();
        self.place.enable.next = self.enable.val();
        self.place.clear.next = false;
        self.place.x.next = (self.groups.pass.val() << 2)
            | (self.groups.leading.val().to_bits() << 1)
            | self.groups.first.val().to_bits();
        self.done.enable.next = self.enable.val();
        self.done.clear.next = self.reset.val();
        self.done.x.next = self.groups.last.val();

        self.bank.enable.next = self.enable.val();
        self.bank.mask.next = self.flips.q.val();
        self.bank.allowed.next = self.lanes.y.val();
        self.stage.enable.next = self.enable.val();
        self.stage.load.next = self.loading.q.val();
        self.stage.search.next = self.held_kind.q.val();
        self.stage.bank_score.next = self.bank.score.val();
        self.stage.bank_message.next = self.bank.message.val();

        self.weight.next = self.no_bias.val();
        for _present in 0..self.bias.count() {
            clock!(self, clock, late_bias);
            self.late_bias.enable.next = self.enable.val();
            self.late_bias.load.next = self.loading.q.val();
            self.late_bias.x.next = self.bias.val().into();
            if self.place.y.val().get_bit(1) {
                self.weight.next = self.late_bias.y.val() ^ self.no_bias.val();
            }
        }
        if self.enable.val() {
            self.loading.d.next = self.groups.first.val();
            self.flips.d.next = self.mask.val();
            self.biased.d.next = self.stage.score.val() + self.weight.val();
            self.tag.d.next = ((self.place.y.val() >> 2) << self.span.val()) | self.stage.message.val();
            self.opening.d.next = self.place.y.val().get_bit(0);
        }
        if self.reset.val() {
            self.loading.d.next = false;
        }
        self.best.enable.next = self.enable.val();
        self.best.first.next = self.opening.q.val();
        self.best.pass_score.next = self.biased.q.val();
        self.best.pass_tag.next = self.tag.q.val();
        self.winner.next = self.best.tag.val();
        self.winner_note.next = self.late_note.y.val();

        self.verdict.enable.next = self.enable.val();
        self.verdict.first.next = self.place.y.val().get_bit(0);
        self.verdict.score.next = self.stage.score.val();
        self.verdict.pass_limit.next = self.stage.limit.val();
        self.verdict.threshold.next = self.late_threshold.y.val();
        self.out_valid.next = self.done.y.val();
        self.error.next = self.refused.y.val().any();
        self.heard.next = self.verdict.heard.val();
        self.metric.next = self.verdict.metric.val();
        self.limit.next = self.verdict.limit.val();
    }
}
