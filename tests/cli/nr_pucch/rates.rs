//! Error rates of `nr_pucch_rx`. These short runs catch a broken rule; `scripts/nr-rates.sh` gives the figures.

use crate::support::column;
use crate::sweep::{assert_engines_agree, sweep};

/// The lower end of a rate's 95 % interval, in percent, with options separated by spaces.
fn least_rate(measure: &str, trials: usize, arguments: &str, options: &str) -> f64 {
    let options: String = options.split_whitespace().map(|option| format!(" --with {option}")).collect();
    let table = sweep(&format!("nr_pucch_rx --precision 0 --max-trials {trials} {arguments}{options}")).1;
    let row = column(&table, "measure").iter().position(|name| name == measure).unwrap();
    100.0 * column(&table, "low")[row].parse::<f64>().unwrap()
}

#[test]
fn noise_is_read_as_ack_at_most_once_in_100_at_short_lengths() {
    for options in [
        "format=0 n_symbols=1",
        "format=0 n_bits=2 sr_occasion=1 antennas=2",
        "n_symbols=4 n_bits=1",
        "n_symbols=4 hopping=0",
        "n_symbols=5 antennas=2",
        "n_symbols=8 others=11",
        "format=2 n_prb=1 n_bits=3",
    ] {
        let rate = least_rate("dtx_to_ack", 6000, "--at 10", &format!("noise_rms=48 {options}"));
        assert!(rate <= 1.0, "{options}: {rate} %");
    }
}

#[test]
fn interference_is_read_as_ack_at_most_3_times_in_100() {
    for options in [
        "format=0 others=1 other_shift=1 others_db=20 others_late_us=1.5",
        "format=0 burst_db=20",
        "format=0 antennas=2 antenna2_db=off",
        "others=1 other_shift=1 cover=0 others_db=20 others_late_us=1.5",
        "others=1 other_shift=0 cover=2 others_db=20 others_offset_hz=400",
        "hopping=0 others=1 other_shift=0 cover=1 others_db=10 others_offset_hz=400",
        "n_symbols=4 tone_db=20",
        "n_symbols=8 slot_db=20",
        "n_symbols=8 burst_db=20",
    ] {
        let rate = least_rate("dtx_to_ack", 1200, "--at 0", &format!("noise_rms=32 n_bits=1 {options}"));
        assert!(rate <= 3.0, "{options}: {rate} %");
    }
}

/// At 2 kHz the sum over four reference symbols has changed its sign, and that over three data symbols has not.
#[test]
fn a_nack_that_is_far_off_in_frequency_is_not_read_as_ack() {
    let rate = least_rate("nack_to_ack", 400, "--at 10", "noise_rms=32 n_bits=1 cover=0 offset_hz=2000");
    assert!(rate <= 1.0, "{rate} %");
}

#[test]
fn each_format_hears_a_weak_terminal() {
    for (format, measured, given) in [(0, -0.8, -1.5), (1, -8.5, -8.8), (2, -2.5, -3.4)] {
        for arguments in [format!("--at {measured}"), format!("--at {given} --set noise=given")] {
            let rate = least_rate("missed_ack", 4000, &arguments, &format!("format={format}"));
            assert!(rate <= 1.0, "format {format} {arguments}: {rate} %");
        }
    }
}

#[test]
fn a_loud_branch_or_terminal_does_not_hide_a_weak_one() {
    for options in ["antennas=2 antenna2_db=20", "tone_db=20", "others=1 other_shift=1 cover=0 others_db=10"] {
        let rate = least_rate("missed_ack", 600, "--at 0", &format!("noise_rms=32 {options}"));
        assert!(rate <= 1.0, "{options}: {rate} %");
    }
}

#[test]
fn the_reference_reaches_the_matched_filters_limit() {
    let rate = |snr: f64| least_rate("missed_ack", 4000, &format!("--engine reference --at {snr}"), "format=0");
    assert!(rate(-1.8) <= 1.0 && rate(-2.8) > 1.0);
}

#[test]
fn the_hardware_counts_as_the_model_does() {
    assert_engines_agree("nr_pucch_rx --set formats=0 --with format=0 --at -4 --max-trials 20", &["rtl"]);
}
