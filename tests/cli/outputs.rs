//! No command destroys a file by writing its results.

use crate::support::{Outcome, Run, shell};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use tempfile::TempDir;

const ROWS: &str = "k,message\n1,1\n";
const WORDS: &str = "codeword\n11111111111111111111\n";
const ENCODE: &str = "\"$HARQ\" run rm20_encoder --engine model";
const SWEEP: &str = "\"$HARQ\" sweep rm20_detector --at 0 --max-trials 4";

/// Runs a line in a folder whose one file has this name and text, and returns the file's text afterwards.
fn with_file(name: &str, text: &str, line: &str) -> (Outcome, String) {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    let outcome = shell(line).current_dir(&folder).fed(ROWS);
    (outcome, fs::read_to_string(folder.path().join(name)).unwrap())
}

#[test]
fn an_input_is_never_written_over_under_any_name() {
    let code = "version = 1\nname = 'two'\n[code]\nrows = ['101', '011']\n";
    for (name, text, line) in [
        ("a.csv", ROWS, format!("{ENCODE} a.csv --out ./a.csv")),
        ("a.csv", ROWS, format!("{ENCODE} --out a.csv <a.csv")),
        ("a.csv", ROWS, format!("{ENCODE} a.csv >>a.csv")),
        ("a.csv", ROWS, format!("ln -s a.csv b.csv; {ENCODE} a.csv --out b.csv")),
        ("a.csv", ROWS, format!("ln a.csv b.csv; {ENCODE} a.csv --out b.csv")),
        ("a.csv", WORDS, "\"$HARQ\" channel a.csv --snr 3 --out a.csv".into()),
        (
            "a.sigmf-data",
            "re,prb_slot0,prb_slot1,n_prb\n",
            "\"$HARQ\" modulate a.sigmf-data --rate 1.92e6 --out a".into(),
        ),
        ("two.toml", code, "\"$HARQ\" run two.toml:encoder --out two.toml".into()),
    ] {
        let (outcome, after) = with_file(name, text, &line);
        outcome.fails(2, "an input");
        assert_eq!(after, text, "{line}");
    }
}

#[test]
fn a_file_that_the_shell_has_opened_is_added_to() {
    for out in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/3 3>>log", "log >>log"] {
        let (outcome, log) = with_file("log", "earlier\n", &format!("{ENCODE} --out {out}"));
        assert_eq!((outcome.ok(), log), ("", format!("earlier\n{WORDS}")), "{out}");
    }
    let (_, log) = with_file("log", "", &format!("(echo a; {ENCODE} --out /dev/stdout; echo b) >log"));
    assert_eq!(log, format!("a\n{WORDS}b\n"));
}

#[test]
fn a_replaced_file_keeps_its_mode_and_its_link_and_a_read_only_one_stays() {
    let folder = TempDir::new().unwrap();
    let (path, link) = (folder.path().join("words.csv"), folder.path().join("link"));
    std::os::unix::fs::symlink(&path, &link).unwrap();
    for (mode, status, text) in [(0o600, 0, WORDS), (0o775, 0, WORDS), (0o444, 1, "old")] {
        fs::write(&path, "old").and_then(|()| fs::set_permissions(&path, PermissionsExt::from_mode(mode))).unwrap();
        assert_eq!(shell(&format!("{ENCODE} --out link")).current_dir(&folder).fed(ROWS).status, Some(status));
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
        assert!(link.is_symlink());
    }
}

#[test]
fn a_name_that_the_program_makes_up_replaces_only_a_file_of_its_own_kind() {
    for (name, line, words) in [
        ("a.csv", format!("{SWEEP} --out a"), "a.csv exists and is not a sweep's table"),
        ("a.svg", format!("{SWEEP} --out a"), "a.svg exists and is not a sweep's plot"),
        ("harq_rm20_encoder.v", "\"$HARQ\" export rm20_encoder --bus wishbone --out .".into(), "is not an export"),
        ("rm20_encoder.md", "\"$HARQ\" datasheet rm20_encoder --out .".into(), "is not a datasheet"),
    ] {
        let (outcome, after) = with_file(name, "mine", &line);
        outcome.fails(2, words);
        assert_eq!(after, "mine");
        with_file(name, "", &format!("{line} && {line}")).0.ok();
    }
}
