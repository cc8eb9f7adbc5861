//! False-alarm rates on seeded Gaussian noise. `--nocapture` prints them.

use super::{Judge, blind_limit, given_limit};
use crate::model::correlator::metric;
use crate::model::fast::FastDetector;
use crate::model::nr::uci as nr;
use crate::model::random::{normal, sample, seeded};
use crate::model::schemes::{cqi_ack, multi_ack};
use crate::spec::code::Code;
use crate::spec::dtx::{Clipping, Rule};
use crate::spec::nr::uci::two_bit_code;
use crate::spec::ones;
use crate::spec::reed_muller::{rm20, rm32};
use crate::spec::schemes::cqi_ack::{AckDesign, BlindNack, Escape, Format, Schedule};
use crate::spec::schemes::multi_ack::{N, code, columns};
use rand::Rng as _;

/// In LSB rms, for 6 bits. At the last, one value in 300 is clipped.
const LEVELS: [f64; 3] = [3.0, 6.0, 11.0];

/// 150 false alarms at 1 %, which puts either bound of a test 4 standard deviations away.
const TRIALS: usize = 15_000;

fn noise(n: usize, level: f64) -> impl Iterator<Item = Vec<i64>> {
    let mut rng = seeded(level.to_bits());
    let mut value = move || sample(level * normal(&mut rng), 6);
    std::iter::repeat_with(move || (0..n).map(|_| value()).collect())
}

/// At each level without the noise, and at one with it.
fn judges() -> [(Judge, f64, &'static str); 4] {
    let given = Judge { rule: Rule { given: true, ..Rule::blind(Some(0.01)) }, noise: 6 * 16, threshold: 0 };
    let [faint, middling, loud] = LEVELS.map(|level| (Judge::of(Rule::blind(Some(0.01))), level, ""));
    [faint, middling, loud, (given, 6.0, "_given")]
}

/// The rate over its target.
fn reported(target: f64, alarms: usize, trials: usize, case: &str) -> f64 {
    let ratio = alarms as f64 / trials as f64 / target;
    println!("{case}: {ratio:.2} x {target}");
    ratio
}

fn assert_near(target: f64, alarms: usize, trials: usize, case: &str) {
    let ratio = reported(target, alarms, trials, case);
    assert!((1.0 / 1.5..=1.5).contains(&ratio), "{case}: {ratio:.2} times the target of {target}");
}

fn peak(detector: &FastDetector<i16>, soft: &[i64]) -> i64 {
    detector.detect(&soft.iter().map(|&value| value as i16).collect::<Vec<_>>()).1.into()
}

fn check_rm_codes(targets: &[f64], levels: &[f64], trials: usize) {
    for (code, &level) in [rm20(), rm32()].iter().flat_map(|code| levels.iter().map(move |level| (code, level))) {
        let (n, frames) = (code.n(), noise(code.n(), level).take(trials).collect::<Vec<_>>());
        for k in [3, 6, 9, code.max_k()] {
            let detector = FastDetector::new(code, k);
            let peaks: Vec<i64> = frames.iter().map(|soft| peak(&detector, soft)).collect();
            for &target in targets {
                let tests = Rule::blind(Some(target)).for_frame(n, 6).tests(n, 1 << k);
                let alarms = peaks.iter().zip(&frames).filter(|&(&peak, soft)| peak > blind_limit(tests, soft)).count();
                assert_near(target, alarms, trials, &format!("rm{n}, k = {k}, {level} LSB"));
            }
        }
    }
}

#[test]
fn the_rm_codes_meet_the_target_at_every_level() {
    check_rm_codes(&[0.01, 0.1], &LEVELS, TRIALS);
}

#[test]
fn noise_that_clips_stays_under_the_target() {
    for (code, k) in [(rm20(), 4), (rm20(), 13), (rm32(), 11)] {
        let (n, detector) = (code.n(), FastDetector::new(&code, k));
        let tests = Rule::blind(Some(0.01)).for_frame(n, 6).tests(n, 1 << k);
        for level in [16.0, 24.0, 40.0, 130.0, 1e4] {
            let heard = |soft: &Vec<i64>| peak(&detector, soft) > blind_limit(tests, soft);
            let alarms = noise(n, level).take(TRIALS).filter(heard).count();
            assert!(alarms < TRIALS / 100, "rm{n}, k = {k}, {level} LSB: {alarms}");
        }
    }
}

#[test]
fn the_rm_codes_meet_a_low_target() {
    check_rm_codes(&[0.001], &[3.0], 8 * TRIALS);
}

#[test]
fn joint_cqi_and_ack_meets_the_target() {
    let searches = [
        (AckDesign::Variable, Escape::Off, Schedule::None),
        (AckDesign::Variable, Escape::Off, Schedule::Both),
        (AckDesign::Each, Escape::Delta, Schedule::Both),
    ];
    for (n, (design, escape, schedule)) in [20, 24].into_iter().flat_map(|n| searches.map(|search| (n, search))) {
        let format = Format { design, escape, blind_nack: BlindNack::Any };
        let hypotheses =
            cqi_ack::Receiver::new(&crate::spec::schemes::cqi_ack::code(n, 8), format, schedule).hypotheses;
        let words: Vec<u64> = hypotheses.iter().map(|hypothesis| hypothesis.word).collect();
        for (judge, level, kind) in judges() {
            let heard = |soft: &Vec<i64>| highest(&words, soft) > judge.limit(words.len(), soft, n);
            let case = format!("cqi_ack{kind}, n = {n}, {} words, {level} LSB", words.len());
            assert_near(0.01, noise(n, level).take(TRIALS).filter(heard).count(), TRIALS, &case);
        }
    }
}

/// The highest metric in up to 24 values. A table per byte makes many words affordable.
fn highest(words: &[u64], soft: &[i64]) -> i64 {
    let mut tables = [[0; 256]; 3];
    for (table, values) in tables.iter_mut().zip(soft.chunks(8)) {
        table[0] = values.iter().sum();
        for byte in 1..1_usize << values.len() {
            table[byte] = table[byte & (byte - 1)] - 2 * values[byte.trailing_zeros() as usize];
        }
    }
    let part = |word: u64, i: usize| tables[i][usize::from((word >> (8 * i)) as u8)];
    words.iter().map(|&word| part(word, 0) + part(word, 1) + part(word, 2)).fold(0, i64::max)
}

#[test]
fn any_code_of_seven_bits_or_more_stays_under_the_target() {
    let mut rng = seeded(3);
    for n in (7..=24).chain(7..=10) {
        let rows = (0..rng.random_range(1..=7)).map(|row| 1 << row | (rng.random::<u64>() & ones(n)) >> 7 << 7);
        let words = Code::new(n, rows.collect(), 0).words_from_row(0);
        let (judge, level) = (Judge::of(Rule::blind(Some(0.01)).for_frame(n, 6)), rng.random_range(3.0..11.0));
        let heard = |soft: &Vec<i64>| highest(&words, soft) > judge.limit(words.len(), soft, n);
        let case = format!("own_code, n = {n}, {} words, {level:.1} LSB", words.len());
        let ratio = reported(0.01, noise(n, level).take(TRIALS).filter(heard).count(), TRIALS, &case);
        assert!(ratio <= 1.5, "{case}: {ratio:.2} times the target");
    }
}

#[test]
fn multi_ack_meets_the_target() {
    // The window, the subframes scheduled, a coded request and the length.
    let whole = [2, 3, 4, 9].map(|window| (window, window, window % 2 == 1, N));
    for (window, sent, coded, length) in
        whole.into_iter().chain([(4, 1, false, N), (4, 4, true, 30), (3, 3, false, 70)])
    {
        let receiver = multi_ack::Receiver::new(&code(columns(window)), &multi_ack::repeat(ones(sent), window), coded);
        for (judge, level, kind) in judges() {
            let alarms = noise(length, level).take(TRIALS).filter(|soft| receiver.detect(judge, soft).0.is_some());
            let case = format!("multi_ack{kind}, {} words, {length} values, {level} LSB", receiver.hypotheses.len());
            assert_near(0.01, alarms.count(), TRIALS, &case);
        }
    }
}

/// Noise as a receiver weighs it when each slot fades by itself, at 10 LSB rms over the frame.
fn faded_noise(n: usize) -> impl Iterator<Item = Vec<i64>> {
    let mut rng = seeded(n as u64);
    std::iter::repeat_with(move || {
        let first: f64 = rng.random();
        let levels = [first, 1.0 - first].map(|share| 10.0 * (2.0 * share).sqrt());
        (0..n).map(|i| sample(levels[2 * i / n] * normal(&mut rng), 6)).collect()
    })
}

#[test]
fn noise_that_differs_between_the_slots_meets_the_target() {
    let format = Format { design: AckDesign::Variable, escape: Escape::Off, blind_nack: BlindNack::Any };
    let joint = |n| {
        let hypotheses =
            cqi_ack::Receiver::new(&crate::spec::schemes::cqi_ack::code(n, 8), format, Schedule::Both).hypotheses;
        ("cqi_ack", n, hypotheses.iter().map(|hypothesis| hypothesis.word).collect::<Vec<_>>())
    };
    let several = |window| {
        let hypotheses = multi_ack::Receiver::new(&code(columns(window)), &vec![true; window], false).hypotheses;
        ("multi_ack", N, hypotheses.into_iter().map(|(word, _)| word).collect())
    };
    for (name, n, words) in [joint(20), joint(24), several(2), several(3), several(4)] {
        let rule = Rule::blind(Some(0.01));
        let judge = Judge::of(if name == "cqi_ack" { rule.for_frame(n, 6) } else { rule });
        let heard = |soft: &Vec<i64>| highest(&words, soft) > judge.limit(words.len(), soft, n);
        let case = format!("{name}_fading, n = {n}, {} words", words.len());
        // The rule is made for even noise; on this it may be stricter than it need be.
        let ratio = reported(0.01, faded_noise(n).take(2 * TRIALS).filter(heard).count(), 2 * TRIALS, &case);
        assert!(ratio <= 1.5, "{case}: {ratio:.2} times the target");
    }
}

#[test]
fn nr_meets_the_target() {
    for (k, qm, e) in [(1, 2, 8), (2, 6, 36), (4, 2, 16), (6, 2, 24), (6, 2, 64), (11, 2, 32), (5, 2, 160)] {
        let detector = FastDetector::new(&if k <= 2 { two_bit_code() } else { rm32() }, k);
        for (Judge { rule, noise: given, .. }, level, kind) in judges() {
            let heard = |soft: &Vec<i64>| {
                let (values, sums) = (nr::informative(k, qm, soft).unwrap(), nr::combine(k, qm, soft).unwrap());
                peak(&detector, &sums) > nr::limit(rule, k, &values, given)
            };
            let case = format!("nr_uci{kind}, k = {k}, e = {e}, {level} LSB");
            assert_near(0.01, noise(e, level).take(TRIALS).filter(heard).count(), TRIALS, &case);
        }
    }
}

#[test]
fn an_nr_frame_too_short_to_judge_is_never_heard() {
    for soft in [&[-31][..], &[-31, -31], &[5, 5], &[1, 1, 1]] {
        assert_eq!(nr::receive(1, 1, soft, Rule::blind(Some(0.01)), 0).unwrap().0, None);
    }
}

#[test]
fn a_clean_word_is_always_heard_and_silence_never() {
    for (n, target) in (2..=64).flat_map(|n| [(n, 0.1), (n, 0.0001)]) {
        let rule = Rule { clipping: Clipping::of(6), ..Rule::blind(Some(target)) };
        for tests in [1, 8, 1280, 8192].map(|hypotheses| rule.tests(n, hypotheses)) {
            assert_eq!(blind_limit(tests, &vec![0; n]), 0);
            for soft in [1, 2, 3, 31, 32, 127].map(|level| vec![level; n]) {
                assert!(metric(0, &soft) > blind_limit(tests, &soft), "n = {n}, {tests:?}");
            }
        }
    }
}

#[test]
fn a_word_with_a_faded_half_is_heard_but_a_few_values_among_zeros_are_not() {
    let heard = |soft: &[i64]| metric(0, soft) > blind_limit(Rule::blind(Some(0.01)).tests(24, 1280), soft);
    assert!(heard(&[[25; 12], [1, -1, 1, 1, -1, -1, 1, -1, 1, -1, 1, -1]].concat()));
    assert!(!heard(&[&[31, 20, 9][..], &[0; 21]].concat()));
    assert!(!heard(&[[1, 2, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1], [0; 12]].concat()));
}

#[test]
fn in_a_short_frame_a_saturated_slot_excuses_the_wrong_signs_of_a_faded_one() {
    let faded = [3, -2, 4, 1, -3, 2, 5, -1, 2, 3];
    let heard = |words, strong| {
        let soft = [[strong; 10], faded].concat();
        metric(0, &soft) > blind_limit(Rule::blind(Some(0.01)).for_frame(20, 6).tests(20, words), &soft)
    };
    assert!(heard(1280, 31) && !heard(1280, 29));
    // With so many words the magnitude test is left out, and stays so.
    assert!(!heard(8192, 31));
}

#[test]
fn a_given_limit_is_so_many_deviations_of_the_metric() {
    // 3.72 x 5 x sqrt(36)
    assert_eq!(given_limit(Rule { given: true, ..Rule::blind(Some(0.01)) }, 100, 5 * 16, 36), 111);
}
