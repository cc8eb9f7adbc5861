//! The commands that run the FPGA tools.

use crate::support::{Run, column, harq};
use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// Logic cells and MHz for one seed; `make figures` gives the medians.
pub fn synth(core: &str) -> (u64, f64) {
    let figures: serde_json::Value = serde_json::from_str(harq(&format!("synth {core} --json")).run().ok()).unwrap();
    assert!(figures["block_rams"].is_u64());
    (figures["logic_cells"].as_u64().unwrap(), figures["fmax_mhz"].as_f64().unwrap())
}

/// A `PATH` on which a shell script stands in for a program.
fn path_with(folder: &Path, program: &str, script: &str) -> OsString {
    fs::write(folder.join(program), format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(folder.join(program), fs::Permissions::from_mode(0o755)).unwrap();
    let path = std::env::var_os("PATH").unwrap();
    std::env::join_paths([folder.to_owned()].into_iter().chain(std::env::split_paths(&path))).unwrap()
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_main_job() {
    let folder = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
    let outcome = harq("build").current_dir(&folder).run();
    for words in ["logic cells", "MHz", "3,125,000 decodes/s at k = 11, one every 320 ns", "alchitry_cu.bin"] {
        assert!(outcome.ok().contains(words), "{}", outcome.stdout);
    }
    let results = folder.path().join("build/rm32_detector");
    assert_eq!(
        fs::read_to_string(results.join("harq_rm32_detector.v")).unwrap(),
        include_str!("../../hdl_out/harq_rm32_detector.v")
    );

    let (frames, bin) = (include_str!("../../examples/rm32_frames.csv"), results.join("alchitry_cu.bin"));
    let decoded = harq("run rm32_detector --engine bitstream --bin").arg(&bin).fed(frames);
    assert_eq!(column(decoded.ok(), "decoded"), column(frames, "sent"));

    // It is the file that runs: it knows which core it is, and half of it is no design.
    harq("run rm20_encoder --engine bitstream --bin").arg(&bin).fed("k,message\n").fails(1, "another core");
    fs::write(&bin, &fs::read(&bin).unwrap()[..60_000]).unwrap();
    harq("run rm32_detector --engine bitstream --bin").arg(&bin).fed(frames).fails(1, "iceunpack failed");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_v2_image_runs_and_is_what_flash_sends() {
    assert!(harq("verify indicator_mapper --engine bitstream --board cu-v2").run().ok().contains(": ok"));

    let folder = tempfile::tempdir().unwrap();
    let flash = |script| {
        let path = path_with(folder.path(), "iceprog", script);
        harq("flash indicator_mapper --board cu-v2").env("PATH", path).current_dir(&folder).run()
    };
    flash("exit 2").fails(1, "check that the board is plugged in");
    flash("cp \"$1\" sent.bin").ok();
    let mut run = harq("run indicator_mapper --engine bitstream --board cu-v2 --bin sent.bin");
    assert_eq!(run.current_dir(&folder).fed("state\nAN\n").ok(), "transmit,message\n1,011\n");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn the_detector_meets_its_size_targets() {
    for (settings, most) in [("", 4200), ("--set bank=4", 1280)] {
        let (cells, mhz) = synth(&format!("rm32_detector {settings}"));
        assert!(cells <= most && mhz >= 100.0, "{settings}: {cells} cells at {mhz} MHz");
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_missed_clock_is_an_error() {
    harq("synth rm20_encoder --mhz 900").run().fails(1, "missed the clock");

    // The real nextpnr's packer, then a report of half the speed needed.
    let folder = tempfile::tempdir().unwrap();
    let script = "PATH=${PATH#*:} nextpnr-ice40 --hx8k --package cb132 --json top.json --pack-only\n\
                  echo \"Max frequency for clock 'clk': 50.00 MHz\"";
    let path = path_with(folder.path(), "nextpnr-ice40", script);
    let outcome =
        harq("build rm20_encoder").env("PATH", path).env("HARQ_CACHE", folder.path()).current_dir(&folder).run();
    outcome.fails(1, "missed the clock: 50.0 MHz, where 100 MHz is needed");
    assert!(!folder.path().join("build/rm20_encoder/alchitry_cu.bin").exists());
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_failed_tool_is_quoted() {
    let folder = tempfile::tempdir().unwrap();
    let path = path_with(folder.path(), "yosys", "echo 'ERROR: out of luck'; exit 3");
    let outcome = harq("synth rm20_encoder").env("PATH", path).env("HARQ_CACHE", folder.path()).run();
    outcome.fails(1, "ERROR: out of luck");
    let log = outcome.stderr.split_once("Read its whole log in ").unwrap().1.trim();
    assert!(Path::new(log).is_file());
}
