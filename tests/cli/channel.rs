//! `channel`, against the closed forms of what it adds.

use crate::support::{Run, column, harq, repeated};

fn numbers(text: &str, name: &str) -> Vec<Vec<f64>> {
    column(text, name).iter().map(|cell| cell.split(' ').map(|value| value.parse().unwrap()).collect()).collect()
}

fn rms(values: impl IntoIterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.into_iter().map(|value| value * value).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

/// Elements that are all 1.
fn plain(elements: usize) -> String {
    vec!["1024 0"; elements].join(" ")
}

#[test]
fn code_bits_have_the_error_rate_of_bpsk_and_keep_their_signs() {
    let input = format!("codeword\n{}", format!("{}\n", "0".repeat(20)).repeat(3000));
    // Q(sqrt 2), and (1 - sqrt(1/2)) / 2.
    for (fading, expected) in [("awgn", 0.0786), ("rayleigh", 0.1464)] {
        let soft = numbers(harq(&format!("channel --snr 0 --channel {fading}")).fed(&input).ok(), "soft").concat();
        let rate = soft.iter().filter(|&&value| value < 0.0).count() as f64 / soft.len() as f64;
        assert!((rate / expected - 1.0).abs() < 0.06, "{fading}: {rate}");
        assert!(!soft.contains(&0.0), "{fading}");
    }
}

#[test]
fn silent_code_bits_have_the_stated_noise() {
    let outcome = harq("channel --snr 0 --channel epa5").fed(format!("transmit,codeword\n{}", "0,\n".repeat(500)));
    let rows = numbers(outcome.ok(), "soft").into_iter().zip(numbers(outcome.ok(), "noise"));
    let measured = rms(rows.flat_map(|(soft, noise)| soft.into_iter().map(move |value| value / noise[0])));
    assert!((measured - 1.0).abs() < 0.05, "{measured}");
}

#[test]
fn other_columns_stay_and_a_seed_repeats() {
    let input = "Note,transmit,codeword\n\"a, b\",1,0110\nc,0,\n";
    let [first, again, other] = [1, 1, 2].map(|seed| harq(&format!("channel --snr 30 --seed {seed}")).fed(input));
    assert!(first.ok().starts_with("Note,transmit,codeword,soft"));
    assert_eq!(column(first.ok(), "Note"), ["a, b", "c"]);
    let soft = numbers(first.ok(), "soft");
    assert_eq!(soft[0].iter().map(|&value| value < 0.0).collect::<Vec<_>>(), [false, true, true, false]);
    assert!(soft[1].len() == 4 && rms(soft[1].clone()) > 1.0);
    assert!(first.ok() == again.ok() && first.ok() != other.ok());
}

#[test]
fn elements_have_their_snr_and_the_stated_noise_at_each_antenna() {
    let outcome = harq("channel --snr 6 --antennas 2").fed(format!("re\n{}", format!("{}\n", plain(168)).repeat(30)));
    let noise = numbers(outcome.ok(), "noise")[0][0];
    assert_ne!(column(outcome.ok(), "re"), column(outcome.ok(), "re2"));
    for antenna in ["re", "re2"] {
        let parts = numbers(outcome.ok(), antenna).concat();
        let signal = parts.iter().step_by(2).sum::<f64>() / (parts.len() / 2) as f64;
        let measured = rms(parts.iter().skip(1).step_by(2).copied());
        let snr_db = 10.0 * (signal * signal / (2.0 * measured * measured)).log10();
        assert!((measured / noise - 1.0).abs() < 0.04 && (snr_db - 6.0).abs() < 0.3, "{antenna}: {measured}, {snr_db}");
    }
}

#[test]
fn a_delay_turns_the_subcarriers_and_an_offset_the_symbols() {
    // At 30 kHz a symbol lasts 1/28 ms.
    for (header, cells, symbols, width, factor) in [("", "", 14, 12, 1.0), ("n_symbols,mu,", "2,1,", 2, 36, 2.0)] {
        let input = format!("{header}re\n{cells}{}\n", plain(symbols * width));
        let parts = numbers(harq("channel --snr 80 --delay-us 1 --offset-hz 700").fed(input).ok(), "re").concat();
        let turns = |n: usize| parts[2 * n + 1].atan2(parts[2 * n]) / std::f64::consts::TAU;
        assert!((turns(10) + 0.15 * factor).abs() < 2e-3, "{}", turns(10));
        assert!((turns(width) - 0.05 / factor).abs() < 2e-3, "{}", turns(width));
    }
}

#[test]
fn a_silent_frame_of_chips_has_the_stated_noise() {
    let outcome = harq("channel --snr 3").fed(format!("i,q\n{0},{0}\n", repeated(0, 384)));
    let chips = [numbers(outcome.ok(), "i").concat(), numbers(outcome.ok(), "q").concat()].concat();
    assert!((rms(chips) / numbers(outcome.ok(), "noise")[0][0] - 1.0).abs() < 0.08);
}

#[test]
fn what_it_cannot_do_is_refused() {
    for (flags, input, words) in [
        ("--snr 3", "state\nAN\n", "there is no header with the columns re; or "),
        ("--snr 3", "codeword\n012\n", "line 2, column codeword"),
        ("--snr 3", "transmit,codeword\n1,\n", "it is empty, but transmit is 1"),
        ("--snr 3", "re\n1 2 3 4\n", "there are 2 elements; 14 symbols have 168"),
        ("--snr 3", "re\n1 2 3\n", "each element has I and Q"),
        ("--snr 3 --delay-us 1", "codeword\n01\n", "need resource elements"),
        ("--snr nan", "codeword\n01\n", "give a number from -100 to 100"),
    ] {
        harq(&format!("channel {flags}")).fed(input).fails(2, words);
    }
}
