//! One signal on its way from a transmitter's output to its receiver's input.

use super::channel::{Channel, Grid, round_to};
use super::random::Rng;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The rms magnitude that gain control aims at, as a share of full scale. Fading and peaks need the rest.
const LOADING: f64 = 0.2;
/// The noise at a position as a share of full scale, unless a value would clip. High, so that two words seldom tie.
const POSITION_NOISE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Air {
    pub channel: Channel,
    pub antennas: usize,
    /// Positive is late.
    pub delay_us: f64,
    pub offset_hz: f64,
}

/// Whole numbers for a receiver.
pub struct Sampled {
    pub values: Vec<i64>,
    /// The rms of the noise in one of them.
    pub noise: f64,
}

impl Air {
    /// Resource elements of mean power 1 at one antenna, against the SNR of an element.
    ///
    /// A delay turns each subcarrier and an offset each symbol, so the delay must lie within the cyclic prefix and the
    /// offset well below the subcarrier spacing.
    pub fn elements(&self, sent: &[Complex64], grid: &Grid, rng: &mut Rng) -> Vec<Complex64> {
        let gains = self.channel.fading.gains(grid, rng);
        let receive = |(n, (element, gain)): (usize, (&Complex64, Complex64))| {
            let (symbol, subcarrier) = ((n / grid.subcarriers) as f64, (n % grid.subcarriers) as f64);
            let turns =
                self.offset_hz * grid.symbol_seconds * symbol - self.delay_us * 1e-6 * grid.spacing_hz * subcarrier;
            element * gain * Complex64::cis(TAU * turns) + self.channel.noise(rng)
        };
        sent.iter().zip(gains).enumerate().map(receive).collect()
    }

    /// Gain control and rounding for [`Self::elements`], as I and Q in turn. The gain follows from the SNR, and is less
    /// only where a value would clip.
    pub fn sample(&self, elements: &[Complex64], bits: usize) -> Sampled {
        let usual = LOADING * f64::from(1 << (bits - 1)) / self.channel.noise_rms().hypot(1.0);
        let parts: Vec<f64> = elements.iter().flat_map(|element| [element.re, element.im]).collect();
        unclipped(&parts, self.channel.noise_rms() * 0.5_f64.sqrt(), usual, bits)
    }
}

/// Gain control and rounding for the symbols at the positions of channel selection, whose noise is 1.
pub fn positions(values: &[f64], bits: usize) -> Sampled {
    unclipped(values, 1.0, POSITION_NOISE * f64::from(1 << (bits - 1)), bits)
}

/// Values with noise of `sigma`, times `usual` or as much less as they need to fit.
pub fn unclipped(values: &[f64], sigma: f64, usual: f64, bits: usize) -> Sampled {
    let peak = values.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
    let scale = usual.min(f64::from((1 << (bits - 1)) - 1) / peak);
    // Rounding keeps every sign, so it leaves up to one step of noise however little there was.
    Sampled { values: round_to(values, scale, bits), noise: (sigma * scale).max(1.0) }
}
