//! Rates and their 95 % confidence intervals.

const Z: f64 = 1.96;

/// Events among chances, summed over trials. Chances in one trial, such as a block's bits, may go together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub events: u64,
    pub chances: u64,
    /// The sums of events², events × chances and chances².
    products: [u64; 3],
    /// The rate is a mean amount for each trial, and may be above 1.
    mean: bool,
}

impl Tally {
    /// Counts one trial.
    pub fn count(&mut self, events: u32, chances: u32) {
        let (events, chances) = (u64::from(events), u64::from(chances));
        self.add(&Self {
            events,
            chances,
            products: [events * events, events * chances, chances * chances],
            mean: false,
        });
    }

    /// Counts one trial's amount of something.
    pub fn measure(&mut self, amount: u32) {
        self.count(amount, 1);
        self.mean = true;
    }

    /// Trials with one chance each.
    pub fn independent(events: u64, trials: u64) -> Self {
        Self { events, chances: trials, products: [events, events, trials], mean: false }
    }

    pub fn add(&mut self, other: &Tally) {
        self.events += other.events;
        self.chances += other.chances;
        self.mean |= other.mean;
        self.products.iter_mut().zip(other.products).for_each(|(sum, more)| *sum += more);
    }

    /// `None` without any chance.
    pub fn rate(&self) -> Option<f64> {
        (self.chances > 0).then(|| self.events as f64 / self.chances as f64)
    }

    /// Wilson's interval, for as many independent chances as would scatter as the trials did; for a mean, the
    /// normal one.
    pub fn interval(&self) -> (f64, f64) {
        let Some(rate) = self.rate() else { return (0.0, 1.0) };
        let (chances, [ee, ec, cc]) = (self.chances as f64, self.products.map(|sum| sum as f64));
        let variance = (ee - 2.0 * rate * ec + rate * rate * cc) / (chances * chances);
        if self.mean {
            let half = Z * variance.max(0.0).sqrt();
            return ((rate - half).max(0.0), rate + half);
        }
        // With no scatter to go by, assume that a trial's chances all go together.
        let n = if variance > 0.0 { (rate * (1.0 - rate) / variance).min(chances) } else { chances * chances / cc };
        let (centre, pull) = (rate + Z * Z / (2.0 * n), 1.0 + Z * Z / n);
        let half = Z * (rate * (1.0 - rate) / n + Z * Z / (4.0 * n * n)).sqrt();
        (if self.events == 0 { 0.0 } else { (centre - half) / pull }, ((centre + half) / pull).min(1.0))
    }

    /// Half the interval is at most this share of the rate.
    pub fn is_within(&self, precision: f64) -> bool {
        let (low, high) = self.interval();
        self.rate().is_some_and(|rate| (high - low) / 2.0 <= precision * rate)
    }
}

/// Where a falling curve first crosses `level`, by interpolating the logarithm of its rate.
pub fn crossing(points: &[(f64, Tally)], level: f64) -> Option<f64> {
    points.windows(2).find_map(|pair| {
        let [(x0, y0), (x1, y1)] = [(pair[0].0, pair[0].1.rate()?), (pair[1].0, pair[1].1.rate()?)];
        (y0 >= level && level > y1 && y1 > 0.0).then(|| x0 + (x1 - x0) * (y0 / level).ln() / (y0 / y1).ln())
    })
}

/// Shows each rate to be under `limit`: the batches double until the rate's whole interval is. So a pass owes
/// nothing to the seed, and only a rate near its limit takes long. `batch` adds its trials to the tallies.
#[cfg(test)]
#[track_caller]
pub fn assert_under(limit: f64, what: &str, mut batch: impl FnMut(&mut Vec<Tally>)) {
    const MOST_BATCHES: usize = 256;
    let mut tallies = Vec::new();
    for batches in 1_usize.. {
        batch(&mut tallies);
        let counted = tallies.iter().filter(|tally| tally.chances > 0).map(Tally::interval);
        let (low, high) = counted.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a batch has chances");
        if batches.is_power_of_two() {
            if high <= limit {
                return;
            }
            let may_be = low < 1.5 * limit && batches < MOST_BATCHES;
            assert!(may_be, "{what}: a rate of {low:.4} to {high:.4} is not under {limit}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_in_a_hundred_has_wilsons_interval() {
        let (low, high) = Tally::independent(10, 100).interval();
        assert!((low - 0.0552).abs() < 1e-4 && (high - 0.1744).abs() < 1e-4);
    }

    #[test]
    fn chances_that_always_go_together_count_as_one() {
        let mut tally = Tally::default();
        (0..100).for_each(|trial| tally.count(if trial < 10 { 8 } else { 0 }, 8));
        assert!((tally.interval().1 - Tally::independent(10, 100).interval().1).abs() < 1e-9);
    }

    #[test]
    fn a_mean_has_the_normal_interval() {
        let mut tally = Tally::default();
        (0..100).for_each(|trial| tally.measure(if trial < 50 { 1 } else { 3 }));
        let (low, high) = tally.interval();
        assert!((low - 1.804).abs() < 1e-9 && (high - 2.196).abs() < 1e-9);
    }

    #[test]
    fn a_crossing_is_interpolated_in_the_logarithm() {
        let points = [(0.0, Tally::independent(100, 1000)), (2.0, Tally::independent(1, 1000))];
        assert!((crossing(&points, 0.01).unwrap() - 1.0).abs() < 1e-9);
        assert_eq!(crossing(&points, 0.5), None);
    }
}
