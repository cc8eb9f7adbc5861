//! The base-station receiver, with the hardware's rounding. `docs/channels/pucch3.md` gives the reasons for each step.

use super::waveform::{Carrier, RM32, codeword, eighths, scrambling};
use crate::model::fast::FastDetector;
use crate::model::lte::pucch::Hopping;
use crate::model::signal::{Polar, at_full_scale, derotate, dft12, exp, log, polar};
use crate::spec::lte::pucch::receiver::SOFT_BITS;
use crate::spec::lte::pucch::{self, Cell, SAMPLE_BITS, SUBCARRIERS, data_symbols, pilot_symbols, slot_symbols};
use crate::spec::lte::pucch3::receiver::*;
use crate::spec::lte::pucch3::{CODE_BITS, Coding, HALF_BITS, SINGLE_BITS, TURN};
use crate::spec::signal::{ANGLE_BITS, Iq, Multiplier, OCTAVE, Rotation, Rotations};
use crate::spec::{ones, signed_range, word_of};
use std::array::from_fn;
use std::sync::LazyLock;

const ANGLES: usize = 1 << ANGLE_BITS;
const HALF: i64 = 1 << (SUM_FRACTION - 1);

static ROTATIONS: Rotations = Rotations::new(CORDIC_STAGES, TURN);
static METERS: LazyLock<[Meter; 2]> = LazyLock::new(|| {
    [false, true].map(|extended| Meter(Term::ALL.map(|term| from_fn(|angle| term.gain(angle, extended)))))
});
static DETECTORS: LazyLock<[FastDetector<i16>; SINGLE_BITS]> =
    LazyLock::new(|| from_fn(|k| FastDetector::new(&RM32, k + 1)));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Query {
    pub resource: usize,
    pub rnti: usize,
    /// A message's length, or a raw codeword's.
    pub n_bits: usize,
    /// The steps of timing to search on each side.
    pub window: usize,
    pub strictness: usize,
}

/// The best of the delays that were tried.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub detected: bool,
    /// 0 for a raw codeword.
    pub bits: u64,
    /// In steps of the timing search; positive is late.
    pub delay: i64,
    pub metric: u64,
    /// The descrambled code bits.
    pub soft: Vec<i64>,
}

/// One resource block over a subframe.
pub struct Block {
    cell: Cell,
    hopping: Hopping,
    antennas: Vec<Vec<Iq>>,
    clipped: bool,
    rotation: &'static Rotation,
}

/// What one antenna has of a resource in one slot.
struct Branch {
    meter: &'static Meter,
    slot: usize,
    symbols: [Polar; SUBCARRIERS],
    differences: [Polar; SUBCARRIERS],
    channel: Polar,
    noise: i64,
    energy: i64,
}

impl Block {
    /// Each antenna has [`Cell::elements`] samples.
    pub fn new(cell: Cell, antennas: Vec<Vec<Iq>>, multiplier: Multiplier) -> Self {
        let clipped = at_full_scale(antennas.iter().flatten(), SAMPLE_BITS) >= CLIPPED_SAMPLES;
        Self { cell, hopping: Hopping::new(&cell), antennas, clipped, rotation: ROTATIONS.with(multiplier) }
    }

    /// `None` if there is no such `n_bits`.
    pub fn query(&self, query: &Query) -> Option<Heard> {
        let coding = Coding::of(query.n_bits)?;
        let carriers = [0, 1].map(|slot| {
            let carrier = |symbol| Carrier::new(&self.cell, &self.hopping, query.resource, slot, symbol);
            (0..slot_symbols(self.cell.extended)).map(carrier).collect::<Vec<_>>()
        });
        let scrambling = scrambling(&self.cell, query.rnti);
        let attempt = |delay: i64| {
            let slots = |samples| [0, 1].map(|slot| self.branch(samples, slot, &carriers[slot], delay));
            let branches: Vec<Branch> = self.antennas.iter().map(Vec::as_slice).flat_map(slots).collect();
            let (soft, bits) = decode(coding, query.n_bits, soft_values(&branches, scrambling));
            let word = codeword(query.n_bits, bits).expect("the length is good") ^ scrambling;
            let metric = branches.iter().map(|branch| evidence(branch.fit(word))).sum();
            let extended = self.cell.extended;
            let usual = threshold(query.n_bits, grade(&branches, word, extended), extended);
            let raised = usual + surcharge(usual, query.window, self.clipped) + margin(query.window, query.strictness);
            let limit = if query.strictness == 0 { 0 } else { raised };
            Heard { detected: metric > limit, bits: if coding.is_raw() { 0 } else { bits }, delay, metric, soft }
        };
        let others = (1..=query.window as i64).flat_map(|distance| [distance, -distance]).map(attempt);
        let best = others.fold(attempt(0), |best, next| if next.metric > best.metric { next } else { best });
        Some(if best.detected { best } else { Heard { bits: 0, delay: 0, ..best } })
    }

    fn branch(&self, samples: &[Iq], slot: usize, carriers: &[Option<Carrier>], delay: i64) -> Branch {
        let extended = self.cell.extended;
        let (rotation, meter) = (self.rotation, &METERS[usize::from(extended)]);
        let tilt = (-delay * (TURN / pucch::TURN) as i64).rem_euclid(TURN as i64) as usize;
        let turned = |symbol: usize, k: usize, more: usize| {
            let sample = samples[(slot * carriers.len() + symbol) * SUBCARRIERS + k];
            let turn = |carrier: &Carrier| derotate(rotation, sample, (carrier.phases[k] + tilt * k + more) % TURN);
            carriers[symbol].as_ref().map_or([0; 2], turn)
        };
        let scaled = |value: Iq, shift: usize| value.map(|part| part >> shift);

        // The extended cyclic prefix has one reference symbol, which then counts twice.
        let (pilots, data) = (pilot_symbols(true, extended), data_symbols(true, extended));
        let first: [Iq; SUBCARRIERS] = from_fn(|k| turned(pilots[0], k, 0));
        let negated: [Iq; SUBCARRIERS] = from_fn(|k| turned(pilots[pilots.len() - 1], k, TURN / 2));
        let differences: [Polar; SUBCARRIERS] =
            from_fn(|k| polar(scaled(total([first[k], negated[k]]), DIFFERENCE_SHIFT)));
        let channel = total(first.into_iter().chain(negated.map(|value| value.map(|part| -part))));
        let channel = polar(scaled(channel, CHANNEL_SHIFT));
        let bins = dft12(from_fn(|k| scaled(total(data.iter().map(|&symbol| turned(symbol, k, 0))), COVER_SHIFT)));
        let symbols: [Polar; SUBCARRIERS] = from_fn(|t| polar(bins[(SUBCARRIERS - t) % SUBCARRIERS]));

        let all = first.map(|value| polar(scaled(value, PILOT_SHIFT))).into_iter().chain(differences).chain(symbols);
        let peak = 2 * all.fold(channel.size, |peak, value| peak.max(value.size));
        let squares = |kind, values: &[Polar]| values.iter().map(|&x| meter.term(kind, x, x, 0, peak)).sum::<i64>();
        let both = squares(Term::Data, &symbols) + squares(Term::Difference, &differences);
        let noise = HALF + both + squares(Term::LessChannel, &[channel]);
        let energy = noise + squares(Term::MoreChannel, &[channel]);
        // A negative noise wraps round to a very loud one: reference symbols with so little data are no terminal's.
        let [noise, energy] = [(noise, false), (energy, self.antennas.len() == 1)].map(|(sum, gently)| {
            let level = log(sum as u64 & ones(ENERGY_BITS));
            peak + level.max(GUARD_LEVEL).min(level + GUARD_RISES[usize::from(gently)])
        });
        Branch { meter, slot, symbols, differences, channel, noise, energy }
    }
}

impl Branch {
    /// How well the scrambled `word` explains it.
    fn fit(&self, word: u64) -> usize {
        let along = |(t, &symbol): (usize, &Polar)| {
            self.meter.term(Term::Match, symbol, self.channel, eighths(word, SUBCARRIERS * self.slot + t), self.energy)
        };
        let misfit = self.meter.term(Term::Misfit, self.channel, self.channel, 0, self.energy);
        let sum = HALF + self.symbols.iter().enumerate().map(along).sum::<i64>() + misfit;
        (sum >> SUM_FRACTION).clamp(0, ones(FIT_BITS) as i64) as usize
    }
}

/// How much of their noise two antennas share.
fn grade(branches: &[Branch], word: u64, extended: bool) -> usize {
    let (first, second) = branches.split_at(2);
    let slot = |(a, b): (&Branch, &Branch)| {
        let score = |angle: &dyn Fn(&Branch) -> i64, data| {
            let from_channel = |branch: &Branch| (angle(branch) - branch.channel.angle).rem_euclid(ANGLES as i64);
            likeness([a, b].map(|branch| from_channel(branch) as usize >> (ANGLE_BITS - LIKENESS_BITS)), data, extended)
        };
        let both = |t: usize| {
            let sent = (ANGLES / 8 * eighths(word, SUBCARRIERS * a.slot + t)) as i64;
            score(&|branch| branch.symbols[t].angle - sent, true) + score(&|branch| branch.differences[t].angle, false)
        };
        (0..SUBCARRIERS).map(both).sum::<i64>()
    };
    let sum = LIKENESS_START + first.iter().zip(second).map(slot).sum::<i64>();
    if second.is_empty() { 0 } else { (sum >> GRADE_SHIFT).clamp(1, GRADES as i64 - 1) as usize }
}

fn total(values: impl IntoIterator<Item = Iq>) -> Iq {
    values.into_iter().fold([0; 2], |sum, value| [sum[0] + value[0], sum[1] + value[1]])
}

/// The gain of each kind of term at each angle.
struct Meter([[(i64, bool); ANGLES]; Term::ALL.len()]);

impl Meter {
    /// The real part of `value` times the conjugates of `other` and of so many eighths of a turn, over a level.
    #[inline]
    fn term(&self, kind: Term, value: Polar, other: Polar, eighths: usize, over: i64) -> i64 {
        let angle = (value.angle - other.angle - (ANGLES / 8 * eighths) as i64).rem_euclid(ANGLES as i64);
        let (gain, negative) = self.0[kind as usize][angle as usize];
        let level = (value.size + other.size - over + gain).min((OCTAVE * TERM_BITS) as i64 - 1);
        let size = if kind.projects() && other.size < FAINTEST { 0 } else { exp(level) as i64 };
        if negative { !size } else { size }
    }
}

fn saturated(value: i64) -> i64 {
    let range = signed_range(SOFT_BITS);
    value.clamp(*range.start(), *range.end())
}

fn soft_values(branches: &[Branch], scrambling: u64) -> Vec<i64> {
    let quietest = branches.iter().map(|branch| branch.noise).min().expect("there is an antenna");
    let soft = |i: usize| {
        let eighths = 2 * (i % 2) + 4 * (scrambling >> i & 1) as usize;
        let share = |branch: &Branch| {
            let loud = branch.noise >= quietest + SHARED_LEVEL;
            let (kind, noise) = if loud { (Term::Loud, branch.noise) } else { (Term::Soft, quietest) };
            branch.meter.term(kind, branch.symbols[i / 2 % SUBCARRIERS], branch.channel, eighths, noise)
        };
        let sum: i64 = branches.iter().filter(|branch| branch.slot == i / HALF_BITS).map(share).sum();
        saturated((HALF + sum) >> SUM_FRACTION)
    };
    (0..CODE_BITS).map(soft).collect()
}

/// The soft values to report, and the best message or the signs of a raw codeword.
fn decode(coding: Coding, n_bits: usize, soft: Vec<i64>) -> (Vec<i64>, u64) {
    let folded = |length: usize, i: usize| saturated(soft[i] + soft.get(i + length).unwrap_or(&0));
    let best =
        |k: usize, value: &dyn Fn(usize) -> i64| DETECTORS[k - 1].detect(&from_fn::<_, 32, _>(|i| value(i) as i16)).0;
    let signs = |soft: &[i64]| word_of(soft.iter().map(|&value| value < 0));
    let bits = match coding {
        Coding::Single => best(n_bits, &|i| folded(RM32.n(), i)),
        Coding::Dual => {
            let value = |half: usize, i: usize| if i < HALF_BITS { soft[i / 2 * 4 + 2 * half + i % 2] } else { 0 };
            let halves = [0, 1].map(|half| best((n_bits + 1 - half) / 2, &|i| value(half, i)));
            word_of((0..n_bits).map(|i| halves[i % 2] >> (i / 2) & 1 == 1))
        }
        Coding::Raw => signs(&soft),
        Coding::Twice => {
            let sums: Vec<i64> = (0..HALF_BITS).map(|i| folded(HALF_BITS, i)).collect();
            let bits = signs(&sums);
            return (sums, bits);
        }
    };
    (soft, bits)
}
