//! The Gold sequence of TS 36.211 7.2. The steps that it throws away are linear in the seed, so encoders skip them.

use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::signal::{GOLD_LENGTH, GOLD_SKIP};
use crate::spec::word_of;
use std::iter::successors;
use std::ops::Range;

const X1_TAPS: u64 = 0b1001;
const X2_TAPS: u64 = 0b1111;
/// The most rows that one encoder has.
const HALF_SEED: usize = 16;

/// What a register gives from the first bit of the sequence on.
fn outputs(state: u64, taps: u64, length: usize) -> u64 {
    outputs_after(GOLD_SKIP, state, taps, length)
}

fn outputs_after(steps: usize, state: u64, taps: u64, length: usize) -> u64 {
    let step = |state: &u64| Some(state >> 1 | u64::from((state & taps).count_ones() % 2) << (GOLD_LENGTH - 1));
    word_of(successors(Some(state), step).skip(steps).take(length).map(|state| state & 1 == 1))
}

/// From each half of a seed to its share of x2's first state.
fn jumps(seed_bits: usize) -> Vec<Encoder> {
    assert!((1..=GOLD_LENGTH).contains(&seed_bits), "a seed of {seed_bits} bits; it must have 1 to {GOLD_LENGTH}");
    let row = |bit: usize| outputs(1 << bit, X2_TAPS, GOLD_LENGTH);
    let jump = |bits: Range<usize>| Code::new(GOLD_LENGTH, bits.map(row).collect(), 0);
    (0..seed_bits).step_by(HALF_SEED).map(|low| Encoder::new(&jump(low..seed_bits.min(low + HALF_SEED)))).collect()
}

/// The first bits of the sequence of a seed, first bit lowest. No register.
pub fn gold_bits(seed: Val, length: usize) -> Val {
    let share = |bit: usize| seed.bit(bit).select(outputs(1 << bit, X2_TAPS, length) as i64, 0);
    (0..seed.span().bits()).fold(Val::from(outputs(1, X1_TAPS, length) as i64), |bits, bit| bits ^ share(bit))
}

/// Any one of the first bits, two stages later. It is linear in the seed, so a table says which bits of that count.
pub fn gold_bit(seed: Val, place: Val) -> Val {
    let (bits, at) = (seed.span().bits(), |state, taps, place| outputs_after(GOLD_SKIP + place, state, taps, 1) == 1);
    let shares =
        |place| word_of((0..bits).map(|bit| at(1 << bit, X2_TAPS, place)).chain([at(1, X1_TAPS, place)])) as i64;
    let counted = place.lookup("gold_shares", "The bits of a seed that a bit of its sequence has.", shares)
        & Val::from(1).above(seed, bits);
    (0..=bits).fold(Val::from(0), |sum, bit| sum ^ counted.bit(bit)).reg()
}

/// The next 6 bits. With `moves` the sequence goes on by 1 to 3 `pairs` of bits, or with `load` too, to its start.
pub fn gold_stream(seed: Val, load: Val, moves: Val, pairs: Val) -> Val {
    let share = |bit: usize| seed.bit(bit).select(outputs(1 << bit, X2_TAPS, GOLD_LENGTH) as i64, 0);
    let first = (0..seed.span().bits()).fold(Val::from(0), |bits, bit| bits ^ share(bit));
    let starts = [(X1_TAPS, Val::from(outputs(1, X1_TAPS, GOLD_LENGTH) as i64)), (X2_TAPS, first)];
    let [x1, x2] = starts.map(|(taps, first)| {
        let x = State::new("gold", Span::unsigned(GOLD_LENGTH), moves);
        let tapped = (0..4).filter(|tap| taps >> tap & 1 == 1).map(|tap| x.now.bits(tap..tap + 6));
        let longer = tapped.fold(Val::from(0), |all, bits| all ^ bits).above(x.now, GOLD_LENGTH);
        let stepped = pairs.choose(&[6, 2, 4, 6].map(|bits| longer.bits(bits..bits + GOLD_LENGTH)));
        let next = moves.select(load.select(first, stepped), x.now);
        x.set(next)
    });
    (x1 ^ x2).bits(0..6)
}

block! {
    /// The Gold sequence, 1 to 28 bits per step.
    pub struct Gold(seed_bits: usize, step_bits: usize) {
        pub clock: Signal<In, Clock>,
        /// Goes to c(0) of `seed`.
        pub load: Signal<In, Bit>,
        pub seed: Wire<In> = Wire::new(seed_bits),
        pub step: Signal<In, Bit>,
        /// Each goes on by one of the lengths given to `with_leaps`.
        pub leap: Vec<Signal<In, Bit>>,
        /// The next bits, first bit lowest.
        pub bits: Wire<Out> = Wire::new(step_bits),
        jumps: Vec<Encoder> = jumps(seed_bits),
        first_x2: Wire<Local> = Wire::new(GOLD_LENGTH),
        x1: Reg = Reg::new(GOLD_LENGTH),
        x2: Reg = Reg::new(GOLD_LENGTH),
        /// x1 and x2 after each leap, and for each of their bits the present ones that add up to it.
        landed: Vec<Wire<Local>>,
        sources: Vec<Constant<Word>>,
        first_x1: Constant<Word> = constant(outputs(1, X1_TAPS, GOLD_LENGTH)),
        stride: Constant<Word> = constant(step_bits as u64),
        kept: Constant<Word> = constant((GOLD_LENGTH - step_bits) as u64),
    } where {
        assert!((1..=GOLD_LENGTH - 3).contains(&step_bits), "a step of {step_bits} bits; it must have 1 to 28");
    }
}

impl Gold {
    /// Adds longer steps, to reach a distant place soon. Powers of two cost the least logic.
    pub fn with_leaps(self, lengths: &[usize]) -> Self {
        let sources = |steps: usize, taps: u64| {
            let reached: Vec<u64> =
                (0..GOLD_LENGTH).map(|bit| outputs_after(steps, 1 << bit, taps, GOLD_LENGTH)).collect();
            (0..GOLD_LENGTH).map(move |bit| constant(word_of(reached.iter().map(|state| state >> bit & 1 == 1))))
        };
        Self {
            leap: lengths.iter().map(|_| Signal::default()).collect(),
            landed: wires(2 * lengths.len(), GOLD_LENGTH),
            sources: lengths.iter().flat_map(|&steps| sources(steps, X1_TAPS).chain(sources(steps, X2_TAPS))).collect(),
            ..self
        }
    }
}

impl Logic for Gold {
    #[hdl_gen]
    fn update(&mut self) {
        self.first_x2.next = 0.into();
        for i in 0..self.jumps.len() {
            self.jumps[i].message.next = self.seed.val() >> (16 * i);
            self.first_x2.next = self.first_x2.val() ^ self.jumps[i].codeword.val();
        }
        self.bits.next = self.x1.q.val() ^ self.x2.q.val();
        if self.load.val() {
            self.x1.d.next = self.first_x1.val();
            self.x2.d.next = self.first_x2.val();
        } else if self.step.val() {
            self.x1.d.next = (self.x1.q.val() >> self.stride.val())
                | ((self.x1.q.val() ^ (self.x1.q.val() >> 3)) << self.kept.val());
            self.x2.d.next = (self.x2.q.val() >> self.stride.val())
                | ((self.x2.q.val() ^ (self.x2.q.val() >> 1) ^ (self.x2.q.val() >> 2) ^ (self.x2.q.val() >> 3))
                    << self.kept.val());
        }
        for l in 0..self.leap.len() {
            self.landed[2 * l].next = 0.into();
            self.landed[2 * l + 1].next = 0.into();
            if self.leap[l].val() {
                for j in 0..GOLD_LENGTH {
                    self.landed[2 * l].next = self.landed[2 * l].val()
                        | ((self.x1.q.val() & self.sources[62 * l + j].val()).xor().to_bits() << j);
                    self.landed[2 * l + 1].next = self.landed[2 * l + 1].val()
                        | ((self.x2.q.val() & self.sources[62 * l + 31 + j].val()).xor().to_bits() << j);
                }
                self.x1.d.next = self.landed[2 * l].val();
                self.x2.d.next = self.landed[2 * l + 1].val();
            }
        }
    }
}
