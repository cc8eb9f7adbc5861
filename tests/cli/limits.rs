//! Large input under a cap on memory: it is served, or refused by the limit that it passes.

use crate::support::{Outcome, Run, shell};
use std::fs;
use tempfile::TempDir;

const CELL: &str = "cell_id=1,n_prb=6,cp=normal,group_hopping=0,delta_shift=2,n_cs=0,n_rb_2=0,first_subframe=0";

/// In 256 MiB, and with files of 64 MiB at most.
fn capped(folder: &TempDir, arguments: &str, input: &str) -> Outcome {
    shell(&format!("ulimit -d 262144; ulimit -f 131072; \"$HARQ\" {arguments}")).current_dir(folder).fed(input)
}

/// A silent subframe as the recording `r`, with more keys of the global object and of the whole.
fn recording(global: &str, more: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let meta = format!(r#"{{"global": {{"core:datatype": "ci8", "core:sample_rate": 1920000{global}}}{more}}}"#);
    fs::write(folder.path().join("r.sigmf-meta"), meta).unwrap();
    fs::write(folder.path().join("r.sigmf-data"), [0; 2 * 1920]).unwrap();
    folder
}

#[test]
fn rows_as_wide_as_a_spreadsheet_stream() {
    let others: String = (0..16_382).map(|n| format!(",c{n}")).collect();
    for (arguments, header, row) in [
        ("run rm20_encoder --engine model --keep", "k,message", "1,1\n"),
        (&format!("decode r - --engine model --with {CELL}"), "index,format,n_pucch", "0,1a,3\n"),
    ] {
        let outcome = capped(&recording("", ""), arguments, &format!("{header}{others}\n{}", row.repeat(800)));
        assert_eq!(outcome.ok().lines().count(), 801, "{arguments}");
        assert!(outcome.stderr.len() < 1000, "{arguments}");
    }
}

#[test]
fn large_metadata_is_read_or_refused_by_its_limit() {
    let objects = |count| format!("[{}{{}}]", r#"{"a":0},"#.repeat(count));
    let decode = |folder: &TempDir| capped(folder, &format!("decode r --engine model --with {CELL}"), "");
    assert_eq!(decode(&recording("", &format!(r#", "annotations": {}"#, objects(500_000)))).ok().lines().count(), 1);
    decode(&recording("", &format!(r#", "captures": {}"#, objects(1_000_000)))).fails(2, "over a million objects");
    decode(&recording(&format!(r#", "x:y": {}"#, objects(500_000)), "")).fails(2, "global object is larger than 1 MiB");
    let folder = recording("", "");
    fs::File::options().write(true).open(folder.path().join("r.sigmf-meta")).unwrap().set_len(1 << 28).unwrap();
    decode(&folder).fails(2, "r.sigmf-meta: it is larger than 128 MiB");
}

#[test]
fn a_slip_in_an_index_does_not_fill_the_disk() {
    let (folder, rows) = (TempDir::new().unwrap(), "index,n_prb,prb_slot0,prb_slot1,re\n0,6,-,-,\n599999,6,-,-,\n");
    let outcome = capped(&folder, "modulate --rate 30.72e6 --out r", rows);
    outcome.fails(2, "line 3, column index: it leaves out 599998 subframes in a row; the most at this rate is 4369");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
