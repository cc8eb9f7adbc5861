//! The codes' weights and the receiver's false-alarm rates.

use super::signal::{Message, Receiver, decide, transmit};
use crate::model::encoder::encode;
use crate::model::random::normal;
use crate::spec::schemes::cpanch::{CHIPS, Channel, Coding, FalseAlarm, LENGTHS, NOISE_FRACTION, SYMBOLS};
use crate::spec::walsh::Order;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeMap;

/// Each weight of a word other than zero's, with its count.
fn weights(coding: Coding, k: usize, copies: usize) -> Vec<(u32, usize)> {
    let mut counts = BTreeMap::new();
    for message in 1..1 << k {
        *counts.entry(encode(&coding.code(k, copies), k, message).unwrap().count_ones()).or_default() += 1;
    }
    counts.into_iter().collect()
}

#[test]
fn the_four_codes_have_the_weights_of_the_source() {
    let wanted: [&[_]; 4] = [&[(6, 1)], &[(4, 3)], &[(3, 4), (4, 3)], &[(2, 3), (3, 8), (4, 3), (6, 1)]];
    for coding in [Coding::Repeat, Coding::Incremental] {
        assert_eq!([1, 2, 3, 4].map(|k| weights(coding, k, 1)), wanted);
    }
}

#[test]
fn incremental_redundancy_takes_four_bits_from_distance_4_to_6() {
    let distances = |coding| [1, 2, 3, 4].map(|k| weights(coding, k, 2)[0].0);
    assert_eq!(distances(Coding::Uncoded), [12, 6, 4, 3]);
    assert_eq!(distances(Coding::Repeat), [12, 8, 6, 4]);
    assert_eq!(distances(Coding::Incremental), [12, 8, 6, 6]);
    assert_eq!(weights(Coding::Incremental, 3, 2), [(6, 2), (7, 4), (8, 1)]);
}

fn gaussian(count: usize, sigma: f64, rng: &mut ChaCha8Rng) -> Vec<i64> {
    (0..count).map(|_| (sigma * normal(rng)).round() as i64).collect()
}

/// The false alarms in `trials` decisions on despread noise, for every `k`, both decisions and both kinds of level.
fn false_alarms(coding: Coding, false_alarm: FalseAlarm, trials: usize) -> Vec<usize> {
    let (mut rng, sigma) = (ChaCha8Rng::seed_from_u64(1), 20);
    let cases = LENGTHS.flat_map(|k| [1, 2].map(|copies| [0, sigma << NOISE_FRACTION].map(|noise| (k, copies, noise))));
    let count = |(k, copies, noise)| {
        let alarm = |_: &usize| {
            let symbols = gaussian(copies * SYMBOLS, sigma as f64 * (CHIPS as f64).sqrt(), &mut rng);
            decide(coding, false_alarm, k, &symbols, noise).message.is_some()
        };
        (0..trials).filter(alarm).count()
    };
    cases.flatten().map(count).collect()
}

#[test]
fn false_alarms_come_at_the_stated_rates() {
    let runs = [
        (Coding::Repeat, FalseAlarm::OneIn100, 1e-2, 10_000),
        (Coding::Incremental, FalseAlarm::OneIn100, 1e-2, 10_000),
        (Coding::Uncoded, FalseAlarm::OneIn100, 1e-2, 10_000),
        (Coding::Repeat, FalseAlarm::OneIn1000, 1e-3, 50_000),
        (Coding::Incremental, FalseAlarm::OneIn10000, 1e-4, 200_000),
    ];
    for (coding, false_alarm, rate, trials) in runs {
        let (counts, allowed) = (false_alarms(coding, false_alarm, trials), rate * trials as f64);
        let share = counts.iter().sum::<usize>() as f64 / (allowed * counts.len() as f64);
        println!("{coding:?} at {rate}: measured {:.2e}", share * rate);
        assert!((0.7..=1.0).contains(&share), "{coding:?} at {rate}: {counts:?}");
        assert!(counts.iter().all(|&count| count as f64 <= allowed + 3.0 * allowed.sqrt()), "{coding:?}: {counts:?}");
    }
}

#[test]
fn noise_on_the_chips_alarms_as_stated_and_a_strong_message_is_heard() {
    let channel = Channel { coding: Coding::Repeat, order: Order::Natural, copies: 2 };
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let sent = [None, Some(Message { k: 4, bits: 9, gain: 3 })];
    let clean = transmit(channel, &sent, &sent);
    for noise in [0, 6 << NOISE_FRACTION] {
        let mut receivers = [0, 1].map(|_| Receiver::new(channel, FalseAlarm::OneIn100));
        let (mut alarms, mut hits) = (0, 0);
        for _ in 0..=3000 {
            let chips: Vec<i64> = gaussian(clean.len(), 6.0, &mut rng).iter().zip(&clean).map(|(a, b)| a + b).collect();
            let mut heard = |terminal: usize| receivers[terminal].frame(4, terminal, &chips, noise).combined?.1.message;
            alarms += usize::from(heard(0).is_some());
            hits += usize::from(heard(1) == Some(9));
        }
        assert!((12..=45).contains(&alarms) && hits == 3000, "noise {noise}: {alarms} alarms, {hits} hits");
    }
}

/// The table in `docs/schemes/cpanch.md`.
#[test]
fn knowing_the_noise_and_waiting_for_the_repeat_both_save_messages() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for sigma in [2_u64, 4, 6] {
        let percent = |(copies, noise)| {
            let right = |_: &usize| {
                let noise_alone = gaussian(copies * SYMBOLS, sigma as f64 * (CHIPS as f64).sqrt(), &mut rng);
                let symbols: Vec<i64> = noise_alone.iter().map(|value| value + CHIPS as i64).collect();
                decide(Coding::Repeat, FalseAlarm::OneIn1000, 4, &symbols, noise << NOISE_FRACTION).message == Some(0)
            };
            format!("{:.0}%", (0..20_000).filter(right).count() as f64 / 200.0)
        };
        let line = format!("| {sigma} | {} |", [(1, 0), (2, 0), (1, sigma), (2, sigma)].map(percent).join(" | "));
        println!("{line}");
        assert!(include_str!("../../../../docs/schemes/cpanch.md").contains(&line), "{line}");
    }
}
