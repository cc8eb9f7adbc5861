//! The signal of formats 3 and 4, by the formulas of TS 38.211, with a transmitter's rounding.

use super::waveform::{cell_shift, group};
use crate::model::signal::gold;
use crate::spec::nr::pucch::precoded::*;
use crate::spec::nr::pucch::{Allocation, GROUPS, SUBCARRIERS, base_phase, qpsk_phase};
use crate::spec::signal::{Iq, Phase};
use crate::spec::word_of;

/// For each subcarrier of a reference symbol: its exact phase, and the fine angle that a wide base sequence adds.
pub fn pilot_phases(allocation: &Allocation, cover: usize, symbol: usize) -> impl Iterator<Item = (Phase, i64)> {
    let (hop, n_prb, id) = (allocation.hop(symbol), allocation.width(), allocation.hopping_id());
    let may_hop = allocation.sequence_hopping && n_prb >= TWO_SEQUENCES;
    let second = may_hop && gold(32 * (id / GROUPS) + id % GROUPS, 2 * allocation.slot + hop, 1) == 1;
    let own = if allocation.format == 4 { COVER_SHIFTS[cover] } else { 0 };
    let (group, shift) = (group(allocation, hop), own + cell_shift(allocation, symbol));
    (0..SUBCARRIERS * n_prb).map(move |n| match n_prb {
        1 => (Phase::of(3 * base_phase(group, n) + 2 * shift * n, 24), 0),
        _ => (Phase::of(shift * n, 12), wide_base(n_prb, group, second, n)),
    })
}

/// From the scrambled bits.
pub fn elements(allocation: &Allocation, cover: usize, bits: &[bool]) -> Vec<Iq> {
    let (length, spreading) = (SUBCARRIERS * allocation.width(), allocation.spreading());
    let eighths: Vec<usize> = match allocation.pi2_bpsk {
        true => bits.iter().enumerate().map(|(i, &bit)| 1 + 2 * (i % 2) + 4 * usize::from(bit)).collect(),
        false => bits.chunks(2).map(|pair| qpsk_phase(word_of(pair.iter().copied()))).collect(),
    };
    static TERMS: std::sync::LazyLock<Vec<Iq>> = std::sync::LazyLock::new(|| (0..1 << FINE_BITS).map(term).collect());
    let sum = |angles: &mut dyn Iterator<Item = i64>, terms: usize| {
        let add = |sum: Iq, angle: i64| [0, 1].map(|p| sum[p] + TERMS[angle as usize % TERMS.len()][p]);
        angles.fold([0; 2], add).map(|part| (part * gain(terms) + (1 << (GAIN_BITS - 1))) >> GAIN_BITS)
    };
    let (mut values, step, turn) = (eighths.chunks(length / spreading), reciprocal(length, RAMP_BITS), 1 << FINE_BITS);
    let symbol = |symbol: usize| -> Vec<Iq> {
        if allocation.pilot_symbols().contains(&symbol) {
            let angle = |(phase, base): (Phase, i64)| (phase.turns() * turn as f64).round() as i64 + base;
            return pilot_phases(allocation, cover, symbol).map(|it| sum(&mut [angle(it)].into_iter(), 1)).collect();
        }
        let own = values.next().expect("there are bits for each symbol");
        let spread = |m: usize| own[m % own.len()] + 8 / spreading * (m / own.len()) * comb(spreading, cover);
        let twiddle = |product: usize| (((step * product as i64) >> (RAMP_BITS - FINE_BITS - 1)) + 1) >> 1;
        let angle = |k: usize, m: usize| (turn / 8 * spread(m) as i64 - twiddle(k * m)).rem_euclid(turn);
        (0..length).map(|k| sum(&mut (0..length).map(|m| angle(k, m)), length)).collect()
    };
    (0..allocation.n_symbols).flat_map(symbol).collect()
}
