//! The PUSCH's bits to QAM (TS 36.211 7.1), through an SC-FDMA equaliser that knows the channel, and back.

use super::channel::{Channel, Grid, gaussian, round_to};
use crate::catalog::Rng;
use crate::spec::lte::pucch::slot_symbols;

/// The rms of a soft value over full scale, unless the largest would then clip.
const LOADING: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct Qam {
    pub qm: usize,
    /// The subcarriers.
    pub rows: usize,
    pub extended: bool,
}

impl Qam {
    /// Each data symbol's SINR behind an MMSE equaliser. What that leaves of the other points counts as noise.
    fn sinrs(self, channel: &Channel, antennas: usize, rng: &mut Rng) -> Vec<f64> {
        let slot = slot_symbols(self.extended);
        let grid = Grid { subcarriers: self.rows, hop_hz: 0.0, ..Grid::lte(slot) };
        let mut snrs = vec![0.0; grid.elements()];
        for _ in 0..antennas {
            let gains = channel.fading.gains(&grid, rng);
            snrs.iter_mut().zip(gains).for_each(|(snr, gain)| *snr += gain.norm_sqr() / channel.noise_rms().powi(2));
        }
        let sinr = |snrs: &[f64]| snrs.len() as f64 / snrs.iter().map(|snr| 1.0 / (1.0 + snr)).sum::<f64>() - 1.0;
        let is_data = |&(symbol, _): &(usize, &[f64])| symbol % slot != slot - 4;
        snrs.chunks(self.rows).enumerate().filter(is_data).map(|(_, snrs)| sinr(snrs)).collect()
    }

    /// Max-log ratios for the bits of each symbol; the first two are linear in I and Q. The SNR is that of a symbol.
    pub fn soft_values(self, symbols: &[u64], channel: &Channel, antennas: usize, rng: &mut Rng) -> Vec<f64> {
        let (sinrs, levels) = (self.sinrs(channel, antennas, rng), self.qm / 2);
        // The points are odd whole numbers, and each further bit halves the range that the one before has left.
        let (rms, step) =
            ((2.0 * f64::from((1 << self.qm) - 1) / 3.0).sqrt(), |level: usize| f64::from(1 << (levels - level)));
        let mut soft = Vec::with_capacity(symbols.len() * self.qm);
        for (n, bits) in symbols.iter().enumerate() {
            let (sinr, noise) = (sinrs[n / self.rows], gaussian(rng));
            let sign = |bit: usize| 1.0 - 2.0 * (bits >> bit & 1) as f64;
            let size = |part| (1..levels).rev().fold(1.0, |inner, level| step(level) - sign(2 * level + part) * inner);
            let mut pair = [(0, noise.re), (1, noise.im)]
                .map(|(part, noise)| sinr * sign(part) * size(part) + noise * rms * sinr.sqrt());
            for level in 1..=levels {
                soft.extend(pair);
                pair = pair.map(|value| sinr * step(level) - value.abs());
            }
        }
        soft
    }
}

/// At a gain that leaves full scale free, times `drive`.
pub fn quantised(soft: &[f64], bits: usize, drive: f64) -> Vec<i64> {
    let rms = (soft.iter().map(|value| value * value).sum::<f64>() / soft.len() as f64).sqrt();
    let (peak, full_scale) =
        (soft.iter().fold(0.0, |peak: f64, value| peak.max(value.abs())), f64::from(1 << (bits - 1)));
    round_to(soft, drive * (LOADING * full_scale / rms).min((full_scale - 2.0) / peak), bits)
}
