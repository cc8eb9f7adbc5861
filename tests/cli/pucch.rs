//! `pucch_tx` and `pucch_rx`, alone and joined.

use crate::support::{Run, column, harq, repeated};
use crate::sweep::assert_under;
use std::f64::consts::TAU;

const EXAMPLE: &str = include_str!("../../examples/pucch_settings.csv");
const PLAIN: [(&str, &str); 15] = [
    ("format", "1a"),
    ("cell_id", "77"),
    ("n_prb", "50"),
    ("cp", "normal"),
    ("subframe", "0"),
    ("rnti", "4660"),
    ("n_pucch", "0"),
    ("delta_shift", "2"),
    ("n_cs", "0"),
    ("n_rb_2", "1"),
    ("group_hopping", "1"),
    ("shortened", "0"),
    ("cqi_len", "0"),
    ("cqi_bits", ""),
    ("ack_bits", "1"),
];

/// A table with a row for each list of `name=value,name=value` changes to [`PLAIN`].
fn table(rows: &[impl AsRef<str>]) -> String {
    let more = ["re", "re2", "timing_window_us", "strictness", "codeword"].map(|name| (name, ""));
    let mut lines = vec![PLAIN.iter().chain(&more).map(|(name, _)| *name).collect::<Vec<_>>().join(",")];
    for changes in rows {
        let changed =
            |name| changes.as_ref().rsplit(',').find_map(|change| change.strip_prefix(name)?.strip_prefix('='));
        let cells: Vec<_> = PLAIN.iter().chain(&more).map(|&(name, plain)| changed(name).unwrap_or(plain)).collect();
        lines.push(cells.join(","));
    }
    lines.join("\n") + "\n"
}

/// The output for some rows, which must be the same from model and hardware.
fn run(core: &str, rows: &[impl AsRef<str>]) -> String {
    let [model, rtl] = ["model", "rtl"].map(|engine| harq(&format!("run {core} --engine {engine}")).fed(table(rows)));
    assert_eq!(model.ok(), rtl.ok());
    rtl.stdout
}

/// The elements of one transmission, late by some microseconds.
fn sent(changes: &str, late_us: f64) -> String {
    let parts: Vec<f64> =
        column(&run("pucch_tx", &[changes]), "re")[0].split(' ').map(|n| n.parse().unwrap()).collect();
    let turn = |(n, iq): (usize, &[f64])| {
        let (sin, cos) = (-TAU * 15e-3 * late_us * (n % 12) as f64).sin_cos();
        format!("{:.0} {:.0}", iq[0] * cos - iq[1] * sin, iq[0] * sin + iq[1] * cos)
    };
    parts.chunks(2).enumerate().map(turn).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_worked_example() {
    let elements = harq("run pucch_tx").fed(EXAMPLE);
    let pasted: String = EXAMPLE.lines().zip(elements.ok().lines()).map(|(a, b)| format!("{a},{b}\n")).collect();
    let heard = harq("run pucch_rx --engine rtl").fed(pasted);
    for name in ["cqi_bits", "ack_bits"] {
        assert_eq!(column(heard.ok(), name), column(EXAMPLE, name));
    }
    assert!(include_str!("../../docs/channels/pucch.md").contains(heard.ok()), "{}", heard.stdout);
}

/// The image is built only if it meets 100 MHz.
pub fn assert_decodes_from_a_bitstream(formats: u8) {
    let settings = if formats == 1 { "format=1b,ack_bits=01" } else { "format=2b,ack_bits=01,cqi_len=4,cqi_bits=1011" };
    let rows = table(&[format!("{settings},re={}", sent(settings, 0.0))]);
    let heard = harq(&format!("run pucch_rx --engine bitstream --set formats={formats}")).fed(&rows);
    for name in ["cqi_bits", "ack_bits"] {
        assert_eq!(column(heard.ok(), name), column(&rows, name));
    }
}

#[test]
fn the_hardware_places_every_resource_as_the_standard_does() {
    let mut rows = Vec::new();
    for (cp, covers) in [("normal", 3), ("extended", 2)] {
        for (delta, n_cs) in (1..=3).flat_map(|delta| (0..8).step_by(delta).map(move |n_cs| (delta, n_cs))) {
            let cell = format!("cp={cp},delta_shift={delta},n_cs={n_cs}");
            let last = if n_cs == 0 { 12 } else { n_cs } * covers / delta;
            rows.extend((0..=last).map(|n| format!("{cell},n_pucch={n}")));
            if delta == 1 && covers == 3 {
                let first = if n_cs == 0 { 0 } else { 12 };
                rows.extend(
                    (first..if n_cs == 0 { 12 } else { 22 - n_cs })
                        .map(|n| format!("{cell},n_pucch={n},format=2a,cqi_len=2,cqi_bits=01")),
                );
            }
        }
    }
    assert_eq!(column(&run("pucch_tx", &rows), "re").len(), rows.len());
}

#[test]
fn any_codeword_comes_out_as_soft_values() {
    let (word, format) = ("01101000111100010110", "format=2,ack_bits=");
    let re = sent(&format!("{format},codeword={word}"), 0.0);
    let soft = &column(&run("pucch_rx", &[format!("{format},cqi_len=0,re={re}")]), "soft")[0];
    assert_eq!(soft.split(' ').map(|value| if value.starts_with('-') { '1' } else { '0' }).collect::<String>(), word);
}

#[test]
fn it_picks_among_resources() {
    let re = sent("format=1b,n_pucch=9,ack_bits=01", 0.0);
    let rows = [format!("format=1b,n_pucch=3 8 9 17,re={re}"), "format=1b,n_pucch=3 8 10,re=stored".into()];
    let heard = run("pucch_rx", &rows);
    assert_eq!([column(&heard, "resource"), column(&heard, "ack_bits")], [["2", ""], ["01", ""]]);
}

fn assert_heard_on_its_own_resource_only(settings: &str, resources: usize, late_us: f64, window: f64) {
    let re = sent(&format!("{settings},n_pucch=4"), late_us);
    let row =
        |n| format!("{settings},timing_window_us={window},n_pucch={n},re={}", if n == 0 { &re } else { "stored" });
    let heard = run("pucch_rx", &(0..resources).map(row).collect::<Vec<_>>());
    let on_own: Vec<_> = (0..resources).map(|n| if n == 4 { "1" } else { "0" }).collect();
    assert_eq!(column(&heard, "detected"), on_own, "heard elsewhere: {settings}, {late_us}");
    let found: f64 = column(&heard, "timing_us")[4].parse().unwrap();
    assert!((found - late_us).abs() < 0.26, "{settings}: {found} for {late_us}");
}

#[test]
fn a_strong_late_terminal_is_heard_on_its_own_resource_only() {
    assert_heard_on_its_own_resource_only("delta_shift=3", 12, 4.3, 5.0);
    assert_heard_on_its_own_resource_only("delta_shift=2", 18, -2.5, 3.0);
    assert_heard_on_its_own_resource_only("delta_shift=2", 18, 2.0, 0.0);
    assert_heard_on_its_own_resource_only("delta_shift=1", 36, 1.2, 0.0);
    assert_heard_on_its_own_resource_only("delta_shift=1", 36, 0.0, 0.0);
    assert_heard_on_its_own_resource_only("delta_shift=1", 36, 2.4, 2.0);
}

/// Only the RNTI tells a report from its leak.
#[test]
#[should_panic(expected = "heard elsewhere")]
fn known_fault_a_late_report_is_heard_on_other_resources_with_its_rnti() {
    assert_heard_on_its_own_resource_only("format=2a,cqi_len=11,cqi_bits=10110011101", 12, 2.4, 9.0);
}

#[test]
fn silence_and_a_missing_block_are_dtx() {
    let silence = format!("re={}", repeated(0, 336));
    let rows = ["re=stored".into(), format!("format=2b,cqi_len=4,{silence}"), silence];
    assert_eq!(column(&run("pucch_rx", &rows), "detected"), ["0"; 3]);
    // With no threshold too.
    let zeros = repeated(0, 336);
    let row = |format| format!("format={format},cqi_len=4,n_pucch=1,strictness=0,re={zeros},re2={zeros}");
    assert_eq!(column(&run("pucch_rx", &["1", "1a", "1b", "2", "2a", "2b"].map(row)), "detected"), ["0"; 6]);
}

#[test]
fn a_weak_slot_keeps_the_signs_of_its_soft_values() {
    let (word, format) = ("01101000111100010110", "format=2,ack_bits=");
    let re = sent(&format!("{format},codeword={word}"), 0.0);
    let fade = |(n, part): (usize, &str)| (part.parse::<i64>().unwrap() / if n < 168 { 1 } else { 250 }).to_string();
    let re = re.split(' ').enumerate().map(fade).collect::<Vec<_>>().join(" ");
    let soft = &column(&run("pucch_rx", &[format!("{format},cqi_len=0,re={re}")]), "soft")[0];
    let signs: Vec<i64> = soft.split(' ').map(|value| value.parse::<i64>().unwrap().signum()).collect();
    assert_eq!(signs, word.chars().map(|bit| if bit == '0' { 1 } else { -1 }).collect::<Vec<_>>(), "{soft}");
}

#[test]
fn a_block_and_its_18_terminals_take_under_1300_clocks_or_3500_with_a_search() {
    let re = sent("", 0.0);
    for (re2, window, expected) in [("", 0.0, 1229), ("", 4.2, 1851), (re.as_str(), 0.0, 1909), (&re, 4.2, 3459)] {
        let samples = |n| if n == 0 { format!("re={re},re2={re2}") } else { "re=stored".into() };
        let rows: Vec<_> = (0..18).map(|n| format!("n_pucch={n},timing_window_us={window},{}", samples(n))).collect();
        let outcome = harq("run pucch_rx --stats").fed(table(&rows));
        assert_eq!(column(outcome.ok(), "ack_bits").concat(), "1");
        assert_eq!(outcome.stderr.rsplit_once("clocks=").unwrap().1.trim().parse(), Ok(expected), "window {window}");
    }
}

#[test]
fn a_given_noise_decides_what_is_heard() {
    let heard = |noise: &str| {
        let rows = table(&[format!("re={}", sent("", 0.0))]);
        harq(&format!("run pucch_rx --set noise=given --with noise={noise}")).fed(rows)
    };
    // Two slots of 84 elements of 1024 have 42 times the energy of that noise: 80 + 16 log2(42) is 166.
    let metric: i64 = column(heard("1448").ok(), "metric")[0].parse().unwrap();
    assert!((metric - 166).abs() <= 2, "{metric}");
    let faint: Vec<_> = sent("", 0.0).split(' ').map(|part| (part.parse::<i64>().unwrap() / 16).to_string()).collect();
    for (noise, detected) in [(90, "1"), (400, "0")] {
        let rows = table(&[format!("re={}", faint.join(" "))]);
        let outcome = harq(&format!("run pucch_rx --set noise=given --with noise={noise}")).fed(rows);
        assert_eq!(column(outcome.ok(), "detected"), [detected], "noise {noise}");
    }
    heard("2049").fails(2, "is not a number from 0");
}

#[test]
fn bad_rows_are_refused() {
    for (core, changes, words) in [
        ("tx", "n_cs=3", "not a multiple of delta_shift"),
        ("tx", "format=2a,cp=extended", "has no 2a or 2b"),
        ("tx", "n_prb=6,n_pucch=300", "outside a band of 6"),
        ("tx", "n_prb=6,n_rb_2=7", "do not fit a band of 6"),
        ("tx", "format=2a,cqi_len=1,cqi_bits=1,n_pucch=12", "format 2 has 12 resources"),
        ("tx", "format=2a,cqi_len=1,cqi_bits=1,n_cs=6,n_pucch=16", "format 2 has 16 resources"),
        ("tx", "format=1b", "has 1 bits, not 2"),
        ("tx", "format=2a", "need 1 to 13 bits"),
        ("tx", "codeword=1", "only formats 2"),
        ("tx", "format=2a,cqi_len=1,cqi_bits=1,codeword=1", "not both"),
        ("rx", "", "there are 0 values; a frame has 336"),
        ("rx", "re=2048", "out of range"),
        ("rx", "re=stored,re2=1", "no new samples"),
        ("rx --set formats=2", "", "this build lacks format 1"),
        ("rx", "n_pucch=17 18", "different blocks"),
        ("rx", "n_pucch=0 1 2 3 4", "there are 5 resources"),
        ("rx", "n_prb=6,n_pucch=300", "outside a band of 6"),
        ("rx", "format=2,cqi_len=14", "column cqi_len: \"14\" is out of range"),
        ("rx", "timing_window_us=-1", "is not a number from 0"),
    ] {
        harq(&format!("run pucch_{core} --engine model")).fed(table(&[changes])).fails(2, words);
    }
}

/// The table that a sweep writes. Its options follow `--with` by themselves.
fn sweep(arguments: &str, options: &str, trials: usize) -> String {
    let folder = tempfile::tempdir().unwrap();
    let options: String = options.split_whitespace().map(|option| format!(" --with {option}")).collect();
    let command = format!("sweep pucch_rx {arguments}{options} --precision 0 --max-trials {trials} --out rates");
    harq(&command).current_dir(&folder).run().ok();
    std::fs::read_to_string(folder.path().join("rates.csv")).unwrap()
}

#[test]
fn a_sweep_takes_the_impairments_and_the_reference_has_no_guard_against_them() {
    let options = "others=1 others_apart=0 others_db=30 others_offset_hz=400 noise_rms=40";
    assert_under(3.0, "dtx_to_ack", "pucch_rx --at 0", options, 600);
    let table = sweep("--at 0 --engine reference", options, 400);
    let place = column(&table, "measure").iter().position(|measure| measure == "dtx_to_ack").unwrap();
    assert!(column(&table, "low")[place].parse::<f64>().unwrap() > 0.2, "{table}");
}

#[test]
#[ignore = "needs verilator"]
fn the_hardware_errs_just_as_the_model_does_in_a_crowded_block() {
    let options = "format=1b,2b delta_shift=1 others=0,8 late_us=1 window=1 antennas=2";
    let events = |engine| column(&sweep(&format!("--at -5 --channel etu70 --engine {engine}"), options, 60), "events");
    assert_eq!(events("verilator"), events("model"));
}

mod vectors {
    use super::*;
    use crate::vectors::{assert_column, path, read};

    fn output(core: &str, engine: &str, file: &str) -> String {
        harq(&format!("run {core} --engine {engine}")).arg(path(file)).run().ok().into()
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_transmitter_gives_the_standards_elements() {
        let file = read("pucch_tx.csv");
        let rows = column(&file, "std_ok").into_iter().zip(column(&file, "re")).zip(column(&file, "re_std"));
        let wanted: Vec<_> = rows.map(|((ok, peer), standard)| if ok == "1" { peer } else { standard }).collect();
        for engine in ["model", "rtl", "verilator"] {
            assert_eq!(column(&output("pucch_tx", engine, "pucch_tx.csv"), "re"), wanted, "on {engine}");
        }
        assert_column("pucch_tx", "rtl", "pucch_tx.csv", "prb_slot0");
        assert_column("pucch_tx", "rtl", "pucch_tx.csv", "prb_slot1");
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_receiver_finds_the_truth() {
        let (file, heard) = (read("pucch_rx.csv"), output("pucch_rx", "verilator", "pucch_rx.csv"));
        assert_eq!(heard, output("pucch_rx", "model", "pucch_rx.csv"));
        for (name, truth) in [("detected", "sent"), ("cqi_bits", "sent_cqi"), ("ack_bits", "sent_ack")] {
            assert_eq!(column(&heard, name), column(&file, truth));
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn slow_the_blocks_of_the_real_recordings_are_acks_on_one_resource() {
        let cell = "cell_id=11,subframe=8,delta_shift=3,n_rb_2=0,group_hopping=0,timing_window_us=5";
        let blocks = column(&read("lte/real/blocks.csv"), "re");
        let queries = |re: &String| {
            (0..12).map(|n| format!("{cell},n_pucch={n},re={}", if n == 0 { re } else { "stored" })).collect::<Vec<_>>()
        };
        let rows = table(&blocks.iter().flat_map(queries).collect::<Vec<_>>());
        let wanted: Vec<_> = (0..12 * blocks.len()).map(|n| if n % 12 == 0 { "1" } else { "" }).collect();
        for engine in ["model", "bitstream"] {
            let heard = harq(&format!("run pucch_rx --set formats=1 --engine {engine}")).fed(&rows);
            assert_eq!(column(heard.ok(), "ack_bits"), wanted, "on {engine}");
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn slow_the_real_captures_are_acks_on_one_resource() {
        let file = read("pucch_captures.csv");
        for engine in ["model", "verilator", "bitstream"] {
            let heard = output("pucch_rx --set formats=1", engine, "pucch_captures.csv");
            assert_eq!(column(&heard, "detected"), column(&file, "sent"), "on {engine}");
            assert_eq!(column(&heard, "ack_bits"), column(&file, "sent_ack"), "on {engine}");
            let times = column(&heard, "timing_us").into_iter().zip(column(&file, "sent_timing_us"));
            for (found, truth) in times.filter(|(_, truth)| !truth.is_empty()) {
                assert!((found.parse::<f64>().unwrap() - truth.parse::<f64>().unwrap()).abs() <= 1.5, "on {engine}");
            }
        }
    }
}
