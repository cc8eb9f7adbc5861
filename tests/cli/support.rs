//! Runs the program and checks how it ends.

use std::io::{Seek, Write};
use std::process::Command;

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The program with arguments that hold no spaces; add others with `arg`.
pub fn harq(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_harq-hdl"));
    command.args(arguments.split_whitespace());
    command
}

/// A line for the shell, in which `$HARQ` is the program.
#[cfg(unix)]
pub fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]).env("HARQ", env!("CARGO_BIN_EXE_harq-hdl"));
    command
}

pub trait Run {
    fn fed(&mut self, input: impl AsRef<[u8]>) -> Outcome;

    fn run(&mut self) -> Outcome {
        self.fed("")
    }
}

impl Run for Command {
    fn fed(&mut self, input: impl AsRef<[u8]>) -> Outcome {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
        let output = self.stdin(file).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Outcome {
    /// Standard output of a run that must succeed.
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn fails(&self, status: i32, words: &str) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(self.stderr.contains(words), "wanted {words:?} in {:?}", self.stderr);
    }
}

/// One column of a CSV text.
pub fn column(text: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let place = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|record| record.unwrap()[place].to_owned()).collect()
}

/// A cell of `count` equal soft values.
pub fn repeated(value: i32, count: usize) -> String {
    vec![value.to_string(); count].join(" ")
}

/// Checks the output for an input on the engines that need only Rust.
#[track_caller]
pub fn assert_rows(core: &str, input: &str, output: &str) {
    for engine in ["model", "rtl"] {
        assert_eq!(harq(&format!("run {core} --engine {engine}")).fed(input).ok(), output, "on {engine}");
    }
}
