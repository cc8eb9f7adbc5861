//! The angles that a rotator can undo: as the steps of a CORDIC, or as factors for a chip's multipliers.

use crate::spec::ones;
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// The bits of each part of a factor, and those of them below the point.
pub const FACTOR_BITS: usize = 14;
pub const FACTOR_FRACTION: usize = 12;

/// What a receiver turns its samples with. The two have one gain and one latency, and round differently.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Multiplier {
    /// Shifts and adds.
    #[default]
    Logic,
    /// Four products, which synthesis maps to DSP blocks.
    Dsp,
}

#[derive(Clone, Debug)]
pub struct Rotation {
    pub multiplier: Multiplier,
    pub stages: usize,
    /// For each angle. In logic, bit 0 negates and bit `i + 1` makes stage `i` turn clockwise. For DSP blocks it is
    /// the sine above the cosine.
    pub words: Vec<u64>,
}

/// The steps that meet an angle to within atan(2^(1 - stages)).
fn steps(stages: usize, turn: f64) -> u64 {
    // The nudge keeps an angle on a border on one side of it, whatever the rounding that made it.
    let centred = (turn + 0.25 + 1e-9).rem_euclid(1.0);
    let (mut left, mut word) = (TAU * (centred % 0.5 - 0.25), u64::from(centred >= 0.5));
    for stage in 0..stages {
        word |= u64::from(left >= 0.0) << (stage + 1);
        left -= 0.5f64.powi(stage as i32).atan().copysign(left);
    }
    word
}

/// The factor with the gain of those steps.
fn factor(stages: usize, turn: f64) -> u64 {
    let gain = (0..stages).map(|stage| 1.0 + 0.25f64.powi(stage as i32)).product::<f64>().sqrt();
    let part = |value: f64| (value * gain * f64::from(1 << FACTOR_FRACTION)).round() as i64 as u64 & ones(FACTOR_BITS);
    part(libm::sin(TAU * turn)) << FACTOR_BITS | part(libm::cos(TAU * turn))
}

impl Rotation {
    /// The angles are fractions of a turn.
    pub fn new(multiplier: Multiplier, stages: usize, turns: impl IntoIterator<Item = f64>) -> Self {
        let word = if multiplier == Multiplier::Dsp { factor } else { steps };
        Self { multiplier, stages, words: turns.into_iter().map(|turn| word(stages, turn)).collect() }
    }

    /// `count` angles, each one step of a `turn` on from the last. Past a turn they repeat, so sums need no modulo.
    pub fn steps(multiplier: Multiplier, stages: usize, turn: usize, count: usize) -> Self {
        Self::new(multiplier, stages, (0..count).map(|step| (step % turn) as f64 / turn as f64))
    }
}

/// The steps of one turn, worked out once for each multiplier.
pub struct Rotations {
    stages: usize,
    turn: usize,
    known: [OnceLock<Rotation>; 2],
}

impl Rotations {
    pub const fn new(stages: usize, turn: usize) -> Self {
        Self { stages, turn, known: [const { OnceLock::new() }; 2] }
    }

    pub fn with(&self, multiplier: Multiplier) -> &Rotation {
        self.known[multiplier as usize].get_or_init(|| Rotation::steps(multiplier, self.stages, self.turn, self.turn))
    }
}
