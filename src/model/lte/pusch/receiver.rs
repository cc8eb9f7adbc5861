use super::{ACK, Allocation, CQI, Coding, Field, RI, SECOND_ACK};
use crate::model::correlator::detect;
use crate::spec::lte::pusch::dtx::{self, FEW_SYMBOLS, NEVER, RATIO_FRACTION, SPARE_BITS};
use crate::spec::lte::pusch::{BLOCK_BITS, MAX_QM, SUM_BITS, columns, two_bit_code};
use crate::spec::reed_muller::rm32;
use crate::spec::{bits_for, signed_range, word_of};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decisions {
    /// `None` is DTX.
    pub ack: Option<u64>,
    pub ri: u64,
    pub cqi: u64,
    /// What the metric of a scheme's word in the ACK field must pass.
    pub threshold: i64,
}

#[derive(Clone, Debug, Default)]
pub struct Reception {
    /// Each data symbol's number and descrambled soft values, in the order of arrival.
    pub data: Vec<(usize, [i64; MAX_QM])>,
    /// The sums for a scheme's detector.
    pub word: Vec<i64>,
    pub decisions: Decisions,
}

impl Allocation {
    /// t in C^2 > t V.
    pub fn ratio(&self) -> i64 {
        let Field { coding, k, symbols } = self.fields[ACK];
        match coding {
            Coding::Short => dtx::short_ratio(k == 2, self.grant.qm > 2, symbols <= FEW_SYMBOLS),
            Coding::Positions(_) => dtx::word_ratio(2 * k, false),
            _ => dtx::word_ratio(k, self.fields[SECOND_ACK].k > 0),
        }
    }

    /// The square root of t V, rounded up on the way. The slots share a word's symbols evenly, but for one or two.
    fn limit(&self, [first, second]: [i64; 2]) -> i64 {
        let Field { coding, symbols, .. } = self.fields[ACK];
        let starts_anywhere = matches!(coding, Coding::Positions(_)) || self.fields[SECOND_ACK].k > 0;
        let uneven = if starts_anywhere { 2 } else { symbols as i64 % 2 };
        let weighted = (symbols as i64 * (first + second)) / 16 + uneven * (first - second).abs() / 16 + 1;
        // The four columns have 48 symbols for each resource block.
        let variance = weighted / (3 * self.grant.n_prb as i64) + 1;
        ((variance * self.ratio()) >> RATIO_FRACTION).isqrt()
    }

    /// What the metric of one of the ACK's words must pass, given its scaled sums.
    fn threshold(&self, field: Field, sums: &[i64], limit: i64) -> i64 {
        let (bits, is_block) = (field.symbols * self.grant.qm, field.coding == Coding::Block);
        let by_signs = is_block && sums.iter().filter(|&&sum| sum != 0).count() == bits;
        // The signs' test then has all of the 1 %.
        let by_energy = !(is_block && self.fields[SECOND_ACK].k == 0 && bits == field.k + SPARE_BITS);
        let tests = [by_energy.then_some(limit), by_signs.then(|| sums.iter().map(|sum| sum.abs()).sum::<i64>() - 1)];
        tests.into_iter().flatten().filter(|_| self.too_few_bits().is_none()).fold(NEVER, i64::min)
    }
}

/// Sums rounded to [`SUM_BITS`], and the bits that they lost.
fn scaled(field: Field, sums: &[i64]) -> (Vec<i64>, usize) {
    // The points of QPSK are turned on to the axes, where `position_detector` looks for them.
    let turned = |pair: &[i64]| [pair[0] + pair[1], pair[1] - pair[0]];
    let is_turned = matches!(field.coding, Coding::Positions(_));
    let sums: Vec<i64> = if is_turned { sums.chunks(2).flat_map(turned).collect() } else { sums.into() };
    let sizes = sums.iter().fold(0, |all, &sum| all | sum.max(!sum));
    let shift = bits_for(sizes as u64).saturating_sub(SUM_BITS - 1);
    let round = |&sum: &i64| (sum as f64 / f64::from(1 << shift)).round_ties_even() as i64;
    (sums.iter().map(|sum| round(sum).min(*signed_range(SUM_BITS).end())).collect(), shift)
}

/// `soft` has each symbol's values, in the order of sending. If some are missing, only the data is right.
pub fn receive(allocation: &Allocation, soft: &[[i64; MAX_QM]], soft_bits: usize) -> Reception {
    let (fields, qm, full_scale) = (allocation.fields, allocation.grant.qm, *signed_range(soft_bits).end());
    let (mut sums, mut energies) = (fields.map(|field| vec![0; field.shape(qm).1]), [0; 2]);
    let (mut reception, ack_columns) = (Reception::default(), columns(allocation.grant.extended_cp)[0]);
    for (n, (symbol, soft)) in allocation.symbols(None).into_iter().zip(soft).enumerate() {
        let sign = |bit: usize| i64::from(bit < qm) * (1 - 2 * (symbol.flips >> bit & 1) as i64);
        let values: [i64; MAX_QM] = std::array::from_fn(|bit| soft[bit].max(-full_scale) * sign(bit));
        if let Some(j) = ack_columns.iter().position(|&column| column == n / allocation.rows) {
            let used = &values[..fields[ACK].shape(qm).0];
            energies[j / 2] += used.iter().map(|value| dtx::energy(value.abs(), qm > 2, soft_bits)).sum::<i64>();
        }
        if let Some((field, place)) = symbol.control {
            let (used, length) = fields[field].shape(qm);
            (0..used).for_each(|bit| sums[field][(place + bit) % length] += values[bit]);
        }
        reception.data.extend(symbol.data.map(|n| (n, if symbol.control.is_some() { [0; MAX_QM] } else { values })));
    }

    let (limit, mut messages) = (allocation.limit(energies), [None; 4]);
    for (n, field) in fields.into_iter().enumerate().filter(|(_, field)| field.k > 0) {
        let (mut sums, shift) = scaled(field, &sums[n]);
        let threshold = if n < RI { allocation.threshold(field, &sums, limit >> shift) } else { 0 };
        let code = match (field.coding, field.k) {
            (Coding::Short, 2) => two_bit_code(),
            (Coding::Short | Coding::Block, _) => rm32(),
            _ => {
                (reception.word, reception.decisions.threshold) = (sums, threshold);
                continue;
            }
        };
        sums.resize(code.n(), 0);
        messages[n] = detect(&code, field.k, &sums, threshold).and_then(|decision| decision.message);
    }
    let merged = |(even, odd): (u64, u64)| word_of((0..2 * BLOCK_BITS).map(|i| [even, odd][i % 2] >> (i / 2) & 1 == 1));
    let ack =
        if fields[SECOND_ACK].k > 0 { messages[ACK].zip(messages[SECOND_ACK]).map(merged) } else { messages[ACK] };
    let [ri, cqi] = [RI, CQI].map(|n| messages[n].unwrap_or(0));
    Reception { decisions: Decisions { ack, ri, cqi, ..reception.decisions }, ..reception }
}
