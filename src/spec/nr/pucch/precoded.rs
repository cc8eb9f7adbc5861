//! What formats 3 and 4 add: TS 38.211 5.2.2, 6.3.2.6 and 6.4.1.3.3.

use super::{Allocation, GROUPS, SUBCARRIERS, UNIT};
use crate::spec::signal::Iq;
use std::f64::consts::TAU;

/// The resource blocks that format 3 may have.
pub const WIDTHS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16];
/// From so many on, a group has two sequences.
pub const TWO_SEQUENCES: usize = 6;
/// The cyclic shift of each of format 4's covers.
pub const COVER_SHIFTS: [usize; 4] = [0, 6, 3, 9];
/// A transmitter's angles have so many bits, and the sums that lead to them so many.
pub const FINE_BITS: usize = 12;
pub const RAMP_BITS: usize = 28;
/// A Zadoff-Chu root over its length has so many bits, and comes from a reciprocal with 8 more.
pub const ROOT_BITS: usize = 26;
/// The magnitude of a term of the transmitter's DFT, and the bits that its sum drops after the gain.
const TERM: f64 = 2047.0;
pub const GAIN_BITS: usize = 16;

/// phi(n) of each group for two resource blocks, in eighths of a turn: table 5.2.2.2-4.
#[rustfmt::skip]
pub const PHI_24: [[i8; 2 * SUBCARRIERS]; GROUPS] = [
    [-1, -3,  3, -1,  3,  1,  3, -1,  1, -3, -1, -3, -1,  1,  3, -3, -1, -3,  3,  3,  3, -3, -3, -3],
    [-1, -3,  3,  1,  1, -3,  1, -3, -3,  1, -3, -1, -1,  3, -3,  3,  3,  3, -3,  1,  3,  3, -3, -3],
    [-1, -3, -3,  1, -1, -1, -3,  1,  3, -1, -3, -1, -1, -3,  1,  1,  3,  1, -3, -1, -1,  3, -3, -3],
    [ 1, -3,  3, -1, -3, -1,  3,  3,  1, -1,  1,  1,  3, -3, -1, -3, -3, -3, -1,  3, -3, -1, -3, -3],
    [-1,  3, -3, -3, -1,  3, -1, -1,  1,  3,  1,  3, -1, -1, -3,  1,  3,  1, -1, -3,  1, -1, -3, -3],
    [-3, -1,  1, -3, -3,  1,  1, -3,  3, -1, -1, -3,  1,  3,  1, -1, -3, -1, -3,  1, -3, -3, -3, -3],
    [-3,  3,  1,  3, -1,  1, -3,  1, -3,  1, -1, -3, -1, -3, -3, -3, -3, -1, -1, -1,  1,  1, -3, -3],
    [-3,  1,  3, -1,  1, -1,  3, -3,  3, -1, -3, -1, -3,  3, -1, -1, -1, -3, -1, -1, -3,  3,  3, -3],
    [-3,  1, -3,  3, -1, -1, -1, -3,  3,  1, -1, -3, -1,  1,  3, -1,  1, -1,  1, -3, -3, -3, -3, -3],
    [ 1,  1, -1, -3, -1,  1,  1, -3,  1, -1,  1, -3,  3, -3, -3,  3, -1, -3,  1,  3, -3,  1, -3, -3],
    [-3, -3, -3, -1,  3, -3,  3,  1,  3,  1, -3, -1, -1, -3,  1,  1,  3,  1, -1, -3,  3,  1,  3, -3],
    [-3,  3, -1,  3,  1, -1, -1, -1,  3,  3,  1,  1,  1,  3,  3,  1, -3, -3, -1,  1, -3,  1,  3, -3],
    [ 3, -3,  3, -1, -3,  1,  3,  1, -1, -1, -3, -1,  3, -3,  3, -1, -1,  3,  3, -3, -3,  3, -3, -3],
    [-3,  3, -1,  3, -1,  3,  3,  1,  1, -3,  1,  3, -3,  3, -3, -3, -1,  1,  3, -3, -1, -1, -3, -3],
    [-3,  1, -3, -1, -1,  3,  1,  3, -3,  1, -1,  3,  3, -1, -3,  3, -3, -1, -1, -3, -3, -3,  3, -3],
    [-3, -1, -1, -3,  1, -3, -3, -1, -1,  3, -1,  1, -1,  3,  1, -3, -1,  3,  1,  1, -1, -1, -3, -3],
    [-3, -3,  1, -1,  3,  3, -3, -1,  1, -1, -1,  1,  1, -1, -1,  3, -3,  1, -3,  1, -1, -1, -1, -3],
    [ 3, -1,  3, -1,  1, -3,  1,  1, -3, -3,  3, -3, -1, -1, -1, -1, -1, -3, -3, -1,  1,  1, -3, -3],
    [-3,  1, -3,  1, -3, -3,  1, -3,  1, -3, -3, -3, -3, -3,  1, -3, -3,  1,  1, -3,  1,  1, -3, -3],
    [-3, -3,  3,  3,  1, -1, -1, -1,  1, -3, -1,  1, -1,  3, -3, -1, -3, -1, -1,  1, -3,  3, -1, -3],
    [-3, -3, -1, -1, -1, -3,  1, -1, -3, -1,  3, -3,  1, -3,  3, -3,  3,  3,  1, -1, -1,  1, -3, -3],
    [ 3, -1,  1, -1,  3, -3,  1,  1,  3, -1, -3,  3,  1, -3,  3, -1, -1, -1, -1,  1, -3, -3, -3, -3],
    [-3,  1, -3,  3, -3,  1, -3,  3,  1, -1, -3, -1, -3, -3, -3, -3,  1,  3, -1,  1,  3,  3,  3, -3],
    [-3, -1,  1, -3, -1, -1,  1,  1,  1,  3,  3, -1,  1, -1,  1, -1, -1, -3, -3, -3,  3,  1, -1, -3],
    [-3,  3, -1, -3, -1, -1, -1,  3, -1, -1,  3, -3, -1,  3, -3,  3, -3, -1,  3,  1,  1, -1, -3, -3],
    [-3,  1, -1, -3, -3, -1,  1, -3, -1, -3,  1,  1, -1,  1,  1,  3,  3,  3, -1,  1, -1,  1, -1, -3],
    [-1,  3, -1, -1,  3,  3, -1, -1, -1,  3, -1, -3,  1,  3,  1,  1, -3, -3, -3, -1, -3, -1, -3, -3],
    [ 3, -3, -3, -1,  3,  3, -3, -1,  3,  1,  1,  1,  3, -1,  3, -3, -1,  3, -1,  3,  1, -1, -3, -3],
    [-3,  1, -3,  1, -3,  1,  1,  3,  1, -3, -3, -1,  1,  3, -1, -3,  3,  1, -1, -3, -3, -3, -3, -3],
    [ 3, -3, -1,  1,  3, -1, -1, -3, -1,  3, -1, -3, -1, -3,  3, -1,  3,  1,  1, -3,  3, -3, -3, -3],
];

/// The reference symbols of each length from 4 on, and from 10 on with additional ones: table 6.4.1.3.3.2-1.
const PILOTS: [&[usize]; 11] =
    [&[1], &[0, 3], &[1, 4], &[1, 4], &[1, 5], &[1, 6], &[2, 7], &[2, 7], &[2, 8], &[2, 9], &[3, 10]];
const ADDITIONAL: [&[usize]; 5] = [&[1, 3, 6, 8], &[1, 3, 6, 9], &[1, 4, 7, 10], &[1, 4, 7, 11], &[1, 5, 8, 12]];

impl Allocation {
    pub fn is_precoded(&self) -> bool {
        self.format >= 3
    }

    /// 1 but in format 4.
    pub fn spreading(&self) -> usize {
        if self.format == 4 { self.n_sf } else { 1 }
    }

    pub fn pilot_symbols(&self) -> &'static [usize] {
        match self.n_symbols {
            4 if self.hopping => &[0, 2],
            10..=14 if self.add_dmrs => ADDITIONAL[self.n_symbols - 10],
            length @ 4..=14 => PILOTS[length - 4],
            _ => &[],
        }
    }

    pub fn data_symbols(&self) -> Vec<usize> {
        (0..self.n_symbols).filter(|symbol| !self.pilot_symbols().contains(symbol)).collect()
    }
}

/// A cover's data lie on the subcarriers that leave this over the spreading factor. Element i turns by i times that.
pub fn comb(spreading: usize, cover: usize) -> usize {
    (spreading - cover % spreading) % spreading
}

/// N_ZC, the largest prime below the subcarriers of so many resource blocks.
pub fn zc_length(n_prb: usize) -> usize {
    (2..SUBCARRIERS * n_prb).rev().find(|&n| (2..n).all(|factor| n % factor > 0)).unwrap_or(2)
}

/// Twice q-bar of 5.2.2.1, rounded down.
pub fn zc_halves(n_prb: usize, group: usize) -> usize {
    2 * zc_length(n_prb) * (group + 1) / 31
}

/// 2 to the power of `bits`, over a number.
pub fn reciprocal(number: usize, bits: usize) -> i64 {
    ((1 << bits) + number as i64 / 2) / number as i64
}

/// The fine angle of element `n` of a base sequence on two resource blocks or more; `second` is v.
pub fn wide_base(n_prb: usize, group: usize, second: bool, n: usize) -> i64 {
    if n_prb == 2 {
        return i64::from(PHI_24[group][n].rem_euclid(8)) << (FINE_BITS - 3);
    }
    let (halves, length) = (zc_halves(n_prb, group) as i64, zc_length(n_prb));
    let root = (halves + 1) / 2 + i64::from(second) * (1 - 2 * (halves % 2));
    let (step, m) = ((root * reciprocal(length, ROOT_BITS + 8)) >> 8, (n % length) as i64);
    -((step * (m * (m + 1) / 2)) >> (ROOT_BITS - FINE_BITS)) & ((1 << FINE_BITS) - 1)
}

/// A term at a fine angle.
pub fn term(angle: usize) -> Iq {
    let (sin, cos) = (TAU * angle as f64 / f64::from(1 << FINE_BITS)).sin_cos();
    [cos, sin].map(|part| (TERM * part).round() as i64)
}

/// What brings a sum of so many terms to the unit's rms.
pub fn gain(terms: usize) -> i64 {
    (UNIT / TERM / (terms as f64).sqrt() * f64::from(1 << GAIN_BITS)).round() as i64
}
