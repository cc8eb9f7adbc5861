//! The textbook receiver: a matched filter for every message, in floating point, that is told the noise.
//!
//! Its replicas come from the transmitter, and it shares nothing with the receiver. It has no guard against
//! interference, so it is a bound in white noise only.

use crate::model::encoder::encode;
use crate::model::lte::pucch::{Heard, Query, Report, Transmission};
use crate::spec::lte::pucch::{CODE_BITS, Cell, SUBCARRIERS, TURN, data_symbols, slot_symbols};
use crate::spec::ones;
use crate::spec::reed_muller::rm20;
use crate::spec::signal::Iq;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The chance that noise passes one hypothesis, if there are only ACK and NACK.
const FALSE_ALARM: f64 = 0.01;

fn complex([i, q]: Iq) -> Complex64 {
    Complex64::new(i as f64, q as f64)
}

/// The energy that so many noise samples of mean 1 exceed with a chance, by the Erlang distribution.
fn threshold(chance: f64, samples: usize) -> f64 {
    let series = |energy: f64| (1..samples).rev().fold(1.0, |sum, n| 1.0 + sum * energy / n as f64);
    (0..40).fold(0.0, |energy, _| (series(energy) / chance).ln())
}

/// For each antenna and symbol, the correlation with a replica that is so many steps late.
fn correlate(antennas: &[Vec<Iq>], replica: &[Iq], delay: i64) -> Vec<Vec<Complex64>> {
    let tilts: Vec<_> =
        (0..SUBCARRIERS).map(|k| Complex64::cis(TAU * (delay * k as i64) as f64 / TURN as f64)).collect();
    let symbol = |(heard, sent): (&[Iq], &[Iq])| {
        (0..SUBCARRIERS).map(|k| complex(heard[k]) * complex(sent[k]).conj() * tilts[k]).sum()
    };
    antennas.iter().map(|all| all.chunks(SUBCARRIERS).zip(replica.chunks(SUBCARRIERS)).map(symbol).collect()).collect()
}

/// `noise` is the rms in one real value. The result has no metric and no soft values.
pub fn receive(cell: Cell, antennas: &[Vec<Iq>], query: &Query, noise: f64) -> Option<Heard> {
    let Query { format, n_rb_2, rnti, cqi_len, .. } = *query;
    let (symbols, data, code) = (slot_symbols(cell.extended), data_symbols(true, cell.extended), rm20());
    let reach = query.window.min(if format.cqi { 1 } else { 2 * cell.delta_shift - 1 }) as i64;
    let (mut best, mut hypotheses) = ((0.0, Heard::default()), 0);
    for (place, &resource) in query.resources.iter().enumerate() {
        for (ack, delay) in (0..1 << format.ack_bits).flat_map(|ack| (-reach..=reach).map(move |delay| (ack, delay))) {
            // Each symbol of format 2 carries two code bits, so four replicas cover every report.
            let replica = |pair: u64| {
                let report = Report { length: 0, bits: pair * (ones(CODE_BITS) / 3) };
                Transmission { cell, format, n_prb: 110, n_rb_2, resource, rnti, report, ack }.elements()
            };
            let replicas: Vec<_> = (0..if format.cqi { 4 } else { 1 }).map(replica).collect::<Option<_>>()?;
            let sums: Vec<_> = replicas.iter().map(|replica| correlate(antennas, replica, delay)).collect();
            let slots = replicas[0].chunks(symbols * SUBCARRIERS);
            let energies: Vec<f64> =
                slots.map(|slot| slot.iter().map(|&sent| complex(sent).norm_sqr()).sum()).collect();
            for cqi in 0..1 << cqi_len {
                let word = if format.cqi { encode(&code, cqi_len, cqi)? } else { 0 };
                let branch = |antenna: usize, slot: usize| {
                    let pair = |i: usize| (word >> (2 * (data.len() * slot + i)) & 3) as usize;
                    let pair = |symbol| data.iter().position(|&data| data == symbol).map_or(0, pair);
                    let sum: Complex64 = (0..symbols).map(|l| sums[pair(l)][antenna][slot * symbols + l]).sum();
                    sum.norm_sqr() / (energies[slot] * 2.0 * noise * noise)
                };
                let metric: f64 = (0..antennas.len()).map(|antenna| branch(antenna, 0) + branch(antenna, 1)).sum();
                hypotheses += 1;
                if metric > best.0 {
                    best = (metric, Heard { resource: place, ack, cqi, ..Heard::default() });
                }
            }
        }
    }
    let answers = if format.ack_bits > 0 { hypotheses / 2 } else { hypotheses };
    let chance = |steps: usize| FALSE_ALARM / f64::from(answers) / 16f64.powi(steps as i32);
    let limit = query.strictness.checked_sub(1).map_or(0.0, |steps| threshold(chance(steps), 2 * antennas.len()));
    (best.0 > limit).then_some(best.1)
}
