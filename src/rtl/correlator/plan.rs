//! How a code is laid on a bank: which rows the transform covers, and how wide and deep that makes it.

use crate::spec::code::Code;
use crate::spec::dtx::{Clipping, Rule, noise_bits};
use crate::spec::{bits_for, ones, word_of};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// The widths of soft values that a bank takes. Those past 8 bits are for sums of repeated values.
pub const SOFT_BITS: RangeInclusive<usize> = 2..=13;
/// The bank sizes, of which the powers of two are allowed.
pub const BANKS: RangeInclusive<usize> = 2..=512;

#[derive(Clone, Debug)]
pub struct Plan {
    pub code: Code,
    pub soft_bits: usize,
    /// Row 0 is all ones and is read from the sign of the result.
    pub folded: bool,
    /// The rows that sort positions into bins.
    pub rows: usize,
    /// The target of the DTX stage, if there is one.
    pub false_alarm: Option<f64>,
    /// The width of the noise's rms, if each request gives it to the DTX stage.
    pub noise_bits: Option<usize>,
    /// See [`Rule::ceiling`].
    pub ceiling: Option<u64>,
    pub clipping: Clipping,
    /// The source holds each frame until its result, so a `Detector` needs no copy.
    pub steady: bool,
}

impl Plan {
    /// The smallest hardware for a bank size. A bank larger than the code is cut down to it.
    pub fn new(code: &Code, bank: usize, soft_bits: usize) -> Self {
        Self::with_folding(code, bank, soft_bits, code.max_k() > 1 && code.rows()[0] == ones(code.n()))
    }

    /// Without folding, every message has a lane of its own and can be ruled out by itself.
    ///
    /// # Panics
    /// If `bank` or `soft_bits` is out of range.
    pub fn with_folding(code: &Code, bank: usize, soft_bits: usize, folded: bool) -> Self {
        assert!(
            bank.is_power_of_two() && BANKS.contains(&bank),
            "bank is {bank}; it must be a power of two in {BANKS:?}"
        );
        assert!(SOFT_BITS.contains(&soft_bits), "soft_bits is {soft_bits}; it must be in {SOFT_BITS:?}");
        let rows = (bank.ilog2() as usize).min(code.max_k() - usize::from(folded));
        Self {
            code: code.clone(),
            soft_bits,
            folded,
            rows,
            false_alarm: None,
            noise_bits: None,
            ceiling: None,
            clipping: Clipping::default(),
            steady: false,
        }
    }

    pub fn with_false_alarm(self, false_alarm: Option<f64>) -> Self {
        let soft_bits = self.soft_bits;
        let rule = Rule::blind(false_alarm).for_frame(self.code.n(), soft_bits);
        self.with_rule(rule, soft_bits)
    }

    /// For a search of the schemes, whose requests have values of `soft_bits` bits.
    pub fn with_rule(self, rule: Rule, soft_bits: usize) -> Self {
        let Rule { false_alarm, given, ceiling, clipping } = rule;
        Self { false_alarm, noise_bits: given.then(|| noise_bits(soft_bits)), ceiling, clipping, ..self }
    }

    pub fn rule(&self) -> Rule {
        Rule {
            false_alarm: self.false_alarm,
            given: self.noise_bits.is_some(),
            ceiling: self.ceiling,
            clipping: self.clipping,
        }
    }

    /// The message bits that one clock decides.
    pub fn span(&self) -> usize {
        self.rows + usize::from(self.folded)
    }

    /// The message bits that one lane decides: the sign and the last butterfly, when folded.
    pub fn lane_bits(&self) -> usize {
        if self.folded { 2 } else { 0 }
    }

    /// The butterfly stages, which are also the bits of a lane's number.
    pub fn stages(&self) -> usize {
        self.span() - self.lane_bits()
    }

    pub fn lanes(&self) -> usize {
        1 << self.stages()
    }

    /// The positions in each bin: those that have the same pattern in the bank's rows.
    pub fn bins(&self) -> Vec<Vec<usize>> {
        let rows = &self.code.rows()[usize::from(self.folded)..self.span()];
        let mut bins = vec![Vec::new(); 1 << self.rows];
        for position in 0..self.code.n() {
            bins[word_of(rows.iter().map(|row| row >> position & 1 == 1)) as usize].push(position);
        }
        bins
    }

    /// Whether a stage of the transform pairs any two values that are not empty. If not, it is only wiring.
    pub fn adds_in(&self, stage: usize) -> bool {
        let filled = |stages: usize| {
            let rows = &self.code.rows()[usize::from(self.folded)..self.span() - stages];
            let bins = (0..self.code.n()).map(|position| word_of(rows.iter().map(|row| row >> position & 1 == 1)));
            bins.collect::<BTreeSet<_>>().len()
        };
        filled(stage + 1) < filled(stage)
    }

    /// The largest magnitude of a soft value.
    pub fn soft_bound(&self) -> u64 {
        1 << (self.soft_bits - 1)
    }

    /// The bits that hold the magnitude of any metric.
    pub fn metric_bits(&self) -> usize {
        bits_for(self.code.n() as u64 * self.soft_bound())
    }

    /// A score is the metric plus this, so that comparisons are unsigned. Folded metrics are never negative.
    pub fn score_offset(&self) -> u64 {
        if self.folded { 0 } else { 1 << self.metric_bits() }
    }

    pub fn score_bits(&self) -> usize {
        self.metric_bits() + usize::from(!self.folded)
    }

    /// Clocks from a frame at the bank's input to the clock on which `allowed` is read for it.
    pub fn lane_delay(&self) -> usize {
        let fullest = self.bins().iter().map(Vec::len).max().unwrap_or(1);
        let stages = (0..self.stages()).filter(|&stage| self.adds_in(stage)).count();
        1 + fullest.next_power_of_two().ilog2() as usize + stages + usize::from(self.folded)
    }

    /// Clocks from a frame at the bank's input to its best score.
    pub fn latency(&self) -> usize {
        self.lane_delay() + 1 + self.stages()
    }

    /// The masks, and so the clocks, that a search over `k` bits takes.
    pub fn passes(&self, k: usize) -> u64 {
        (self.code.cosets().len() as u64) << k.saturating_sub(self.span())
    }
}
