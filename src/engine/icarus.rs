//! Icarus Verilog, driven clock by clock through a pipe. It is the one engine that has unknown values.

use super::device::{Device, Outputs, Sources};
use crate::error::{Error, Result};
use crate::files;
use crate::flow::cache;
use crate::flow::tool::{self, IVERILOG, Tool, VVP};
use crate::spec::beat::Beat;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

pub const TOOLS: [Tool; 2] = [IVERILOG, VVP];

/// For one clock; only a design that oscillates takes so long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Icarus {
    process: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Icarus {
    pub fn start(sources: &Sources) -> Result<Self> {
        tool::find_all(&TOOLS)?;
        let widths =
            format!("`define INPUTS {}\n`define OUTPUTS {}\n", 8 * sources.input_bytes, 8 * sources.output_bytes);
        let text = [&sources.verilog, &widths, include_str!("../../sim/icarus_bench.v")].concat();
        let folder = cache::folder("icarus", &[text.as_bytes(), IVERILOG.stamp()?.as_bytes()], |folder| {
            files::write(&folder.join("bench.v"), &text)?;
            IVERILOG.run(folder, "iverilog.log", ["-g2005", "-s", "bench", "-o", "bench.vvp", "bench.v"]).map(drop)
        })?;

        let mut command = VVP.command()?;
        command.arg("-n").arg(folder.join("bench.vvp")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().map_err(|cause| VVP.cannot_start(cause))?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).expect("both are pipes");
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(|line| line.ok()).try_for_each(|line| sender.send(line))
        });
        Ok(Self { process, input, lines })
    }
}

fn parse(digits: &str) -> Option<Outputs> {
    let mut outputs = Outputs::default();
    for (i, digit) in digits.bytes().rev().enumerate().take(8 * Beat::BYTES) {
        match digit {
            b'0' => {}
            b'1' => outputs.value.set(i, 1, 1),
            b'x' | b'z' => outputs.unknown.set(i, 1, 1),
            _ => return None,
        }
    }
    Some(outputs)
}

impl Device for Icarus {
    fn tick(&mut self, inputs: &Beat) -> Result<[Outputs; 2]> {
        let stopped = || Error::tool("vvp stopped answering; run again with `--engine verilator` to compare");
        self.input.write_all(format!("{inputs:?}\n").as_bytes()).map_err(|_| stopped())?;
        let line = self.lines.recv_timeout(PATIENCE).map_err(|_| stopped())?;
        let both = line.split_once(' ').and_then(|(before, after)| Some([parse(before)?, parse(after)?]));
        both.ok_or_else(|| Error::tool(format!("vvp failed: {line}")))
    }
}

impl Drop for Icarus {
    fn drop(&mut self) {
        // It may be gone already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
