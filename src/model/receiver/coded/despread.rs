//! From a block to the terminal's own values in each branch, on time.

use super::{Query, correlate, total};
use crate::model::receiver::front::{Branch, Samples};
use crate::model::signal::{Polar, dft12, log, polar, sum};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::PILOTS;
use crate::spec::receiver::coded::*;
use crate::spec::receiver::{FAINTEST_LEVEL, Weights};
use crate::spec::signal::{TOP_LEVEL, TURN, UNIT_LEVEL, whole_energy};
use std::array::from_fn;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Pilot,
    /// The second reference symbol of a slot.
    LatePilot,
    /// With the number of its QPSK symbol.
    Data(usize),
}

pub struct Values {
    /// Each value, scaled so that the highest of all branches is about the unit.
    pub values: Vec<(Polar, Role)>,
    /// The degrees of freedom in them.
    pub freedom: usize,
    /// The elements that they come from, and the level of all of those together.
    pub elements: usize,
    pub energy: i64,
    pub scale: i64,
}

impl Values {
    /// Those that are no reference values.
    pub fn data(&self) -> usize {
        self.values.iter().filter(|value| matches!(value.1, Role::Data(_))).count()
    }
}

pub struct Despread {
    pub branches: Vec<Values>,
    /// The level that was brought to the unit.
    pub peak: i64,
    /// In 64ths of a shift.
    pub delay: i64,
    /// The angle from the first reference symbol of a slot to its second.
    pub spin: Option<i64>,
    /// The rate that undoes the delay, and whether that gains more than chance would. Format 3's values have it undone.
    pub slope: i64,
    pub late: bool,
    /// Format 3's reference symbols cancel.
    pub spinning: bool,
    /// It has no samples to speak of.
    pub silent: bool,
}

type Rows = Vec<(bool, [Polar; SUBCARRIERS])>;
type Sums = Vec<(Polar, Role)>;

fn peak(values: impl IntoIterator<Item = Polar>) -> i64 {
    values.into_iter().map(|value| value.level).max().unwrap_or(0)
}

/// Whether turning one factor of so many products by their angle gains more than chance would.
fn matters(product: Polar, peak: i64, gain: impl Fn(usize) -> i64, noise: i64) -> bool {
    product.level - UNIT_LEVEL + 2 * peak - 48 + gain(product.angle as usize / 4) > noise
}

/// The angle from the upper half of the reference signal's band to the lower, and whether it is worth undoing.
fn tilt(branches: &[Rows], spreading: Spreading, needed: i64) -> (i64, bool) {
    let known = |k: &usize| spreading != Spreading::None || PILOTS.contains(k);
    let rows = branches.iter().flatten().filter(|(pilot, _)| *pilot || spreading != Spreading::Dft);
    let half = |row: &[Polar; SUBCARRIERS], first: usize| total(sum((first..first + 6).filter(known).map(|k| row[k])));
    let halves: Vec<[Polar; 2]> = rows.map(|(_, row)| [half(row, 0), half(row, 6)]).collect();
    let peak = peak(halves.iter().flatten().copied());
    let product = correlate(halves.iter().copied(), peak);
    let noise = product_noise(halves.len(), (0..6).filter(known).count()) + needed;
    ((product.angle + TURN / 2) % TURN - TURN / 2, matters(product, peak, |angle| turn_gain(angle, spreading), noise))
}

/// The values of a branch before they are scaled; for format 3, the data before its inverse DFT.
fn sums(rows: &Rows, spreading: Spreading, next: &mut impl FnMut() -> Role) -> Sums {
    let mut pilots = [Role::Pilot, Role::LatePilot].into_iter();
    let mut symbol = |(pilot, row): &(bool, [Polar; SUBCARRIERS])| {
        (total(sum(*row)), if *pilot { pilots.next().unwrap_or(Role::Pilot) } else { next() })
    };
    match spreading {
        Spreading::Sequence => rows.iter().map(symbol).collect(),
        Spreading::Dft => {
            // A reference symbol weighs about as much as two values of data.
            let pilots: Vec<_> = rows.iter().filter(|row| row.0).flat_map(|row| [symbol(row); 2]).collect();
            let column = |k: usize| total(sum(rows.iter().filter(|row| !row.0).map(|row| row.1[k])));
            (0..SUBCARRIERS).map(|k| (column(k), next())).chain(pilots).collect()
        }
        Spreading::None => {
            let elements = rows.iter().flat_map(|row| row.1.into_iter().enumerate());
            elements.map(|(k, value)| (value, if PILOTS.contains(&k) { Role::Pilot } else { next() })).collect()
        }
    }
}

impl Despread {
    pub fn new(samples: &Samples, query: &Query<'_>, weights: &Weights) -> Self {
        let (spreading, hops) = (query.spreading, query.rows.len());
        let undone = |b: usize| {
            let rows = query.rows[b % hops].iter().zip(&samples.branches[b].rows);
            let undo = |row: &[Polar; SUBCARRIERS], angles: [i64; SUBCARRIERS]| from_fn(|k| row[k].turned(-angles[k]));
            rows.filter_map(|(known, row)| Some((known.pilot, undo(row, known.angles?)))).collect()
        };
        let mut rows: Vec<Rows> = (0..samples.branches.len()).map(undone).collect();
        let needed = if query.searched { weights.searched_delay_gain } else { weights.delay_gain };
        let ((angle, late), is_dft) = (tilt(&rows, spreading, needed), spreading == Spreading::Dft);
        let slope = slope(angle);
        // Format 2 may have others on the next shifts, towards which a correction would drift.
        for (_, row) in rows.iter_mut().flatten().filter(|_| is_dft && late) {
            *row = from_fn(|k| row[k].turned((slope * k as i64) >> RATE_BITS));
        }

        let mut symbols = (0..query.scrambling.len()).cycle().map(Role::Data);
        let mut next = || symbols.next().expect("there is data");
        let all: Vec<_> = rows.iter().map(|rows| sums(rows, spreading, &mut next)).collect();
        let peak = if spreading == Spreading::None { UNIT_LEVEL } else { peak(all.iter().flatten().map(|z| z.0)) };
        let find = |values: &[(Polar, Role)], role| values.iter().find(|value| value.1 == role).map(|value| value.0);
        let pairs = all.iter().map(|values| Some([find(values, Role::LatePilot)?, find(values, Role::Pilot)?]));
        let spin = pairs.collect::<Option<Vec<_>>>().map(|pairs| correlate(pairs.into_iter(), peak));
        let noise = product_noise(all.len(), SUBCARRIERS) + weights.spin_gain;
        let spinning = is_dft && spin.is_some_and(|x| matters(x, peak, half_turn_gain, noise));

        let finish = |((mut values, rows), branch): ((Sums, &Rows), &Branch)| {
            values.iter_mut().for_each(|value| value.0 = value.0.scaled(UNIT_LEVEL - peak));
            let (mut freedom, pilots) = (values.len(), rows.iter().filter(|row| row.0).count());
            if spreading == Spreading::Dft {
                let bins = dft12(from_fn(|k| values[k].0.cartesian().map(|part| part >> 1))).map(polar);
                let gain = peak - UNIT_LEVEL + dft_gain(rows.len() - pilots);
                let stored = |t: usize| Polar { level: (bins[t].level + gain).clamp(0, 255), ..bins[t] };
                (0..SUBCARRIERS).for_each(|t| values[t].0 = stored((12 - t) % 12).scaled(UNIT_LEVEL - peak));
                freedom -= pilots;
            }
            let energies = rows.iter().flat_map(|row| row.1).map(|x| term(x.level));
            let (elements, energy) = (SUBCARRIERS * rows.len(), log(energies.sum()) >> 2);
            Values { values, freedom, elements, energy, scale: branch.scale }
        };
        let branches = all.into_iter().zip(&rows).zip(&samples.branches).map(finish).collect();
        let (spin, silent) = (spin.map(|spin| spin.angle), peak < FAINTEST_LEVEL);
        Self { branches, peak, delay: angle >> 1, spin, slope, late, spinning, silent }
    }
}

/// The energy at a level, which counts as no more than the top.
pub fn term(level: i64) -> i64 {
    static TERMS: LazyLock<[i64; TOP_LEVEL as usize + 1]> = LazyLock::new(|| from_fn(whole_energy));
    TERMS[level.clamp(0, TOP_LEVEL) as usize]
}
