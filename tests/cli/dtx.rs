//! The DTX stage on each detector that has it.

use crate::air::assert_documented;
use crate::rows::clocks_per_row;
use crate::support::{Run, assert_rows, column, harq, repeated};
use crate::sweep::sweep;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

#[test]
fn the_worked_example() {
    assert_documented(include_str!("../../docs/design/dtx.md"), 1);
}

#[test]
fn by_default_noise_is_dtx() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for (core, n) in [
        ("rm20_detector --with k=6", 20),
        ("rm32_detector --with k=7", 32),
        ("nr_uci_detector --with k=2,qm=2", 12),
        ("nr_uci_detector --with k=6,qm=2", 48),
        ("examples/hamming15.toml:detector --with k=7", 15),
        ("examples/cosets16.toml:detector", 16),
    ] {
        let mut value = || format!("{:.0} ", (8.0 * rng.sample::<f64, _>(StandardNormal)).clamp(-32.0, 31.0));
        let rows: String = (0..2000).map(|_| (0..n).map(|_| value()).collect::<String>() + "\n").collect();
        let flags = column(harq(&format!("run {core} --engine model")).fed(format!("soft\n{rows}")).ok(), "dtx");
        // 20 are expected, and 40 is over four standard deviations away.
        let heard = flags.iter().filter(|dtx| *dtx == "0").count();
        assert!(flags.len() == 2000 && heard < 40, "{core}: {heard} of {}", flags.len());
    }
}

#[test]
fn a_code_too_short_for_the_stage_needs_a_threshold() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("short.toml"), "version = 1\nname = 'x'\n[code]\nrows = ['111']\n").unwrap();
    let run = |rows| harq("run short.toml:detector").current_dir(&folder).fed(rows);
    run("soft\n-3 1 -2\n").fails(2, "give a threshold");
    assert_eq!(column(run("soft,threshold\n-3 1 -2,9\n-9 -8 -9,9\n").ok(), "decoded"), ["", "1"]);
}

#[test]
fn with_the_stage_a_frame_takes_8_clocks_or_its_passes() {
    for (k, clocks) in [(1, 8), (9, 8), (10, 16), (11, 32)] {
        assert_eq!(clocks_per_row("rm32_detector", "k,soft", &format!("{k},{}", repeated(3, 32))), clocks, "k = {k}");
    }
}

#[test]
fn a_word_with_one_slot_faded_is_heard() {
    let coded = harq("run cqi_ack_encoder").fed("design,cqi,state\nvariable,93,NA\n");
    let level = |(i, bit)| if bit == '0' { "" } else { "-" }.to_owned() + if i < 12 { "1" } else { "24" };
    let soft: Vec<String> = column(coded.ok(), "codeword")[0].chars().enumerate().map(level).collect();
    let input = format!("design,scheduled,soft\nvariable,both,{}\n", soft.join(" "));
    assert_rows("cqi_ack_detector", &input, "cqi,state,dtx,resend,escaped,metric,limit\n93,NA,0,10,0,300,283\n");
}

#[test]
fn a_tie_acknowledges_only_what_every_tied_state_does() {
    // The first slot is the same in AAAA and NAAA, and in ANAN and NNAN.
    let coded = harq("run multi_ack_encoder").fed("state\nAAAA\nANAN\n");
    let half =
        |word: &String| word[..10].chars().map(|bit| if bit == '0' { "23 " } else { "-23 " }).collect::<String>();
    let rows = column(coded.ok(), "codeword")
        .iter()
        .map(|word| format!("4,{}{}\n", half(word), repeated(0, 10)))
        .collect::<String>();
    for engine in ["model", "rtl"] {
        let heard = harq(&format!("run multi_ack_detector --engine {engine}")).fed(format!("window,soft\n{rows}"));
        assert_eq!(column(heard.ok(), "state"), ["NAAA", "NNAN"], "on {engine}");
    }
}

#[test]
fn a_given_noise_sets_the_limit() {
    // 3.6 standard deviations for 64 words, times the noise, times the root of 20 or 30 values.
    let input = format!("window,noise,soft\n4,2.5,{0}\n4,4,{0}\n4,4,{1}\n", repeated(3, 20), repeated(3, 30));
    let output = "state,dtx,sr,metric,limit\nAAAA,0,0,60,40\n,1,0,60,64\nAAAA,0,0,90,78\n";
    assert_rows("multi_ack_detector --set noise=given", &input, output);

    let tenths = format!("window,noise,soft\n4,0.25,{}\n", ["0.3"; 20].join(" "));
    assert_eq!(column(harq("run multi_ack_detector --set noise=given --scale 10").fed(tenths).ok(), "limit"), ["40"]);
    for (noise, words) in [("", "column noise"), ("-1", "not a number from 0"), ("33", "not a number from 0")] {
        let input = format!("window,noise,soft\n4,{noise},{}\n", repeated(3, 20));
        harq("run multi_ack_detector --set noise=given").fed(input).fails(2, words);
    }
}

#[test]
fn the_nr_detector_has_a_stage_unless_it_is_off() {
    let input = format!("k,qm,noise,soft\n1,2,4,-9 3 1 -2 4 -5 2 -1\n1,2,4,{}\n", repeated(-30, 8));
    assert_rows("nr_uci_detector --set false_alarm=off", &input, "decoded,dtx\n1,0\n1,0\n");
    assert_rows("nr_uci_detector", &input, "decoded,dtx,metric,limit\n,1,7,26\n1,0,240,191\n");
    assert_rows("nr_uci_detector --set noise=given", &input, "decoded,dtx,metric,limit\n,1,7,29\n1,0,240,29\n");
}

/// Each measure's events and chances at one point.
fn counts(arguments: &str) -> Vec<(f64, f64)> {
    let table = sweep(&format!("{arguments} --precision 0.001 --threads 1")).1;
    let numbers = |name| column(&table, name).into_iter().map(|cell| cell.parse::<f64>().unwrap());
    numbers("events").zip(numbers("chances")).collect()
}

fn block_errors(arguments: &str) -> f64 {
    let (events, chances) = counts(arguments)[0];
    events / chances
}

#[test]
fn fading_leaves_no_floor() {
    for core in ["cqi_ack_detector", "multi_ack_detector"] {
        for channel in ["rayleigh", "epa5", "etu648"] {
            let rate = block_errors(&format!("{core} --channel {channel} --at 30 --max-trials 8000"));
            assert!(rate < 0.001, "{core} on {channel}: {rate}");
        }
    }
}

#[test]
fn a_given_noise_reaches_one_percent_sooner() {
    for (core, snr_db) in [("cqi_ack_detector", 0.2), ("multi_ack_detector", -0.2)] {
        let rate = block_errors(&format!("{core} --set noise=given --at {snr_db} --max-trials 30000"));
        assert!(rate < 0.01, "{core}: {rate}");
    }
}
