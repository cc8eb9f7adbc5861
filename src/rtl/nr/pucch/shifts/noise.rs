use super::super::form::Form;
use super::super::total::{Term, Total};
use super::super::{amount, listed};
use super::extremes::SIZE_BITS;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::*;

pub const LEVEL_BITS: usize = 9;

word! {
    /// A sample of the noise.
    pub struct Reading {
        pub size: usize = 0..8,
        pub counted: bool = 8..9,
        /// Its branch ends here, whether it counts or not
        pub last: bool = 9..10,
    }
}

word! {
    /// What a number of samples means.
    struct Count {
        /// Minus its `mean_gain`
        loss: usize = 0..8,
        class: usize = 8..12,
        enough: bool = 12..13,
    }
}

fn count(key: usize) -> usize {
    let (format, samples) = (key / 128, key % 128);
    let loss = -mean_gain(format, samples) as usize;
    Count { loss, class: class(format, samples), enough: samples >= FEWEST_SAMPLES }.pack() as usize
}

states!(Step: Rough, Refine, Feed, Share, Ready);

block! {
    /// Each branch's noise: first from all resources, then from the idle ones, and last drawn to the mean of all.
    ///
    /// All three are means, which it has the `Total` take. If the noise is `given`, it spends the same clocks.
    pub struct Noise(given: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub given_noise: Wire<In> = Wire::new(LEVEL_BITS),
        pub least: Net<In, Reading> = Net::new(Reading::BITS),
        pub loudest: Wire<In> = Wire::new(SIZE_BITS),
        /// Every branch has its rough noise, so the idle resources can be picked.
        pub roughed: Signal<Out, Bit>,
        pub idle: Net<In, Reading> = Net::new(Reading::BITS),
        pub term: Net<Out, Term> = Net::new(Term::BITS),
        pub level_done: Signal<In, Bit>,
        pub level: Wire<In> = Wire::new(LEVEL_BITS),
        pub ready: Signal<Out, Bit>,
        /// Of the limits: that of the branch with the fewest samples.
        pub class: Wire<Out> = Wire::new(4),
        pub branch: Wire<In> = Wire::new(2),
        /// That branch's noise a clock later, and after three clocks with the others' share.
        pub own: Wire<Out> = Wire::new(LEVEL_BITS),
        pub shared: Wire<Out> = Wire::new(LEVEL_BITS),
        step: Register<Step>,
        starting: Flag,
        finished: Flag,
        // The least that each branch's noise may be.
        floored: Reg = Reg::new(2),
        symbols: Reg = Reg::new(4),
        /// `bin_gain`, less its least, by the branch's symbols and above them the span.
        gains: Rom = listed(7, |key| (bin_gain((key % 16).max(1), key / 16) - least_gain) as usize).in_logic(),
        at_input: Reg = Reg::new(LEVEL_BITS),
        known: Reg = Reg::new(LEVEL_BITS),
        branch_ended: Reg = Reg::new(3),
        in_range: Reg = Reg::new(LEVEL_BITS + 1),
        higher: Reg = Reg::new(LEVEL_BITS),
        floors: Vec<Reg> = regs(4, LEVEL_BITS),
        // The means.
        fed: Reg = Reg::new(2),
        feeding: Flag,
        fed_all: Flag,
        source: Wire<Local> = Wire::new(LEVEL_BITS),
        next_term: Register<Term>,
        so_far: Reg = Reg::new(7),
        samples: Reg = Reg::new(7),
        /// The `Count` of so many samples, and above them whether this is format 1.
        counts: Rom = listed(8, count),
        counted: Register<Count>,
        slot: Reg = Reg::new(2),
        floor: Reg = Reg::new(LEVEL_BITS),
        measured: Reg = Reg::new(2),
        mean: Reg = Reg::new(LEVEL_BITS + 1),
        estimate: Reg = Reg::new(LEVEL_BITS),
        storing: Flag,
        levels: Vec<Reg> = regs(4, LEVEL_BITS),
        worst: Reg = Reg::new(4),
        mean_of_all: Reg = Reg::new(LEVEL_BITS),
        chosen: Wire<Local> = Wire::new(2),
        picked: Reg = Reg::new(LEVEL_BITS),
        low: Reg = Reg::new(LEVEL_BITS),
        high: Reg = Reg::new(LEVEL_BITS),
        drawn: Reg = Reg::new(LEVEL_BITS),
        is_given: Constant<Word> = constant(given.into()),
        faintest: Constant<Word> = amount(FAINTEST),
        lowest_gain: Constant<Word> = amount(least_gain),
        range: Constant<Word> = amount(RANGE),
        lift: Constant<Word> = amount(LIFT),
        sharing: Vec<Constant<Word>> = SHARING.map(|reach| amount(if given { 0 } else { reach })).into(),
    } where {
        let least_gain = bin_gain(1, SHORT_SPAN + 1);
    }
}

impl Noise {
    /// Clocks from the last sample of the last branch to what comes next: `roughed`, the sharing, or `ready`.
    pub const LATENCY: usize = Total::LEVEL_LATENCY + 4;
}

impl Logic for Noise {
    #[hdl_gen]
    fn update(&mut self) {
        self.symbols.d.next = self.form.val().half.into();
        if self.form.val().split && self.floored.q.val().get_bit(0) {
            self.symbols.d.next = self.form.val().n_symbols.to_bits() - self.form.val().half;
        }
        self.gains.address.next = (self.form.val().span.to_bits() << 4) | self.symbols.q.val();
        self.at_input.d.next = self.faintest.val() + self.lowest_gain.val();
        if self.is_given.val().any() && (self.given_noise.val() > self.faintest.val()) {
            self.at_input.d.next = self.given_noise.val() + self.lowest_gain.val();
        }
        self.known.d.next = self.at_input.q.val() + self.gains.data.val();
        self.branch_ended.d.next = (self.branch_ended.q.val() << 1) | self.least.val().last.to_bits();
        self.in_range.d.next = (self.loudest.val() << 1) - self.range.val();
        if self.branch_ended.q.val().get_bit(2) {
            self.floored.d.next = self.floored.q.val() + 1;
        }
        if !self.in_range.q.val().get_bit(9) && (self.in_range.q.val() > self.known.q.val()) {
            self.higher.d.next = self.in_range.q.val();
        } else {
            self.higher.d.next = self.known.q.val();
        }

        self.source.next = self.least.val().size.to_bits() << 1;
        if self.step.q.val() == Step::Refine {
            self.source.next = self.idle.val().size.to_bits() << 1;
        } else if self.feeding.q.val() {
            self.source.next = self.picked.q.val();
        }
        self.next_term.d.next.level = (self.source.val() + self.lift.val()).into();
        self.next_term.d.next.counted = self.least.val().counted || self.idle.val().counted || self.feeding.q.val();
        self.next_term.d.next.last = self.least.val().last || self.idle.val().last || self.fed_all.q.val();
        self.term.next = self.next_term.q.val();
        self.so_far.d.next = self.so_far.q.val() + self.next_term.q.val().counted.to_bits();
        if self.next_term.q.val().last {
            self.samples.d.next = self.so_far.q.val() + self.next_term.q.val().counted.to_bits();
            self.so_far.d.next = 0.into();
        }
        self.counts.address.next = (self.form.val().format1.to_bits() << 7) | self.samples.q.val();
        self.counted.d.next = self.counts.data.val().into();

        self.measured.d.next =
            (self.measured.q.val() << 1) | (self.level_done.val() && !self.finished.q.val()).to_bits();
        self.mean.d.next = self.level.val() - self.counted.q.val().loss;
        self.estimate.d.next = self.floor.q.val();
        if !self.is_given.val().any() && !self.mean.q.val().get_bit(9) && (self.mean.q.val() > self.floor.q.val()) {
            self.estimate.d.next = self.mean.q.val();
        }
        self.storing.d.next = self.measured.q.val().get_bit(0) && self.counted.q.val().enough;
        self.chosen.next = self.branch.val();
        if self.step.q.val() == Step::Feed {
            self.chosen.next = self.fed.q.val();
        }
        for b in 0..4 {
            if self.branch_ended.q.val().get_bit(2) && (self.floored.q.val() == b) {
                self.floors[b].d.next = self.higher.q.val();
            }
            if self.slot.q.val() == b {
                self.floor.d.next = self.floors[b].q.val();
                if self.storing.q.val() {
                    self.levels[b].d.next = self.estimate.q.val();
                }
            }
            if self.chosen.val() == b {
                self.picked.d.next = self.levels[b].q.val();
            }
        }

        self.starting.d.next = false;
        self.feeding.d.next = self.step.q.val() == Step::Feed;
        self.fed_all.d.next = false;
        self.fed.d.next = 0.into();
        if self.measured.q.val().get_bit(1) {
            self.slot.d.next = self.slot.q.val() + 1;
            if self.slot.q.val() == self.form.val().last_branch {
                self.slot.d.next = 0.into();
            }
        }
        match self.step.q.val() {
            Step::Rough => {
                self.worst.d.next = 15.into();
                if self.measured.q.val().get_bit(1) && (self.slot.q.val() == self.form.val().last_branch) {
                    self.starting.d.next = true;
                    self.step.d.next = Step::Refine;
                }
            }
            Step::Refine => {
                if self.measured.q.val().get_bit(1) && (self.worst.q.val() > self.counted.q.val().class) {
                    self.worst.d.next = self.counted.q.val().class.into();
                }
                if self.measured.q.val().get_bit(1) && (self.slot.q.val() == self.form.val().last_branch) {
                    self.step.d.next = Step::Feed;
                }
            }
            Step::Feed => {
                self.fed.d.next = self.fed.q.val() + 1;
                if self.fed.q.val() == self.form.val().last_branch {
                    self.fed_all.d.next = true;
                    self.step.d.next = Step::Share;
                }
            }
            Step::Share => {
                self.mean_of_all.d.next = self.mean.q.val();
                if self.measured.q.val().get_bit(0) {
                    self.finished.d.next = true;
                    self.step.d.next = Step::Ready;
                }
            }
            _ => self.finished.d.next = true,
        }
        if self.reset.val() {
            self.step.d.next = Step::Rough;
            self.starting.d.next = false;
            self.finished.d.next = false;
            self.floored.d.next = 0.into();
            self.branch_ended.d.next = 0.into();
            self.feeding.d.next = false;
            self.fed_all.d.next = false;
            self.next_term.d.next.counted = false;
            self.next_term.d.next.last = false;
            self.so_far.d.next = 0.into();
            self.slot.d.next = 0.into();
            self.measured.d.next = 0.into();
        }

        self.low.d.next = self.picked.q.val() - self.sharing[0].val();
        self.high.d.next = self.picked.q.val() + self.sharing[1].val();
        self.drawn.d.next = self.mean_of_all.q.val();
        if self.is_given.val().any() || (self.mean_of_all.q.val() < self.low.q.val()) {
            self.drawn.d.next = self.low.q.val();
        } else if self.mean_of_all.q.val() > self.high.q.val() {
            self.drawn.d.next = self.high.q.val();
        }
        self.roughed.next = self.starting.q.val();
        self.ready.next = self.finished.q.val();
        self.class.next = self.worst.q.val();
        self.own.next = self.picked.q.val();
        self.shared.next = self.drawn.q.val();
    }
}
