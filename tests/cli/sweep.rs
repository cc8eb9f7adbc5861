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

/// Shows a rate to be under so many per cent on every curve of a sweep: a curve runs again with more trials until
/// its whole interval is. So a pass owes nothing to the seed. The options have spaces between them.
#[track_caller]
pub fn assert_under(per_cent: f64, measure: &str, arguments: &str, options: &str, trials: usize) {
    const MOST_TRIALS: usize = 300_000;
    let with: String = options.split_whitespace().map(|option| format!(" --with {option}")).collect();
    let table = sweep(&format!("{arguments}{with} --precision 0 --max-trials {trials}")).1;
    let [measures, curves, low, high] = ["measure", "options", "low", "high"].map(|name| column(&table, name));
    let rows: Vec<usize> = (0..measures.len()).filter(|&n| measures[n] == measure).collect();
    assert!(!rows.is_empty());
    for n in rows {
        let [low, high] = [&low[n], &high[n]].map(|end| 100.0 * end.parse::<f64>().unwrap());
        if high > per_cent {
            let may_be = low < 1.5 * per_cent && trials < MOST_TRIALS;
            assert!(may_be, "{measure} is {low:.2} to {high:.2} %, not under {per_cent}: {arguments} {}", curves[n]);
            assert_under(per_cent, measure, arguments, &curves[n], 3 * trials);
        }
    }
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
fn a_long_list_of_options_gives_the_plot_s_title_only_what_was_changed() {
    let folder = tempfile::tempdir().unwrap();
    harq("sweep pucch_rx --with tone_db=10 --at -12 --max-trials 8 --out curve").current_dir(&folder).run().ok();
    let picture = fs::read_to_string(folder.path().join("curve.svg")).unwrap();
    assert!(picture.lines().any(|line| line == "pucch_rx model awgn tone_db=10"), "{picture}");
}

#[test]
fn a_point_stops_at_its_precision_or_its_limit() {
    let table = sweep("rm32_detector --at -5,9 --precision 0.05 --max-trials 8000").1;
    let number = |name, row: usize| column(&table, name)[row].parse::<f64>().unwrap();
    let half_interval = (number("high", 0) - number("low", 0)) / 2.0 / number("rate", 0);
    // It looks after each batch, and so may go one too far.
    assert!((0.04..=0.05).contains(&half_interval), "{half_interval}");
    // A quarter of the trials are silence.
    assert_eq!((number("events", 4), number("chances", 4)), (0.0, 6000.0));
}

#[test]
fn one_repeated_bit_follows_the_bpsk_curve() {
    // 1 % errors need 4.32 dB per bit, which 32 repeats gather from -10.73 dB.
    let found =
        crossings("rm32_detector --set false_alarm=off --with k=1 --engine reference --at -11,-10.5 --precision 0.05");
    assert!((found[0] + 10.73).abs() < 0.08, "{found:?}");
}

#[test]
fn the_tester_follows_the_same_curve_as_the_reference() {
    let [tester, reference] = ["rm32_tester", "rm32_detector --set false_alarm=off --engine reference"]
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
fn slow_the_tester_s_bitstream_counts_as_its_model_does() {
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
fn options_and_parameters_may_be_joined_by_commas() {
    let curves = |flags| sweep(&format!("rm20_detector --at -4,0 --max-trials 40 {flags}")).1;
    let joined = curves("--with k=2,3,antennas=2 --set bank=4,soft_bits=3");
    assert_eq!(joined, curves("--with k=2,3 --with antennas=2 --set bank=4 --set soft_bits=3"));
    assert!(joined.contains(",k=3 antennas=2,"), "{joined}");
}

#[test]
fn a_bad_sweep_is_refused() {
    for (arguments, words) in [
        ("rm32_encoder", "there is no sweep"),
        ("rm32_detector --at 3:1:1", "rising points"),
        ("rm32_detector --at 0:1:0", "rising points"),
        ("rm32_detector --at nan", "is not a number"),
        ("rm32_detector --with k=12", "it must be 1 to 11"),
        ("rm32_detector --with q=1", "--with q is no option of rm32_detector"),
        ("rm32_detector --with k", "give it as name=value"),
        ("pucch_rx --with ofset_hz=1", "did you mean offset_hz?"),
        ("rm32_detector --channel etu", "as in etu300"),
        ("rm32_detector --measure bit_error", "there are block_error, missed_ack"),
        ("rm32_tester --channel rayleigh", "only awgn"),
        ("multi_ack_detector --with window=5", "not one of 2, 3, 4, 9"),
        ("walsh_despreader --with length=12", "not a power of two"),
        ("nr_uci_detector --with qm=3", "3 is not one of"),
        ("columns --with columns=1-1-2", "three different columns"),
        ("columns --engine rtl", "a study of the models"),
        ("bundling --channel rayleigh", "no radio channel"),
        ("aggregation --with mp=0 --with ms=0", "no two configurations"),
    ] {
        harq(&format!("sweep {arguments}")).run().fails(2, words);
    }
}

/// Each scheme's link where it makes errors of every kind, with the trials that the slowest simulator can afford.
const LINKS: [(&str, u64); 12] = [
    ("rm20_detector --set false_alarm=0.1 --at -4", 100),
    ("cqi_ack_detector --at 0", 60),
    ("cqi_ack_detector --set n=20 --set false_alarm=off --with design=each --with escape=value --at -4", 40),
    ("cqi_ack_detector --with design=first --with scheduled=second --with dtx=missed --at -1", 40),
    ("multi_ack_detector --with window=2,9 --channel rayleigh --at -2", 60),
    ("multi_ack_detector --set false_alarm=0.1 --at -5", 60),
    ("position_detector --with table=position_2a,cs_tdd_ca_m3 --with threshold=2 --at 3", 100),
    ("walsh_despreader --with threshold=1 --at -14", 100),
    ("nr_uci_detector --with e=50 --at -7", 24),
    ("nr_uci_detector --with k=1,2 --with qm=4 --with e=14 --at -12", 40),
    ("cpanch_rx --with copies=1 --at 1", 12),
    ("cpanch_rx --set coding=incremental --set order=ovsf --at -3", 8),
];

#[test]
fn every_link_counts_alike_on_the_model_and_the_rtl() {
    for (link, trials) in LINKS {
        assert_engines_agree(&format!("{link} --max-trials {trials}"), &["rtl"]);
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn every_link_counts_alike_on_the_model_and_verilator() {
    for (link, trials) in LINKS.into_iter().filter(|(link, _)| !link.contains("--set")) {
        assert_engines_agree(&format!("{link} --precision 0 --max-trials {}", 20 * trials), &["verilator"]);
    }
}

/// The rates of one measure, by curve and point.
fn rates(arguments: &str, measure: &str) -> Vec<f64> {
    let table = sweep(arguments).1;
    let rows = column(&table, "measure").into_iter().zip(column(&table, "rate"));
    rows.filter(|(name, _)| name == measure).map(|(_, rate)| rate.parse().unwrap()).collect()
}

fn assert_near(found: &[f64], wanted: &[f64], tolerance: f64) {
    let near = found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < tolerance);
    assert!(near, "{found:?}, not {wanted:?}");
}

#[test]
fn no_link_errs_on_a_strong_signal_and_each_has_chances_of_every_kind() {
    for link in [
        "cqi_ack_detector",
        "multi_ack_detector",
        "position_detector",
        "walsh_despreader",
        "nr_uci_detector",
        "cpanch_rx",
    ] {
        let table = sweep(&format!("{link} --engine reference,model --at -30,30 --max-trials 200")).1;
        assert!(!column(&table, "chances").contains(&"0".into()), "{link}");
        let events = column(&table, "events");
        assert!(events.chunks(8).all(|curve| curve[0] != "0" && curve[4..7] == ["0"; 3]), "{link}: {events:?}");
    }
}

#[test]
fn a_spread_bit_follows_the_bpsk_curve_and_its_threshold_the_normal_tail() {
    // 4.32 dB per bit, from 16 chips or from 12 code bits. A symbol of 0 is DTX, which costs 0.03 dB at 8 bits.
    let walsh = crossings("walsh_despreader --set soft_bits=8 --with threshold=0 --at -8,-7.5 --precision 0.05");
    let cpanch = crossings("cpanch_copies --with second=repeat --with k=1 --at -6.75,-6.25 --precision 0.08");
    assert_near(&[walsh[0], cpanch[0]], &[-7.72, -6.47], 0.12);
    let alarms = rates("walsh_despreader --with threshold=1.28 --at 0 --precision 0 --max-trials 40000", "dtx_to_ack");
    assert_near(&alarms, &[0.1], 0.01);
}

#[test]
fn fixed_point_loses_under_a_tenth_of_a_decibel() {
    for link in [
        "rm20_detector --set false_alarm=off --with k=13 --at 1.5,2.5",
        "rm32_detector --set false_alarm=off --at -2,-1",
        "rm32_detector --set false_alarm=off --set soft_bits=5 --at -2,-1",
        "nr_uci_detector --set false_alarm=off --at -8,-7",
        "cqi_ack_detector --set false_alarm=off --at -1,0",
        "multi_ack_detector --set false_alarm=off --at -2,-1",
        "position_detector --with threshold=0 --at 9.5,10.5",
        "cpanch_rx --at 1.5,3",
    ] {
        let found = crossings(&format!("{link} --engine reference,model --precision 0 --max-trials 30000"));
        assert!(found.len() == 2 && (found[1] - found[0]).abs() < 0.1, "{link}: {found:?}");
    }
}

#[test]
fn the_chosen_columns_beat_the_first_three() {
    let found = crossings("columns --at -5:-3:1 --precision 0.05");
    assert_near(&[found[1] - found[0]], &[0.4], 0.15);
}

#[test]
fn bundling_needs_every_block_and_multi_ack_only_its_own() {
    let good = 0.9_f64 * 0.8;
    let found = rates("bundling --with window=3 --with missed=0.2 --at 0.1", "throughput");
    assert_near(&found, &[good.powi(3), good], 0.005);
}

#[test]
fn the_short_cell_gets_1_62_blocks_under_pad_and_1_80_under_remap() {
    let arguments = "--with method=pad,remap --measure pcell_blocks --at 0.1 --precision 0 --max-trials 1000000";
    let printed = sweep(&format!("aggregation {arguments}")).0;
    let words: Vec<&str> = printed.split_whitespace().collect();
    assert_eq!(words[..6], ["block_errors", "0.1", "method=pad", "1.62", "method=remap", "1.80"]);
}

#[test]
fn a_silent_best_station_saves_its_acks_and_loses_the_frames_whose_nak_is_missed() {
    let arguments = "best_station --with stations=1 --at -30,30 --precision 0 --max-trials 20000";
    // Without the role, a station is silent below half the energy needed.
    assert_near(&rates(arguments, "messages"), &[0.9_f64.sqrt(), 0.9_f64.sqrt(), 0.1, 0.1], 0.01);
    assert_near(&rates(arguments, "lost_frame"), &[0.0, 0.0, 0.1, 0.0], 0.01);
}
