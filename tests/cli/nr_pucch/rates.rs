//! Error rates of `nr_pucch_rx`. These short runs catch a broken rule; `scripts/nr-rates.sh` gives the figures.

use crate::support::column;
use crate::sweep::{assert_engines_agree, assert_under, sweep};

#[test]
fn noise_is_read_as_ack_at_most_once_in_100_at_short_lengths() {
    for options in [
        "format=0 n_symbols=1",
        "n_symbols=4 n_bits=1",
        "n_symbols=4 hopping=0",
        "n_symbols=5 antennas=2",
        "n_symbols=8 others=11",
        "format=2 n_prb=1 n_bits=3",
    ] {
        assert_under(1.0, "dtx_to_ack", "nr_pucch_rx --at 10", &format!("noise_rms=48 {options}"), 6000);
    }
}

/// Its rate is within sampling error of the 1 % that it is set for.
#[test]
fn noise_on_all_eight_shifts_of_format_0_is_read_as_ack_about_once_in_100() {
    let options = "noise_rms=48 format=0 n_bits=2 sr_occasion=1 antennas=2";
    assert_under(1.3, "dtx_to_ack", "nr_pucch_rx --at 10", options, 18_000);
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
        assert_under(3.0, "dtx_to_ack", "nr_pucch_rx --at 0", &format!("noise_rms=32 n_bits=1 {options}"), 1200);
    }
}

/// At 2 kHz the sum over four reference symbols has changed its sign, and that over three data symbols has not.
#[test]
fn a_nack_that_is_far_off_in_frequency_is_not_read_as_ack() {
    assert_under(1.0, "nack_to_ack", "nr_pucch_rx --at 10", "noise_rms=32 n_bits=1 cover=0 offset_hz=2000", 400);
}

/// Each is 0.2 dB above its 1 % point, at which no count of trials could show the rate to be under 1 %.
#[test]
fn each_format_hears_a_weak_terminal() {
    for (format, measured, given) in [(0, -0.6, -1.3), (1, -8.3, -8.6), (2, -2.3, -3.2)] {
        for arguments in [format!("nr_pucch_rx --at {measured}"), format!("nr_pucch_rx --at {given} --set noise=given")]
        {
            assert_under(1.0, "missed_ack", &arguments, &format!("format={format}"), 4000);
        }
    }
}

#[test]
fn a_loud_branch_or_terminal_does_not_hide_a_weak_one() {
    for options in ["antennas=2 antenna2_db=20", "tone_db=20", "others=1 other_shift=1 cover=0 others_db=10"] {
        assert_under(1.0, "missed_ack", "nr_pucch_rx --at 0", &format!("noise_rms=32 {options}"), 600);
    }
}

#[test]
fn the_reference_reaches_the_matched_filters_limit() {
    assert_under(1.0, "missed_ack", "nr_pucch_rx --engine reference --at -1.6", "format=0", 4000);
    let table = sweep("nr_pucch_rx --engine reference --at -2.8 --with format=0 --precision 0.1").1;
    let row = column(&table, "measure").iter().position(|name| name == "missed_ack").unwrap();
    assert!(column(&table, "low")[row].parse::<f64>().unwrap() > 0.01, "{table}");
}

#[test]
fn the_hardware_counts_as_the_model_does() {
    assert_engines_agree("nr_pucch_rx --set formats=0 --with format=0 --at -4 --max-trials 20", &["rtl"]);
}
