use super::levels::LEVEL_BITS;
use super::likeness::Bearing;
use super::program::Step;
use super::values::{Bin, CHANNEL_BIN, Place};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::Exp;
use crate::spec::lte::pucch3::receiver::{ENERGY_BITS, FAINTEST, LIKENESS_BITS, SUM_FRACTION, TERM_BITS, Term};
use crate::spec::signal::{ANGLE_BITS, OCTAVE};

pub const SUM_BITS: usize = ENERGY_BITS + 1;

word! {
    /// A kind of term, at an angle of less than half a turn.
    struct Factor {
        angle: usize = 0..5,
        term: usize = 5..8,
        extended: bool = 8..9,
    }
}

word! {
    /// The level and the sign of a factor.
    struct Gain {
        level: usize = 0..9,
        negative: bool = 9..10,
    }
}

word! {
    /// What a sum is.
    pub struct Outcome {
        /// A branch's noise, and on the next clock its energy.
        pub level: bool = 0..1,
        pub soft: bool = 1..2,
        pub fit: bool = 2..3,
        /// The next term is added to it.
        pub continues: bool = 3..4,
    }
}

fn gain(Factor { angle, term, extended }: Factor) -> Gain {
    let (level, negative) = Term::ALL[term].gain(angle, extended);
    Gain { level: level as usize, negative }
}

block! {
    /// Keeps the branches' values, and sums products of them, one per clock, with no multiplier.
    ///
    /// A product over a noise is a sum of logarithms, with a table for the cosine, and then an exponential.
    pub struct Meter {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub place: Net<In, Place>,
        pub value: Net<In, Bin>,
        pub extended: Signal<In, Bit>,
        pub step: Net<In, Step>,
        /// The step a clock later, and the branch whose levels it needs on the clock after that.
        pub asking: Net<Out, Step>,
        pub branch: Wire<Out> = Wire::new(2),
        pub wants_energy: Signal<Out, Bit>,
        pub level: Wire<In> = Wire::new(LEVEL_BITS),
        pub peak: Wire<In> = Wire::new(8),
        /// The least noise of all branches, and the least that is too loud to share it.
        pub quietest: Wire<In> = Wire::new(LEVEL_BITS),
        pub loud: Wire<In> = Wire::new(LEVEL_BITS),
        /// Two clocks after the step: it is part of a soft value.
        pub softening: Signal<Out, Bit>,
        /// Three clocks after it: the bits of its QPSK symbol, or for a soft value those of the scrambling.
        pub pair: Wire<In> = Wire::new(2),
        pub sum: SignedWire<Out> = SignedWire::new(SUM_BITS),
        pub outcome: Net<Out, Outcome>,
        /// Four clocks after the step.
        pub bearing: Net<Out, Bearing>,
        bins: Ram<Bin> = Ram::new(Bin::BITS, 7),
        channels: Ram<Bin> = Ram::new(Bin::BITS, 2),
        // After one clock, and two.
        first: Register<Step>,
        second: Register<Step>,
        projects: Flag,
        is_soft: Flag,
        // After three.
        third: Register<Step>,
        size: Reg = Reg::new(8),
        other: Reg = Reg::new(8),
        between: Reg = Reg::new(ANGLE_BITS),
        over: Reg = Reg::new(LEVEL_BITS),
        third_projects: Flag,
        third_soft: Flag,
        third_match: Flag,
        eighths: Wire<Local> = Wire::new(3),
        // After four.
        term: Reg = Reg::new(3),
        sizes: Reg = Reg::new(9),
        angle: Reg = Reg::new(ANGLE_BITS),
        own_over: Reg = Reg::new(LEVEL_BITS),
        quiet: Flag,
        fourth_projects: Flag,
        fourth_soft: Flag,
        fourth_match: Flag,
        fourth_bears: Flag,
        fourth_antenna: Flag,
        faint: Delay<bool> = Delay::new(1, 3),
        divisor: Wire<Local> = Wire::new(LEVEL_BITS),
        // After five, and six.
        /// The gain of each kind of term, with the cosine.
        gains: Mapper<Factor, Gain> = Mapper::of(gain),
        ratio: Reg = Reg::new(LEVEL_BITS + 1),
        opposed: Flag,
        total: Reg = Reg::new(LEVEL_BITS + 1),
        negative: Delay<bool> = Delay::new(1, 1 + Exp::LATENCY),
        exp: Exp = Exp::new(TERM_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        magnitude: SignedWire<Local> = SignedWire::new(TERM_BITS + 1),
        addend: SignedReg = SignedReg::new(TERM_BITS + 1),
        kept: SignedWire<Local> = SignedWire::new(SUM_BITS),
        running: SignedReg = SignedReg::new(SUM_BITS),
        outcomes: Delay<Outcome> = Delay::by(Self::LATENCY - 1),
        difference: Constant<Word> = constant(Term::Difference as u64),
        fine_bits: Constant<Word> = constant((ANGLE_BITS - LIKENESS_BITS) as u64),
        less_channel: Constant<Word> = constant(Term::LessChannel as u64),
        soft: Constant<Word> = constant(Term::Soft as u64),
        loud_soft: Constant<Word> = constant(Term::Loud as u64),
        matching: Constant<Word> = constant(Term::Match as u64),
        channel_bin: Constant<Word> = constant(CHANNEL_BIN as u64),
        faintest: Constant<Word> = constant(FAINTEST as u64),
        highest: Constant<Word> = constant((OCTAVE * TERM_BITS - 1) as u64),
        half: Constant<Int> = Constant::new(Int(1 << (SUM_FRACTION - 1))),
    }
}

impl Meter {
    /// Clocks from a step to its sum.
    pub const LATENCY: usize = 8 + Exp::LATENCY;
}

impl Logic for Meter {
    #[hdl_gen]
    fn update(&mut self) {
        self.bins.write_enable.next = self.place.val().valid;
        self.bins.write_address.next = (self.place.val().branch.to_bits() << 5) | self.place.val().bin;
        self.bins.write_data.next = self.value.val();
        self.channels.write_enable.next = self.place.val().valid && (self.channel_bin.val() == self.place.val().bin);
        self.channels.write_address.next = self.place.val().branch.into();
        self.channels.write_data.next = self.value.val();

        self.first.d.next = self.step.val();
        if self.reset.val() {
            self.first.d.next.valid = false;
        }
        self.asking.next = self.first.q.val();
        self.branch.next = self.first.q.val().slot.to_bits() | (self.first.q.val().antenna.to_bits() << 1);
        self.wants_energy.next = self.matching.val() <= self.first.q.val().term;
        self.bins.read_enable.next = true;
        self.bins.read_address.next = (self.branch.val() << 5) | self.first.q.val().bin;
        self.channels.read_enable.next = true;
        self.channels.read_address.next = self.branch.val();
        self.second.d.next = self.first.q.val();
        self.projects.d.next = self.soft.val() <= self.first.q.val().term;
        self.is_soft.d.next = self.soft.val() == self.first.q.val().term;
        self.outcomes.clear.next = self.reset.val();
        self.outcomes.x.next = false.into();
        if self.first.q.val().valid {
            self.outcomes.x.next.level = self.first.q.val().closes && (self.soft.val() > self.first.q.val().term);
            self.outcomes.x.next.soft = self.first.q.val().closes && (self.soft.val() == self.first.q.val().term);
            self.outcomes.x.next.fit = self.first.q.val().closes && self.wants_energy.val();
            self.outcomes.x.next.continues =
                !self.first.q.val().closes || (self.less_channel.val() == self.first.q.val().term);
        }

        self.softening.next = self.is_soft.q.val();
        self.third.d.next = self.second.q.val();
        self.third_projects.d.next = self.projects.q.val();
        self.third_soft.d.next = self.is_soft.q.val();
        self.third_match.d.next = self.matching.val() == self.second.q.val().term;
        self.size.d.next = self.bins.read_data.val().size.into();
        self.between.d.next = self.bins.read_data.val().angle.to_bits() - self.channels.read_data.val().angle;
        self.other.d.next = self.bins.read_data.val().size.into();
        self.over.d.next = self.peak.val() << 1;
        if self.projects.q.val() {
            self.other.d.next = self.channels.read_data.val().size.into();
            self.over.d.next = self.level.val();
        }

        self.eighths.next = 0.into();
        if self.third_match.q.val() {
            self.eighths.next = (((self.pair.val() & 2) | self.pair.val().xor().to_bits()) << 1) | 1;
        }
        if self.third_soft.q.val() {
            self.eighths.next = self.pair.val() << 2;
            if self.third.q.val().imaginary {
                self.eighths.next = ((self.pair.val() & 2) << 1) | 2;
            }
        }
        self.term.d.next = self.third.q.val().term.into();
        self.sizes.d.next = self.size.q.val() + self.other.q.val();
        self.angle.d.next = self.between.q.val() - (self.eighths.val() << 3);
        self.own_over.d.next = self.over.q.val();
        self.quiet.d.next = self.over.q.val() < self.loud.val();
        self.fourth_projects.d.next = self.third_projects.q.val();
        self.fourth_soft.d.next = self.third_soft.q.val();
        self.faint.x.next = self.third_projects.q.val() && (self.other.q.val() < self.faintest.val());

        self.fourth_match.d.next = self.third_match.q.val();
        self.fourth_bears.d.next = self.third.q.val().valid
            && (self.third_match.q.val() || (self.difference.val() == self.third.q.val().term));
        self.fourth_antenna.d.next = self.third.q.val().antenna;
        self.bearing.next.angle = (self.angle.q.val() >> self.fine_bits.val()).into();
        self.bearing.next.data = self.fourth_match.q.val();
        self.bearing.next.second_antenna = self.fourth_antenna.q.val();
        self.bearing.next.valid = self.fourth_bears.q.val();

        self.divisor.next = self.own_over.q.val();
        self.gains.key.next.angle = self.angle.q.val().into();
        self.gains.key.next.term = self.term.q.val().into();
        self.gains.key.next.extended = self.extended.val();
        if self.fourth_soft.q.val() {
            if self.quiet.q.val() {
                self.divisor.next = self.quietest.val();
            } else {
                self.gains.key.next.term = self.loud_soft.val().into();
            }
        }
        self.ratio.d.next = self.sizes.q.val() - self.divisor.val();
        self.opposed.d.next = self.fourth_projects.q.val() && self.angle.q.val().get_bit(5);

        self.total.d.next = self.ratio.q.val() + self.gains.value.val().level;
        self.negative.x.next = self.gains.value.val().negative ^ self.opposed.q.val();
        self.exp.muted.next = self.total.q.val().get_bit(10) || self.faint.y.val();
        self.exp.level.next = self.total.q.val();
        if (self.total.q.val() & !self.highest.val()).any() {
            self.exp.level.next = self.highest.val();
        }
        self.sign.next = self.negative.y.val().into();
        self.magnitude.next = self.exp.x.val().into();
        self.addend.d.next = self.magnitude.val() ^ self.sign.val();
        self.kept.next = self.half.val();
        if self.outcomes.y.val().continues {
            self.kept.next = self.running.q.val();
        }
        self.running.d.next = self.kept.val() + self.addend.q.val();
        self.sum.next = self.running.q.val();
        self.outcome.next = self.outcomes.y.val();
    }
}
