//! The exact phase of a resource element: a [`Phase`] in hardware.

use crate::rtl::prelude::*;
use crate::spec::signal::{Iq, Phase};
use std::ops::Add;

#[derive(Clone, Copy)]
pub struct Turn {
    pub eighths: Val,
    pub thirds: Val,
    pub rest: Val,
}

impl Turn {
    pub fn eighths(eighths: Val) -> Self {
        Self { eighths, thirds: 0.into(), rest: 0.into() }
    }

    /// That of a QPSK symbol, from its two bits; or without the eighth, of an ACK symbol.
    pub fn qpsk(bits: Val, eighth: Val) -> Self {
        Self::eighths(bits.map(|bits| [0, 1, 3, 2][bits]).above(eighth, 1))
    }

    /// What so many cyclic shifts add from one subcarrier to the next.
    pub fn twelfths(shift: Val) -> Self {
        Self::of(shift, |shift| Phase::of(shift, 12))
    }

    /// Any function of a few bits.
    pub fn of(key: Val, phase: impl Fn(usize) -> Phase) -> Self {
        let part = |part: fn(Phase) -> usize| key.map(|key| part(phase(key)) as i64);
        Self {
            eighths: part(|phase| phase.eighths),
            thirds: part(|phase| phase.thirds),
            rest: part(|phase| phase.rest),
        }
    }

    /// The same from a ROM, a stage later.
    pub fn lookup(key: Val, name: &str, contents: &'static str, phase: impl Fn(usize) -> Phase) -> Self {
        let parts = |Phase { eighths, thirds, rest }| [eighths, thirds, rest].map(|part| part as i64);
        let [eighths, thirds, rest] = key.lookup_all(name, contents, |key| parts(phase(key)));
        Self { eighths, thirds, rest }
    }

    pub fn map(self, function: impl Fn(Val) -> Val) -> Self {
        Self { eighths: function(self.eighths), thirds: function(self.thirds), rest: function(self.rest) }
    }

    pub fn reg(self) -> Self {
        self.map(Val::reg)
    }

    /// No turn, unless the flag is set.
    pub fn only(self, flag: Val) -> Self {
        self.map(|part| flag.select(part, 0))
    }

    /// `self` if the flag is set.
    pub fn or(self, flag: Val, other: Self) -> Self {
        let [eighths, thirds] =
            [(self.eighths, other.eighths), (self.thirds, other.thirds)].map(|(a, b)| flag.select(a, b));
        Self { eighths, thirds, rest: flag.select(self.rest, other.rest) }
    }

    /// What a slope with no rest gives subcarrier `k`.
    pub fn times(self, k: Val) -> Self {
        let table = |a: Val, b: Val, bits: usize, whole: usize| {
            a.above(b, bits).map(|both| ((both >> bits) * (both % (1 << bits)) % whole) as i64)
        };
        let (eighths, thirds) = (k.bits(0..3), k.map(|k| k as i64 % 3).reg());
        Self { eighths: table(self.eighths, eighths, 3, 8), thirds: table(self.thirds, thirds, 2, 3), rest: 0.into() }
    }

    /// The address of a table, and the phase and the value of `kind` that each address stands for.
    fn key(self, kind: Val) -> (Val, impl Fn(usize) -> (Phase, usize)) {
        let rests = self.rest.span().high as usize;
        let rest_bits = if rests == 0 { 0 } else { self.rest.span().bits() };
        let key = if rest_bits == 0 { kind } else { kind.above(self.rest, rest_bits) };
        let meaning = move |key: usize| {
            let rest = (key / 32 % (1 << rest_bits)).min(rests);
            (Phase { eighths: key % 8, thirds: key / 8 % 4, rest }, key >> (5 + rest_bits))
        };
        (key.above(self.thirds, 2).above(self.eighths, 3), meaning)
    }

    /// A stage later.
    pub fn angle(self) -> Val {
        let (key, meaning) = self.key(0.into());
        key.lookup("angles", "The nearest angle to each phase.", |key| meaning(key).0.angle())
    }

    /// The same with so many bits.
    pub fn fine_angle(self, bits: usize) -> Val {
        let (key, meaning) = self.key(0.into());
        let angle = |key: usize| (meaning(key).0.turns() * f64::from(1 << bits)).round() as i64;
        key.lookup_in_logic("fine_angles", "The nearest angle to each phase.", angle)
    }

    /// Two stages later. A `dark` point is 0, at the addresses of a fourth third, which no phase has.
    pub fn point(self, kind: Val, dark: Val, point: impl Fn(Phase, usize) -> Iq) -> Complex {
        let (key, meaning) = Self { thirds: self.thirds | dark.select(3, 0), ..self }.reg().key(kind);
        let part = |p: usize, key: usize| match meaning(key) {
            (Phase { thirds: 3, .. }, _) => 0,
            (phase, kind) => point(phase, kind)[p],
        };
        [0, 1].map(|p| key.lookup_in_ram("points", "I or Q at each phase.", |key| part(p, key))).into()
    }
}

/// At most one of the two has a rest.
impl Add for Turn {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let thirds = match (self.thirds.constant(), other.thirds.constant()) {
            (Some(0), _) | (_, Some(0)) => self.thirds | other.thirds,
            _ => self.thirds.above(other.thirds, 2).map(|both| (both as i64 / 4 + both as i64 % 4) % 3),
        };
        Self { eighths: (self.eighths + other.eighths).bits(0..3), thirds, rest: self.rest | other.rest }
    }
}
