use super::super::form::Form;
use super::super::total::{SUM_BITS, Term, Total};
use super::super::{amount, listed};
use super::scan::{Group, Pass, Read};
use super::sums::Sums;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::receiver::*;
use crate::spec::signal::level;

word! {
    /// What goes along with a sum.
    struct Tag {
        branch: usize = 0..2,
        lone: bool = 2..3,
        energy: bool = 3..4,
        soft: bool = 4..5,
        value: bool = 5..6,
        absent: bool = 6..7,
        ends_sum: bool = 7..8,
        /// A mean, a metric or the soft values end with it
        last: bool = 8..9,
    }
}

block! {
    /// Holds each sum against its branch's mean energy, or the noise. By the pass, that gives those means, soft values
    /// or a metric.
    pub struct Scaler(given: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub n_prb: Wire<In> = Wire::new(5),
        pub given_noise: Wire<In> = Wire::new(9),
        /// These three as `Sums` has them.
        pub pass: Net<In, Pass> = Net::new(Pass::BITS),
        pub read: Net<In, Read> = Net::new(Read::BITS),
        pub group: Net<In, Group> = Net::new(Group::BITS),
        pub size: Wire<In> = Wire::new(8),
        pub angle: Wire<In> = Wire::new(6),
        pub soft_valid: Signal<Out, Bit>,
        pub soft_last: Signal<Out, Bit>,
        pub soft: SignedWire<Out> = SignedWire::new(SOFT_BITS),
        pub scored: Signal<Out, Bit>,
        pub metric: Wire<Out> = Wire::new(SUM_BITS),
        early: Delay<Tag> = Delay::by(Sums::LATENCY - 2),
        tags: Register<Tag>,
        now: Register<Tag>,
        late: Register<Tag>,
        noise: Reg = Reg::new(9),
        unit: Reg = Reg::new(9),
        gain: Wire<Local> = Wire::new(8),
        offset: Reg = Reg::new(11),
        scaled: Wire<Local> = Wire::new(9),
        level: Reg = Reg::new(11),
        late_angle: Reg = Reg::new(6),
        term: Net<Local, Term> = Net::new(Term::BITS),
        total: Total,
        /// Minus the `mean_gain` of a branch of so many resource blocks.
        losses: Rom = listed(5, |n_prb| -mean_gain(2, SUBCARRIERS * n_prb) as usize).in_logic(),
        mean: Reg = Reg::new(10),
        faint: Signal<Local, Bit>,
        storing: Flag,
        slot: Reg = Reg::new(2),
        measured: Flag,
        means: Vec<Reg> = regs(4, 9),
        // The channel's level and angle, and an element's with them.
        weight: Reg = Reg::new(11),
        channel_angle: Reg = Reg::new(6),
        product: Reg = Reg::new(11),
        absent: Flag,
        between: Delay<Word> = Delay::new(6, 2),
        step: Reg = Reg::new(5),
        /// `soft_value` for each angle, and above it each step.
        values: Rom = listed(11, |key| (soft_value(key / 64, key % 64) as u64 & ones(SOFT_BITS)) as usize),
        value: Reg = Reg::new(SOFT_BITS),
        marks: Delay<Word> = Delay::new(2, 4),
        is_given: Constant<Word> = constant(given.into()),
        faintest: Constant<Word> = amount(FAINTEST),
        element_gain: Constant<Word> = amount(element_gain()),
        lowest_mean: Constant<Word> = amount(FAINTEST + element_gain()),
        lift: Constant<Word> = amount(LIFT),
        /// For a group of two resource blocks, and for a lone one.
        soft_gains: Vec<Constant<Word>> = [1.0, 2.0].map(|ratio| amount(level(ratio) - SOFT_FLOOR)).into(),
        metric_gains: Vec<Constant<Word>> = [GROUP, GROUP / 2].map(|n| amount(NOISE_UNIT - level(n as f64))).into(),
    }
}

impl Scaler {
    /// Clocks from a read to its soft value, and to the metric that it completes.
    pub const TO_SOFT: usize = Sums::LATENCY + 5;
    pub const TO_METRIC: usize = Sums::LATENCY + 1 + Total::LATENCY;
}

impl Logic for Scaler {
    #[hdl_gen]
    fn update(&mut self) {
        self.early.clear.next = self.reset.val();
        self.early.x.next.branch = self.group.val().antenna.to_bits().into();
        if self.form.val().split {
            self.early.x.next.branch =
                ((self.group.val().antenna.to_bits() << 1) | self.group.val().second_symbol.to_bits()).into();
        }
        self.early.x.next.lone = self.group.val().lone;
        self.early.x.next.energy = self.pass.val().energy;
        self.early.x.next.soft = self.pass.val().soft;
        self.early.x.next.value = self.read.val().value;
        self.early.x.next.absent = self.group.val().lone && self.read.val().upper;
        self.early.x.next.ends_sum = self.group.val().valid && self.read.val().ends_sum;
        self.early.x.next.last = self.group.val().ends_pass || (self.pass.val().energy && self.group.val().ends_branch);
        self.tags.d.next = self.early.y.val();
        self.now.d.next = self.tags.q.val();
        self.late.d.next = self.now.q.val();

        self.noise.d.next = self.lowest_mean.val();
        if self.given_noise.val() > self.faintest.val() {
            self.noise.d.next = self.given_noise.val() + self.element_gain.val();
        }
        for b in 0..4 {
            if self.early.y.val().branch == b {
                self.unit.d.next = self.means[b].q.val();
            }
        }
        if self.is_given.val().any() && !self.early.y.val().soft {
            self.unit.d.next = self.noise.q.val();
        }
        if self.early.y.val().energy || self.early.y.val().value {
            self.unit.d.next = 0.into();
        }
        self.gain.next = 0.into();
        for lone in 0..2 {
            if (self.tags.q.val().lone.to_bits() == lone) && !self.tags.q.val().value {
                self.gain.next = self.metric_gains[lone].val();
                if self.tags.q.val().soft {
                    self.gain.next = self.soft_gains[lone].val();
                }
            }
        }
        if self.tags.q.val().energy {
            self.gain.next = self.lift.val();
        }
        self.offset.d.next = self.gain.val() - self.unit.q.val();
        self.scaled.next = self.size.val() << 1;
        if self.now.q.val().soft {
            self.scaled.next = self.size.val();
        }
        self.level.d.next = self.scaled.val() + self.offset.q.val();
        self.late_angle.d.next = self.angle.val();

        self.term.next.level = self.level.q.val().into();
        self.term.next.counted = self.late.q.val().ends_sum && !self.late.q.val().soft;
        self.term.next.last = self.late.q.val().last && !self.late.q.val().soft;
        self.total.term.next = self.term.val();
        self.scored.next = self.total.done.val() && self.measured.q.val();
        self.metric.next = self.total.sum.val();

        self.losses.address.next = self.n_prb.val();
        self.mean.d.next = self.total.level.val() - self.losses.data.val();
        self.storing.d.next = self.total.level_done.val() && !self.measured.q.val();
        self.faint.next = self.mean.q.val().get_bit(9) || (self.mean.q.val() < self.lowest_mean.val());
        if self.storing.q.val() {
            self.slot.d.next = self.slot.q.val() + 1;
            self.measured.d.next = self.slot.q.val() == self.form.val().last_branch;
        }
        for b in 0..4 {
            if self.storing.q.val() && (self.slot.q.val() == b) {
                self.means[b].d.next = self.mean.q.val();
                if self.faint.val() {
                    self.means[b].d.next = self.lowest_mean.val();
                }
            }
        }

        if self.late.q.val().ends_sum && !self.late.q.val().value {
            self.weight.d.next = self.level.q.val();
            self.channel_angle.d.next = self.late_angle.q.val();
        }
        self.product.d.next = self.level.q.val() + self.weight.q.val();
        self.absent.d.next = self.late.q.val().absent;
        self.between.x.next = self.late_angle.q.val() - self.channel_angle.q.val();
        self.step.d.next = self.product.q.val() >> 2;
        if self.absent.q.val() || self.product.q.val().get_bit(10) {
            self.step.d.next = 0.into();
        } else if (self.product.q.val() >> 7).any() {
            self.step.d.next = 31.into();
        }
        self.values.address.next = (self.step.q.val() << 6) | self.between.y.val();
        self.value.d.next = self.values.data.val();
        self.marks.clear.next = self.reset.val();
        self.marks.x.next =
            (self.late.q.val().last.to_bits() << 1) | (self.late.q.val().ends_sum && self.late.q.val().value).to_bits();
        self.soft_valid.next = self.marks.y.val().get_bit(0);
        self.soft_last.next = self.marks.y.val().get_bit(1);
        self.soft.next = self.value.q.val().into();

        if self.reset.val() {
            self.tags.d.next = false.into();
            self.now.d.next = false.into();
            self.late.d.next = false.into();
            self.storing.d.next = false;
            self.slot.d.next = 0.into();
            self.measured.d.next = false;
        }
    }
}
