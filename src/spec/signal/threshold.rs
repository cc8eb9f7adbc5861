//! Thresholds from the exact distribution of complex Gaussian noise.

/// What the energy of `branches` noise samples exceeds with the chance `false_alarm`, in units of the mean energy of
/// `samples` others; with `None`, in units of the true mean.
pub fn threshold(false_alarm: f64, branches: usize, samples: Option<usize>) -> f64 {
    // The tails of the gamma and of the beta distribution are the first terms of a series.
    let tail = |energy: f64| {
        let (mut term, mut sum) = (samples.map_or(-energy, |n| -(n as f64) * (energy / n as f64).ln_1p()).exp(), 0.0);
        for i in 0..branches {
            sum += term;
            term *= energy / (i + 1) as f64 * samples.map_or(1.0, |n| (n + i) as f64 / (n as f64 + energy));
        }
        sum
    };
    let mut octaves = -8.0;
    for step in (0..24).map(|bit| 32.0 / f64::from(1 << bit)) {
        if tail(f64::exp2(octaves + step)) > false_alarm {
            octaves += step;
        }
    }
    octaves.exp2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_match_the_tables_of_chi_square_and_f() {
        // Half of chi-square with 2, 4 and 8 degrees of freedom; twice F(4, 20) and once F(2, 2).
        for (branches, samples, expected) in
            [(1, None, 4.605), (2, None, 6.638), (4, None, 10.045), (2, Some(10), 8.861), (1, Some(1), 99.0)]
        {
            let found = threshold(0.01, branches, samples);
            assert!((found - expected).abs() < 2e-3, "{branches} over {samples:?}: {found}");
        }
    }
}
