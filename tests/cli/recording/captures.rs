//! Recordings whose samples do not keep time: some were dropped, or the clock runs off.

use super::{CELL, Folder, LISTED, TERMINALS};
use crate::support::{Outcome, Run, column};
use serde_json::{Value, json};
use std::fs;
use std::ops::Range;

const SAMPLE_BYTES: usize = 8;

impl Folder {
    /// Decodes `r` without some of its samples, under these captures and more global keys.
    fn decode_without(&self, dropped: Range<usize>, captures: Value, global: Value, queries: &str) -> Outcome {
        let mut meta: Value = serde_json::from_slice(&fs::read(self.path("r.sigmf-meta")).unwrap()).unwrap();
        meta["global"].as_object_mut().unwrap().extend(global.as_object().unwrap().clone());
        (meta["global"]["core:sha512"], meta["captures"], meta["annotations"]) = (Value::Null, captures, json!([]));
        let mut data = self.data();
        data.drain(SAMPLE_BYTES * dropped.start..SAMPLE_BYTES * dropped.end);
        fs::write(self.path("s.sigmf-meta"), meta.to_string()).unwrap();
        fs::write(self.path("s.sigmf-data"), data).unwrap();
        self.harq(&format!("decode s --engine model {}", if queries.is_empty() { "" } else { "-" }), queries)
    }
}

fn captures(indices: &[(usize, usize)]) -> Value {
    indices.iter().map(|(start, global)| json!({"core:sample_start": start, "core:global_index": global})).collect()
}

fn listed_but(index: &str) -> String {
    LISTED.split_inclusive('\n').filter(|line| line.split(',').next() != Some(index)).collect()
}

#[test]
fn dropped_samples_cost_only_the_subframe_that_they_break() {
    let folder = Folder::of(TERMINALS, "1.92e6", Some("--snr 30"));
    for (dropped, lost, detected) in [
        (1905..1935, "", "111111"),
        (4000..4021, "", "111111"),
        (700..721, "0", "000111"),
        (2500..2501, "1", "111011"),
        (1920..5000, "1", "111011"),
    ] {
        let declared = captures(&[(0, 500), (dropped.start, 500 + dropped.end)]);
        let decode = |queries| folder.decode_without(dropped.clone(), declared.clone(), json!({}), queries);
        let listed = decode("");
        assert_eq!(listed.ok(), listed_but(lost), "{dropped:?}");
        assert!(listed.stderr.starts_with(&format!("{} samples were dropped", dropped.len())), "{}", listed.stderr);
        assert_eq!(column(decode(TERMINALS).ok(), "detected").concat(), detected, "{dropped:?}");
    }
}

#[test]
fn a_gap_of_a_year_takes_no_time() {
    let (folder, subframes) = (Folder::clean(), 365 * 86_400_000);
    let declared = captures(&[(0, 0), (3840, 3840 + 1920 * subframes)]);
    let later = LISTED.replace("\n3,", &format!("\n{},", 3 + subframes));
    assert_eq!(folder.decode_without(0..0, declared, json!({}), "").ok(), later);
    assert_eq!(folder.decode("s --plot p.svg").ok(), later);
    folder.decode("s --start auto --with cell_id=62").fails(1, "cannot find the subframes");
}

#[test]
fn captures_are_read_as_sigmf_defines_them_and_as_matlab_writes_them() {
    let folder = Folder::clean();
    let retuned = json!([{"core:frequency": 1e9}, {"core:sample_start": 7680, "core:frequency": 2e9}]);
    let real = json!([{"core:sample_start": 0.0}, {"core:sample_start": 4e3, "core:global_index": 4100.0}]);
    let unnumbered = json!([{"core:global_index": 9000}, {"core:sample_start": 2500}]);
    let offset = |start: u32| json!({"core:offset": 1e6, "lte:subframe_start": start});
    for (dropped, captures, global) in [
        (0..0, json!({"core:sample_start": 0}), json!({"core:num_channels": 1.0, "lte:cell_id": 61.0})),
        (0..0, json!([]), json!({"core:extensions": {"name": "lte", "version": "1.0.0", "optional": false}})),
        (0..0, retuned, json!({})),
        (0..0, unnumbered, json!({})),
        (0..0, captures(&[(0, 0), (9000, 12_000), (9500, 0)]), json!({})),
        (4000..4100, real, json!({})),
        (4000..4100, captures(&[(1_000_000, 7), (1_004_000, 4107)]), offset(1_000_000)),
        (4000..4100, captures(&[(1_000_000, 7), (1_004_000, 4107)]), offset(0)),
    ] {
        assert_eq!(folder.decode_without(dropped, captures.clone(), global, "").ok(), LISTED, "{captures}");
    }
}

#[test]
fn a_capture_that_cannot_follow_the_last_is_refused() {
    let folder = Folder::clean();
    let retuned =
        json!([{"core:frequency": 1e9}, {"core:sample_start": 9}, {"core:sample_start": 99, "core:frequency": 2e9}]);
    for (captures, words) in [
        (retuned, "s.sigmf-meta: in the capture at sample 99, core:frequency changes from 1000000000 to 2000000000"),
        (captures(&[(0, 0), (500, 400)]), "core:global_index goes back by 100 samples"),
        (captures(&[(0, 0), (500, usize::MAX)]), "leaps past 2^48"),
        (captures(&[(500, 500), (0, 0)]), "not in the order"),
    ] {
        let outcome = folder.decode_without(0..0, captures, json!({}), "");
        outcome.fails(2, words);
        assert_eq!(outcome.stdout, "");
    }
}

/// It is 9 ppm off, which after 1.2 s is as far as the next resource.
#[test]
#[cfg(unix)]
fn a_clock_that_runs_off_is_followed_even_through_a_pipe() {
    let rows: String = (0..10).map(|n| format!("{n},{n},1a,3,0,{}\n", n % 2)).collect();
    let folder =
        Folder::of(&format!("index,subframe,format,n_pucch,shortened,ack_bits\n{rows}"), "1.92e6", Some("--snr 10"));
    let queries: String = (0..1190).map(|index| format!("{index},1a,3\n")).collect();
    fs::write(folder.path("q.csv"), format!("index,format,n_pucch\n{queries}")).unwrap();
    for (samples, queries, last_us) in [(6 * 19_200 + 1, "q.csv", 9.9), (6 * 19_200 - 1, "", -9.9)] {
        let mut stretch = folder.data().repeat(6);
        stretch.resize(SAMPLE_BYTES * samples, 0);
        fs::write(folder.path("raw"), stretch.repeat(20)).unwrap();
        let flags = format!("--engine model --datatype cf32 --rate 1.92e6 --with {CELL},first_subframe=0");
        let line = format!("cat raw | \"$HARQ\" decode /dev/stdin {queries} {flags}");
        let outcome = crate::support::shell(&line).current_dir(&folder.0).run();
        assert_eq!(column(outcome.ok(), "ack_bits")[..1190].concat(), "01".repeat(595), "{last_us}");
        let timing: f64 = column(outcome.ok(), "timing_us")[1189].parse().unwrap();
        assert!((timing - last_us).abs() < 1.4, "{timing} for {last_us}");
    }
}
