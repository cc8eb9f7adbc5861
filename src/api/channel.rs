//! The channel of `harq-hdl channel`, for resource elements.

use super::pucch::{Allocation, Block};
use crate::error::{Error, Result};
use crate::model::air::Air;
use crate::model::channel::{self, Grid};
use crate::model::random::{Rng, seeded};
use crate::spec::lte::pucch::{SAMPLE_BITS, SUBCARRIERS, UNIT};
use crate::spec::nr::pucch::MAX_MU;
use crate::spec::receiver::MAX_ANTENNAS;
use num_complex::Complex64;

/// The profiles of TS 36.104 B.2 and TS 38.104 G.2.1.1 have their greatest Doppler shift in Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Fading {
    Awgn,
    Rayleigh,
    Epa(f64),
    Eva(f64),
    Etu(f64),
    Tdla30(f64),
    Tdlc300(f64),
}

/// Fading, a delay, a frequency error and noise in floating point; then gain control into a receiver's 12 bits.
#[derive(Clone, Debug)]
pub struct Channel {
    fading: Fading,
    air: Air,
    rng: Rng,
}

impl Channel {
    /// One antenna in AWGN at 10 dB. The same seed gives the same blocks.
    pub fn new(seed: u64) -> Self {
        let channel = channel::Channel { fading: channel::Fading::Awgn, snr_db: 10.0 };
        let air = Air { channel, antennas: 1, delay_us: 0.0, offset_hz: 0.0 };
        Self { fading: Fading::Awgn, air, rng: seeded(seed) }
    }

    /// Per resource element and antenna.
    #[must_use]
    pub fn with_snr_db(mut self, snr_db: f64) -> Self {
        self.air.channel.snr_db = snr_db;
        self
    }

    /// Drawn afresh for each block and antenna.
    #[must_use]
    pub fn with_fading(self, fading: Fading) -> Self {
        Self { fading, ..self }
    }

    /// 1 to 4.
    #[must_use]
    pub fn with_antennas(self, antennas: usize) -> Self {
        Self { air: Air { antennas, ..self.air }, ..self }
    }

    /// Positive is late.
    #[must_use]
    pub fn with_delay_us(self, delay_us: f64) -> Self {
        Self { air: Air { delay_us, ..self.air }, ..self }
    }

    /// The terminal's frequency error.
    #[must_use]
    pub fn with_offset_hz(self, offset_hz: f64) -> Self {
        Self { air: Air { offset_hz, ..self.air }, ..self }
    }

    /// Receives I and Q of an LTE subframe, as a transmitter gives them; zeros are silence.
    pub fn lte(&mut self, sent: impl IntoIterator<Item = (i64, i64)>) -> Result<Block> {
        let sent = Vec::from_iter(sent);
        self.receive(&sent, &Grid::lte(if sent.len() == 12 * SUBCARRIERS { 6 } else { 7 }))
    }

    /// The same for NR.
    pub fn nr(&mut self, allocation: &Allocation, sent: impl IntoIterator<Item = (i64, i64)>) -> Result<Block> {
        let Allocation { mu, n_symbols, n_prb, hopping, prb, prb_hop, .. } = *allocation;
        if mu > MAX_MU {
            return Err(Error::usage(format!("mu is {mu}; give 0 to {MAX_MU}")));
        }
        self.receive(&Vec::from_iter(sent), &Grid::nr(mu, n_symbols, n_prb, hopping, prb.abs_diff(prb_hop)))
    }

    fn receive(&mut self, sent: &[(i64, i64)], grid: &Grid) -> Result<Block> {
        let Air { channel: channel::Channel { snr_db, .. }, antennas, delay_us, offset_hz } = self.air;
        if sent.is_empty() || sent.len() != grid.elements() {
            return Err(Error::usage(format!("there are {} elements, not {}", sent.len(), grid.elements())));
        }
        if !(1..=MAX_ANTENNAS).contains(&antennas) || !(snr_db + delay_us + offset_hz).is_finite() {
            return Err(Error::usage("a channel needs 1 to 4 antennas, and a finite SNR, delay and offset"));
        }
        let taps = |profile, doppler_hz| channel::Fading::Taps { profile, doppler_hz };
        self.air.channel.fading = match self.fading {
            Fading::Awgn => channel::Fading::Awgn,
            Fading::Rayleigh => channel::Fading::Rayleigh,
            Fading::Epa(hz) => taps(0, hz),
            Fading::Eva(hz) => taps(1, hz),
            Fading::Etu(hz) => taps(2, hz),
            Fading::Tdla30(hz) => taps(3, hz),
            Fading::Tdlc300(hz) => taps(4, hz),
        };
        let sent: Vec<_> = sent.iter().map(|&(i, q)| Complex64::new(i as f64, q as f64) / UNIT).collect();
        let received: Vec<_> = (0..antennas).flat_map(|_| self.air.elements(&sent, grid, &mut self.rng)).collect();
        let sampled = self.air.sample(&received, SAMPLE_BITS);
        let antennas = sampled.values.as_chunks().0.chunks(sent.len()).map(<[_]>::to_vec).collect();
        Ok(Block { antennas, noise: sampled.noise })
    }
}
