//! Complex values.

use super::value::Val;
use std::ops::{Add, Sub};

#[derive(Clone, Copy, Debug)]
pub struct Complex {
    pub re: Val,
    pub im: Val,
}

/// From a port of I, then Q.
impl From<Vec<Val>> for Complex {
    fn from(parts: Vec<Val>) -> Self {
        Self { re: parts[0], im: parts[1] }
    }
}

impl From<[Val; 2]> for Complex {
    fn from([re, im]: [Val; 2]) -> Self {
        Self { re, im }
    }
}

impl Complex {
    pub fn parts(self) -> [Val; 2] {
        [self.re, self.im]
    }

    /// The same done to both parts.
    pub fn map(self, function: impl FnMut(Val) -> Val) -> Self {
        self.parts().map(function).into()
    }

    pub fn zip(self, other: Self, function: impl Fn(Val, Val) -> Val) -> Self {
        Self { re: function(self.re, other.re), im: function(self.im, other.im) }
    }

    pub fn reg(self) -> Self {
        self.map(Val::reg)
    }

    pub fn named(self, name: &str) -> Self {
        Self { re: self.re.named(&format!("{name}_re")), im: self.im.named(&format!("{name}_im")) }
    }

    /// `self` if the flag is set.
    pub fn or(self, flag: Val, otherwise: Self) -> Self {
        self.zip(otherwise, |then, otherwise| flag.select(then, otherwise))
    }

    /// Times the conjugate of `other`. `product` is [`Val::times`], or a registered `*` for DSP blocks.
    pub fn times_conjugate(self, other: Self, product: impl Fn(Val, Val) -> Val) -> Self {
        let (straight, crossed) = (self.map(|part| product(part, other.re)), self.map(|part| product(part, other.im)));
        Self { re: straight.re + crossed.im, im: straight.im - crossed.re }.reg()
    }
}

impl Add for Complex {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, Val::add)
    }
}

impl Sub for Complex {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, Val::sub)
    }
}
