//! From a branch's samples to P and D of every cover and shift.

use super::Layout;
use crate::model::receiver::front::Branch;
use crate::model::signal::{Polar, dft12, polar, sum};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::{SUM_SHIFT, Symbol, attenuation, covers};
use crate::spec::signal::Phase;
use std::array::from_fn;
use std::sync::LazyLock;

static ANGLES: LazyLock<[i64; 24]> = LazyLock::new(|| from_fn(Phase::angle_of_24ths));

/// The delay and the frequency error that a transform undoes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bank {
    /// Half a shift late.
    pub late: bool,
    /// -1, 0 or 1 times 2 kHz.
    pub offset: i64,
}

impl Bank {
    /// That for a signal so many half shifts late.
    pub fn at(late: i64) -> Self {
        Self { late: late % 2 != 0, offset: 0 }
    }

    pub fn index(self) -> usize {
        2 * (self.offset + 1) as usize + usize::from(self.late)
    }
}

/// For each cover, P and D on each shift. Without data symbols, D has level 0 and P's angle.
pub fn transform(branch: &Branch, layout: &Layout, hop: usize, bank: Bank) -> Vec<[[Polar; SUBCARRIERS]; 2]> {
    let part = |cover: usize, own: &[Symbol], other: &[Symbol]| {
        let gain = -attenuation(own.len(), other.len());
        let term = |symbol: &Symbol, k: usize| {
            let sequence = ANGLES[(layout.sequences[hop][symbol.row][k] + 23 * k * usize::from(bank.late)) % 24];
            let drift = layout.offsets.map_or(0, |offsets| offsets.angle) * bank.offset * symbol.row as i64;
            branch.rows[symbol.row][k].scaled(gain).turned(-(sequence + symbol.chips[cover] + drift))
        };
        let rounded = |part: i64| (part + (1 << (SUM_SHIFT - 1))) >> SUM_SHIFT;
        dft12(from_fn(|k| sum(own.iter().map(|symbol| term(symbol, k))).map(rounded))).map(polar)
    };
    let [pilots, data] = &layout.hops[hop];
    let both = |cover| match part(cover, pilots, data) {
        p if data.is_empty() => [p, p.map(|bin| Polar { level: 0, ..bin })],
        p => [p, part(cover, data, pilots)],
    };
    (0..covers(&layout.hops)).map(both).collect()
}
