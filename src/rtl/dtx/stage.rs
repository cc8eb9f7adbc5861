//! `limit = sqrt(factor * energy)`, exact and rounded down, brought into step with a bank's results.
//!
//! The stage reads the frame that the bank reads and takes longer over it, so the bank's results wait in here.
//! That costs far fewer flip-flops than holding back the frame would.

use super::energy::Energy;
use super::root::Root;
use super::total::Total;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::dtx::{FRACTION_BITS, Rule};

#[derive(LogicBlock)]
pub struct DtxStage {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    /// `soft` and `search` are new from the next clock on.
    pub load: Signal<In, Bit>,
    pub soft: Vec<SignedWire<In>>,
    /// An index into the numbers of hypotheses.
    pub search: Wire<In>,
    /// The bank's outputs.
    pub bank_score: Wire<In>,
    pub bank_message: Wire<In>,
    /// The same, [`DtxStage::latency`] clocks after their pass went into the bank.
    pub score: Wire<Out>,
    pub message: Wire<Out>,
    /// The highest metric that is DTX. It comes with each pass from the frame's last step on.
    pub limit: Wire<Out>,
    energy: Energy,
    late_search: Delay<Word>,
    factor: Rom,
    terms: Vec<Reg>,
    product: Total,
    root: Root,
    late_limit: Delay<Word>,
    late_score: Delay<Word>,
    late_message: Delay<Word>,
}

fn factor_bits(plan: &Plan) -> usize {
    bits_for(Rule::largest_factor(plan.code.n()))
}

fn root_delay(plan: &Plan, steps: usize) -> usize {
    let product = 1 + Total::latency(factor_bits(plan));
    Energy::latency(plan.code.n(), plan.soft_bits, steps) + product + Root::latency(plan.metric_bits())
}

impl DtxStage {
    pub fn latency(plan: &Plan, steps: usize) -> usize {
        1 + root_delay(plan, steps).max(plan.latency())
    }

    /// Every frame is held for `steps` clocks or more. `hypotheses` has the size of each kind of search.
    pub fn new(plan: &Plan, steps: usize, hypotheses: &[usize]) -> Self {
        let (n, latency) = (plan.code.n(), Self::latency(plan, steps));
        let rule = Rule::new(n, plan.false_alarm);
        let factor = Rom::new(factor_bits(plan), hypotheses.iter().map(|&count| rule.factor(count)).collect());
        let energy = Energy::new(n, plan.soft_bits, steps);
        let bounds: Vec<u64> = (0..factor_bits(plan)).map(|bit| (n as u64 * plan.soft_bound().pow(2)) << bit).collect();
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            load: Signal::default(),
            soft: wires(n, plan.soft_bits),
            search: Wire::new(factor.address.width()),
            bank_score: Wire::new(plan.score_bits()),
            bank_message: Wire::new(plan.span()),
            score: Wire::new(plan.score_bits()),
            message: Wire::new(plan.span()),
            limit: Wire::new(plan.metric_bits()),
            energy,
            late_search: Delay::new(factor.address.width(), Energy::latency(n, plan.soft_bits, steps) - 1),
            factor,
            terms: bounds.iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
            product: Total::new(&bounds),
            root: Root::new(plan.metric_bits()),
            late_limit: Delay::new(plan.metric_bits(), latency - root_delay(plan, steps)),
            late_score: Delay::new(plan.score_bits(), latency - plan.latency()),
            late_message: Delay::new(plan.span(), latency - plan.latency()),
        }
    }
}

impl Logic for DtxStage {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, energy, late_search, factor, product, root, late_limit, late_score, late_message);
        self.energy.enable.next = self.enable.val();
        self.energy.load.next = self.load.val();
        for i in 0..self.soft.len() {
            self.energy.soft[i].next = self.soft[i].val();
        }
        self.late_search.enable.next = self.enable.val();
        self.late_search.clear.next = false;
        self.late_search.x.next = self.search.val();
        self.factor.enable.next = self.enable.val();
        self.factor.address.next = self.late_search.y.val();

        for i in 0..self.terms.len() {
            self.terms[i].clock.next = self.clock.val();
            self.terms[i].d.next = self.terms[i].q.val();
            if self.enable.val() {
                self.terms[i].d.next = 0.into();
                if self.factor.data.val().get_bit(i) {
                    self.terms[i].d.next = self.energy.energy.val() << i;
                }
            }
            self.product.x[i].next = self.terms[i].q.val();
        }
        self.product.enable.next = self.enable.val();
        self.root.enable.next = self.enable.val();
        for fraction in FRACTION_BITS..(FRACTION_BITS + 1) {
            self.root.x.next = self.product.y.val() >> fraction;
        }

        self.late_limit.enable.next = self.enable.val();
        self.late_limit.clear.next = false;
        self.late_limit.x.next = self.root.y.val();
        self.limit.next = self.late_limit.y.val();
        self.late_score.enable.next = self.enable.val();
        self.late_score.clear.next = false;
        self.late_score.x.next = self.bank_score.val();
        self.score.next = self.late_score.y.val();
        self.late_message.enable.next = self.enable.val();
        self.late_message.clear.next = false;
        self.late_message.x.next = self.bank_message.val();
        self.message.next = self.late_message.y.val();
    }
}
