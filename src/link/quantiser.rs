//! Gain control and rounding: from what a channel delivers to the whole numbers that a core takes.

use super::channel::{Soft, round_to};
use crate::spec::dtx::{NOISE_FRACTION_BITS, noise_bits};
use crate::spec::ones;

/// Full scale over a frame's rms.
const HEADROOM: f64 = 2.5;
/// From this ratio of its rms to the noise's, which is an SNR of about 2 dB, a frame is strong and may saturate.
const STRONG: f64 = 2.0;
/// A strong frame's full scale is at most this times its noise, and this times the rms of its weaker half.
const OVER_NOISE: f64 = 4.0;
const OVER_WEAK: f64 = 10.0;

/// The width of a core's soft values, and how hard a strong frame is driven into them.
#[derive(Clone, Copy, Debug)]
pub struct Quantiser {
    bits: usize,
    /// Full scale is never less than this times the frame's rms.
    least_headroom: f64,
}

impl Quantiser {
    /// A strong frame gets the gain that lets the values of a faded slot keep their sizes. The others may then
    /// saturate, and lose nothing by it.
    pub fn new(bits: usize) -> Self {
        Self { bits, least_headroom: 0.0 }
    }

    /// As [`Self::new`], but gentler on the 24 bits of joint CQI and ACK, which either slot alone can decode. A faded
    /// slot then counts for little, and the DTX stage does better when it stays small beside the other.
    pub fn for_length(n: usize, bits: usize) -> Self {
        Self { bits, least_headroom: if n == 24 { 1.5 } else { 0.0 } }
    }

    /// The frame in steps of the core's values, neither rounded nor saturated.
    pub fn scale(self, soft: &Soft) -> Soft {
        let mut squares: Vec<f64> = soft.values.iter().map(|value| value * value).collect();
        let root_mean = |squares: &[f64]| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
        let rms = root_mean(&squares);
        let (mut full_scale, mut noise) = (HEADROOM * rms.max(soft.noise / 2.0), soft.noise);
        if rms > STRONG * noise {
            let half = squares.len().div_ceil(2);
            squares.select_nth_unstable_by(half - 1, f64::total_cmp);
            let wanted = (OVER_NOISE * noise).min(OVER_WEAK * root_mean(&squares[..half]));
            full_scale = wanted.max(self.least_headroom * rms);
            // What saturates carries no noise.
            noise = noise.min(full_scale / OVER_NOISE);
        }
        let gain = f64::from(1 << (self.bits - 1)) / full_scale;
        Soft { values: soft.values.iter().map(|value| value * gain).collect(), noise: noise * gain }
    }

    /// What the core is given: the values, and the noise as its request has it.
    pub fn quantise(self, soft: &Soft) -> (Vec<i64>, u64) {
        let Soft { values, noise } = self.scale(soft);
        let noise = (noise * f64::from(1 << NOISE_FRACTION_BITS)).round() as u64;
        // A step short of full scale, what saturates is not taken for clipped noise.
        let most = if self.least_headroom > 0.0 { f64::from(1 << (self.bits - 1)) - 2.0 } else { f64::MAX };
        let values: Vec<f64> = values.iter().map(|value| value.clamp(-most.max(1.0), most.max(1.0))).collect();
        (round_to(&values, 1.0, self.bits), noise.clamp(1, ones(noise_bits(self.bits))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::{Core, Row, seeded};
    use crate::engine::{Engine, Target};
    use crate::link::{Receiver, SUBJECTS, Setup};

    /// Block errors of the reference at an SNR, and of the model 0.2 dB higher, with the same words, fading and noise.
    fn paired(name: &str, settings: &[&str], options: &[(&str, &str)], fading: &str, snr_db: f64) -> [f64; 2] {
        let (core, subject) = (Core::new(name, settings).unwrap(), SUBJECTS.iter().find(|it| it.name == name).unwrap());
        let chosen = |name, default| options.iter().find(|option| option.0 == name).map_or(default, |option| option.1);
        let options =
            Row::new(subject.options.iter().map(|&(name, default, _)| (name, chosen(name, default))).collect());
        let experiment =
            (subject.build)(&Setup { core: Some(&core), table: None, options, fading: fading.parse().unwrap() })
                .unwrap();
        // The two schemes are close to the bound, and their trials are quick.
        let trials = if name.ends_with("ack_detector") { 240_000 } else { 40_000 };
        let mut runner = Engine::Model.start(&core, &Target::default()).unwrap();
        [(snr_db, Receiver::Reference), (snr_db + 0.2, Receiver::Model(runner.as_mut()))].map(|(snr_db, receiver)| {
            experiment.batch(snr_db, trials, &mut seeded(1), receiver).unwrap()[0].rate().unwrap()
        })
    }

    #[test]
    fn in_fading_each_code_detector_is_within_a_fifth_of_a_decibel_of_its_reference() {
        let off = &["false_alarm=off"][..];
        // Each at about 1 % block errors.
        for (name, settings, options, snr_db) in [
            ("rm20_detector", off, &[][..], 4.0),
            ("rm20_detector", off, &[("k", "8")], 8.0),
            ("rm32_detector", off, &[], 8.0),
            ("nr_uci_detector", off, &[("k", "6"), ("e", "48")], 2.0),
            ("cqi_ack_detector", &[], &[], 11.0),
            ("cqi_ack_detector", off, &[], 8.0),
            ("cqi_ack_detector", &["n=20"], &[], 14.0),
            ("rm20_detector", &[], &[("k", "10")], 14.0),
            ("multi_ack_detector", &[], &[], 11.0),
            ("multi_ack_detector", off, &[], 8.0),
        ] {
            let [reference, model] = paired(name, settings, options, "rayleigh", snr_db);
            println!("{name} {settings:?} {options:?}: {reference:.5}, {model:.5}");
            assert!(model <= reference && (0.004..0.025).contains(&reference), "{name}: {model} and {reference}");
        }
    }

    #[test]
    fn only_zero_becomes_zero() {
        assert_eq!(round_to(&[1e-9, -0.2, 0.0, 0.7, -0.8, 40.0, -40.0], 2.0, 6), [1, -1, 0, 1, -2, 31, -32]);
    }

    #[test]
    fn a_strong_frame_saturates_and_a_weak_one_does_not() {
        let quantise = |noise| Quantiser::new(6).quantise(&Soft { values: vec![4.0, -4.0, 0.1, -0.1], noise });
        assert_eq!(quantise(0.2), (vec![31, -32, 4, -4], 128));
        assert_eq!(quantise(1.0), (vec![31, -32, 3, -3], 128));
        assert_eq!(quantise(2.0), (vec![18, -18, 1, -1], 145));
    }
}
