//! The numbers that define this project's receiver. `docs/channels/pucch.md` gives the reason for each rule.
//!
//! Levels count sixteenths of an octave of energy, and sizes of magnitude. A noise level is that of the sum of all
//! the symbols of a slot, so that noise alone gives a metric of 1 in each slot and antenna.

use super::{Cell, SUBCARRIERS, TURN, UNUSED_COVER, data_symbols, pilot_symbols, slot_symbols};
use crate::spec::signal::{ANGLE_BITS, OCTAVE, level, threshold};
use crate::spec::word::word;
use std::f64::consts::TAU;

pub const MAX_RESOURCES: usize = 4;
pub const SOFT_BITS: usize = 6;
/// One step of the timing search turns each subcarrier, 15 kHz from the last, by one step of phase more.
pub const STEP_US: f64 = 1e6 / (15e3 * TURN as f64);
/// The steps of the timing search in one cyclic shift. Each takes a pass of the transform.
pub const PASSES: usize = TURN / SUBCARRIERS;
pub const MAX_WINDOW: usize = 7;
/// The strictness at which noise is read as ACK a little under once in 100 times.
pub const USUAL_STRICTNESS: usize = 1;
pub const MAX_STRICTNESS: usize = 3;

pub const CORDIC_STAGES: usize = 7;
/// The bits that the sum over a cover drops.
pub const COVER_SHIFT: usize = 2;
/// And those that the energy of a sample of the noise drops.
pub const SAMPLE_SHIFT: usize = 2;

/// A slot's transform has four rows from its data symbols, the unused cover first, and three from its reference
/// symbols. With no covers, the reference symbols of format 2 are the first two of those three.
pub const ROWS: usize = 7;
pub const PILOT_ROW: usize = 4;
/// Where the data symbols of format 2 lie when no covers are applied.
pub const DATA_ROWS: [usize; 5] = [0, 1, 2, 3, 6];

pub fn data_row(cover: usize, extended: bool) -> usize {
    UNUSED_COVER - if extended { 2 * cover } else { cover }
}

/// The cover, as [`super::Place`] counts it, that fills a row; `None` if the standard leaves the row empty.
pub fn owner(row: usize, extended: bool) -> Option<usize> {
    (0..pilot_symbols(false, extended).len())
        .find(|&cover| [data_row(cover, extended), PILOT_ROW + cover].contains(&row))
}

/// What a transform is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Formats 1, 1a and 1b in a block of their own.
    Whole,
    /// The same in the mixed block.
    Mixed,
    /// Format 2, symbol by symbol.
    Symbols,
    /// Format 2 with a decoded word undone, which leaves a signal of format 1 on cover 0.
    Decoded,
    /// The same for formats 2a and 2b. Fading fills the unused cover without harm, so that is not counted as noise.
    DecodedWithAck,
}

/// How the noise of one slot is measured.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub purpose: Purpose,
    pub extended: bool,
    /// The slot lacks its last symbol.
    pub short: bool,
    pub delta_shift: usize,
    pub n_cs: usize,
}

impl Survey {
    pub fn new(cell: &Cell, purpose: Purpose, slot: usize) -> Self {
        let short = cell.shortened && slot == 1 && matches!(purpose, Purpose::Whole | Purpose::Mixed);
        Self { purpose, extended: cell.extended, short, delta_shift: cell.delta_shift, n_cs: cell.n_cs }
    }

    fn is_decoded(&self) -> bool {
        matches!(self.purpose, Purpose::Decoded | Purpose::DecodedWithAck)
    }

    /// The symbols that a row sums; 0 if there is no such row.
    pub fn length(&self, row: usize) -> usize {
        let pilots = pilot_symbols(false, self.extended).len();
        match (self.purpose, row) {
            (Purpose::Symbols, _) => usize::from(!self.extended || row != PILOT_ROW + 1),
            (_, PILOT_ROW..) => pilots * usize::from(row < PILOT_ROW + pilots),
            (_, 0) if self.short => 0,
            _ => data_symbols(false, self.extended).len() - usize::from(self.short),
        }
    }

    /// Whether a bin is a sample of the noise; `own` is the cyclic shift of a decoded word.
    pub fn counts(&self, row: usize, shift: usize, own: usize) -> bool {
        let owner = owner(row, self.extended);
        let empty = || owner.is_none_or(|cover| cover % self.delta_shift != shift % self.delta_shift);
        self.length(row) > 0
            && match self.purpose {
                Purpose::Whole => empty() || (self.short && self.delta_shift == 1),
                // Format 2 keeps a guard shift on each side of format 1.
                Purpose::Mixed => shift == self.n_cs || shift == SUBCARRIERS - 1 || (shift < self.n_cs && empty()),
                Purpose::Symbols => true,
                Purpose::Decoded => shift == own && owner != Some(0),
                Purpose::DecodedWithAck => shift == own && owner.is_some_and(|cover| cover != 0),
            }
    }

    /// The rows of the bins that count, once for each.
    fn samples(&self) -> impl Iterator<Item = usize> {
        (0..ROWS * SUBCARRIERS).filter(|n| self.counts(n / SUBCARRIERS, n % SUBCARRIERS, 0)).map(|n| n / SUBCARRIERS)
    }

    /// What takes the level of the sum of some samples to a noise level.
    fn scale(&self, rows: impl Iterator<Item = usize>) -> Option<i64> {
        let lengths: usize = rows.map(|row| self.length(row)).sum();
        let gain = if self.purpose == Purpose::Symbols { 1 << (2 * COVER_SHIFT) } else { 1 };
        let dropped = (SAMPLE_SHIFT * OCTAVE) as i64;
        (lengths > 0).then(|| level(slot_symbols(self.extended) as f64 / (gain * lengths) as f64) + dropped)
    }

    /// From the level of the sum of all samples to the noise.
    pub fn mean(&self) -> i64 {
        let cap = if self.is_decoded() { RESIDUAL_CAPS[usize::from(self.extended)] } else { 0 };
        self.scale(self.samples()).unwrap_or(0) + cap
    }

    /// From the level of the sum over the unused cover to the most that the noise may be.
    pub fn cap(&self) -> Option<i64> {
        let covers = matches!(self.purpose, Purpose::Whole | Purpose::Mixed);
        self.scale(self.samples().filter(|&row| covers && row == 0)).map(|scale| scale + UNUSED_CAP)
    }

    /// Which of [`SAMPLES`] stands for a block of which this is the second slot.
    pub fn class(&self) -> usize {
        let survey = if self.is_decoded() { Self { purpose: Purpose::Symbols, ..*self } } else { *self };
        let [first, second] = [Self { short: false, ..survey }, survey].map(|slot| slot.samples().count());
        SAMPLES.iter().rposition(|&samples| samples * (first + second) <= 2 * first * second).unwrap_or(0)
    }
}

/// The numbers of noise samples in a slot for which there are thresholds.
pub const SAMPLES: [usize; 8] = [12, 16, 20, 26, 32, 40, 48, 72];
/// Late terminals fill the empty shifts but never the unused cover, so the noise is at most 8 times what is there.
const UNUSED_CAP: i64 = 48;
/// Format 2: the noise is at most 2.6 times what the decoded word leaves on its own shift, or with the fewer symbols of
/// the extended prefix 3.5 times.
const RESIDUAL_CAPS: [i64; 2] = [22, 29];
/// The noise is at least this far below the strongest bin, which covers the errors of the rotations.
pub const DYNAMIC_RANGE: i64 = 232;
/// The same for a branch with so many samples at full scale, whose distortion gathers on a few shifts.
pub const CLIPPED_RANGE: i64 = 72;
pub const CLIPPED_SAMPLES: usize = 8;
/// And at least that of samples with an rms of 3, so that rounding alone is never a signal.
pub const FAINTEST: i64 = 80;

/// How far a branch's noise may lie from the mean of all, or above the given one, and still be replaced by it: 2
/// standard deviations of its estimate.
pub fn agreement(class: usize, given: bool) -> i64 {
    // The threshold for a given noise has no room for more than 1.3 dB of interference.
    level((2.0 / (SAMPLES[class] as f64).sqrt()).exp()).min(if given { 7 } else { i64::MAX })
}

/// The fraction bits of a given noise.
pub const NOISE_FRACTION_BITS: usize = 4;

/// The bits after the leading one of a given noise that count.
pub const GIVEN_BITS: usize = 7;

/// The level of a given noise from those bits, if its leading one is its lowest bit. Each place higher adds 32.
pub fn given_level(mantissa: usize, extended: bool) -> i64 {
    let cordic: f64 = (0..CORDIC_STAGES).map(|stage| 1.0 + 0.25f64.powi(stage as i32)).product();
    let rms = 1.0 + (mantissa as f64 + 0.5) / f64::from(1 << GIVEN_BITS);
    let elements = (2 * SUBCARRIERS * slot_symbols(extended)) as f64;
    // Rounded down, as the limit is rounded up.
    level(0.974 * rms * rms * cordic * elements / f64::from(1 << (2 * (COVER_SHIFT + 1 + NOISE_FRACTION_BITS))))
}

/// A branch is loud, and so may leak, if its strongest bin is this far above the noise.
pub const LOUD: i64 = 44;
/// What the sum of the sizes of a neighbouring shift's two rows is raised by, to give a level of noise: for the
/// stronger and the weaker neighbour, where they are empty shifts.
pub const LEAK_OF_STRONG: i64 = -10;
pub const LEAK_OF_WEAK: i64 = 20;
/// The same where they may be terminals, and each bounds the leakage.
pub const ADJACENT_STRONG: i64 = 22;
pub const ADJACENT_WEAK: i64 = 71;
/// Unless both are in line with the terminal, the leakage is at most this far above the noise; or, if one is in line,
/// this far above the stronger.
pub const DOUBT_NOISE: i64 = 36;
pub const DOUBT_STRONG: i64 = -25;
/// The angle from one cyclic shift to the next in what a late terminal leaks: 15 degrees.
pub const LEAK_ANGLE: i64 = 3;
/// A branch whose metric passes this with the raised noise is a terminal, and is weighed with the plain noise.
pub const CERTAIN: i64 = 64;

/// Witnesses count once one of them, or the misfit, is this far above the noise. The second is for adjacent shifts,
/// whose noise is less certain; the third for a decoded word, whose noise includes them.
pub const ALARMS: [i64; 3] = [36, 42, 16];
/// A branch then needs this much more than its misfit.
pub const MISFIT_MARGIN: i64 = 38;

/// Another row on a terminal's cyclic shift, which shows what a frequency error or a burst has brought into its own.
#[derive(Clone, Copy, Debug)]
pub struct Witness {
    pub row: usize,
    /// Its level, plus this, is the least that a branch must have to count.
    pub margin: i64,
    /// It may be a terminal, so that level only raises the noise.
    pub rival: bool,
}

/// Up to four. A `delta_shift` of 0 stands for a decoded word of format 2, which has its shift to itself.
pub fn witnesses(cover: usize, delta_shift: usize, extended: bool, short: bool) -> Vec<Witness> {
    let spacing = if delta_shift == 0 { UNUSED_COVER } else { delta_shift };
    let empty = |row: usize| owner(row, extended).is_none_or(|other| other % spacing != cover % spacing);
    let pilot = (PILOT_ROW..PILOT_ROW + pilot_symbols(false, extended).len()).find(|&row| empty(row));
    let own = data_row(cover, extended);
    let witness = |row: usize| {
        // Fading alone fills the partner, and does no harm to the answer; the other rows fill as it goes wrong.
        let partner = row == UNUSED_COVER - own;
        let margin = match (empty(row), pilot) {
            (false, _) => -78,
            (true, Some(_)) if row < PILOT_ROW && (partner || delta_shift > 0) => 13,
            (true, None) if partner => 38,
            (true, None) => 72,
            (true, Some(_)) => 94,
        };
        (empty(row) || pilot.is_none()).then_some(Witness { row, margin, rival: !empty(row) })
    };
    (usize::from(short)..PILOT_ROW).filter(|&row| row != own).chain(pilot).filter_map(witness).collect()
}

/// What brings the size of the reference row to that of the data row, in a real terminal.
pub fn balance(extended: bool, short: bool) -> i64 {
    level(f64::from(4 - u8::from(short)) / pilot_symbols(false, extended).len() as f64)
}

/// Two sizes are compared in steps of 2, up to this many.
pub const GAPS: usize = 32;

fn ratio(gap: usize) -> f64 {
    (-(2.0 * gap as f64 + 0.5) / OCTAVE as f64).exp2()
}

/// The size of the part of the larger of two balanced rows that the smaller does not match, below that larger one.
/// It weighs 1.8 times as much as other stray energy, since noise gives less of it.
pub fn misfit(gap: usize) -> i64 {
    3 - level(1.0 - ratio(gap))
}

/// The angles between two values, from 0 to half a turn, in steps of 2.
pub const SPREADS: usize = 1 << (ANGLE_BITS - 2);

/// The level of the sum of two values, over that of the larger.
pub fn combined(gap: usize, spread: usize) -> i64 {
    let cos = (TAU * (spread as f64 + 0.5) / (2 * SPREADS) as f64).cos();
    level(1.0 + ratio(gap) * (ratio(gap) + 2.0 * cos))
}

/// The level at which a metric of 1 is summed, and the highest level of one term.
pub const METRIC_UNIT: i64 = 5 * OCTAVE as i64;
pub const HIGHEST_TERM: i64 = 24 * OCTAVE as i64 - 1;
/// The bits that a soft value drops, and the level at which that sums the metric of its reference symbols.
pub const SOFT_SHIFT: usize = 10;
pub const SOFT_UNIT: i64 = (SOFT_SHIFT as i64 + 5) * OCTAVE as i64 - 4;

/// Two antennas are *alike* if the angle between them, in this many bits, holds from bin to bin for over a third of
/// the bins. A quarter is chance.
pub const ALIKE_BITS: usize = 4;
pub const ALIKE_VOTES: i64 = 2;
/// A block of format 2 is *sparse* if over a fifth of its bins, from this row on, lie this far below what is taken
/// for its noise. That is then the energy of terminals, or what a wrong word leaves.
pub const SPARSE_VOTES: i64 = 4;
pub const SPARSE_ROW: usize = 2;
pub const SPARSE_LEVEL: i64 = 72;
/// From this length on, a wrong report can take up most of a frequency error that has turned its ACK bits.
pub const LONG_REPORT: usize = 5;

word! {
    /// The reasons to doubt a metric.
    pub struct Doubts {
        /// It is a probe at the very border to an adjacent shift. A signal there gives it a quarter more.
        pub border: bool = 0..1,
        /// The antennas are alike, so it counts one noise twice.
        pub alike: bool = 1..2,
        /// It is a report with ACK bits in a sparse block, and must fit well: the more so, the longer it is.
        pub sparse: bool = 2..3,
        pub long: bool = 3..4,
        pub two_antennas: bool = 4..5,
    }
}

impl Doubts {
    /// What the metric's level is lowered by.
    pub fn handicap(self) -> i64 {
        let fit = [[5, 8], [18, 26]][usize::from(self.long)][usize::from(self.two_antennas)];
        5 * i64::from(self.border) + (10 * i64::from(self.alike)).max(fit * i64::from(self.sparse))
    }
}

/// The chance that noise passes one hypothesis at rank 0. Each rank halves it, to pay for twice the hypotheses.
const FALSE_ALARM: f64 = 0.0088;
/// The last rank stands for no threshold at all.
pub const RANKS: usize = 32;

/// The level that a metric must pass. `class` is `None` if the noise is given.
pub fn limit(rank: usize, antennas: usize, class: Option<usize>) -> i64 {
    let (branches, chance) = (2 * antennas, FALSE_ALARM / (1u64 << rank) as f64);
    let exact = OCTAVE as f64 * threshold(chance, branches, class.map(|class| SAMPLES[class] * branches)).log2();
    // A step of level is a quarter more false alarms, so it is rounded up unless it is all but whole.
    let rounded = (exact - 0.1).ceil() as i64;
    // The mean of four branches' levels lies a little below the level of their mean.
    let shared = i64::from(antennas == 2 && class.is_some());
    // Among hundreds of words, another cell's terminal finds a close one more often than noise does.
    let crowded = (rank / 4).saturating_sub(1).min(2) as i64 * if class.is_some() { 1 } else { 2 };
    if rank == RANKS - 1 { 0 } else { METRIC_UNIT + rounded + shared + crowded }
}
