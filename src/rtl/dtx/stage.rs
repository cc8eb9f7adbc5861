use super::energy::Energy;
use super::root::Root;
use super::total::Total;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::dtx::{FRACTION_BITS, Rule};

block! {
    /// `limit = sqrt(factor * energy)`, exact and rounded down, brought into step with a bank's results.
    ///
    /// The stage reads the frame that the bank reads and takes longer over it, so the bank's results wait in here.
    /// That costs far fewer flip-flops than holding back the frame would.
    ///
    /// Every frame is held for `steps` clocks or more. `hypotheses` has the size of each kind of search.
    pub struct DtxStage(plan: &Plan, steps: usize, hypotheses: &[usize]) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// `soft` and `search` are new from the next clock on.
        pub load: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        /// An index into the numbers of hypotheses.
        pub search: Wire<In> = Wire::new(factor.address.width()),
        /// The bank's outputs.
        pub bank_score: Wire<In> = Wire::new(plan.score_bits()),
        pub bank_message: Wire<In> = Wire::new(plan.span()),
        /// The same, [`DtxStage::latency`] clocks after their pass went into the bank.
        pub score: Wire<Out> = Wire::new(plan.score_bits()),
        pub message: Wire<Out> = Wire::new(plan.span()),
        /// The highest metric that is DTX. It comes with each pass from the frame's last step on.
        pub limit: Wire<Out> = Wire::new(plan.metric_bits()),
        energy: Energy = energy,
        late_search: Delay<Word> = Delay::new(factor.address.width(), Energy::latency(n, plan.soft_bits, steps) - 1),
        factor: Rom = factor,
        terms: Vec<Reg> = bounds.iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
        product: Total = Total::new(&bounds),
        root: Root = Root::new(plan.metric_bits()),
        late_limit: Delay<Word> = Delay::new(plan.metric_bits(), latency - root_delay(plan, steps)),
        late_score: Delay<Word> = Delay::new(plan.score_bits(), latency - plan.latency()),
        late_message: Delay<Word> = Delay::new(plan.span(), latency - plan.latency()),
    } where {
        let (n, latency) = (plan.code.n(), Self::latency(plan, steps));
        let rule = Rule::new(n, plan.false_alarm);
        let factor = Rom::new(factor_bits(plan), hypotheses.iter().map(|&count| rule.factor(count)).collect());
        let energy = Energy::new(n, plan.soft_bits, steps);
        let bounds: Vec<u64> = (0..factor_bits(plan)).map(|bit| (n as u64 * plan.soft_bound().pow(2)) << bit).collect();
    }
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
}

impl Logic for DtxStage {
    #[hdl_gen]
    fn update(&mut self) {
        self.energy.load.next = self.load.val();
        for i in 0..self.soft.len() {
            self.energy.soft[i].next = self.soft[i].val();
        }
        self.late_search.x.next = self.search.val();
        self.factor.address.next = self.late_search.y.val();

        for i in 0..self.terms.len() {
            if self.enable.val() {
                self.terms[i].d.next = 0.into();
                if self.factor.data.val().get_bit(i) {
                    self.terms[i].d.next = self.energy.energy.val() << i;
                }
            }
            self.product.x[i].next = self.terms[i].q.val();
        }
        for fraction in FRACTION_BITS..(FRACTION_BITS + 1) {
            self.root.x.next = self.product.y.val() >> fraction;
        }

        self.late_limit.x.next = self.root.y.val();
        self.limit.next = self.late_limit.y.val();
        self.late_score.x.next = self.bank_score.val();
        self.score.next = self.late_score.y.val();
        self.late_message.x.next = self.bank_message.val();
        self.message.next = self.late_message.y.val();
    }
}
