//! The codes' weights and the receiver's false-alarm rates.

use super::signal::{Message, Receiver, Reception, decide, transmit};
use crate::model::encoder::encode;
use crate::model::random::normal;
use crate::spec::ones;
use crate::spec::schemes::cpanch::{CHIPS, Channel, Coding, FalseAlarm, LENGTHS, NOISE_FRACTION, SYMBOLS};
use crate::spec::walsh::Order;
use rand::{Rng as _, SeedableRng};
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
    let distances = |coding| [1, 2, 3, 4, 5, 6].map(|k| weights(coding, k, 2)[0].0);
    assert_eq!(distances(Coding::Uncoded), [12, 6, 4, 3, 2, 2]);
    assert_eq!(distances(Coding::Repeat), [12, 8, 6, 4, 4, 2]);
    assert_eq!(distances(Coding::Incremental), [12, 8, 6, 6, 4, 4]);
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
    let channel = Channel { coding: Coding::Repeat, order: Order::Natural, copies: 2, max_k: 6 };
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    // Terminals 0 and 1 have the rows that a DC offset falls on, and tests of their own.
    let sent = [None, None, None, Some(Message { k: 4, bits: 9, gain: 3 })];
    let clean = transmit(channel, &sent, &sent);
    for noise in [0, 6 << NOISE_FRACTION] {
        let mut receivers = [(); 4].map(|_| Receiver::new(channel, FalseAlarm::OneIn100, true));
        let (mut alarms, mut hits) = (0, 0);
        for _ in 0..=3000 {
            let chips: Vec<i64> = gaussian(clean.len(), 6.0, &mut rng).iter().zip(&clean).map(|(a, b)| a + b).collect();
            let mut heard = |terminal: usize| receivers[terminal].frame(4, terminal, &chips, noise).combined?.1.message;
            alarms += usize::from(heard(2).is_some());
            hits += usize::from(heard(3) == Some(9));
        }
        assert!((12..=45).contains(&alarms) && hits == 3000, "noise {noise}: {alarms} alarms, {hits} hits");
    }
}

/// Two frames with noise of 16 and an offset, in which the terminal is sent this message or none.
fn with_offset(channel: Channel, terminal: usize, k: usize, bits: Option<u64>, rng: &mut ChaCha8Rng) -> Reception {
    let mut sent = vec![None; terminal + 1];
    sent[terminal] = bits.map(|bits| Message { k, bits, gain: 16 });
    // From far below the noise to far above it, and of any signs.
    let offset = [(); 2].map(|()| (2f64.powf(rng.random_range(-2.0..8.0)) * normal(rng)).round() as i64);
    let (mut receiver, noise) = (Receiver::new(channel, FalseAlarm::OneIn1000, true), 16 << NOISE_FRACTION);
    let [first, second] = [transmit(channel, &sent, &[]), transmit(channel, &[], &sent)].map(|clean| {
        let noisy = gaussian(clean.len(), 16.0, rng).into_iter().zip(clean).zip(offset.into_iter().cycle());
        let chips: Vec<i64> = noisy.map(|((noise, chip), offset)| noise + chip + offset).collect();
        receiver.frame(k, terminal, &chips, noise)
    });
    Reception { early: first.early, ..second }
}

#[test]
fn a_dc_offset_acknowledges_nothing() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for (order, terminal) in [(Order::Natural, 0), (Order::Natural, 1), (Order::Ovsf, 0)] {
        for k in LENGTHS {
            let channel = Channel { coding: Coding::Repeat, order, copies: 2, max_k: 6 };
            let mut acks = [0; 2];
            for _ in 0..600 {
                let Reception { early, combined } = with_offset(channel, terminal, k, None, &mut rng);
                for (count, decision) in acks.iter_mut().zip([early, combined.unwrap().1]) {
                    *count += usize::from(decision.message.is_some_and(|message| message != ones(k)));
                }
            }
            // The whole 95 % interval of 10 in 600 is about 3 % or less.
            println!("{order:?}, terminal {terminal}, k = {k}: {acks:?} of 600");
            assert!(acks[0] < 10 && acks[1] < 10, "{order:?}, terminal {terminal}, k = {k}: {acks:?}");
        }
    }
}

#[test]
fn every_message_gets_through_a_dc_offset_in_the_final_decision() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    for coding in [Coding::Repeat, Coding::Incremental, Coding::Uncoded] {
        let channel = Channel { coding, order: Order::Natural, copies: 2, max_k: 6 };
        for (k, bits) in LENGTHS.flat_map(|k| (0..1 << k).map(move |bits| (k, bits))) {
            for terminal in [0, 1, 0, 1, 2] {
                let heard = with_offset(channel, terminal, k, Some(bits), &mut rng).combined.unwrap().1.message;
                assert_eq!(heard, Some(bits), "{coding:?}, terminal {terminal}, k = {k}");
            }
        }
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
