use super::values::{CHANNEL_BIN, FIRST_DIFFERENCE};
use crate::rtl::lte::pucch3::tables::Size;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch3::receiver::Term;
use crate::spec::lte::pucch3::{CODE_BITS, SYMBOLS};

/// The steps for each antenna's noise and energy, and for its fit.
pub const ENERGY_STEPS: usize = 2 * (2 * SUBCARRIERS + 2);
pub const FIT_STEPS: usize = 2 * (SUBCARRIERS + 1);

word! {
    /// A step of a routine.
    struct Counter {
        step: usize = 0..6,
        /// For soft values these two pick the order.
        dual: bool = 6..7,
        twice: bool = 7..8,
        /// For the others this is set, and `dual` means the fit.
        per_branch: bool = 8..9,
    }
}

word! {
    /// One term for the meter.
    pub struct Step {
        pub bin: usize = 0..5,
        pub slot: bool = 5..6,
        /// The bin's number among the subframe's QPSK symbols.
        pub symbol: usize = 6..11,
        /// A `Term`.
        pub term: usize = 11..14,
        pub imaginary: bool = 14..15,
        /// The sum is then a result.
        pub closes: bool = 15..16,
        pub antenna: bool = 16..17,
        pub valid: bool = 17..18,
    }
}

/// The QPSK symbols in the order that the decoder wants: each word of the dual code whole, and repeats side by side.
pub fn soft_order(dual: bool, twice: bool) -> Vec<usize> {
    let period = if twice { SUBCARRIERS } else { 16 };
    let mut order: Vec<usize> = (0..SYMBOLS).collect();
    order.sort_by_key(|symbol| symbol % if dual { 2 } else { period });
    order
}

fn step(Counter { step, dual, twice, per_branch }: Counter) -> Step {
    let at = |slot: usize, bin: usize, term: Term, closes: bool| {
        let symbol = slot * SUBCARRIERS + bin % SUBCARRIERS;
        Step { bin, slot: slot == 1, symbol, term: term as usize, closes, ..Step::default() }
    };
    if !per_branch {
        let symbol = soft_order(dual, twice)[step % CODE_BITS / 2];
        return Step { imaginary: step % 2 == 1, ..at(symbol / SUBCARRIERS, symbol % SUBCARRIERS, Term::Soft, true) };
    }
    let per_slot = if dual { FIT_STEPS } else { ENERGY_STEPS } / 2;
    let (slot, n) = (step / per_slot % 2, step % per_slot);
    match (dual, n / SUBCARRIERS) {
        (true, 0) => at(slot, n, Term::Match, false),
        (true, _) => at(slot, CHANNEL_BIN, Term::Misfit, true),
        (false, 0) => at(slot, n, Term::Data, false),
        (false, 1) => at(slot, FIRST_DIFFERENCE + n % SUBCARRIERS, Term::Difference, false),
        (false, _) => at(slot, CHANNEL_BIN, [Term::LessChannel, Term::MoreChannel][n % 2], true),
    }
}

block! {
    /// Gives the meter the terms of one of three routines, one per clock, from two clocks after its start.
    ///
    /// A soft value sums over the antennas; the other routines run for one antenna after the other.
    pub struct Program {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start_energy: Signal<In, Bit>,
        pub start_soft: Signal<In, Bit>,
        pub start_fit: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub size: Net<In, Size>,
        pub step: Net<Out, Step>,
        running: Flag,
        counter: Register<Counter>,
        last_step: Reg = Reg::new(6),
        antenna: Flag,
        last_antenna: Signal<Local, Bit>,
        ending: Signal<Local, Bit>,
        /// The routines.
        steps: Mapper<Counter, Step> = Mapper::of(step),
        valid: Flag,
        late_antenna: Flag,
        may_close: Flag,
        last_of_energy: Constant<Word> = constant(ENERGY_STEPS as u64 - 1),
        last_of_soft: Constant<Word> = constant(CODE_BITS as u64 - 1),
        last_of_fit: Constant<Word> = constant(FIT_STEPS as u64 - 1),
    }
}

impl Logic for Program {
    #[hdl_gen]
    fn update(&mut self) {
        self.last_antenna.next = self.antenna.q.val() == self.two_antennas.val();
        self.ending.next = self.last_step.q.val() == self.counter.q.val().step;
        if self.counter.q.val().per_branch || self.last_antenna.val() {
            self.counter.d.next.step = (self.counter.q.val().step.to_bits() + 1).into();
            if self.ending.val() {
                self.counter.d.next.step = 0;
            }
        }
        if !self.counter.q.val().per_branch || self.ending.val() {
            self.antenna.d.next = !self.last_antenna.val();
        }
        self.running.d.next = !(self.ending.val() && self.last_antenna.val());
        if !self.running.q.val() {
            self.running.d.next = self.start_energy.val() || self.start_soft.val() || self.start_fit.val();
            self.antenna.d.next = false;
            self.counter.d.next = false.into();
            self.counter.d.next.per_branch = !self.start_soft.val();
            self.counter.d.next.dual = self.start_fit.val() || (self.start_soft.val() && self.size.val().dual);
            self.counter.d.next.twice = self.size.val().twice;
            self.last_step.d.next = self.last_of_energy.val();
            if self.start_soft.val() {
                self.last_step.d.next = self.last_of_soft.val();
            }
            if self.start_fit.val() {
                self.last_step.d.next = self.last_of_fit.val();
            }
        }
        self.steps.key.next = self.counter.q.val();
        self.valid.d.next = self.running.q.val();
        self.late_antenna.d.next = self.antenna.q.val();
        self.may_close.d.next = self.counter.q.val().per_branch || self.last_antenna.val();
        if self.reset.val() {
            self.running.d.next = false;
            self.valid.d.next = false;
        }
        self.step.next = self.steps.value.val();
        self.step.next.closes = self.steps.value.val().closes && self.may_close.q.val();
        self.step.next.antenna = self.late_antenna.q.val();
        self.step.next.valid = self.valid.q.val();
    }
}
