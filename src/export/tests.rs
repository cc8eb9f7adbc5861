//! The committed files are current, and linters accept every build.

use super::{DEFAULT_PREFIX, core_verilog, module_name};
use crate::board::image::Image;
use crate::board::pins::{Board, constraints};
use crate::catalog::{Core, all_builds};
use crate::files;
use crate::flow::tool::VERILATOR;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

/// `folder` must hold exactly these files. With `HARQ_REGENERATE` set, they are written first.
pub fn assert_current(folder: &str, wanted: &BTreeMap<String, String>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    for (name, text) in wanted {
        let path = folder.join(name);
        if std::env::var_os("HARQ_REGENERATE").is_some() {
            files::write(&path, text).unwrap();
        }
        assert!(files::read_text(&path).as_ref() == Ok(text), "{} is stale; run `make generate`", path.display());
    }
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        assert!(
            wanted.contains_key(&*entry.file_name().to_string_lossy()),
            "nothing generates {}",
            entry.path().display()
        );
    }
}

#[test]
fn generated_verilog_is_current() {
    let file = |name| {
        let core = Core::new(name, &[]).unwrap();
        (module_name(&core, DEFAULT_PREFIX).unwrap() + ".v", core_verilog(&core, DEFAULT_PREFIX).unwrap())
    };
    assert_current("hdl_out", &Core::names().map(file).collect());
}

#[test]
fn generated_constraints_are_current() {
    let core = Core::new("rm20_encoder", &[]).unwrap();
    let file = |board: Board| (format!("{}.pcf", board.name()), constraints(&Image::new(&core, board)));
    assert_current("constraints", &[Board::Cu, Board::CuV2].map(file).into());
}

#[test]
#[ignore = "needs verilator"]
fn every_build_is_clean_under_verilator_with_all_warnings() {
    all_builds().collect::<Vec<_>>().par_iter().for_each(|core| {
        let folder = tempfile::tempdir().unwrap();
        files::write(&folder.path().join("core.v"), core_verilog(core, DEFAULT_PREFIX).unwrap()).unwrap();
        // A self-contained file cannot be named after each of its modules.
        let log = VERILATOR.run(folder.path(), "lint.log", ["--lint-only", "-Wall", "-Wno-DECLFILENAME", "core.v"]);
        assert!(log.is_ok(), "{core}: {}", files::read_text(&folder.path().join("lint.log")).unwrap_or_default());
    });
}
