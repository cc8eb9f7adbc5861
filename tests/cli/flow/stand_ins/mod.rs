//! Shell scripts in place of the tools, and a folder in place of Linux's list of USB devices. No device is touched.

mod flash;
#[cfg(target_os = "linux")]
mod serial;
mod tools;

use crate::support::harq;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// A folder to run in, and the variables that name what stands in.
struct Desk {
    folder: TempDir,
    variables: Vec<(String, PathBuf)>,
}

impl Desk {
    fn new() -> Self {
        let folder = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
        let usb = folder.path().join("usb");
        fs::create_dir(&usb).unwrap();
        Self { folder, variables: vec![("HARQ_USB_DEVICES".into(), usb)] }
    }

    /// With a cache of its own, and every tool a script that does nothing.
    fn bare() -> Self {
        let mut desk = Self::new();
        desk.variables.push(("HARQ_CACHE".into(), desk.path("cache")));
        desk.variables.push(("TMPDIR".into(), desk.path("")));
        let idle = desk.script("idle", "");
        let tools =
            "YOSYS NEXTPNR_ICE40 ICEPACK ICEUNPACK ICEBOX_VLOG VERILATOR GXX MAKE IVERILOG VVP OPENFPGALOADER ICEPROG";
        desk.variables.extend(tools.split(' ').map(|tool| (format!("HARQ_{tool}"), idle.clone())));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Another process writes it: a file that this one had open could be busy in a test that forks meanwhile.
    fn script(&self, name: &str, body: &str) -> PathBuf {
        let write = r#"printf '#!/bin/sh\n%s\n' "$1" >"$0" && chmod +x "$0""#;
        assert!(Command::new("/bin/sh").args(["-c", write]).arg(self.path(name)).arg(body).status().unwrap().success());
        self.path(name)
    }

    /// Names a script in `HARQ_<tool>`. In it, `$DESK` is this folder.
    fn tool(&mut self, tool: &str, version: &str, body: &str) -> &mut Self {
        let script = self.script(tool, &format!("case $1 in -V | --version) echo '{version}'; exit ;; esac\n{body}"));
        self.variables.push((format!("HARQ_{tool}"), script));
        self
    }

    fn harq(&self, arguments: &str) -> Command {
        let mut command = harq(arguments);
        command.current_dir(&self.folder).env("DESK", self.folder.path()).envs(self.variables.iter().cloned());
        command
    }
}
