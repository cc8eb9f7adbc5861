//! The angles that a CORDIC rotator can undo, as the steps that it takes for each.

use std::f64::consts::TAU;

#[derive(Clone, Debug)]
pub struct Rotation {
    pub stages: usize,
    /// For each angle: bit 0 negates, and bit `i + 1` makes stage `i` turn clockwise.
    pub words: Vec<u64>,
}

impl Rotation {
    /// The angles are fractions of a turn. Each is met to within atan(2^(1 - stages)).
    pub fn new(stages: usize, turns: impl IntoIterator<Item = f64>) -> Self {
        let word = |turn: f64| {
            // The nudge keeps an angle on a border on one side of it, whatever the rounding that made it.
            let centred = (turn + 0.25 + 1e-9).rem_euclid(1.0);
            let (mut left, mut word) = (TAU * (centred % 0.5 - 0.25), u64::from(centred >= 0.5));
            for stage in 0..stages {
                word |= u64::from(left >= 0.0) << (stage + 1);
                left -= 0.5f64.powi(stage as i32).atan().copysign(left);
            }
            word
        };
        Self { stages, words: turns.into_iter().map(word).collect() }
    }

    /// `count` angles, each one step of a `turn` on from the last. Past a turn they repeat, so sums need no modulo.
    pub fn steps(stages: usize, turn: usize, count: usize) -> Self {
        Self::new(stages, (0..count).map(|step| (step % turn) as f64 / turn as f64))
    }
}
