//! The exact phase of a resource element.

use super::angle;

/// What a phase of the standards has besides eighths and thirds of a turn: the covers' fifths and sevenths.
const RESTS: [(usize, usize); 11] =
    [(0, 1), (1, 5), (2, 5), (3, 5), (4, 5), (1, 7), (2, 7), (3, 7), (4, 7), (5, 7), (6, 7)];
const WHOLE: usize = 8 * 3 * 5 * 7;

/// A sum of three fractions of a turn. Each adds and multiplies by itself, with no carry to the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Phase {
    pub eighths: usize,
    pub thirds: usize,
    /// A place in `RESTS`.
    pub rest: usize,
}

impl Phase {
    /// `part / whole` of a turn.
    ///
    /// # Panics
    /// If that is no such sum.
    pub fn of(part: usize, whole: usize) -> Self {
        // 105 is 1 modulo 8, and 280 is 1 modulo 3.
        let steps = part * WHOLE / whole % WHOLE;
        let mut phases = (0..RESTS.len()).map(|rest| Self { eighths: steps % 8, thirds: steps % 3, rest });
        phases.find(|phase| phase.steps() == steps).expect("the standards have no other phases")
    }

    fn steps(self) -> usize {
        let (part, whole) = RESTS[self.rest];
        (WHOLE / 8 * self.eighths + WHOLE / 3 * self.thirds + WHOLE / whole * part) % WHOLE
    }

    pub fn turns(self) -> f64 {
        self.steps() as f64 / WHOLE as f64
    }

    pub fn angle(self) -> i64 {
        angle(self.turns())
    }

    pub fn angle_of_24ths(part: usize) -> i64 {
        angle(part as f64 / 24.0)
    }
}
