//! Noise and fading, on one resource block that hops across a 10 MHz carrier at the slot boundary.

use crate::model::random::{Rng, normal, sample};
use num_complex::Complex64;
use rand::Rng as _;
use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

pub const SUBCARRIERS: usize = 12;
const SUBCARRIER_HZ: f64 = 15e3;
/// From the lowest of 50 resource blocks to the highest.
const HOP_HZ: f64 = 49.0 * 180e3;
const SLOT_SECONDS: f64 = 0.5e-3;
/// Each has a Gaussian weight and a random angle, so any number gives Rayleigh fading with Jakes's spectrum.
const PATHS_PER_TAP: usize = 8;

/// The taps of TS 36.104 B.2 and TS 38.104 G.2.1.1, as delay in ns and power in dB.
#[rustfmt::skip]
const PROFILES: [(&str, &[(f64, f64)]); 5] = [
    ("epa", &[(0.0, 0.0), (30.0, -1.0), (70.0, -2.0), (90.0, -3.0), (110.0, -8.0), (190.0, -17.2), (410.0, -20.8)]),
    ("eva", &[
        (0.0, 0.0), (30.0, -1.5), (150.0, -1.4), (310.0, -3.6), (370.0, -0.6),
        (710.0, -9.1), (1090.0, -7.0), (1730.0, -12.0), (2510.0, -16.9)
    ]),
    ("etu", &[
        (0.0, -1.0), (50.0, -1.0), (120.0, -1.0), (200.0, 0.0), (230.0, 0.0),
        (500.0, 0.0), (1600.0, -3.0), (2300.0, -5.0), (5000.0, -7.0)
    ]),
    ("tdla30-", &[
        (0.0, -15.5), (10.0, 0.0), (15.0, -5.1), (20.0, -5.1), (25.0, -9.6), (50.0, -8.2),
        (65.0, -13.1), (75.0, -11.5), (105.0, -11.0), (135.0, -16.2), (150.0, -16.6), (290.0, -26.2),
    ]),
    ("tdlc300-", &[
        (0.0, -6.9), (65.0, 0.0), (70.0, -7.7), (190.0, -2.5), (195.0, -2.4), (200.0, -9.9),
        (240.0, -8.0), (325.0, -6.6), (520.0, -7.1), (1045.0, -13.0), (1510.0, -14.2), (2595.0, -16.0),
    ]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fading {
    /// A gain of 1.
    Awgn,
    /// Flat, steady for a slot, and independent between slots.
    Rayleigh,
    /// One of [`PROFILES`], with the greatest Doppler shift in Hz.
    Taps { profile: usize, doppler_hz: f64 },
}

impl FromStr for Fading {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let taps = |(profile, (name, _)): (usize, &(&str, _))| {
            let doppler_hz = text.strip_prefix(name)?.parse().ok().filter(|hz| (0.0..=10_000.0).contains(hz))?;
            Some(Fading::Taps { profile, doppler_hz })
        };
        match text.as_str() {
            "awgn" => Ok(Fading::Awgn),
            "rayleigh" => Ok(Fading::Rayleigh),
            _ => PROFILES.iter().enumerate().find_map(taps).ok_or_else(|| {
                "use awgn, rayleigh, or epa, eva, etu, tdla30- or tdlc300- with a Doppler shift of 0 to 10000 Hz, as \
                 in etu300 or tdlc300-100"
                    .into()
            }),
        }
    }
}

impl fmt::Display for Fading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fading::Awgn => f.write_str("awgn"),
            Fading::Rayleigh => f.write_str("rayleigh"),
            Fading::Taps { profile, doppler_hz } => write!(f, "{}{doppler_hz}", PROFILES[*profile].0),
        }
    }
}

/// A complex Gaussian value of mean power 1.
pub fn gaussian(rng: &mut Rng) -> Complex64 {
    Complex64::new(normal(rng), normal(rng)) * 0.5_f64.sqrt()
}

/// Where a signal's resource elements lie in time and frequency.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub symbols: usize,
    pub subcarriers: usize,
    pub spacing_hz: f64,
    pub symbol_seconds: f64,
    /// The symbols before the hop; all of them if there is none.
    pub hop_after: usize,
    pub hop_hz: f64,
}

impl Grid {
    /// One resource block of an LTE subframe.
    pub fn lte(symbols_per_slot: usize) -> Self {
        Self {
            symbols: 2 * symbols_per_slot,
            subcarriers: SUBCARRIERS,
            spacing_hz: SUBCARRIER_HZ,
            symbol_seconds: SLOT_SECONDS / symbols_per_slot as f64,
            hop_after: symbols_per_slot,
            hop_hz: HOP_HZ,
        }
    }

    /// The same at the edges of a carrier of so many resource blocks.
    pub fn across(self, blocks: usize) -> Self {
        Self { hop_hz: ((blocks - 1) * SUBCARRIERS) as f64 * SUBCARRIER_HZ, ..self }
    }

    /// An NR allocation of `n_prb` resource blocks. If it hops, that is by `hop_prb` of them.
    pub fn nr(mu: usize, symbols: usize, n_prb: usize, hopping: bool, hop_prb: usize) -> Self {
        let (lte, factor) = (Self::lte(7), f64::from(1 << mu));
        Self {
            symbols,
            subcarriers: n_prb * SUBCARRIERS,
            spacing_hz: lte.spacing_hz * factor,
            symbol_seconds: lte.symbol_seconds / factor,
            hop_after: if hopping { symbols / 2 } else { symbols },
            hop_hz: (hop_prb * SUBCARRIERS) as f64 * lte.spacing_hz * factor,
        }
    }

    pub fn elements(&self) -> usize {
        self.symbols * self.subcarriers
    }
}

impl Fading {
    /// One antenna's gain at each element, symbol by symbol; the mean power is 1.
    pub fn gains(self, grid: &Grid, rng: &mut Rng) -> Vec<Complex64> {
        let flat = |hops: [Complex64; 2]| {
            (0..grid.elements()).map(|n| hops[usize::from(n >= grid.hop_after * grid.subcarriers)]).collect()
        };
        let (taps, doppler_hz) = match self {
            Fading::Awgn => return flat([Complex64::ONE; 2]),
            Fading::Rayleigh => return flat([gaussian(rng), gaussian(rng)]),
            Fading::Taps { profile, doppler_hz } => (PROFILES[profile].1, doppler_hz),
        };
        let total: f64 = taps.iter().map(|&(_, db)| linear(db)).sum();
        let mut all = vec![Complex64::ZERO; grid.elements()];
        for &(delay_ns, db) in taps {
            let turn = |hz: f64| Complex64::cis(-TAU * hz * delay_ns * 1e-9);
            let (per_subcarrier, hop) = (turn(grid.spacing_hz), turn(grid.hop_hz));
            let mut paths: [_; PATHS_PER_TAP] = std::array::from_fn(|_| {
                let shift_hz = doppler_hz * rng.random_range(0.0..TAU).cos();
                let weight = gaussian(rng) * (linear(db) / total / PATHS_PER_TAP as f64).sqrt();
                (weight, Complex64::cis(TAU * shift_hz * grid.symbol_seconds))
            });
            for (symbol, gains) in all.chunks_mut(grid.subcarriers).enumerate() {
                let mut gain: Complex64 = paths.iter().map(|path| path.0).sum();
                gain *= if symbol < grid.hop_after { Complex64::ONE } else { hop };
                for sum in gains {
                    *sum += gain;
                    gain *= per_subcarrier;
                }
                paths.iter_mut().for_each(|(weight, per_symbol)| *weight *= *per_symbol);
            }
        }
        all
    }

    /// The gains of an LTE subframe, as a row for each symbol.
    pub fn subframe(self, symbols_per_slot: usize, rng: &mut Rng) -> Vec<[Complex64; SUBCARRIERS]> {
        self.gains(&Grid::lte(symbols_per_slot), rng).as_chunks().0.to_vec()
    }
}

pub fn linear(db: f64) -> f64 {
    10_f64.powf(db / 10.0)
}

/// Fading, and noise at a level. Each link says what its SNR is measured on.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub fading: Fading,
    pub snr_db: f64,
}

impl Channel {
    /// The noise on a complex value whose signal has a mean power of 1.
    pub fn noise(&self, rng: &mut Rng) -> Complex64 {
        gaussian(rng) * self.noise_rms()
    }

    pub fn noise_rms(&self) -> f64 {
        linear(-self.snr_db / 2.0)
    }

    /// Amplitudes of ±1, or 0 for silence, as a receiver that knows the channel combines them.
    ///
    /// They are spread evenly over the subframe's 14 symbols, each across the whole resource block. The SNR is a
    /// value's energy over the noise density, per antenna.
    pub fn soft_values(&self, amplitudes: &[f64], antennas: usize, rng: &mut Rng) -> Soft {
        let (powers, n) = (self.powers(antennas, rng), amplitudes.len());
        let (power, sigma) = (|i: usize| powers[i * powers.len() / n], self.noise_rms() * 0.5_f64.sqrt());
        let receive = |(i, amplitude): (usize, &f64)| power(i) * amplitude + power(i).sqrt() * sigma * normal(rng);
        let values = amplitudes.iter().enumerate().map(receive).collect();
        Soft { values, noise: sigma * ((0..n).map(power).sum::<f64>() / n as f64).sqrt() }
    }

    /// As [`Self::soft_values`], but each value is spread over the whole subframe, and its noise has a variance of 1.
    pub fn in_sigmas(&self, amplitudes: &[f64], antennas: usize, rng: &mut Rng) -> Vec<f64> {
        let powers = self.powers(antennas, rng);
        let gain = (2.0 * linear(self.snr_db) * powers.iter().sum::<f64>() / powers.len() as f64).sqrt();
        amplitudes.iter().map(|amplitude| gain * amplitude + normal(rng)).collect()
    }

    /// Each symbol's power gain, summed over the antennas.
    fn powers(&self, antennas: usize, rng: &mut Rng) -> [f64; 14] {
        let mut powers = [0.0; 14];
        for _ in 0..antennas {
            for (power, gains) in powers.iter_mut().zip(self.fading.subframe(7, rng)) {
                *power += gains.iter().map(Complex64::norm_sqr).sum::<f64>() / SUBCARRIERS as f64;
            }
        }
        powers
    }
}

/// A codeword's amplitudes; `None` is silence.
pub fn amplitudes(word: Option<u64>, n: usize) -> Vec<f64> {
    (0..n).map(|i| word.map_or(0.0, |word| if word >> i & 1 == 1 { -1.0 } else { 1.0 })).collect()
}

/// A frame of soft values.
#[derive(Clone, Debug)]
pub struct Soft {
    pub values: Vec<f64>,
    /// The rms of the noise in one of them.
    pub noise: f64,
}

/// The values times `scale`, rounded and saturated. A weak one keeps its sign: zeros would make words tie that the
/// channel tells apart.
pub fn round_to(values: &[f64], scale: f64, bits: usize) -> Vec<i64> {
    let round = |value: f64| sample(if value != 0.0 && value.abs() < 1.0 { value.signum() } else { value }, bits);
    values.iter().map(|value| round(value * scale)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::seeded;

    /// Within four standard errors, taking a frame as one sample.
    fn assert_bit_errors(fading: &str, antennas: usize, snr_db: f64, expected: f64) {
        let (channel, mut rng, frames) = (Channel { fading: fading.parse().unwrap(), snr_db }, seeded(1), 20_000);
        let wrong =
            |_| channel.soft_values(&[1.0; 14], antennas, &mut rng).values.iter().filter(|&&soft| soft < 0.0).count();
        let rates: Vec<f64> = (0..frames).map(wrong).map(|count| count as f64 / 14.0).collect();
        let mean = rates.iter().sum::<f64>() / frames as f64;
        let error = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>().sqrt() / frames as f64;
        assert!((mean - expected).abs() < 4.0 * error && error < 0.03 * expected, "{fading}: {mean}, not {expected}");
    }

    #[test]
    fn bpsk_matches_its_closed_forms() {
        for snr_db in [-3.0, 4.0] {
            let snr = linear(snr_db);
            assert_bit_errors("awgn", 1, snr_db, libm::erfc(snr.sqrt()) / 2.0);
            let one = (1.0 - (snr / (1.0 + snr)).sqrt()) / 2.0;
            assert_bit_errors("rayleigh", 1, snr_db, one);
            assert_bit_errors("rayleigh", 2, snr_db, one * one * (3.0 - 2.0 * one));
            // EPA is flat across one resource block.
            assert_bit_errors("epa70", 1, snr_db, one);
        }
    }

    fn correlation(fading: &str, symbol: usize, subcarrier: usize) -> Complex64 {
        let (fading, mut rng) = (fading.parse::<Fading>().unwrap(), seeded(2));
        let product = |_| {
            let grid = fading.subframe(7, &mut rng);
            grid[symbol][subcarrier] * grid[0][0].conj()
        };
        (0..10_000).map(product).sum::<Complex64>() / 10_000.0
    }

    #[test]
    fn doppler_gives_the_bessel_autocorrelation() {
        for symbol in 0..7 {
            let expected = libm::j0(TAU * 1500.0 * symbol as f64 * SLOT_SECONDS / 7.0);
            assert!((correlation("eva1500", symbol, 0) - expected).norm() < 0.03, "symbol {symbol}");
        }
    }

    #[test]
    fn the_profiles_have_their_delay_spreads_and_decorrelate_in_frequency() {
        let spread = |taps: &[(f64, f64)]| {
            let moment = |n| taps.iter().map(|&(ns, db)| linear(db) * ns.powi(n)).sum::<f64>();
            (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2)).sqrt().round()
        };
        assert_eq!(PROFILES.map(|(_, taps)| spread(taps)), [43.0, 357.0, 991.0, 30.0, 300.0]);
        let taps = PROFILES[2].1.iter();
        let transform = |hz: f64| {
            taps.clone().map(|&(ns, db)| linear(db) * Complex64::cis(-TAU * hz * ns * 1e-9)).sum::<Complex64>()
        };
        for (symbol, subcarrier, hz) in [(0, 11, 165e3), (7, 0, 8.82e6)] {
            assert!((correlation("etu0", symbol, subcarrier) - transform(hz) / transform(0.0)).norm() < 0.03);
        }
    }
}
