//! Where the symbols and the subcarriers of a carrier lie in its samples: TS 36.211 5.6 and TS 38.211 5.3.1.
//!
//! A *slot* is an NR slot or an LTE subframe. From 60 kHz on only some slots begin with the long prefix; the others
//! count from that much earlier, so that all have their symbols in the same places.

use crate::error::{Error, Result};
use crate::spec::lte::pucch::{SUBCARRIERS, slot_symbols};
use std::f64::consts::TAU;

pub type Sample = num_complex::Complex32;

const SPACING_HZ: f64 = 15e3;
/// The transform size in which the standards count their prefixes.
const STANDARD_SIZE: f64 = 2048.0;
/// The least size at which every NR prefix is whole samples.
const SIZE_STEP: usize = 128;
const LARGEST_SIZE: usize = 1 << 15;

/// A sample rate that is a whole multiple of the subcarrier spacing, for a file that has any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    /// The samples in a symbol, without its prefix.
    size: usize,
    /// NR's numerology; `None` is LTE.
    pub mu: Option<usize>,
    pub file_hz: f64,
}

/// The point so many turns round the unit circle.
pub fn turn(turns: f64) -> Sample {
    let (sin, cos) = (TAU * turns.fract()).sin_cos();
    Sample::new(cos as f32, sin as f32)
}

impl Rate {
    /// The file's own rate if that will do, or else the next that does.
    pub fn new(hz: f64, mu: Option<usize>) -> Result<Self> {
        let spacing = Self { size: 1, mu, file_hz: hz }.hz();
        let (size, most) = ((hz / spacing).round() as usize, LARGEST_SIZE as f64 * spacing);
        if !(SUBCARRIERS as f64 * spacing..=most).contains(&hz) {
            let range = format!("{} to {} Msps", SUBCARRIERS as f64 * spacing / 1e6, most / 1e6);
            return Err(Error::usage(format!("the sample rate of {hz} Hz will not do; give {range}")));
        }
        // Radios report the rate that their dividers give, which may be a fraction of a hertz off.
        if (hz - size as f64 * spacing).abs() < 1.0 && (mu.is_none() || size.is_multiple_of(SIZE_STEP)) {
            return Ok(Self { size, mu, file_hz: size as f64 * spacing });
        }
        Ok(Self { size: ((hz / spacing).ceil() as usize).next_multiple_of(SIZE_STEP), mu, file_hz: hz })
    }

    pub fn check_holds(self, n_prb: usize) -> Result<()> {
        let [own, least] = [self.file_hz, (SUBCARRIERS * n_prb) as f64 * self.spacing_hz()].map(|hz| hz / 1e6);
        let cause =
            || format!("{own} Msps does not hold a carrier of {n_prb} resource blocks; that takes {least} Msps");
        (own >= least).then_some(()).ok_or_else(|| Error::usage(cause()))
    }

    pub fn spacing_hz(self) -> f64 {
        SPACING_HZ * f64::from(1 << self.mu.unwrap_or(0))
    }

    pub fn hz(self) -> f64 {
        self.size as f64 * self.spacing_hz()
    }

    /// A sample of the file as one at this rate, and back.
    pub fn of_file(self, sample: i64) -> i64 {
        (sample as f64 * (self.hz() / self.file_hz)).round() as i64
    }

    pub fn in_file(self, sample: i64) -> i64 {
        (sample as f64 * (self.file_hz / self.hz())).round() as i64
    }

    pub fn symbol(self) -> usize {
        self.size
    }

    /// A slot that lacks no more samples than this at an end, an eighth of a symbol, counts as whole.
    pub fn slack(self) -> usize {
        self.symbol() / 8
    }

    /// What the long prefix has more.
    fn extra(self) -> usize {
        (self.size << self.mu.unwrap_or(0)) / SIZE_STEP
    }

    pub fn slot(self) -> usize {
        if self.mu < Some(2) { 15 * self.size } else { 14 * (self.size + 9 * self.size / SIZE_STEP) + self.extra() }
    }

    /// Those of a frame.
    pub fn slots(self) -> usize {
        10 << self.mu.unwrap_or(0)
    }

    /// The slots from one with the long prefix to the next.
    fn period(self) -> usize {
        (self.slots() / 20).max(1)
    }

    /// The samples by which the slot of that number counts from before its first.
    pub fn lead(self, number: usize) -> usize {
        if number.is_multiple_of(self.period()) { 0 } else { self.extra() }
    }

    /// The samples from the slot of that number to one that is so many later.
    pub fn span(self, number: usize, slots: i64) -> i64 {
        let period = self.period() as i64;
        let long = ((number as i64) % period + slots).div_euclid(period);
        slots * self.slot() as i64 - (slots - long) * self.extra() as i64
    }

    /// The whole slots in so many samples.
    pub fn slots_in(self, samples: u64) -> u64 {
        let period = self.period() as u64;
        samples * period / self.span(0, period as i64) as u64
    }

    /// The samples of a prefix that is not the long one.
    pub fn prefix(self, extended: bool) -> f64 {
        (if extended { 512.0 } else { 144.0 }) * self.size as f64 / STANDARD_SIZE
    }

    /// In samples from the start of the slot: where each symbol's prefix begins, and where it ends.
    pub fn prefixes(self, extended: bool) -> impl Iterator<Item = (f64, f64)> {
        let (symbols, mu) = (2 * slot_symbols(extended), self.mu.unwrap_or(0));
        (0..symbols).scan(0.0, move |time, symbol| {
            let (begin, is_long) = (*time, !extended && (symbol == 0 || (mu == 0 && 2 * symbol == symbols)));
            let end = begin + self.prefix(extended) + f64::from(is_long) * (self.size << mu) as f64 / SIZE_STEP as f64;
            *time = end + self.size as f64;
            Some((begin, end))
        })
    }

    /// LTE's subcarriers lie half a spacing above the bins, by a shift that starts afresh in every symbol.
    pub fn half_shift(self) -> f64 {
        if self.mu.is_none() { 0.5 } else { 0.0 }
    }

    /// The lowest subcarrier of a resource block, counted from the carrier's centre. None is skipped there.
    pub fn subcarrier(n_prb: usize, prb: usize) -> i64 {
        (SUBCARRIERS * prb) as i64 - (SUBCARRIERS / 2 * n_prb) as i64
    }

    pub fn bin(self, subcarrier: i64) -> usize {
        subcarrier.rem_euclid(self.size as i64) as usize
    }
}
