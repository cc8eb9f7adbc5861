//! Test data from other implementations, in the folder that `HARQ_VECTORS` names.

use crate::support::{Run, column, harq};
use std::path::PathBuf;

pub fn path(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("HARQ_VECTORS").expect("HARQ_VECTORS must name the folder of test vectors"))
        .join(name)
}

pub fn read(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap_or_else(|cause| panic!("{}: {cause}", path(name).display()))
}

/// Running a file must give its own column back.
pub fn assert_column(core: &str, engine: &str, file: &str, name: &str) {
    let wanted = column(&read(file), name);
    assert!(!wanted.is_empty());
    let outcome = harq(&format!("run {core} --engine {engine}")).arg(path(file)).run();
    assert_eq!(column(outcome.ok(), name), wanted, "{core} on {engine}");
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn block_codes() {
    for engine in ["model", "rtl", "icarus", "verilator"] {
        assert_column("rm20_encoder", engine, "block20.csv", "codeword");
        assert_column("rm32_encoder", engine, "block32.csv", "codeword");
        assert_column("rm20_detector --set false_alarm=off", engine, "soft20.csv", "decoded");
        assert_column("rm32_detector --set false_alarm=off", engine, "soft32.csv", "decoded");
    }
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn the_bitstream_decodes_every_frame() {
    assert_column("rm32_detector --set false_alarm=off", "bitstream", "soft32.csv", "decoded");
}

#[test]
#[ignore = "needs HARQ_VECTORS"]
fn nr_small_blocks() {
    for engine in ["model", "rtl", "icarus"] {
        assert_column("nr_uci_encoder", engine, "nr_small_block.csv", "codeword");
    }
}
