//! The on-chip tester's random numbers: its generators' constants and its table of the Gaussian distribution.

/// L'Ecuyer's combined Tausworthe generator taus88, as `(k, q, s)` for each part. Its period is about 2^88.
pub const TAUSWORTHE: [(usize, usize, usize); 3] = [(31, 13, 12), (29, 2, 4), (28, 3, 17)];
/// Marsaglia's 32-bit xorshift, which makes the messages: left, right and left by these.
pub const XORSHIFT: [usize; 3] = [13, 17, 5];
/// Set in every word of a seed, since a generator whose upper bits are all zero stays so.
pub const SEED_BIT: u64 = 1 << 31;

/// Noise and amplitudes are in units of sigma / 2^this.
pub const FRACTION_BITS: usize = 10;
/// The bits of the noise's magnitude, and of an amplitude.
pub const MAGNITUDE_BITS: usize = FRACTION_BITS + 3;

/// A random word is a sign (bit 31), 25 bits whose leading zeros pick an octave of probability, and a step in it.
pub const OCTAVE_BITS: usize = 25;
pub const STEP_BITS: usize = 6;

/// The chance that the magnitude of a Gaussian value is above `sigmas`.
pub fn tail(sigmas: f64) -> f64 {
    libm::erfc(sigmas / std::f64::consts::SQRT_2)
}

/// The magnitude at the middle of each step of each octave. The last octave runs down to a probability of 0.
pub fn magnitudes() -> Vec<u64> {
    let (steps, unit) = (1 << STEP_BITS, f64::from(1 << FRACTION_BITS));
    let magnitude = |index: usize| {
        let (octave, within) = (index / steps, ((index % steps) as f64 + 0.5) / steps as f64);
        let chance = if octave < OCTAVE_BITS { (1.0 + within) / 2.0 } else { within } / f64::from(1 << octave);
        // The nearest value: the first whose upper edge has less beyond it.
        let (mut low, mut high) = (0, 1 << MAGNITUDE_BITS);
        while low < high {
            let middle = (low + high) / 2;
            (low, high) = if tail((middle as f64 + 0.5) / unit) < chance { (low, middle) } else { (middle + 1, high) };
        }
        low
    };
    (0..(OCTAVE_BITS + 1) * steps).map(magnitude).collect()
}

/// The amplitude at which a code bit's energy over the noise density is `snr_db`.
pub fn amplitude(snr_db: f64) -> u64 {
    (f64::from(1 << FRACTION_BITS) * (2.0 * libm::pow(10.0, snr_db / 10.0)).sqrt()).round() as u64
}
