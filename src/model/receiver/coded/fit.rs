//! One candidate: its soft values, its word, and how well that word and any QPSK at all fit the values.

use super::despread::{Despread, Role, Values, term};
use super::{Query, total};
use crate::model::signal::{Polar, log, polar, sum};
use crate::spec::nr::pucch::qpsk_phase;
use crate::spec::receiver::coded::*;
use crate::spec::receiver::{SOFT_BITS, Weights, noise_margin};
use crate::spec::signal::{FRACTION_BITS, TURN, UNIT_LEVEL, level};
use crate::spec::signed_range;

#[derive(Clone, Copy, Debug, Default)]
pub struct Candidate {
    /// It turns each value by its place, to undo a frequency error; or in NR a delay.
    pub rate: i64,
    /// The angle of the ACK symbol.
    pub ack: i64,
}

/// Sums over the branches.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scores {
    /// Against the noise in the own values, and against that in the whole block.
    pub own: i64,
    pub block: i64,
    /// `own`, less what the bits are worth if each branch may pick its own.
    pub qpsk: i64,
    pub strength: i64,
    /// The level of the highest mean.
    pub mean: i64,
}

pub struct Fit {
    pub soft: Vec<i64>,
    pub message: u64,
    pub word: Scores,
    pub signs: Scores,
    /// The level of the highest sum of a branch's reference values.
    pub channel: i64,
}

fn above(level: i64) -> usize {
    (level + BELOW_ONE).clamp(0, 255) as usize
}

impl Scores {
    /// Adds a branch whose values are all alike if they hold what was taken off.
    fn add(&mut self, values: &[Polar], branch: &Values, peak: i64, query: &Query<'_>, weights: &Weights) {
        let n = values.len();
        let mean = sum(values.iter().map(|value| value.scaled(mean_gain(n)))).map(|part| part >> FRACTION_BITS);
        let left = |value: &Polar| polar([0, 1].map(|p| mean[p] - value.cartesian()[p])).level - RESIDUAL_FLOOR;
        let residual = log(values.iter().map(left).map(term).sum()) >> 2;
        let fitted = polar(mean).level - RESIDUAL_FLOOR + level(n as f64);
        let own = own_score(branch.freedom, above(fitted - residual));

        // The same energies, as the elements have them.
        let (signal, noise, freedom) = match query.spreading {
            Spreading::None => (fitted, residual, n - 1),
            _ => (polar(mean).level - 80 + peak - UNIT_LEVEL + block_gain(branch.elements), branch.energy, 83),
        };
        let given = query.noise.map(|given| given - branch.scale + UNIT_LEVEL + 24);
        self.block += match given.filter(|given| noise - level(freedom as f64) <= given + noise_margin(freedom)) {
            Some(given) => given_score(above(signal - given), weights),
            None if query.spreading == Spreading::None => own,
            None => block_score(above(signal - noise)),
        };
        self.own += own;
        self.mean = self.mean.max(polar(mean).level);
        self.qpsk += (own - bits_score(2 * branch.data())).max(0);
        self.strength += strength(branch.freedom, above(fitted - residual));
    }
}

pub fn try_out(despread: &Despread, candidate: Candidate, query: &Query<'_>, weights: &Weights) -> Fit {
    let straight = |branch: &Values| -> Vec<(Polar, Role)> {
        let undo = |(place, &(value, role)): (i64, &(Polar, Role))| {
            let ack = if role == Role::LatePilot { candidate.ack } else { 0 };
            (value.turned(((candidate.rate * place) >> RATE_BITS) - ack), role)
        };
        (0..).zip(&branch.values).map(undo).collect()
    };
    let branches: Vec<_> = despread.branches.iter().map(straight).collect();
    let pilots =
        |values: &Vec<(Polar, Role)>| total(sum(values.iter().filter(|z| !matches!(z.1, Role::Data(_))).map(|z| z.0)));
    let channels: Vec<Polar> = branches.iter().map(pilots).collect();
    let peak = channels.iter().map(|channel| channel.level).max().unwrap_or(0);

    let (mut sums, mut terms) = (vec![0; 2 * query.period], 0);
    for (values, channel) in branches.iter().zip(&channels) {
        for &(value, role) in values {
            let Role::Data(symbol) = role else { continue };
            // A scrambled bit mirrors the value about an axis.
            let (product, bits) = ((value * channel.conjugate()).scaled(-peak), query.scrambling[symbol]);
            let angle = [1, -1, -1, 1][bits as usize] * product.angle + TURN / 2 * (bits as i64 & 1);
            let parts = Polar { angle, ..product }.cartesian();
            (0..2).for_each(|p| sums[2 * (symbol % query.period) + p] += parts[p] >> FRACTION_BITS);
            terms += usize::from(symbol % query.period == 0);
        }
    }
    // Odd values are never 0, and so keep a weak one's sign.
    let range = signed_range(SOFT_BITS);
    let soft: Vec<i64> =
        sums.iter().map(|sum| (sum >> soft_shift(terms)).clamp(*range.start(), *range.end()) | 1).collect();

    let fit = |taken_off: &dyn Fn(i64, usize) -> i64| {
        let mut scores = Scores::default();
        for ((values, &channel), branch) in branches.iter().zip(&channels).zip(&despread.branches) {
            let bare = |&(value, role): &(Polar, Role)| match role {
                Role::Data(symbol) => value.turned(-channel.angle - taken_off(value.angle - channel.angle, symbol)),
                _ => value.turned(-channel.angle),
            };
            scores.add(&values.iter().map(bare).collect::<Vec<_>>(), branch, despread.peak, query, weights);
        }
        scores
    };
    let signs = fit(&|angle, _| (angle & (3 * TURN / 4)) + TURN / 8);
    let Some((message, word)) = query.decode.map(|decode| decode(&soft)) else {
        return Fit { soft, message: 0, word: signs, signs, channel: peak };
    };
    let bits = |symbol: usize| word >> (2 * (symbol % query.period)) ^ query.scrambling[symbol];
    let word = fit(&|_, symbol| TURN / 8 * qpsk_phase(bits(symbol)) as i64);
    Fit { soft, message, word, signs, channel: peak }
}
