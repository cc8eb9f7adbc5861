//! Runs outside programs so that no failure goes unnoticed.

use crate::error::{Error, Result};
use crate::files;
use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// No step comes near this; nextpnr's router can go round for ever.
const TIME_LIMIT: Duration = Duration::from_secs(20 * 60);

#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub program: &'static str,
    /// Its name in Debian and Ubuntu.
    package: &'static str,
}

pub const YOSYS: Tool = Tool { program: "yosys", package: "yosys" };
pub const NEXTPNR: Tool = Tool { program: "nextpnr-ice40", package: "nextpnr-ice40" };
pub const ICEPACK: Tool = Tool { program: "icepack", package: "fpga-icestorm" };
pub const ICEUNPACK: Tool = Tool { program: "iceunpack", package: "fpga-icestorm" };
pub const ICEBOX_VLOG: Tool = Tool { program: "icebox_vlog", package: "fpga-icestorm" };
pub const ICEPROG: Tool = Tool { program: "iceprog", package: "fpga-icestorm" };
pub const IVERILOG: Tool = Tool { program: "iverilog", package: "iverilog" };
pub const VVP: Tool = Tool { program: "vvp", package: "iverilog" };
pub const VERILATOR: Tool = Tool { program: "verilator", package: "verilator" };
pub const COMPILER: Tool = Tool { program: "g++", package: "g++" };
pub const MAKE: Tool = Tool { program: "make", package: "make" };

impl Tool {
    pub fn path(self) -> Result<PathBuf> {
        let Tool { program, package } = self;
        which::which(program).map_err(|_| {
            Error::failed(format!(
                "{program} is not on the PATH; on Debian or Ubuntu, run `sudo apt-get install {package}`"
            ))
        })
    }

    /// Changes when the program does, and is far quicker to learn than its version.
    pub fn stamp(self) -> Result<String> {
        let path = self.path()?;
        let facts = path.metadata().map_err(Error::io("read", &path))?;
        Ok(format!("{} {} {:?}", path.display(), facts.len(), facts.modified().ok()))
    }

    pub fn command(self) -> Result<Command> {
        Ok(Command::new(self.path()?))
    }

    pub fn cannot_start(self, cause: std::io::Error) -> Error {
        Error::failed(format!("cannot start {}: {cause}; reinstall the package {}", self.program, self.package))
    }

    /// Runs it in `folder`, and returns all that it printed, which is also in `folder/log`.
    pub fn run(
        self,
        folder: &Path,
        log: &str,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Result<String> {
        let log = folder.join(log);
        let file = File::create(&log).map_err(Error::io("write", &log))?;
        let copy = file.try_clone().map_err(Error::io("write", &log))?;
        let mut command = self.command()?;
        command.args(arguments).current_dir(folder).stdin(Stdio::null()).stdout(file).stderr(copy);
        let mut child = command.spawn().map_err(|cause| self.cannot_start(cause))?;

        let start = Instant::now();
        let ending = loop {
            match child.try_wait().map_err(|cause| self.cannot_start(cause))? {
                Some(status) if status.success() => return files::read_text(&log),
                Some(status) => break format!("failed ({status})"),
                None if start.elapsed() > TIME_LIMIT => {
                    // It may have ended by itself just now.
                    let _ = child.kill().and_then(|()| child.wait());
                    break format!("was stopped after {} minutes", TIME_LIMIT.as_secs() / 60);
                }
                None => std::thread::sleep(Duration::from_millis(10)),
            }
        };
        let text = files::read_text(&log)?;
        Err(Error::failed(format!(
            "{} {ending}:\n{}\nRead its whole log in {}",
            self.program,
            gist(&text),
            log.display()
        )))
    }
}

/// A log's first errors, or else its last lines.
fn gist(log: &str) -> String {
    let mut lines: Vec<&str> = log.lines().filter(|line| line.to_lowercase().contains("error")).take(6).collect();
    if lines.is_empty() {
        lines = log.lines().rev().take(6).collect();
        lines.reverse();
    }
    lines.iter().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
}
