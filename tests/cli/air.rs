//! What lies between an encoder's output and a detector's input, and the worked examples in the docs.

use crate::support::{Run, assert_rows, column};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::path::Path;
use std::process::Command;

pub fn table(header: &str, rows: &[String]) -> String {
    format!("{header}\n{}\n", rows.join("\n"))
}

/// The rows with a `soft` column: the encoder's codewords at 12 LSB, in noise of 4 LSB rms. Silence is 20 values.
pub fn received(header: &str, rows: &[String], encoded: &str) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut receive = |bit: char| {
        let level = [('0', 12.0), ('1', -12.0)].iter().find(|it| it.0 == bit).map_or(0.0, |it| it.1);
        ((level + 4.0 * rng.sample::<f64, _>(StandardNormal)).round() as i64).clamp(-32, 31).to_string()
    };
    let with_soft = |(row, word): (&String, String)| {
        format!("{row},{}", format!("{word:x<20}").chars().map(&mut receive).collect::<Vec<_>>().join(" "))
    };
    let rows: Vec<String> = rows.iter().zip(column(encoded, "codeword")).map(with_soft).collect();
    table(&format!("{header},soft"), &rows)
}

/// Runs each of a page's examples: `$ harq-hdl run ... <<END`, the input, `END` and the output.
pub fn assert_documented(page: &str, count: usize) {
    let examples: Vec<&str> = page.split("$ harq-hdl run ").skip(1).collect();
    assert_eq!(examples.len(), count);
    for example in examples {
        let (core, rest) = example.split_once(" <<END\n").unwrap();
        let (input, rest) = rest.split_once("END\n").unwrap();
        assert_rows(core, input, rest.split_once("```").unwrap().0);
    }
}

/// Runs the pipeline that opens a page in the shell, as a reader who pastes it does, and returns its output.
#[track_caller]
pub fn assert_opening_pipeline(page: &str) -> String {
    assert_opening_pipeline_on(page, "rtl")
}

#[track_caller]
pub fn assert_opening_pipeline_on(page: &str, engine: &str) -> String {
    let block = page.split_once("```console\n$ ").unwrap().1.split_once("```").unwrap().0;
    // The command ends with the first line after a pipe that does not end in one.
    let last = block.rfind("|\n").unwrap() + 2;
    let (command, output) = block.split_at(last + block[last..].find('\n').unwrap() + 1);
    let script = command.replace("harq-hdl run ", &format!("harq-hdl run --engine {engine} "));
    let program = Path::new(env!("CARGO_BIN_EXE_harq-hdl")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([program].into_iter().chain(std::env::split_paths(&path))).unwrap();
    let outcome = Command::new("sh").args(["-c", &script]).env("PATH", path).run();
    assert_eq!(outcome.ok(), output, "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("error"), "{}", outcome.stderr);
    output.into()
}
