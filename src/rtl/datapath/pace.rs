//! Arithmetic that is shared over the clocks between one job and the next.

use super::arithmetic::sum_tree;
use super::span::Span;
use super::state::State;
use super::value::{Val, latest};

/// Jobs that start `spacing` or more clocks apart. A job's value is good at its own stage only.
#[derive(Clone, Copy)]
pub struct Pace {
    start: Val,
    spacing: usize,
}

impl Pace {
    pub fn new(start: Val, spacing: usize) -> Self {
        Self { start: start.with_reset(), spacing }
    }

    /// Set while a job is at this stage.
    pub fn at(self, stage: usize) -> Val {
        self.start.delayed_to(Some(stage))
    }

    /// A value at a later stage, by one register for each `spacing` stages.
    pub fn carry(self, value: Val, stage: usize) -> Val {
        if value.stage.is_some_and(|own| own < stage) { self.keep(value, stage, 1).at_stage(stage) } else { value }
    }

    /// An earlier value, steady for so many clocks from `stage` on.
    pub fn keep(self, value: Val, stage: usize, clocks: usize) -> Val {
        let Some(own) = value.stage else { return value };
        let taken = own.max((stage + clocks).saturating_sub(self.spacing + 1));
        value.require(taken < stage, format_args!("cannot be kept for {clocks} clocks from stage {stage}"));
        self.carry(value, taken).hold(self.at(taken)).steady()
    }

    /// `floor(x * by / 2^dropped)` of unsigned values, taking `digit_bits` bits of `by` a clock, lowest first.
    pub fn product(self, x: Val, by: Val, dropped: usize, digit_bits: usize) -> Val {
        let span = x.span().corners(by.span(), |x, by| (x * by) >> dropped);
        let (steps, stage) = (by.span().bits().div_ceil(digit_bits), latest(&[x, by, self.start]).unwrap_or(0));
        if span.low == span.high {
            return span.low.into();
        }
        by.require(steps < self.spacing, format_args!("has too many digits for {} clocks", self.spacing));
        let digits = State::new("digits", by.span().full(), self.at(stage));
        let next = self.at(stage).select(self.carry(by, stage), digits.now.truncate(digit_bits));
        let (x, digit) = (self.keep(x, stage + 1, steps), digits.set(next));
        let rows: Vec<Val> = (0..digit_bits).map(|bit| digit.bit(bit).select(x, 0).reg() << bit).collect();
        let term = sum_tree(&rows);

        // The sum moves down a digit each step. These of the bits that pass below the term are wanted.
        let moved = digit_bits * (steps - 1);
        let wanted = moved.saturating_sub(dropped);
        let range = Span::from(0..=(x.span().high << (digit_bits + wanted)) - 1);
        let product = State::new("product", range, term);
        let lowered = product.now.truncate(digit_bits);
        let next = (lowered.truncate(wanted) + term).above(lowered, wanted).within(range);
        let product = product.set(self.at(term.stage() - 1).steady().select(0, next));
        product.truncate(dropped.saturating_sub(moved)).within(span).at_stage(term.stage() + steps)
    }

    /// `floor(x / by)` of unsigned values, a bit a clock. `by` is steady.
    pub fn quotient(self, x: Val, by: Val) -> Val {
        let (bits, load) = (x.span().bits(), self.at(x.stage()));
        x.require(bits < self.spacing, format_args!("has too many bits for {} clocks", self.spacing));
        let [digits, rest] = [("dividend", x), ("rest", by)].map(|(name, it)| State::new(name, it.span().full(), load));
        let widened = rest.now.above(digits.now.bit(bits - 1), 1);
        let fits = !(widened - by).is_negative();
        let next = [
            digits.now.above(fits, 1).wrap(x.span().full()),
            fits.select(widened - by, widened).wrap(by.span().full()),
        ];
        rest.set(load.select(0, next[1]));
        digits.set(load.select(x, next[0])).at_stage(x.stage() + bits + 1)
    }

    /// `floor(sqrt(x))`, a bit a clock. Where there are more bits than clocks, one unit hands on to the next.
    pub fn root(self, x: Val) -> Val {
        let Some(mut stage) = x.stage else { return x.span().high.isqrt().into() };
        let bits = x.span().bits().div_ceil(2);
        // The root is kept inverted, so that the trial subtraction is a plain sum.
        let (mut digits, mut rest, mut not_root) = (x, Val::from(0), Val::from(-1));
        for found in (0..bits).step_by(self.spacing - 1) {
            let (load, steps, left) = (self.at(stage), (bits - found).min(self.spacing - 1), 2 * (bits - found));
            let known = found + steps;
            let states = [("radicand", left), ("rest", known + 1), ("not_root", known)]
                .map(|(name, bits)| State::new(name, Span::unsigned(bits), load));
            let now = states.each_ref().map(|state| state.now);
            let (widened, inverse) = (now[1].above(now[0].truncate(left - 2), 2), Val::from(-1).above(now[2], known));
            let trial = widened + inverse.above(3.into(), 2);
            let short = trial.is_negative();
            let stepped = [now[0] << 2, short.select(widened, trial), now[2].above(short, 1)];
            for (state, (first, next)) in states.into_iter().zip([digits, rest, not_root].into_iter().zip(stepped)) {
                let range = state.now.span();
                state.set(load.select(first.wrap(range), next.wrap(range)));
            }
            stage += steps + 1;
            [digits, rest, not_root] = [now[0].truncate(2 * steps), now[1], inverse].map(|value| value.at_stage(stage));
        }
        not_root.inverted().within(0..=x.span().high.isqrt())
    }
}
