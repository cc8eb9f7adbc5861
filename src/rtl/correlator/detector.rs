use super::bank::{Bank, Flips};
use super::best::Best;
use super::cosets::Cosets;
use super::masks::Masks;
use super::plan::Plan;
use crate::rtl::dtx::{FRAME_CLOCKS, Screen};
use crate::rtl::prelude::*;

block! {
    /// The search over all messages of `k` bits: a whole frame per beat in; message, metric and DTX out.
    ///
    /// A frame takes [`Detector::clocks`] clocks, and the next one follows without a gap.
    pub struct Detector(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub threshold: Wire<In> = Wire::new(16),
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub decoded: Wire<Out> = Wire::new(max_k),
        pub metric: SignedWire<Out> = SignedWire::new(plan.metric_bits() + 1),
        /// If the code has several cosets.
        pub coset: Optional<Wire<Out>> = Optional::when(cosets > 1, || Wire::new(coset_bits)),
        masks: Masks = Masks::new(plan),
        cosets: Optional<Cosets> = Optional::when(cosets > 1, || Cosets::new(&plan.code, depth)),
        /// This pass is its frame's last, or there is no frame.
        ending: Signal<Local, Bit>,
        tag: Wire<Local> = Wire::new(max_k + coset_bits),
        bank: Bank = Bank::new(plan, Flips::OfCode).by_length(),
        best: Best = Best::new(plan.score_bits(), max_k + coset_bits),
        screen: Optional<Screen> = Optional::when(plan.false_alarm.is_some(), || screen(plan)),
        /// A search that is done before the DTX stage has read its frame repeats its last pass, which changes nothing.
        repeating: Signal<Local, Bit>,
        // The result, straight from the search or through the DTX stage.
        refused: Signal<Local, Bit>,
        audible: Signal<Local, Bit>,
        score: Wire<Local> = Wire::new(plan.score_bits()),
        winner: Wire<Local> = Wire::new(max_k + coset_bits),
        // The request, held for all its passes.
        frame: Vec<SignedReg> = regs(if plan.steady { 0 } else { n }, plan.soft_bits),
        /// All ones or zeros. As an `if`, each would become an enable or a set with a long and slow route.
        load: SignedWire<Local> = SignedWire::new(1),
        beyond: SignedWire<Local> = SignedWire::new(1),
        saturated: Wire<Local> = Wire::new(plan.metric_bits()),
        held_k: Reg = Reg::new(k_bits),
        held_threshold: Reg = Reg::new(plan.metric_bits()),
        // What travels beside the bank.
        late_cuts: Delay<Word> = Delay::new(cut_k.len().max(1), plan.lane_delay()),
        one_bit: Delay<bool> = Delay::new(1, plan.lane_delay()),
        late_threshold: Delay<Word> = Delay::new(plan.metric_bits(), depth),
        first: Delay<bool> = Delay::new(1, depth + 1),
        done: Delay<bool> = Delay::new(1, depth + 1),
        bad: Delay<bool> = Delay::new(1, depth + 1),
        cuts: Wire<Local> = Wire::new(cut_k.len().max(1)),
        /// The longest message that lacks each bit of a lane's number.
        cut_k: Vec<Constant<Word>> = cut_k.map(|k| constant(k as u64)).collect(),
        /// Counting the passes again costs less than carrying their numbers through the bank.
        next_pass: Reg = Reg::new(pass_bits),
        pass: Wire<Local> = Wire::new(pass_bits),
        /// Some pass has been above the threshold.
        heard: Flag,
        span: Constant<Word> = constant(plan.span() as u64),
        offset: Constant<Word> = constant(plan.score_offset()),
        highest: Constant<Word> = constant(ones(plan.metric_bits())),
    } with {
        _steady: usize = if plan.steady { n } else { 0 },
    } where {
        assert!(!plan.steady || plan.false_alarm.is_none(), "the DTX stage reads the detector's own frame");
        let (n, max_k, depth) = (plan.code.n(), plan.code.max_k(), plan.latency());
        let k_bits = bits_for(max_k as u64);
        let cut_k = plan.lane_bits()..plan.span();
        let pass_bits = (max_k - plan.span()).max(1);
        let cosets = plan.code.cosets().len();
        let coset_bits = coset_bits(plan);
    }
}

fn coset_bits(plan: &Plan) -> usize {
    plan.code.cosets().len().next_power_of_two().ilog2() as usize
}

/// Clocks from a request to the search's own result, less its passes.
fn search_latency(plan: &Plan) -> usize {
    plan.latency() + 1
}

fn screen(plan: &Plan) -> Screen {
    Screen::new(plan, plan.code.max_k() + coset_bits(plan), search_latency(plan) + FRAME_CLOCKS)
}

impl Detector {
    /// Clocks from a request to its result, for a frame that takes one clock.
    pub fn latency(plan: &Plan) -> u64 {
        1 + plan.false_alarm.map_or(search_latency(plan), |_| screen(plan).latency() - FRAME_CLOCKS) as u64
    }

    /// The clocks that a frame takes.
    pub fn clocks(plan: &Plan, k: usize) -> u64 {
        plan.passes(k).max(plan.false_alarm.map_or(1, |_| FRAME_CLOCKS as u64))
    }
}

impl Logic for Detector {
    #[hdl_gen]
    fn update(&mut self) {
        self.repeating.next = false;
        for _present in 0..self.screen.count() {
            self.repeating.next = self.masks.ending.val() && self.screen.reading.val();
            for _present in 0..self.cosets.count() {
                self.repeating.next = self.repeating.val() && !self.cosets.more.val();
            }
        }
        self.masks.enable.next = self.out_ready.val() && !self.repeating.val();
        self.masks.start.next = self.in_valid.val();
        self.masks.k.next = self.k.val();
        self.ending.next = self.masks.ending.val() && !self.repeating.val();
        self.bank.mask.next = self.masks.mask.val();
        for _present in 0..self.cosets.count() {
            self.cosets.searching.next = self.masks.busy.val() && !self.masks.bad.val();
            self.cosets.ending.next = self.masks.ending.val() && !self.repeating.val();
            self.bank.mask.next = self.masks.mask.val() ^ self.cosets.mask.val();
            if self.cosets.more.val() {
                self.masks.start.next = true;
                self.masks.k.next = self.held_k.q.val();
                self.ending.next = false;
            }
        }
        self.in_ready.next = self.out_ready.val() && self.ending.val();
        self.load.next = self.ending.val().into();
        for i in 0..self.frame.len() {
            if self.out_ready.val() {
                self.frame[i].d.next =
                    (self.soft[i].val() & self.load.val()) | (self.frame[i].q.val() & !self.load.val());
            }
            self.bank.soft[i].next = self.frame[i].q.val();
        }
        for i in 0..self._steady {
            self.bank.soft[i].next = self.soft[i].val();
        }
        // No metric is above `highest`, so a larger threshold means the same.
        self.beyond.next = (self.threshold.val() & !self.highest.val()).any().into();
        self.saturated.next = self.beyond.val().into();
        if self.in_ready.val() {
            self.held_k.d.next = self.k.val();
            self.held_threshold.d.next = self.threshold.val() | self.saturated.val();
        }

        self.late_threshold.x.next = self.held_threshold.q.val();
        self.first.x.next = self.ending.val();
        self.done.clear.next = self.reset.val();
        self.done.x.next = self.ending.val() && self.masks.busy.val();
        self.bad.x.next = self.masks.bad.val();

        self.cuts.next = 0.into();
        for j in 0..self.cut_k.len() {
            self.cuts.next = self.cuts.val() | ((self.held_k.q.val() <= self.cut_k[j].val()).to_bits() << j);
        }
        self.late_cuts.x.next = self.cuts.val();
        for _present in 0..self.bank.cuts.count() {
            self.bank.cuts.next = self.late_cuts.y.val();
        }
        self.one_bit.x.next = self.held_k.q.val() == 1;
        for _present in 0..self.bank.sign_only.count() {
            self.bank.sign_only.next = self.one_bit.y.val();
        }

        self.pass.next = self.next_pass.q.val();
        if self.first.y.val() {
            self.pass.next = 0.into();
        }
        for _present in 0..self.cosets.count() {
            if self.cosets.late_first.val() {
                self.pass.next = 0.into();
            }
        }
        self.tag.next = (self.pass.val() << self.span.val()) | self.bank.message.val();
        for _present in 0..self.cosets.count() {
            for top in self.decoded.width()..(self.decoded.width() + 1) {
                self.tag.next = self.tag.val() | (self.cosets.late_coset.val() << top);
            }
        }
        self.best.first.next = self.first.y.val();
        self.best.pass_score.next = self.bank.score.val();
        self.best.pass_tag.next = self.tag.val();
        if self.out_ready.val() {
            self.next_pass.d.next = self.pass.val() + 1;
            self.heard.d.next = (self.heard.q.val() && !self.first.y.val())
                || (self.bank.score.val() > (self.late_threshold.y.val() | self.offset.val()));
        }

        self.out_valid.next = self.done.y.val();
        self.refused.next = self.bad.y.val();
        self.audible.next = self.heard.q.val();
        self.score.next = self.best.score.val();
        self.winner.next = self.best.tag.val();
        for _present in 0..self.screen.count() {
            self.screen.load.next = self.ending.val() && self.in_valid.val();
            self.screen.k.next = self.k.val();
            for i in 0..self.frame.len() {
                self.screen.soft[i].next = self.frame[i].q.val();
            }
            self.screen.found.next = self.done.y.val();
            self.screen.refused.next = self.bad.y.val();
            self.screen.above_threshold.next = self.heard.q.val();
            self.screen.best_score.next = self.best.score.val();
            self.screen.best_tag.next = self.best.tag.val();
            self.out_valid.next = self.screen.valid.val();
            self.refused.next = self.screen.error.val();
            self.audible.next = self.screen.heard.val();
            self.score.next = self.screen.score.val();
            self.winner.next = self.screen.tag.val();
        }

        self.error.next = self.refused.val();
        self.dtx.next = self.refused.val() || !self.audible.val();
        if self.dtx.val() {
            self.decoded.next = 0.into();
        } else {
            self.decoded.next = self.winner.val();
        }
        for _present in 0..self.coset.count() {
            for top in self.decoded.width()..(self.decoded.width() + 1) {
                self.coset.next = self.winner.val() >> top;
            }
            if self.dtx.val() {
                self.coset.next = 0.into();
            }
        }
        if self.refused.val() {
            self.metric.next = 0.into();
        } else {
            self.metric.next = (self.score.val() ^ self.offset.val()).into();
        }
    }
}
