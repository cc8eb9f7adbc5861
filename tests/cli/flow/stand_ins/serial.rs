//! The `board` engine on a pseudo-terminal, with a library in front of it that answers as FTDI's driver does.

use super::Desk;
use crate::support::Run;
use std::process::Command;

#[test]
#[ignore = "needs g++"]
fn the_port_gets_low_latency_and_a_rate_that_its_driver_has() {
    let desk = Desk::new();
    let (source, library) = (concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/flow/stand_ins/ftdi.cpp"), "ftdi.so");
    let compile = Command::new("g++").args(["-shared", "-fPIC", source, "-o"]).arg(desk.path(library)).status();
    assert!(compile.unwrap().success());

    for (fastest, is_limited) in [("12000000", false), ("3000000", true)] {
        // Opening /dev/ptmx makes a new pseudo-terminal, with nothing at its far end.
        let mut run = desk.harq("run rm20_encoder --engine board --port /dev/ptmx --timeout 1");
        let outcome = run.env("LD_PRELOAD", format!("./{library}")).env("FASTEST", fastest).fed("k,message\n");
        outcome.fails(1, "latency timer: 1 ms\n");
        outcome.fails(1, "it does not answer");
        assert_eq!(outcome.stderr.contains("adding `--baud 2M`"), is_limited, "{}", outcome.stderr);
    }
}
