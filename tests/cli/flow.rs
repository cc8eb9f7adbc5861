//! The commands that run the FPGA tools.

mod export;
mod newest;
mod platforms;
#[cfg(unix)]
mod stand_ins;

use crate::support::{Run, column, harq};
use std::fs;

/// Logic cells and MHz for one seed; `make figures` gives the medians.
pub fn synth(core: &str) -> (u64, f64) {
    let figures: serde_json::Value = serde_json::from_str(harq(&format!("synth {core} --json")).run().ok()).unwrap();
    assert!(figures["block_rams"].is_u64());
    (figures["logic_cells"].as_u64().unwrap(), figures["fmax_mhz"].as_f64().unwrap())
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
fn slow_the_detector_meets_its_size_targets() {
    for (settings, most) in [("", 4800), ("--set false_alarm=off", 4200), ("--set false_alarm=off --set bank=4", 1280)]
    {
        let (cells, mhz) = synth(&format!("rm32_detector {settings}"));
        assert!(cells <= most && mhz >= 100.0, "{settings}: {cells} cells at {mhz} MHz");
    }
}

/// Tests start in the order of their names. Beside the others of `pucch`, it would leave a core waiting for its image.
#[test]
#[ignore = "needs the FPGA tools"]
fn slow_the_pucch_receiver_fits_the_board_at_100_mhz() {
    crate::pucch::assert_decodes_from_a_bitstream(1);
    crate::pucch::assert_decodes_from_a_bitstream(2);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn a_missed_clock_is_an_error() {
    harq("synth rm20_encoder --mhz 900").run().fails(1, "missed the clock");
}
