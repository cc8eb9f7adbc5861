//! False-alarm rates on seeded Gaussian noise. `--nocapture` prints them.

use super::limit;
use crate::model::correlator::metric;
use crate::model::encoder::encode;
use crate::model::random::{normal, sample, seeded};
use crate::model::{cqi_ack, multi_ack};
use crate::spec::code::Code;
use crate::spec::cqi_ack::{AckDesign, BlindNack, Escape, Format, Schedule};
use crate::spec::dtx::Rule;
use crate::spec::multi_ack::{N, code, columns};
use crate::spec::ones;
use crate::spec::reed_muller::{rm20, rm32};

/// In LSB rms, for 6 bits. At the last, one value in 300 is clipped.
const LEVELS: [f64; 3] = [3.0, 6.0, 11.0];

/// 300 false alarms at 1 %. Even half as many put either bound of a test 4 standard deviations away.
const TRIALS: usize = 30_000;

fn noise(n: usize, level: f64) -> impl Iterator<Item = Vec<i64>> {
    let mut rng = seeded(level.to_bits());
    let mut value = move || sample(level * normal(&mut rng), 6);
    std::iter::repeat_with(move || (0..n).map(|_| value()).collect())
}

fn assert_near(target: f64, alarms: usize, trials: usize, case: &str) {
    let ratio = alarms as f64 / trials as f64 / target;
    println!("{case}: {ratio:.2} x {target}");
    assert!((1.0 / 1.5..=1.5).contains(&ratio), "{case}: {ratio:.2} times the target of {target}");
}

/// The highest metric for each `k` from 1 up. A table per byte makes 8,192 words affordable.
fn peaks(words: &[u64], soft: &[i64]) -> Vec<i64> {
    let mut tables = [[0; 256]; 4];
    for (table, values) in tables.iter_mut().zip(soft.chunks(8)) {
        table[0] = values.iter().sum();
        for byte in 1..1_usize << values.len() {
            table[byte] = table[byte & (byte - 1)] - 2 * values[byte.trailing_zeros() as usize];
        }
    }
    let metric = |word: &u64| (0..4).map(|i| tables[i][usize::from((word >> (8 * i)) as u8)]).sum::<i64>();
    let mut peak = metric(&words[0]);
    let widen = |k: u32| {
        peak = words[1 << k..2 << k].iter().map(metric).fold(peak, i64::max);
        peak
    };
    (0..words.len().ilog2()).map(widen).collect()
}

fn words(code: &Code) -> Vec<u64> {
    (0..1 << code.max_k()).map(|message| encode(code, code.max_k(), message).unwrap()).collect()
}

fn check_rm_codes(targets: &[f64], levels: &[f64], trials: usize) {
    for (code, &level) in [rm20(), rm32()].iter().flat_map(|code| levels.iter().map(move |level| (code, level))) {
        let (n, words) = (code.n(), words(code));
        let frames: Vec<_> = noise(n, level).take(trials).map(|soft| (peaks(&words, &soft), soft)).collect();
        for &target in targets {
            let rule = Rule::new(n, Some(target));
            for k in 3..=code.max_k() {
                let alarms = frames.iter().filter(|(peaks, soft)| peaks[k - 1] > limit(&rule, 1 << k, soft)).count();
                assert_near(target, alarms, trials, &format!("rm{n}, k = {k}, {level} LSB"));
            }
        }
    }
}

#[test]
fn the_rm_codes_meet_the_target_at_every_k_and_level() {
    check_rm_codes(&[0.01, 0.1], &LEVELS, TRIALS);
}

#[test]
fn the_rm_codes_meet_a_low_target() {
    check_rm_codes(&[0.001], &[3.0], 5 * TRIALS);
}

#[test]
fn joint_cqi_and_ack_meets_the_target() {
    let searches = [
        (AckDesign::Variable, Escape::Off, Schedule::None),
        (AckDesign::Variable, Escape::Off, Schedule::First),
        (AckDesign::Variable, Escape::Off, Schedule::Both),
        (AckDesign::Each, Escape::Delta, Schedule::Both),
    ];
    for (n, (design, escape, schedule)) in [20, 24].into_iter().flat_map(|n| searches.map(|search| (n, search))) {
        let format = Format { design, escape, blind_nack: BlindNack::Any };
        let receiver = cqi_ack::Receiver::new(&crate::spec::cqi_ack::code(n), format, schedule);
        let (rule, trials) = (Rule::new(n, Some(0.01)), TRIALS / 2);
        for level in LEVELS {
            let heard = |soft: &Vec<i64>| receiver.detect(&rule, soft, 0, 0).report.is_some();
            let case = format!("cqi_ack, n = {n}, {} words, {level} LSB", receiver.hypotheses.len());
            assert_near(0.01, noise(n, level).take(trials).filter(heard).count(), trials, &case);
        }
    }
}

#[test]
fn multi_ack_meets_the_target() {
    let rule = Rule::new(N, Some(0.01));
    // The window, the subframes scheduled, a coded request and the length.
    let whole = [2, 3, 4, 9].into_iter().flat_map(|window| [false, true].map(|coded| (window, window, coded, N)));
    for (window, sent, coded, length) in whole.chain([(4, 1, false, N), (4, 4, true, 30), (3, 3, false, 144)]) {
        let receiver = multi_ack::Receiver::new(&code(columns(window)), &multi_ack::repeat(ones(sent), window), coded);
        for level in LEVELS {
            let alarms = noise(length, level).take(TRIALS).filter(|soft| receiver.detect(&rule, soft, 0).0.is_some());
            let case = format!("multi_ack, {} words, {length} values, {level} LSB", receiver.hypotheses.len());
            assert_near(0.01, alarms.count(), TRIALS, &case);
        }
    }
}

#[test]
fn a_clean_word_is_always_heard_and_silence_never() {
    for (n, target) in (2..=64).flat_map(|n| [(n, 0.1), (n, 0.0001)]) {
        let rule = Rule::new(n, Some(target));
        for hypotheses in [1, 8, 1280, 8192] {
            assert_eq!(limit(&rule, hypotheses, &vec![0; n]), 0);
            for soft in [1, 2, 3, 31, 127].map(|level| vec![level; n]) {
                assert!(metric(0, &soft) > limit(&rule, hypotheses, &soft), "n = {n}, {hypotheses} words");
            }
        }
    }
}

#[test]
fn the_factors_follow_students_t() {
    // With one word, metric^2 / energy is n t^2 / (t^2 + n - 1); t is from the tables, for n - 1 degrees of freedom.
    for (n, target, t) in [(20, 0.01, 2.539), (24, 0.001, 3.485), (32, 0.05, 1.696)] {
        let wanted = 64.0 * n as f64 * t * t / (t * t + n as f64 - 1.0);
        assert!((Rule::new(n, Some(target)).factor(1) as f64 - wanted).abs() < 1.0, "n = {n}");
    }
}
