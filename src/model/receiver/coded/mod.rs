//! The back end of the coded formats: despread, decode, take the word off again, and test what is left.

pub mod despread;
pub mod fit;

use super::{Measures, Samples, limit};
use crate::model::signal::{Polar, polar, sum};
use crate::spec::lte::pucch::{ACK_QUARTERS, SUBCARRIERS};
pub use crate::spec::receiver::coded::Spreading;
use crate::spec::receiver::coded::{bits_score, least_mean, message_score, turns_tried};
use crate::spec::receiver::{DECODER_BITS, SOFT_BITS, Weights};
use crate::spec::signal::{FRACTION_BITS, Iq, TURN, UNIT_LEVEL};
use despread::Despread;
use fit::{Candidate, Scores};

/// One symbol of a resource block.
pub struct Row {
    /// Its reference signal's phase, or what spreads its data. `None` if it is empty.
    pub angles: Option<[i64; SUBCARRIERS]>,
    /// It holds a reference signal and no data.
    pub pilot: bool,
}

/// Where a terminal's signal lies, and what it may say.
pub struct Query<'a> {
    pub spreading: Spreading,
    /// Those of each branch of an antenna.
    pub rows: Vec<Vec<Row>>,
    /// Two bits for each QPSK symbol.
    pub scrambling: Vec<u64>,
    /// The QPSK symbols after which the soft values are summed.
    pub period: usize,
    /// The best message for those soft values, and its word. Without a code, only the soft values are wanted.
    pub decode: Option<Decoder<'a>>,
    pub message_bits: usize,
    /// Those on the second reference symbol of formats 2a and 2b.
    pub ack_bits: usize,
    /// The terminal may well be late, and undoing that is a second try.
    pub searched: bool,
    pub strictness: usize,
    /// The level of the noise in one real value, if it is given.
    pub noise: Option<i64>,
}

pub type Decoder<'a> = &'a dyn Fn(&[i64]) -> (u64, u64);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub detected: bool,
    pub message: u64,
    pub ack: u64,
    pub measures: Measures,
    /// Descrambled, and there after DTX too.
    pub soft: Vec<i64>,
}

/// A soft value as the detector takes it.
pub fn coarse(soft: i64) -> i64 {
    soft >> (SOFT_BITS - DECODER_BITS) | 1
}

/// A sum in whole units, in polar form.
pub fn total(sum: Iq) -> Polar {
    polar(sum.map(|part| part >> FRACTION_BITS))
}

/// The sum of each first value times the conjugate of its second, with both brought from `peak` to the unit.
fn correlate(pairs: impl Iterator<Item = [Polar; 2]>, peak: i64) -> Polar {
    total(sum(pairs.map(|[a, b]| (a * b.conjugate()).scaled(UNIT_LEVEL - 2 * peak))))
}

/// No turn at all; and for formats 2, 2a and 2b each turn that lines the reference symbols up, with its ACK symbol.
pub fn candidates(spin: Option<i64>, ack_bits: usize) -> Vec<Candidate> {
    let Some(spin) = spin else { return vec![Candidate::default()] };
    let (step, (back, count)) = (TURN >> ack_bits, turns_tried(ack_bits));
    let turns = (0..count as i64).map(|n| (spin + back) % step - back + step * n);
    let candidate = |turn: i64| Candidate { rate: -2 * turn, ack: (spin - turn + step / 2) & (TURN - step) };
    [0].into_iter().chain(turns).map(candidate).collect()
}

pub fn receive(samples: &Samples, query: &Query<'_>, weights: &Weights) -> Heard {
    let despread = Despread::new(samples, query, weights);
    let (plain, late) = (Candidate::default(), Candidate { rate: despread.slope, ack: 0 });
    let tried = match query.spreading {
        Spreading::Sequence => candidates(despread.spin.filter(|_| query.decode.is_some()), query.ack_bits),
        // Across one resource block a delay costs little, and a second try would cost half as many clocks again.
        Spreading::None if query.rows[0].len() > 1 => vec![plain, late],
        Spreading::None if despread.late => vec![late],
        _ => vec![plain],
    };
    let fits: Vec<_> = tried.iter().map(|&candidate| fit::try_out(&despread, candidate, query, weights)).collect();
    let rank = |n: usize| fits[n].word.own + fits[n].word.block + if n == 0 { weights.turn_odds } else { 0 };
    let best = (0..fits.len()).rev().max_by_key(|&n| rank(n)).unwrap_or(0);
    let Scores { own, block, strength, mean, .. } = fits[best].word;

    let qpsk = fits.iter().map(|fit| fit.signs.qpsk).max().unwrap_or(0);
    let rarity = query.spreading.rarity(query.message_bits + query.ack_bits + usize::from(query.searched));
    let limit = limit(samples, rarity, query.strictness, query.spreading.relief(weights), weights);
    let (lead, lenient) = (own - qpsk - message_score(query.message_bits, weights), query.strictness == 0);
    let (leads, branch) = (|least: i64| lenient || lead > least, &despread.branches[0]);
    let free = if lenient { 0 } else { despread.branches.len() as i64 * bits_score(2 * branch.data()) };
    let detected = match query.decode {
        Some(_) if block > limit && leads(query.spreading.lead(weights)) => true,
        Some(_) => own > limit + weights.own_margin && leads(weights.own_lead),
        None => qpsk > limit || block > limit + free,
    };
    let promised = fits[best].channel + least_mean(branch.values.len() - branch.data());
    let hollow = query.spreading == Spreading::Dft && mean < promised;
    let soft = fits[best].soft.iter().map(|&soft| if despread.silent { 0 } else { soft }).collect();
    if !detected || despread.spinning || hollow || despread.silent {
        return Heard { soft, ..Heard::default() };
    }
    let acks = |n: usize| ACK_QUARTERS[(tried[n].ack / (TURN / 4)) as usize] as u64 & ((1 << query.ack_bits) - 1);
    let rivals = (0..fits.len()).filter(|&n| rank(n) + weights.ack_lead >= rank(best));
    let ack = rivals.fold(!0, |all, n| all & acks(n));
    let measures = Measures::new(despread.delay, strength, samples.elements());
    Heard { detected, message: fits[best].message, ack, measures, soft }
}
