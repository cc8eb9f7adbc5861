//! Follows the terminals as a radio's clock runs off: 20 ppm is 20 us each second, and 6 us can be the next resource.
//!
//! A Kalman filter of the delay and its rate. Delays are in 48ths of a symbol.

use super::rate::Rate;
use crate::spec::lte::pucch::TURN;

const MOST_PPM: f64 = 20.0;
/// The variance of the terminals' delays, and that which the rate gains in a second, in ppm squared.
const SPREAD: f64 = 1.0;
const WANDER: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Clock {
    /// The steps that 1 ppm makes in a slot, and the seconds of one.
    per_ppm: f64,
    seconds: f64,
    /// The last index that was heard; the delay there, and the rate in ppm.
    index: u64,
    state: [f64; 2],
    /// Of the delay, of both, and of the rate.
    covariance: [f64; 3],
}

impl Clock {
    pub fn new(rate: Rate) -> Self {
        let (seconds, covariance) = (0.01 / rate.slots() as f64, [2.0 * SPREAD, 0.0, (MOST_PPM / 2.0).powi(2)]);
        Self {
            per_ppm: 1e-6 * seconds * rate.spacing_hz() * TURN as f64,
            seconds,
            index: 0,
            state: [0.0; 2],
            covariance,
        }
    }

    fn at(&self, index: u64) -> Self {
        let (slots, [delay, both, rate]) = (index as f64 - self.index as f64, self.covariance);
        let (gain, wander) = (slots * self.per_ppm, WANDER * slots.abs() * self.seconds);
        let covariance =
            [delay + 2.0 * gain * both + gain * gain * (rate + wander / 3.0), both + gain * rate, rate + wander];
        Self { index, state: [self.state[0] + gain * self.state[1], self.state[1]], covariance, ..*self }
    }

    /// How late that slot is. It is never more than a clock can run off, so terminals that are late stay so at first.
    pub fn delay(&self, index: u64) -> f64 {
        let most = 1.25 * MOST_PPM * self.per_ppm * index as f64;
        // A rate that may be none is not carried across a silence.
        let is_drifting = self.state[1].abs() > self.covariance[2].sqrt();
        let foreseen = if is_drifting { self.at(index) } else { *self };
        foreseen.state[0].clamp(-most, most)
    }

    /// How far from there it may be, by what the clock can have done since a terminal was last heard.
    pub fn doubt(&self, index: u64) -> f64 {
        2.5 * self.covariance[2].sqrt() * self.per_ppm * index.abs_diff(self.index) as f64
    }

    /// Takes the delay of a slot's terminals, against where it was looked for.
    pub fn hear(&mut self, index: u64, delay: f64) {
        if index >= self.index {
            let (measured, now) = (self.delay(index) + delay, self.at(index));
            let [own, both, rate] = now.covariance;
            let (gains, surprise) = ([own, both].map(|it| it / (own + SPREAD)), measured - now.state[0]);
            let covariance = [own * (1.0 - gains[0]), both * (1.0 - gains[0]), rate - gains[1] * both];
            *self = Self { state: [0, 1].map(|n| now.state[n] + gains[n] * surprise), covariance, ..now };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_is_20_ppm_off_is_followed_and_then_foreseen() {
        for mu in [None, Some(3)] {
            let mut clock = Clock::new(Rate::new(15.36e6, mu).unwrap());
            let (per_slot, last) = (-MOST_PPM * clock.per_ppm, 10_000);
            for index in (0..last).step_by(20) {
                let error = per_slot * index as f64 - clock.delay(index);
                assert!(error.abs() < 1.5, "{error} at {index} for {mu:?}");
                clock.hear(index, error);
            }
            assert!((clock.delay(2 * last) - per_slot * (2 * last) as f64).abs() < 1.0, "{mu:?}");
        }
    }
}
