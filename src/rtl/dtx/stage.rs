use super::energy::Energy;
use super::limits::{BlindLimit, GivenLimit, Reach, pack_tests};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::dtx::{SIGMA_BITS, largest_factor, root_of};

/// What a stage must be ready for.
pub struct Searches<'a> {
    /// Every frame is held for this many clocks or more.
    pub steps: usize,
    /// The size of each kind of search.
    pub hypotheses: &'a [usize],
    /// The most copies that are added up in a frame.
    pub copies: usize,
    /// The width of what comes with a score.
    pub message_bits: usize,
}

block! {
    /// The highest metric that is taken for noise, brought into step with a bank's results.
    ///
    /// The stage reads the frame that the bank reads and takes longer over it, so the bank's results wait in here.
    /// That costs far fewer flip-flops than holding back the frame would.
    pub struct DtxStage(plan: &Plan, searches: &Searches<'_>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// The frame and what goes with it are new from the next clock on.
        pub load: Signal<In, Bit>,
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        /// An index into the numbers of hypotheses.
        pub search: Wire<In> = Wire::new(constants.address.width()),
        /// If the noise is given: its rms in one copy of a value.
        pub noise: Optional<Wire<In>> = Optional::when(given, || Wire::new(noise_bits)),
        /// With it: the copies after the first. Read with `load`.
        pub repeats: Optional<Wire<In>> = Optional::when(given, || Wire::new(roots().address.width())),
        /// The bank's outputs.
        pub bank_score: Wire<In> = Wire::new(plan.score_bits()),
        pub bank_message: Wire<In> = Wire::new(searches.message_bits),
        /// The same, [`DtxStage::latency`] clocks after their pass went into the bank.
        pub score: Wire<Out> = Wire::new(plan.score_bits()),
        pub message: Wire<Out> = Wire::new(searches.message_bits),
        /// The highest metric that is DTX. It comes with each pass from the frame's last step on.
        pub limit: Wire<Out> = Wire::new(plan.metric_bits()),
        late_search: Delay<Word> = Delay::new(constants.address.width(), wait - 1),
        /// The rule's constants for each kind of search.
        constants: Rom = constants,
        energy: Optional<Energy> =
            Optional::when(!given, || Energy::new(n, plan.soft_bits, searches.steps, plan.ceiling)),
        blind: Optional<BlindLimit> = Optional::when(!given, || BlindLimit::new(reach(plan), false)),
        /// The square root of the length, for each number of copies.
        roots: Optional<Rom> = Optional::when(given, roots),
        given: Optional<GivenLimit> = Optional::when(given, || GivenLimit::new(noise_bits, largest_root)),
        early_limit: Wire<Local> = Wire::new(plan.metric_bits()),
        late_limit: Optional<Delay<Word>> = Optional::when(spare > 0, || Delay::new(plan.metric_bits(), spare)),
        late_score: Delay<Word> = Delay::new(plan.score_bits(), latency - plan.latency()),
        late_message: Delay<Word> = Delay::new(searches.message_bits, latency - plan.latency()),
    } where {
        let (n, given, latency) = (plan.code.n(), plan.noise_bits.is_some(), Self::latency(plan, searches.steps));
        let (noise_bits, largest_root) = (plan.noise_bits.unwrap_or(0), root_of(n * searches.copies));
        let roots = || Rom::new(bits_for(largest_root), (1..=searches.copies).map(|i| root_of(n * i)).collect());
        let (counts, rule) = (searches.hypotheses.iter(), plan.rule());
        let (constants, wait) = if given {
            let sigmas = counts.map(|&count| rule.sigmas(count)).collect();
            (Rom::new(SIGMA_BITS, sigmas), GivenLimit::sigmas_delay(noise_bits))
        } else {
            let tests = counts.map(|&count| pack_tests(rule.tests(n, count))).collect();
            (Rom::new(reach(plan).tests_bits(), tests), Energy::latency(n, plan.soft_bits, searches.steps))
        };
        let spare = latency - limit_delay(plan, searches.steps);
    }
}

fn reach(plan: &Plan) -> Reach {
    Reach { length: plan.code.n() as u64, value: plan.soft_bound(), factor: largest_factor(plan.code.n()) }
}

fn limit_delay(plan: &Plan, steps: usize) -> usize {
    let blind = || Energy::latency(plan.code.n(), plan.soft_bits, steps) + BlindLimit::latency(reach(plan));
    plan.noise_bits.map_or_else(blind, GivenLimit::latency)
}

impl DtxStage {
    pub fn latency(plan: &Plan, steps: usize) -> usize {
        limit_delay(plan, steps).max(plan.latency() + 1)
    }
}

impl Logic for DtxStage {
    #[hdl_gen]
    fn update(&mut self) {
        self.late_search.x.next = self.search.val();
        self.constants.address.next = self.late_search.y.val();
        for _present in 0..self.blind.count() {
            self.energy.load.next = self.load.val();
            for i in 0..self.soft.len() {
                self.energy.soft[i].next = self.soft[i].val();
            }
            self.blind.energy.next = self.energy.energy.val();
            self.blind.magnitude.next = self.energy.magnitude.val();
            self.blind.tests.next = self.constants.data.val();
            self.early_limit.next = self.blind.limit.val();
        }
        for _present in 0..self.given.count() {
            self.roots.enable.next = self.enable.val() && self.load.val();
            self.roots.address.next = self.repeats.val();
            self.given.noise.next = self.noise.val();
            self.given.root.next = self.roots.data.val();
            self.given.sigmas.next = self.constants.data.val();
            self.early_limit.next = self.given.limit.val();
        }
        self.limit.next = self.early_limit.val();
        for _present in 0..self.late_limit.count() {
            self.late_limit.x.next = self.early_limit.val();
            self.limit.next = self.late_limit.y.val();
        }

        self.late_score.x.next = self.bank_score.val();
        self.score.next = self.late_score.y.val();
        self.late_message.x.next = self.bank_message.val();
        self.message.next = self.late_message.y.val();
    }
}
