//! Recordings from another modulator, and from a radio.

use super::{Folder, noise};
use crate::support::{Outcome, Run, column, harq};
use crate::vectors::{path, read};
use num_complex::Complex64;
use std::f64::consts::PI;

fn synthetic() -> impl Iterator<Item = String> {
    [1920, 7680, 15360, 30720]
        .into_iter()
        .flat_map(|rate| ["normal", "extended"].map(|cp| format!("lte/time/srs_{rate}k_{cp}")))
}

fn decode(name: &str, flags: &str, input: &str) -> Outcome {
    harq("decode").arg(path(&format!("{name}.sigmf-meta"))).args(flags.split(' ')).fed(input)
}

/// The cells of some columns in the rows that were sent.
fn sent(text: &str, truth: &str, names: &[&str]) -> Vec<Vec<String>> {
    let (columns, flags) = (names.iter().map(|name| column(text, name)).collect::<Vec<_>>(), column(truth, "sent"));
    (0..flags.len())
        .filter(|&n| flags[n] == "1")
        .map(|n| columns.iter().map(|cells| cells[n].clone()).collect())
        .collect()
}

fn assert_every_sent_row_decodes(engine: &str) {
    let (mut rows, mut false_alarms) = (0, 0);
    for name in synthetic() {
        let outcome = decode(&name, &format!("- --engine {engine}"), &read(&format!("{name}.csv")));
        let [own, others] = assert_sent_rows(&name, &outcome);
        (rows, false_alarms) = (rows + own, false_alarms + others);
    }
    assert_eq!(rows, 240);
    // Of 191 idle resources, at up to 1 % each.
    assert!(false_alarms <= 5, "{false_alarms}");
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn every_sent_row_decodes() {
    assert_every_sent_row_decodes("model");
}

#[test]
#[ignore = "needs HARQ_VECTORS and verilator"]
fn slow_every_sent_row_decodes_on_the_verilog() {
    assert_every_sent_row_decodes("verilator");
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn the_search_lists_all_of_format_1_and_nothing_else() {
    for name in synthetic() {
        let truth = read(&format!("{name}.csv"));
        let rows = sent(&truth, &truth, &["format", "index", "subframe", "n_pucch", "sent_ack"]);
        let listed = |row: &Vec<String>| {
            let bits = [("", "0"), ("00", "0"), ("11", "1")].into_iter().find(|pair| pair.0 == row[4]);
            format!("{},{}", row[1..4].join(","), bits.map_or(row[4].as_str(), |pair| pair.1))
        };
        let mut wanted: Vec<_> = rows.iter().filter(|row| row[0].starts_with('1')).map(listed).collect();
        wanted.sort();
        for start in ["0", "auto"] {
            let outcome = decode(&name, &format!("--engine model --start {start}"), "");
            let mut found: Vec<_> = outcome.ok().lines().skip(1).map(|row| row.rsplit_once(',').unwrap().0).collect();
            found.sort_unstable();
            assert_eq!(found, wanted, "{name} from {start}");
        }
    }
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn a_radio_s_recordings_give_just_their_ack_from_any_start() {
    for (name, timing_us) in [("lte/real/otp4lte_1", 3.39), ("lte/real/otp4lte_2", 3.72)] {
        let outcome = decode(name, "--engine rtl", "");
        let [row] = outcome.ok().lines().skip(1).collect::<Vec<_>>()[..] else { panic!("{}", outcome.stdout) };
        assert!((row.strip_prefix("0,8,0,1,").unwrap().parse::<f64>().unwrap() - timing_us).abs() < 1.0, "{row}");

        let data = std::fs::read(path(&format!("{name}.sigmf-data"))).unwrap();
        let parts = || data.as_chunks().0.iter().map(|&part| f32::from(i16::from_le_bytes(part)));
        for (before, after, rms) in [(1, 0, 1.0), (7001, 900, 5.0), (40_000, 20_000, 300.0), (200_123, 5000, 30.0)] {
            let folder = Folder::new();
            folder.write_raw(noise(rms, 1).take(2 * before).chain(parts()).chain(noise(rms, 2).take(2 * after)));
            let cell = "cell_id=11,n_prb=50,cp=normal,group_hopping=0,delta_shift=3,n_cs=0,n_rb_2=0";
            let outcome = folder.decode(&format!("raw --datatype cf32 --rate 15.36e6 --start auto --with {cell}"));
            let rows: Vec<_> = outcome.ok().lines().skip(1).collect();
            assert_eq!(rows, [format!("{},8,0,1,0.00", before / 15360)], "{name} after {before}");
        }
    }
}

fn nr() -> impl Iterator<Item = String> {
    ["15khz_25prb", "15khz_52prb", "30khz_24prb", "30khz_51prb"]
        .into_iter()
        .map(|name| format!("nr_long/time/nr_{name}"))
}

/// Every sent row comes back. Gives how many there are, and how many others were detected.
#[track_caller]
fn assert_sent_rows(name: &str, outcome: &Outcome) -> [usize; 2] {
    let truth = read(&format!("{name}.csv"));
    let [got, wanted] = match name.starts_with("nr") {
        true => [&["detected", "bits"][..], &["sent", "sent_bits"]],
        false => [&["detected", "cqi_bits", "ack_bits"][..], &["sent", "sent_cqi", "sent_ack"]],
    };
    let wanted = sent(&truth, &truth, wanted);
    assert_eq!(sent(outcome.ok(), &truth, got), wanted, "{name}: {}", outcome.stderr);
    [wanted.len(), column(outcome.ok(), "detected").iter().filter(|flag| *flag == "1").count() - wanted.len()]
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn every_sent_row_of_nr_decodes() {
    for name in nr() {
        let truth = read(&format!("{name}.csv"));
        let outcome = decode(&name, "-", &truth);
        let [rows, false_alarms] = assert_sent_rows(&name, &outcome);
        assert!(rows > 25 && false_alarms <= 1, "{name}: {false_alarms}");
        let raised = |text, name| Vec::from_iter(sent(text, &truth, &[name]).into_iter().map(|cell| cell == ["1"]));
        assert_eq!(raised(outcome.ok(), "sr"), raised(&truth, "sent_sr"), "{name}");
    }
}

/// The samples 7 kHz higher, by a clock that is 10 ppm fast, after some noise.
fn mistuned(name: &str) -> Folder {
    let mut meta: serde_json::Value = serde_json::from_str(&read(&format!("{name}.sigmf-meta"))).unwrap();
    let (hz, data) = (
        meta["global"]["core:sample_rate"].as_f64().unwrap(),
        std::fs::read(path(&format!("{name}.sigmf-data"))).unwrap(),
    );
    let parts: Vec<f64> = data.as_chunks().0.iter().map(|&part| i16::from_le_bytes(part).into()).collect();
    let sample = |n: usize| {
        let time = n as f64 / (1.0 + 10e-6);
        let term = |k: usize| {
            let apart = PI * (time - k as f64) + 1e-9;
            Complex64::new(parts[2 * k], parts[2 * k + 1]) * apart.sin() / apart * (apart / 36.0).cos().powi(2)
        };
        let sum: Complex64 = (n.saturating_sub(16)..(n + 17).min(parts.len() / 2)).map(term).sum();
        sum * Complex64::cis(2.0 * PI * 7e3 * n as f64 / hz)
    };
    let (folder, signal) =
        (Folder::new(), (0..parts.len() / 2).map(sample).flat_map(|it| [it.re as f32, it.im as f32]));
    folder.write_raw(noise(70.0, 1).take(2 * (hz * 0.37e-3) as usize).chain(signal));
    let changes = serde_json::json!({"core:datatype": "cf32_le", "core:sha512": null, "core:dataset": "raw"});
    meta["global"].as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    std::fs::write(folder.path("r.sigmf-meta"), meta.to_string()).unwrap();
    folder
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn every_sent_row_decodes_off_tune_and_from_an_unknown_start() {
    for name in synthetic().chain(nr()) {
        let [_, false_alarms] =
            assert_sent_rows(&name, &mistuned(&name).ask("--start auto", &read(&format!("{name}.csv"))));
        assert!(false_alarms <= 3, "{name}: {false_alarms}");
    }
}
