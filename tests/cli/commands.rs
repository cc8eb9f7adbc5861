//! The commands that need no outside tool.

use crate::support::{Run, harq};
use std::fs;

#[test]
fn list_has_a_line_for_each_core() {
    let outcome = harq("list").run();
    let first_words = outcome.ok().lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<&str> = first_words.filter(|word| !word.is_empty()).collect();
    assert!(outcome.ok().contains("\n\n5G NR\n  nr_") && outcome.ok().lines().all(|line| line.len() <= 80));
    assert_eq!(names, harq_hdl::Core::names().collect::<Vec<_>>());
    assert!(harq("list rm32_detector --set bank=4").run().ok().contains("max(8, 2^(k-3))"));
}

#[test]
fn bad_usage_says_what_is_allowed() {
    for (arguments, words) in [
        ("run rm33_detector", "did you mean rm32_detector?"),
        ("run rm32_detector --set bank=3", "it must be one of 2, 4, 8, 16, 32, 64"),
        ("run rm32_detector --set banks=4", "did you mean bank?"),
        ("run rm32_detector --set bank", "name=value"),
        ("run rm32_detector --port x", "--port needs `--engine board`"),
        ("verify rm20_encoder rm32_encoder --set bank=4", "there is no parameter"),
        ("verify --engine model", "choose another engine"),
        ("verify --vcd all.vcd", "needs a folder"),
        ("synth rm20_encoder --seeds 0", "--seeds"),
    ] {
        harq(arguments).run().fails(2, words);
    }
}

#[test]
fn export_writes_a_file_per_core_and_spares_the_others() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.v"), "mine").unwrap();
    harq("export rm20_encoder rm32_detector --set bank=4 --prefix soc_ --out").arg(folder.path()).run().ok();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    let detector = read("soc_rm32_detector.v");
    assert!(detector.contains("bank=4") && detector.contains("module soc_rm32_detector ("));
    assert!(
        detector
            .lines()
            .filter_map(|line| line.strip_prefix("module "))
            .all(|name| name.starts_with("soc_rm32_detector"))
    );
    assert!(read("soc_rm20_encoder.v").contains("module soc_rm20_encoder ("));
    assert_eq!((read("mine.v").as_str(), folder.path().read_dir().unwrap().count()), ("mine", 6));

    for prefix in ["../", "9", "a b", "x;"] {
        harq("export rm20_encoder --out")
            .arg(folder.path())
            .args(["--prefix", prefix])
            .run()
            .fails(2, "plain identifier");
    }
    harq("export rm20_encoder --out").arg(folder.path().join("mine.v")).run().fails(1, "cannot create the folder");
}

#[test]
fn verify_keeps_a_waveform() {
    let folder = tempfile::tempdir().unwrap();
    assert!(harq("verify --vcd indicator_mapper").current_dir(&folder).run().ok().starts_with("indicator_mapper: ok"));
    let file = fs::read(folder.path().join("build/indicator_mapper.vcd")).unwrap();
    let mut parser = vcd::Parser::new(file.as_slice());
    let message = parser.parse_header().unwrap().find_var(&["indicator_mapper", "m_axis_message"]).unwrap().code;
    let changes = parser
        .filter(|command| matches!(command.as_ref().unwrap(), vcd::Command::ChangeVector(id, _) if *id == message));
    assert!(changes.count() > 100);
}

#[test]
fn a_missing_tool_names_its_package() {
    for (arguments, package) in [
        ("run rm20_encoder --engine icarus", "iverilog"),
        ("run rm20_encoder --engine verilator", "verilator"),
        ("synth rm20_encoder", "yosys"),
        ("build", "iverilog"),
        ("flash", "yosys"),
    ] {
        harq(arguments).env("PATH", "").fed("k,message\n").fails(1, &format!("sudo apt-get install {package}"));
    }
}

#[test]
fn a_missing_serial_port_is_named() {
    let port = tempfile::tempdir().unwrap().path().join("tty");
    harq("run rm20_encoder --engine board --port")
        .arg(&port)
        .fed("k,message\n")
        .fails(1, "cannot open the serial port");
}
