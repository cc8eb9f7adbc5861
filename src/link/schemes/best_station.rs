//! The study of F-CPANCH's policy: one reverse frame, each station's answer over the air, and the terminal's reaction.

use crate::catalog::Rng;
use crate::error::Result;
use crate::link::channel::{Channel, Fading, amplitudes, linear, round_to};
use crate::link::schemes::cpanch::{K, NOISE, words};
use crate::link::statistics::Tally;
use crate::link::{Built, Experiment, Receiver, SNR_DB, Setup, Subject};
use crate::model::schemes::cpanch::policy::{Budget, Frame, Station, react};
use crate::model::schemes::cpanch::signal::decide;
use crate::spec::schemes::cpanch::{
    ACTIVE_SET, CHIPS, Coding, FalseAlarm, Format, LENGTHS, NOISE_FRACTION, Role, SYMBOLS, highest_level,
};
use rand::Rng as _;
use rand_distr::Exp1;

pub const STUDY: Subject = Subject {
    name: "best_station",
    summary: "Study: F-CPANCH with and without a silent best station, against the SNR of one copy's code bit",
    x: (SNR_DB, "-3:12:3"),
    options: &[
        ("policy", "plain,best", "Whether station 1 has the role of the best"),
        ("stations", "2", "The active set, 1 to 6"),
        ("errors", "0.1", "The share of reverse frames that fail at station 1"),
        ("gap", "6", "How much weaker they reach the others, in dB"),
        K,
    ],
    build,
};

/// The energy that decoding needs. A retransmission can add half of it.
const NEEDED: u64 = 1000;

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let (options, k) = (&setup.options, setup.options.number("k", LENGTHS)?);
    let first = NEEDED as f64 / -(1.0 - options.real("errors", 0.001..=0.999)?).ln();
    let mut energies =
        vec![first / linear(options.real("gap", 0.0..=40.0)?); options.number("stations", 1..=ACTIVE_SET)?];
    energies[0] = first;
    let best = options.choice("policy", &[("plain", None), ("best", Some(0))])?;
    let words = words(Coding::Repeat, k, 2);
    Ok(Box::new(Handoff { k, words, energies, best, fading: setup.fading }))
}

struct Handoff {
    k: usize,
    words: Vec<u64>,
    /// The mean of each station's Rayleigh-faded reverse frames.
    energies: Vec<f64>,
    best: Option<usize>,
    fading: Fading,
}

impl Handoff {
    /// What the terminal's default receiver makes of a message or of silence, from both copies.
    fn over_the_air(&self, message: Option<u64>, channel: &Channel, rng: &mut Rng) -> Option<u64> {
        let sent = amplitudes(message.map(|message| self.words[message as usize]), 2 * SYMBOLS);
        let soft: Vec<f64> = sent.chunks(SYMBOLS).flat_map(|copy| channel.in_sigmas(copy, 1, rng)).collect();
        let symbols = round_to(&soft, NOISE as f64 * (CHIPS as f64).sqrt(), 32);
        decide(Coding::Repeat, FalseAlarm::OneIn1000, self.k, &symbols, NOISE << NOISE_FRACTION).message
    }
}

impl Experiment for Handoff {
    fn measures(&self) -> &'static [&'static str] {
        &["lost_frame", "needless_resend", "messages"]
    }

    fn batch(&self, snr_db: f64, trials: u64, rng: &mut Rng, _: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let (channel, most) = (Channel { fading: self.fading, snr_db }, NEEDED / 2);
        let budget = Budget { needed: NEEDED, most, step: most.div_ceil(highest_level(self.k)), pilot: None };
        let [mut lost, mut needless, mut messages] = [Tally::default(); 3];
        for _ in 0..trials {
            let (mut through, mut sent, mut heard) = (false, 0, Vec::new());
            for (station, mean) in self.energies.iter().enumerate() {
                let energy = (mean * rng.sample::<f64, _>(Exp1)) as u64;
                let frame = Frame { good: Some(energy >= NEEDED), retransmission: false, energy };
                let role = if self.best == Some(station) { Role::Best } else { Role::Secondary };
                let answer = Station::default().answer(Format::Value, self.k, role, budget, &[frame]);
                through |= energy >= NEEDED;
                sent += u32::from(answer.is_some());
                heard.push(self.over_the_air(answer, &channel, rng));
            }
            let stops = react(Format::Value, self.k, &heard, self.best).stop[0];
            lost.count(u32::from(stops && !through), 1);
            needless.count(u32::from(!stops && through), 1);
            messages.measure(sent);
        }
        Ok(vec![lost, needless, messages])
    }
}
