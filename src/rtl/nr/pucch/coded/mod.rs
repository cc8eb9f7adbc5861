//! The receiver of format 2. `model::nr_pucch::coded` says what it computes.

mod scaler;
mod scan;
mod sums;

use super::form::Form;
use super::intake::{Arrival, Intake};
use super::queue::Answer;
use super::sequences::Entry;
use super::total::SUM_BITS;
use super::verdict::Verdict;
use super::{Build, listed, table};
use crate::rtl::encoder::Encoder;
use crate::rtl::nr::uci::UciDetector;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::{CODED_LIMIT_BITS, LENIENT, SOFT_BITS, coded_limit, rarity};
use crate::spec::nr::pucch::words::Ask;
use crate::spec::nr::pucch::{Allocation, MAX_WIDTH, PRB_BITS, SUBCARRIERS};
use crate::spec::nr::uci::MAX_K;
use crate::spec::reed_muller::rm32;
use scaler::Scaler;
use scan::{PAUSE, Pass, Scan};
use sums::Sums;

/// The clocks after the first pass, so that its last mean is there when the next pass needs it.
const REST: usize = 9;

word! {
    /// What a limit depends on.
    struct Risk {
        rarity: usize = 0..5,
        /// log2 of the branches
        doublings: usize = 5..7,
        /// 0 is 16
        n_prb: usize = 7..11,
    }
}

fn limit_of(Risk { rarity, doublings, n_prb }: Risk, given: bool) -> usize {
    coded_limit(if n_prb == 0 { MAX_WIDTH } else { n_prb }, 1 << doublings.min(2), rarity, given)
}

states!(Step: Measure, Ready, Search, Decode, Verify);

block! {
    /// Reads a block once for its energy, and then for each query: once for each delay if it searches, once for the
    /// soft values, and once more to test the word that the detector found.
    pub struct CodedReceiver(build: Build) {
        pub clock: Signal<In, Clock>,
        /// Also before each block.
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub n_prb: Wire<In> = Wire::new(5),
        pub given_noise: Wire<In> = Wire::new(9),
        pub entry: Net<In, Entry> = Net::new(Entry::BITS),
        pub sequences_done: Signal<In, Bit>,
        pub arrival: Net<In, Arrival> = Net::new(Arrival::BITS),
        pub position: Wire<In> = Wire::new(6),
        pub ask: Net<In, Ask> = Net::new(Ask::BITS),
        pub offer: Signal<In, Bit>,
        pub taken: Signal<Out, Bit>,
        pub answered: Signal<Out, Bit>,
        pub answer: Net<Out, Answer> = Net::new(Answer::BITS),
        step: Register<Step>,
        ready: Flag,
        rested: Delay<bool> = Delay::new(1, REST),
        pass: Register<Pass>,
        starting: Flag,
        opening: Flag,
        /// A decision's last metric, one and two clocks ago.
        decided: Reg = Reg::new(2),
        n_bits: Reg = Reg::new(4),
        window: Reg = Reg::new(4),
        delay: Reg = Reg::new(4),
        tried: Reg = Reg::new(4),
        last_delay: Flag,
        scan: Scan,
        sums: Sums = Sums::new(build.multiplier),
        scaler: Scaler = Scaler::new(build.given),
        detector: UciDetector = UciDetector::new(build.bank, SOFT_BITS, None),
        found: Flag,
        heard: Flag,
        message: Reg = Reg::new(MAX_K),
        encoder: Encoder = Encoder::new(&rm32()),
        codeword: Reg = Reg::new(32),
        /// The rarity of a message of one bit for each window, and above it each strictness.
        rarities: Rom = listed(5, |key| rarity(key / 8, key % 8, 1)).in_logic(),
        risk: Register<Risk>,
        /// The code of the limit for each `Risk`.
        limits: Rom = table(|risk| limit_of(risk, build.given)),
        code: Reg = Reg::new(CODED_LIMIT_BITS),
        verdict: Verdict = Verdict::new(SUM_BITS - 3, CODED_LIMIT_BITS),
        lenient: Constant<Word> = constant(LENIENT as u64),
    }
}

impl CodedReceiver {
    /// Clocks from a block's first word to the answer to its query.
    pub fn clocks(bank: usize, allocation: &Allocation, antennas: usize, ask: &Ask) -> u64 {
        let Allocation { n_prb, n_symbols, .. } = *allocation;
        let branches = antennas * n_symbols;
        // A branch's reads, and the pause after each of its groups.
        let reads = |pass: Pass| {
            let blocks = if pass.soft && n_symbols == 1 { n_prb.next_multiple_of(2) } else { n_prb };
            pass.reads(1).len() * blocks + PAUSE * n_prb.div_ceil(2)
        };
        // From the clock that decides on a pass to its last read: that is a clock after the scan's last.
        let whole_pass = |pass: Pass| 3 + branches * reads(pass) - PAUSE;
        let [energy, soft, whole] = [1, 2, 4].map(Pass::unpack);

        let mut free = 0;
        for branch in 1..=branches {
            free = free.max(Intake::FIRST_SAMPLE as usize + branch * n_prb * SUBCARRIERS + 2) + reads(energy);
        }
        let taken = (free - PAUSE + REST + 2).max(Intake::sequence_clocks(allocation) as usize + 1);
        let each_delay = whole_pass(Pass::default()) + Scaler::TO_METRIC;
        let search = if ask.window > 0 { (2 * ask.window + 1) * each_delay + 2 } else { 0 };
        let values = antennas * allocation.coded_bits().next_multiple_of(2 * PRB_BITS);
        let after_last_value = UciDetector::clocks(bank, false, ask.n_bits, values).1 as usize - (values - 1);
        let decode = whole_pass(soft) + Scaler::TO_SOFT + after_last_value + 1;
        (taken + search + decode + whole_pass(whole) + Scaler::TO_METRIC + 2) as u64
    }
}

impl Logic for CodedReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.scan.form.next = self.form.val();
        self.scan.n_prb.next = self.n_prb.val();
        self.scan.position.next = self.position.val();
        self.scan.start.next = self.starting.q.val();
        self.scan.pass.next = self.pass.q.val();
        self.sums.arrival.next = self.arrival.val();
        self.sums.entry.next = self.entry.val();
        self.sums.n_prb.next = self.n_prb.val();
        self.sums.pass.next = self.pass.q.val();
        self.sums.delay.next = self.delay.q.val();
        self.sums.codeword.next = self.codeword.q.val();
        self.sums.read.next = self.scan.read.val();
        self.sums.group.next = self.scan.group.val();
        self.scaler.form.next = self.form.val();
        self.scaler.n_prb.next = self.n_prb.val();
        self.scaler.given_noise.next = self.given_noise.val();
        self.scaler.pass.next = self.pass.q.val();
        self.scaler.read.next = self.scan.read.val();
        self.scaler.group.next = self.scan.group.val();
        self.scaler.size.next = self.sums.size.val();
        self.scaler.angle.next = self.sums.angle.val();

        // The detector has one frame at a time, and so is always ready. Its modulation matters only for 1 or 2 bits.
        self.detector.in_valid.next = self.scaler.soft_valid.val();
        self.detector.in_last.next = self.scaler.soft_last.val();
        self.detector.k.next = self.n_bits.q.val();
        self.detector.qm.next = 2.into();
        self.detector.soft.next = self.scaler.soft.val();
        self.detector.out_ready.next = true;
        self.found.d.next = self.detector.out_valid.val();
        if self.ready.q.val() {
            self.heard.d.next = true;
            self.message.d.next = 0.into();
        } else if self.detector.out_valid.val() {
            self.heard.d.next = !self.detector.dtx.val();
            self.message.d.next = self.detector.decoded.val();
        }
        self.encoder.message.next = self.message.q.val();
        self.codeword.d.next = self.encoder.codeword.val();

        self.rarities.address.next = (self.ask.val().strictness.to_bits() << 3) | self.ask.val().window;
        if self.ready.q.val() {
            self.n_bits.d.next = self.ask.val().n_bits.into();
            self.window.d.next = self.ask.val().window.into();
            self.delay.d.next = !self.ask.val().window.to_bits() + 1;
            self.risk.d.next.rarity = (self.rarities.data.val() + self.ask.val().n_bits - 1).into();
            if self.ask.val().strictness == 0 {
                self.risk.d.next.rarity = self.lenient.val().into();
            }
        }
        self.risk.d.next.doublings = (self.form.val().split.to_bits() + self.form.val().two_antennas.to_bits()).into();
        self.risk.d.next.n_prb = self.n_prb.val().get_bits::<4>(0).into();
        self.limits.address.next = self.risk.q.val().into();
        // The search for the delay has the lowest limit.
        self.code.d.next = 0.into();
        if self.step.q.val() == Step::Decode {
            self.code.d.next = self.limits.data.val();
        }
        self.tried.d.next = self.delay.q.val();
        self.last_delay.d.next = self.delay.q.val() == self.window.q.val();
        self.verdict.code.next = self.code.q.val();
        self.verdict.open.next = self.opening.q.val();
        self.verdict.scored.next = self.scaler.scored.val();
        self.verdict.metric.next = self.scaler.metric.val();
        self.verdict.guess.next = false.into();
        self.verdict.guess.next.detected = self.heard.q.val();
        self.verdict.guess.next.timing = self.tried.q.val().into();
        self.verdict.guess.next.bits = self.message.q.val().into();

        self.taken.next = self.ready.q.val() && self.offer.val();
        self.rested.clear.next = self.reset.val();
        self.rested.x.next = self.scan.group.val().ends_pass;
        self.starting.d.next = false;
        self.opening.d.next = false;
        self.decided.d.next = self.decided.q.val() << 1;
        match self.step.q.val() {
            Step::Measure => {
                if self.rested.y.val() {
                    self.step.d.next = Step::Ready;
                }
            }
            Step::Ready => {
                self.ready.d.next = self.sequences_done.val();
                if self.taken.val() {
                    self.ready.d.next = false;
                    self.starting.d.next = true;
                    self.opening.d.next = true;
                    self.pass.d.next = false.into();
                    self.step.d.next = Step::Search;
                    if self.ask.val().window == 0 {
                        self.pass.d.next.soft = true;
                        self.step.d.next = Step::Decode;
                    }
                }
            }
            Step::Search => {
                if self.scaler.scored.val() && self.last_delay.q.val() {
                    self.decided.d.next = 1.into();
                } else if self.scaler.scored.val() {
                    self.delay.d.next = self.delay.q.val() + 1;
                    self.starting.d.next = true;
                }
                if self.decided.q.val().get_bit(1) {
                    self.delay.d.next = self.verdict.best.val().timing.into();
                    self.pass.d.next.soft = true;
                    self.starting.d.next = true;
                    self.step.d.next = Step::Decode;
                }
            }
            Step::Decode => {
                if self.found.q.val() {
                    self.pass.d.next.soft = false;
                    self.pass.d.next.whole = true;
                    self.starting.d.next = true;
                    self.opening.d.next = true;
                    self.step.d.next = Step::Verify;
                }
            }
            _ => {
                if self.scaler.scored.val() {
                    self.decided.d.next = 1.into();
                }
                if self.decided.q.val().get_bit(1) {
                    self.step.d.next = Step::Ready;
                }
            }
        }
        if self.reset.val() {
            self.step.d.next = Step::Measure;
            self.pass.d.next = false.into();
            self.pass.d.next.energy = true;
            self.ready.d.next = false;
            self.starting.d.next = false;
            self.decided.d.next = 0.into();
        }
        self.answered.next = self.decided.q.val().get_bit(1) && self.pass.q.val().whole;
        self.answer.next = self.verdict.best.val();
    }
}
