//! `run --keep`, `--with` and `--out`.

use crate::air::assert_opening_pipeline;
use crate::support::{Run, column, harq};

const ONES: &str = "11111111111111111111";

#[test]
fn the_pipeline_in_the_docs() {
    let output = assert_opening_pipeline(include_str!("../../docs/guide/pipes.md"));
    assert_eq!(column(&output, "in_state"), column(&output, "state"));
}

#[test]
fn keep_prints_the_input_first_as_it_was_spelled() {
    let outcome = harq("run rm20_encoder --keep").fed("My Note;K;message\n\"a, b\";1;1\n");
    assert_eq!(outcome.ok(), format!("My Note,K,message,codeword\n\"a, b\",1,1,{ONES}\n"));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_column_that_the_core_prints_too_is_renamed_once() {
    let once = harq("run rm20_encoder --keep").fed("k,message,codeword\n1,1,old\n");
    assert_eq!(once.ok(), format!("k,message,in_codeword,codeword\n1,1,old,{ONES}\n"));
    assert_eq!(harq("run rm20_encoder --keep").fed(once.ok()).ok(), once.ok());
}

#[test]
fn keep_can_name_its_columns() {
    let input = "k,message,codeword\n1,1,old\n";
    let outcome = harq("run rm20_encoder --keep=codeword,k").fed(input);
    assert_eq!(outcome.ok(), format!("in_codeword,k,codeword\nold,1,{ONES}\n"));
    harq("run rm20_encoder --keep=kk").fed(input).fails(2, "no column \"kk\"");
}

#[test]
fn with_adds_or_overrides_a_column() {
    let outcome = harq("run rm20_encoder --keep --with k=1,Note=a,b --with message=1").fed("message\n0\n");
    assert_eq!(outcome.ok(), format!("message,k,note,codeword\n1,1,\"a,b\",{ONES}\n"));
    for (flags, words) in [
        ("--with k", "give it as name=value"),
        ("--with k=1 --with k=2", "the column k twice"),
        ("--with k=1,note=a", "rm20_encoder has no column note"),
        ("--with k=99", "line 2: --with k: \"99\" is out of range"),
    ] {
        harq(&format!("run rm20_encoder {flags}")).fed("message\n1\n").fails(2, words);
    }
}

#[test]
fn out_writes_the_file_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rows.csv");
    assert_eq!(harq("run rm20_encoder --out").arg(&path).fed("k,message\n1,1\n").ok(), "");
    let written = std::fs::read_to_string(&path).unwrap();
    assert_eq!(written, format!("codeword\n{ONES}\n"));

    let late = format!("k,message\n{}0,0\n", "1,1\n".repeat(40_000));
    harq("run rm20_encoder --engine model --out").arg(&path).fed(late).fails(2, "line 40002");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), written);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    harq("run rm20_encoder --out").arg(folder.path()).fed("k,message\n").fails(2, "is a folder");
}

#[test]
fn another_stage_s_columns_are_not_taken_for_slips() {
    let nr = "--engine model --keep --with format=1,slot=0,start_symbol=0,n_symbols=4,n_id=1,shift=0,cover=0";
    assert_eq!(harq(&format!("run nr_pucch_tx {nr}")).fed("bits,in_bits\n1,0\n").stderr, "");
    let slip = harq(&format!("run nr_pucch_tx {nr}")).fed("bits,nbits\n1,1\n");
    assert_eq!(slip.stderr, "standard input: ignoring the columns nbits (did you mean n_bits?)\n");
    let station = harq("run tdd_station --engine model --keep").fed("pcell,subframe,subframes,n_prb\n");
    assert_eq!((station.ok().lines().count(), &*station.stderr), (1, ""));
    let lacking = harq("run rm20_encoder").fed("k,in_message\n1,1\n");
    assert_eq!(lacking.stderr, "error: standard input, line 1: the header has no column message\n");
}

#[test]
fn a_silent_row_passes_an_encoder() {
    let mapped = harq("run indicator_mapper").fed("state\nDD\nAN\nDD\n");
    let words = column(harq("run rm20_encoder --keep --with k=3").fed(mapped.ok()).ok(), "codeword");
    assert_eq!(words.iter().map(String::len).collect::<Vec<_>>(), [0, 20, 0]);
}
