//! How a file's soft values become the core's, and what is worth saying about that.

use super::text::{integer, quoted, real};
use crate::spec::signed_range;
use std::cell::Cell;

/// Fewer values than this may all be 0 or 1 by chance.
const TELLING: u64 = 16;
const HARD_BITS: &str = "all values are 0 or 1, and look like hard bits; a soft value is positive for bit 0 and \
                         negative for bit 1, so write bit b as 1 - 2b";

/// What real values are multiplied by, before they are rounded and saturated.
#[derive(Clone, Copy, Debug)]
pub enum Scale {
    By(f64),
    /// What suits values of this root mean square.
    ToFit(f64),
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    values: u64,
    saturated: u64,
    zeros: u64,
    ones: u64,
    /// The values that differ from the one before, and that one.
    changes: u64,
    last: f64,
    rounded_to_zero: u64,
    energy: f64,
    bits: usize,
}

#[derive(Debug, Default)]
pub struct Conversion {
    /// Without one, the values must be whole numbers that fit.
    scale: Option<Scale>,
    /// The file's positive values mean bit 1.
    flip: bool,
    tally: Cell<Tally>,
}

/// A soft value loses little by saturating, and has few bits to spend. Samples have more, and must not saturate.
fn fitting_factor(rms: f64, bits: usize) -> f64 {
    let factor = if bits <= 8 { 0.4 } else { 0.2 } * -*signed_range(bits).start() as f64 / rms;
    // Two digits, so that the factor that is printed gives the same result.
    format!("{factor:.1e}").parse().unwrap_or(factor)
}

impl Conversion {
    pub fn new(scale: Option<Scale>, flip: bool) -> Self {
        Self { scale, flip, ..Self::default() }
    }

    pub(super) fn stated_factor(&self) -> Option<f64> {
        if let Some(Scale::By(factor)) = self.scale { Some(factor) } else { None }
    }

    /// What converts each value of a list.
    pub(super) fn to_bits(&self, bits: usize) -> impl Fn(&str) -> Result<i64, String> {
        let range = signed_range(bits);
        let factor = self.scale.map(|scale| match scale {
            Scale::By(factor) => factor,
            Scale::ToFit(rms) => fitting_factor(rms, bits),
        });
        move |text| {
            let (value, given) = match factor {
                Some(factor) => real(text)
                    .map(|real| ((real * factor).round() as i64, real))
                    .ok_or_else(|| format!("{} is not a number with a decimal point", quoted(text)))?,
                None => {
                    integer(text, &range).map(|value| (value, value as f64)).map_err(|cause| cause + advice(text))?
                }
            };
            let (value, mut tally) = (if self.flip { value.saturating_neg() } else { value }, self.tally.get());
            tally.values += 1;
            tally.saturated += u64::from(!range.contains(&value));
            tally.zeros += u64::from(given == 0.0);
            tally.ones += u64::from(given == 1.0);
            tally.changes += u64::from(given != tally.last);
            tally.rounded_to_zero += u64::from(given != 0.0 && value == 0);
            tally.energy += if given.is_finite() { given * given } else { 0.0 };
            self.tally.set(Tally { bits, last: given, ..tally });
            Ok(value.clamp(*range.start(), *range.end()))
        }
    }

    /// Refuses the values so far if they are a codeword's bits, which would all be read as bit 0. An impulse or an
    /// erased slot has only 0 and 1 too, but seldom changes between them.
    pub fn check(&self) -> Result<(), String> {
        let Tally { values, zeros, ones, changes, .. } = self.tally.get();
        let are_bits = values >= TELLING && zeros + ones == values && 4 * changes >= values;
        if are_bits && self.stated_factor().is_none() {
            return Err(format!("{HARD_BITS}. If they are soft values, give --scale 1"));
        }
        Ok(())
    }

    /// Lines for the user, once all values are converted.
    pub fn notes(&self) -> Vec<String> {
        let Tally { values, saturated, zeros, ones, rounded_to_zero, energy, bits, .. } = self.tally.get();
        let mut notes = Vec::new();
        if let Some(Scale::ToFit(rms)) = self.scale.filter(|_| values > 0) {
            notes.push(format!("--scale auto is {}", fitting_factor(rms, bits)));
        }
        if self.scale.is_some() || saturated > 0 {
            notes.push(format!("{saturated} of {values} soft values saturated"));
        }
        if 2 * rounded_to_zero > values - zeros {
            let factor = fitting_factor((energy / (values - zeros) as f64).sqrt(), bits);
            notes.push(format!(
                "warning: {rounded_to_zero} of {values} soft values round to 0; --scale {factor} would fit them, and \
                 --scale auto finds that by itself"
            ));
        }
        if values >= TELLING && zeros + ones == values && zeros > 0 && ones > 0 {
            notes.push(format!("warning: {HARD_BITS}"));
        }
        notes
    }
}

fn advice(text: &str) -> &'static str {
    if text.len() as u64 >= TELLING && text.bytes().all(|byte| matches!(byte, b'0' | b'1')) {
        "; these look like hard bits, so write bit b as 1 - 2b, with spaces between"
    } else if real(text).is_some() {
        "; --scale takes any real number, and --scale auto chooses the factor"
    } else {
        ""
    }
}
