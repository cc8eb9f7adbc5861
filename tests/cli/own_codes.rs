//! Users' codes and tables, from TOML files. Those in `examples` are version 1 and must always open.

use crate::support::{Run, assert_rows, harq, repeated};
use std::fs;

#[test]
fn the_examples_verify_and_print_their_distances() {
    for (file, words) in [
        ("golay24", "(24,12) code golay24, of minimum distance 8"),
        ("hamming15", "(15,11) code hamming15, of minimum distance 3"),
        ("cosets16", "(16,5) code cosets16 in 3 cosets, of minimum distance 6"),
        ("pair", "the table pair"),
    ] {
        let outcome = harq(&format!("verify examples/{file}.toml")).run();
        assert_eq!(outcome.ok().matches(": ok on rtl").count(), if file == "pair" { 3 } else { 2 });
        assert!(outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}

#[test]
fn run_takes_the_core_whose_columns_are_there() {
    assert_rows("examples/hamming15.toml", "message\n00000000001\n", "codeword\n000000000011001\n");
    // Three wrong signs are within the Golay code's reach.
    let soft = format!("soft\n-9 -9 -9 {}\n", repeated(9, 21));
    assert_rows(
        "examples/golay24.toml:detector --set false_alarm=off",
        &soft,
        "decoded,metric,dtx\n000000000000,162,0\n",
    );
    assert_rows("examples/cosets16.toml", "message,coset\n10000,1\n", "codeword\n1110111011100001\n");
    let soft = "soft\n-1 -1 -1 1 -1 -1 -1 1 -1 -1 -1 1 1 1 1 -1\n";
    assert_rows("examples/cosets16.toml", soft, "decoded,metric,dtx,coset\n10000,16,0,1\n");
    assert!(harq("run examples/pair.toml").fed("state\nDA\nDN\n").ok().contains("\n1,0,-,\n-,-,-,\n"));
    assert!(harq("run examples/pair.toml").fed("resource,b0,b1\n0,1,-\n").ok().contains("\nAN"));

    let both = format!("message,soft\n000000000001,{}\n", repeated(0, 24));
    harq("run examples/golay24.toml").fed(&both).fails(2, "golay24.toml:encoder");
    assert_eq!(harq("run examples/golay24.toml:detector").fed(&both).ok(), "decoded,metric,dtx\n,0,1\n");
}

#[test]
fn a_bad_file_is_refused_with_line_and_cause() {
    let folder = tempfile::tempdir().unwrap();
    let code = |rest: &str| format!("version = 1\nname = 'x'\n[code]\nrows = [\n{rest}]\n");
    let table = |rest: &str| format!("version = 1\nname = 'x'\n[table]\nrows = [\n{rest}]\n");
    for (text, words) in [
        (code("'110',\n'011',\n'101'"), "mine.toml, line 7: row 3 is a sum of rows above it"),
        (code("'110',\n'0110'"), "line 6: row 2: it has 4 bits, and row 1 has 3"),
        (code("'000'"), "row 1 is all zeros"),
        (code("'102'"), "row 1: \"102\" has '2'"),
        (code("110"), "put it in quotes"),
        (code(""), "there are 0 rows"),
        (code(&"'11',".repeat(14)), "there are 14 rows; there must be 1 to 13"),
        (code(&format!("'{}'", "1".repeat(65))), "a code must have 2 to 64"),
        (code("'110']\ncosets = ['100', '010'"), "coset 2 has the same words as coset 1"),
        (code("'11']\ncoset = ['10'"), "unknown field `coset`"),
        (code("'11'").replace("'x'", "'x); module'"), "is not a plain identifier"),
        (code("'11'").replace("= 1", "= 2"), "this release reads version 1, not 2"),
        ("name = 'x'".into(), "must start with `version = 1`"),
        ("version = 1\nname = 'x'".into(), "either a [code] or a [table]"),
        (table("{ state = 'A', resource = 4, bits = '1' }"), "line 5: row 1: give a resource from 0 to 3"),
        (table("{ state = 'A', resource = 0, bits = '1' }"), "state N is missing"),
        ("#".repeat(2 << 20), "larger than 1 MiB"),
    ] {
        fs::write(folder.path().join("mine.toml"), text).unwrap();
        harq("verify mine.toml").current_dir(&folder).run().fails(2, words);
    }
    harq("verify none.toml").run().fails(2, "cannot read none.toml");
    harq("verify examples/pair.toml:encoder").run().fails(2, "selector, resolver, detector");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_a_file_goes_through_the_whole_flow() {
    let folder = tempfile::tempdir().unwrap();
    harq("verify examples/cosets16.toml examples/pair.toml --set input=serial --set bank=2 --engine icarus").run().ok();
    harq("export examples/golay24.toml --bus wishbone --out").arg(folder.path()).run().ok();
    assert!(
        ["harq_golay24_encoder.v", "harq_golay24_detector.h"].iter().all(|name| folder.path().join(name).is_file())
    );
    assert_eq!(harq("synth examples/pair.toml --json").run().ok().matches("logic_cells").count(), 3);
    harq("build examples/cosets16.toml:detector --set bank=4 --out").arg(folder.path()).run().ok();
    assert!(folder.path().join("cosets16_detector/alchitry_cu.bin").is_file());
}
