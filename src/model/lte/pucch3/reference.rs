//! The textbook's receiver, in floating point: it is told the noise, and matches every message to each branch.

use super::receiver::Query;
use super::waveform::{Carrier, codeword, scrambling};
use crate::model::lte::pucch::Hopping;
use crate::spec::lte::pucch::{self, Cell, SUBCARRIERS, slot_symbols};
use crate::spec::lte::pucch3::{Coding, SYMBOLS, TURN};
use crate::spec::signal::{Iq, threshold};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Half of the bits that noise gives are ACKs.
const FALSE_ALARM: f64 = 0.02;

/// One slot of one antenna through its matched filters, in units of the noise.
struct Filtered {
    pilots: Complex64,
    /// 0 for the other slot's.
    symbols: [Complex64; SYMBOLS],
}

fn filter(cell: &Cell, samples: &[Iq], resource: usize, slot: usize, delay: i64, noise_rms: f64) -> Filtered {
    let (hopping, length) = (Hopping::new(cell), slot_symbols(cell.extended));
    let (mut pilots, mut spectrum, mut elements) = (Complex64::ZERO, [Complex64::ZERO; SUBCARRIERS], 0.0_f64);
    for symbol in 0..length {
        let Some(carrier) = Carrier::new(cell, &hopping, resource, slot, symbol) else { continue };
        for (k, &[i, q]) in samples[(slot * length + symbol) * SUBCARRIERS..][..SUBCARRIERS].iter().enumerate() {
            let turn = carrier.phases[k] as f64 / TURN as f64 - (delay * k as i64) as f64 / pucch::TURN as f64;
            *if carrier.pilot { &mut pilots } else { &mut spectrum[k] } +=
                Complex64::new(i as f64, q as f64) * Complex64::cis(-TAU * turn);
            elements += 1.0;
        }
    }
    let (scale, mut symbols) = (1.0 / (noise_rms * elements.sqrt()), [Complex64::ZERO; SYMBOLS]);
    for (t, symbol) in symbols[slot * SUBCARRIERS..][..SUBCARRIERS].iter_mut().enumerate() {
        let terms =
            spectrum.iter().zip(0..).map(|(x, k)| x * Complex64::cis(TAU * (t * k) as f64 / SUBCARRIERS as f64));
        *symbol = terms.sum::<Complex64>() * scale / (SYMBOLS as f64).sqrt();
    }
    Filtered { pilots: pilots * scale, symbols }
}

/// The message, or `None` for DTX. The query must be for a message, and no raw codeword.
pub fn receive(cell: &Cell, antennas: &[Vec<Iq>], query: &Query, noise_rms: f64) -> Option<u64> {
    // The dual code's even bits set the even QPSK symbols, and its odd bits the odd ones.
    let ways = if Coding::of(query.n_bits)? == Coding::Dual { 2 } else { 1 };
    let (scrambling, mut best) = (scrambling(cell, query.rnti), (0.0, 0));
    for delay in -(query.window as i64)..=query.window as i64 {
        let slots = |samples| [0, 1].map(|slot| filter(cell, samples, query.resource, slot, delay, noise_rms));
        let branches: Vec<Filtered> = antennas.iter().map(Vec::as_slice).flat_map(slots).collect();
        let correlations = |way: usize| -> Vec<(u64, Vec<Complex64>)> {
            let places: Vec<usize> = (way..query.n_bits).step_by(ways).collect();
            let spread = |part: u64| places.iter().zip(0..).map(|(place, i)| (part >> i & 1) << place).sum();
            let correlate = |bits: u64| {
                let word = codeword(query.n_bits, bits).expect("the length is good") ^ scrambling;
                let sign = |i: usize| if word >> i & 1 == 1 { -1.0 } else { 1.0 };
                let term =
                    |branch: &Filtered, n: usize| branch.symbols[n] * Complex64::new(sign(2 * n), -sign(2 * n + 1));
                let sum = |branch| (way..SYMBOLS).step_by(ways).map(|n| term(branch, n)).sum::<Complex64>();
                (bits, branches.iter().map(|branch| sum(branch) + branch.pilots / ways as f64).collect())
            };
            (0..1 << places.len()).map(spread).map(correlate).collect()
        };
        let odd = if ways == 2 { correlations(1) } else { vec![(0, vec![Complex64::ZERO; branches.len()])] };
        for (even_bits, even) in correlations(0) {
            for (odd_bits, odd) in &odd {
                let metric: f64 = even.iter().zip(odd).map(|(a, b)| (a + b).norm_sqr()).sum();
                if metric > best.0 {
                    best = (metric, even_bits | odd_bits);
                }
            }
        }
    }
    let hypotheses = ((1 + query.window) << (query.n_bits + 4 * query.strictness.saturating_sub(1))) as f64;
    let limit = if query.strictness == 0 { 0.0 } else { threshold(FALSE_ALARM / hypotheses, 2 * antennas.len(), None) };
    (best.0 > limit).then_some(best.1)
}
