//! Curves: the same counts however they are computed.

use crate::support::{Run, column, harq};
use std::fs;
use std::process::Stdio;
use std::time::Duration;

/// Standard output, and the CSV file.
pub fn sweep(arguments: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let printed = harq(&format!("sweep {arguments} --out curve")).current_dir(&folder).run().ok().to_owned();
    assert!(fs::read_to_string(folder.path().join("curve.svg")).unwrap().contains("<polyline"));
    (printed, fs::read_to_string(folder.path().join("curve.csv")).unwrap())
}

/// The counts of every engine must be equal, and not all zero.
pub fn assert_engines_agree(arguments: &str, engines: &[&str]) {
    let events = |engine| column(&sweep(&format!("{arguments} --engine {engine}")).1, "events");
    let expected = events("model");
    assert!(expected.iter().any(|count| count != "0"), "{arguments}");
    engines.iter().for_each(|engine| assert_eq!(events(engine), expected, "{arguments} on {engine}"));
}

/// The SNR at 1 % of each curve, as printed.
pub fn crossings(arguments: &str) -> Vec<f64> {
    let printed = sweep(arguments).0;
    printed.lines().filter_map(|line| line.split_once("1 % at ")?.1.strip_suffix(" dB")?.parse().ok()).collect()
}

#[test]
fn the_threads_do_not_change_the_counts_but_the_seed_does() {
    let table = |more: &str| sweep(&format!("rm20_detector --channel etu300 --at -4,0 --precision 0.2 {more}")).1;
    assert_eq!(table("--threads 1"), table("--threads 7"));
    assert_ne!(table("--threads 1"), table("--seed 2"));
}

#[test]
fn a_point_stops_at_its_precision_or_its_limit() {
    let table = sweep("rm32_detector --at -5,9 --precision 0.05 --max-trials 8000").1;
    let number = |name, row: usize| column(&table, name)[row].parse::<f64>().unwrap();
    let half_interval = (number("high", 0) - number("low", 0)) / 2.0 / number("rate", 0);
    assert!((0.045..=0.05).contains(&half_interval), "{half_interval}");
    // A quarter of the trials are silence.
    assert_eq!((number("events", 4), number("chances", 4)), (0.0, 6000.0));
}

#[test]
fn one_repeated_bit_follows_the_bpsk_curve() {
    // 1 % errors need 4.32 dB per bit, which 32 repeats gather from -10.73 dB.
    let found = crossings("rm32_detector --with k=1 --engine reference --at -11,-10.5 --precision 0.05");
    assert!((found[0] + 10.73).abs() < 0.08, "{found:?}");
}

#[test]
fn the_tester_follows_the_same_curve_as_the_reference() {
    let [tester, reference] = ["rm32_tester", "rm32_detector --engine reference"]
        .map(|subject| crossings(&format!("{subject} --at -2,-1.5 --precision 0.05"))[0]);
    assert!((tester - reference).abs() < 0.08, "{tester} and {reference}");
}

#[test]
fn the_model_counts_as_the_hardware_does() {
    assert_engines_agree("rm20_detector --with k=7 --channel eva70 --at -3 --max-trials 300", &["rtl"]);
    assert_engines_agree("rm32_tester --at -5 --max-trials 60", &["rtl"]);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_tester_s_bitstream_counts_as_its_model_does() {
    assert_engines_agree("rm32_tester --at -6,-3 --max-trials 1500", &["verilator", "bitstream"]);
    assert_engines_agree("rm32_detector --at -3 --max-trials 2000", &["verilator"]);
}

#[test]
fn an_interrupted_sweep_keeps_its_finished_points() {
    let folder = tempfile::tempdir().unwrap();
    // The second point would never end.
    let mut command = harq("sweep rm32_detector --at -6,30 --max-trials 1000000000000 --threads 1 --out curve");
    let mut child = command.current_dir(&folder).stderr(Stdio::null()).spawn().unwrap();
    let saved = || folder.path().join("curve.svg").exists();
    (0..6000).take_while(|_| !saved()).for_each(|_| std::thread::sleep(Duration::from_millis(10)));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(column(&fs::read_to_string(folder.path().join("curve.csv")).unwrap(), "snr_db"), ["-6"; 4]);
}

#[test]
fn a_bad_sweep_is_refused() {
    for (arguments, words) in [
        ("rm32_encoder", "there is no sweep"),
        ("rm32_detector --at 3:1:1", "rising points"),
        ("rm32_detector --at 0:1:0", "rising points"),
        ("rm32_detector --at nan", "is not a number"),
        ("rm32_detector --with k=12", "it must be 1 to 11"),
        ("rm32_detector --with n=1", "the names are k, antennas"),
        ("rm32_detector --channel etu", "as in etu300"),
        ("rm32_detector --measure bit_error", "there are block_error, missed_ack"),
        ("rm32_tester --channel rayleigh", "only awgn"),
    ] {
        harq(&format!("sweep {arguments}")).run().fails(2, words);
    }
}
