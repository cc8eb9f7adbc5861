//! The committed files are current, and other people's tools accept every export.

use super::{Bus, Export};
use crate::board::image::{Image, constraints};
use crate::board::pins::Board;
use crate::board::protocol::Baud;
use crate::catalog::{Core, Parameter, all_builds};
use crate::files;
use crate::flow::tool::{COMPILER, IVERILOG, Tool, VERILATOR, VVP, YOSYS};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

/// The folders that hold these files must hold no others. With `HARQ_REGENERATE` set, they are written first.
pub fn assert_current(folder: &str, wanted: impl IntoIterator<Item = (String, String)>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let wanted: BTreeMap<_, _> = wanted.into_iter().map(|(name, text)| (folder.join(name), text)).collect();
    for (path, text) in &wanted {
        if std::env::var_os("HARQ_REGENERATE").is_some() {
            files::write(path, text).unwrap();
        }
        assert!(files::read_text(path).as_ref() == Ok(text), "{} is stale; run `make generate`", path.display());
    }
    for entry in wanted.keys().flat_map(|path| path.parent().unwrap().read_dir().unwrap()) {
        let path = entry.unwrap().path();
        assert!(path.is_dir() || wanted.contains_key(&path), "nothing generates {}", path.display());
    }
}

pub fn defaults() -> Vec<Core> {
    Core::names().map(|name| Core::new(name, &[]).unwrap()).collect()
}

#[test]
fn generated_verilog_is_current() {
    assert_current("hdl_out", defaults().iter().flat_map(|core| Export::plain(core).files()));
}

#[test]
fn generated_constraints_are_current() {
    let core = Core::new("rm20_encoder", &[]).unwrap();
    let file = |board: Board| (format!("{}.pcf", board.name()), constraints(&Image::new(&core, board, Baud::Full)));
    assert_current("constraints", [Board::Cu, Board::CuV2].map(file));
}

#[test]
fn no_name_has_a_dollar_and_every_module_has_the_prefix() {
    for core in defaults() {
        let verilog = Export::new(&core, "x_", Bus::AxiLite).unwrap().verilog();
        assert!(!verilog.replace("$signed(", "").contains('$'), "{core}");
        assert!(verilog.lines().filter_map(|line| line.strip_prefix("module ")).all(|name| name.starts_with("x_")));
    }
}

/// A scratch folder that holds exports.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with<'a>(exports: impl IntoIterator<Item = &'a Export<'a>>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        exports.into_iter().flat_map(Export::files).for_each(|(name, text)| folder.write(&name, &text));
        folder
    }

    fn write(&self, name: &str, text: &str) {
        files::write(&self.0.path().join(name), text).unwrap();
    }

    /// What the tool printed, whether it succeeded or not.
    fn run(&self, tool: Tool, arguments: &str) -> Result<String, String> {
        tool.path().unwrap();
        let outcome = tool.run(self.0.path(), "tool.log", arguments.split(' '));
        outcome.map_err(|_| files::read_text(&self.0.path().join("tool.log")).unwrap())
    }

    fn bench(&self, name: &str) -> Result<String, String> {
        assert_eq!(
            self.run(IVERILOG, &format!("-g2005 -Wall -o bench {name}.v sim/{name}_tb.v")),
            Ok(String::new()),
            "{name}"
        );
        self.run(VVP, "-n bench")
    }
}

/// Every build on its streams, and every core on one of the two buses.
fn each_export(check: impl Fn(&Export<'_>, &Folder) + Sync) {
    let on_buses = defaults().into_iter().zip([Bus::AxiLite, Bus::Wishbone].into_iter().cycle());
    let all: Vec<_> = all_builds().map(|core| (core, Bus::Stream)).chain(on_buses).collect();
    all.par_iter().for_each(|(core, bus)| {
        let export = Export::new(core, "harq_", *bus).unwrap();
        check(&export, &Folder::with([&export]));
    });
}

#[test]
#[ignore = "needs verilator"]
fn slow_every_export_is_clean_under_verilator_with_all_warnings() {
    each_export(|export, folder| {
        // A self-contained file cannot be named after each of its modules.
        let log = folder.run(VERILATOR, &format!("--lint-only -Wall -Wno-DECLFILENAME {}.v", export.module()));
        assert!(log.is_ok(), "{}: {log:?}", export.core);
    });
}

#[test]
#[ignore = "needs verilator"]
fn verilator_takes_an_export_in_any_order_with_or_without_a_timescale() {
    let core = Core::new("rm20_encoder", &[]).unwrap();
    let folder = Folder::with([&Export::plain(&core)]);
    let lint = |files: &str| folder.run(VERILATOR, &format!("--lint-only -Wno-PINMISSING --top-module user {files}"));
    folder.write("bare.v", "module bare;\nendmodule\n");
    for timescale in ["", "`timescale 1ns/1ps\n"] {
        folder.write("user.v", &format!("{timescale}module user;\n    harq_rm20_encoder core ();\nendmodule\n"));
        for files in ["harq_rm20_encoder.v user.v", "user.v harq_rm20_encoder.v"] {
            assert_eq!(lint(files), Ok(String::new()), "{timescale}{files}");
        }
    }
    // The waiver ends with the export.
    assert!(lint("harq_rm20_encoder.v bare.v user.v").unwrap_err().contains("TIMESCALEMOD: bare.v"));
}

#[test]
#[ignore = "needs verilator"]
fn the_benches_are_verilog_2005() {
    let core = Core::new("rm20_encoder", &[]).unwrap();
    for bus in [Bus::Stream, Bus::AxiLite, Bus::Wishbone] {
        let options = "--lint-only --timing --default-language 1364-2005 -Wno-lint -Wno-style";
        let folder = Folder::with([&Export::new(&core, "", bus).unwrap()]);
        let log = folder.run(VERILATOR, &format!("{options} rm20_encoder.v sim/rm20_encoder_tb.v"));
        assert_eq!(log, Ok(String::new()), "{bus:?}");
    }
}

#[test]
#[ignore = "needs iverilog and g++"]
fn slow_every_export_passes_its_own_bench_and_its_header_compiles() {
    each_export(|export, folder| {
        assert!(folder.bench(export.module()).unwrap().starts_with("PASS"));
        for language in ["c -std=c99", "c++"].into_iter().filter(|_| export.bus != Bus::Stream) {
            folder.write("user.c", &format!("#include \"{}.h\"\n", export.module()));
            let options = format!("-x {language} -fsyntax-only -Wall -Wextra -Wconversion -Wpedantic -Werror user.c");
            assert_eq!(folder.run(COMPILER, &options), Ok(String::new()));
        }
    });
}

#[test]
#[ignore = "needs iverilog"]
fn an_exported_bench_fails_on_a_faulty_core() {
    let core = Core::new("rm20_encoder", &[]).unwrap();
    for bus in [Bus::Stream, Bus::AxiLite, Bus::Wishbone] {
        let export = Export::new(&core, "", bus).unwrap();
        for (right, wrong, words) in
            [("20'hfffff", "20'hffffe", "FAIL: result beat"), ("= valid_q;", "= 1'b0;", "FAIL: only 0")]
        {
            let folder = Folder::with([&export]);
            folder.write("rm20_encoder.v", &export.verilog().replace(right, wrong));
            let log = folder.bench("rm20_encoder").unwrap_err();
            assert!(log.contains(words) && !log.contains("PASS"), "{log}");
        }
    }
}

#[test]
#[ignore = "needs iverilog"]
fn all_cores_and_two_builds_of_one_compile_together() {
    let (cores, small) = (defaults(), Core::new("rm32_detector", &["bank=4"]).unwrap());
    let exports: Vec<_> = cores.iter().map(Export::plain).chain(Export::new(&small, "small_", Bus::Stream)).collect();
    let names: Vec<String> = exports.iter().map(|export| format!("{}.v", export.module())).collect();
    assert_eq!(
        Folder::with(&exports).run(IVERILOG, &format!("-g2005 -Wall -o all {}", names.join(" "))),
        Ok(String::new())
    );
}

#[test]
#[ignore = "needs yosys"]
fn slow_every_core_maps_to_ecp5_and_xilinx_7() {
    // Small builds, each reduced once: full flows on each default take far longer.
    let small = |core: &Core| {
        let is_slot = core.settings().iter().any(|(parameter, _)| parameter.name == "kept");
        let is_size = |name| ["bank", "soft_bits", "copies", "grid_prb", "terminals", "kept"].contains(&name);
        let least = |(parameter, _): (&Parameter, _)| {
            let value = parameter.values.split(' ').min_by_key(|value| value.len())?;
            // The receivers' own builds have the other formats.
            (is_size(parameter.name) || is_slot && parameter.name == "formats")
                .then(|| format!("{}={value}", parameter.name))
        };
        let settings: Vec<String> = core.settings().iter().filter_map(least).collect();
        Core::new(core.name(), &Vec::from_iter(settings.iter().map(String::as_str))).unwrap()
    };
    // In groups: each run reads its family's cells, but repeats its passes on every core until the last is done.
    defaults().iter().map(small).collect::<Vec<_>>().par_chunks(5).for_each(assert_all_map);
}

/// The same steps, quick enough to repeat on each version of yosys.
#[test]
#[ignore = "needs yosys"]
fn slow_any_yosys_maps_two_cores_together() {
    assert_all_map(&["indicator_mapper", "rm20_encoder"].map(|name| Core::new(name, &[]).unwrap()));
}

fn assert_all_map(cores: &[Core]) {
    let yosys = |folder: &Folder, script: &str| {
        folder.write("script.ys", script);
        let log = folder.run(YOSYS, "-q script.ys");
        assert!(log.is_ok(), "{script}: {log:?}");
    };
    let reduce = |core: &Core| {
        let (folder, name) = (Folder::with([&Export::plain(core)]), format!("harq_{}", core.name()));
        // This check knows no vendor's cells.
        let steps = "proc; memory_collect; flatten; opt -fast; wreduce; opt -fast -purge; write_rtlil core.il";
        yosys(&folder, &format!("read_verilog {name}.v; hierarchy -check -top {name}; {steps}"));
        files::read_text(&folder.0.path().join("core.il")).unwrap()
    };
    let netlists: Vec<String> = cores.par_iter().map(reduce).collect();
    let reads: String = (0..cores.len()).map(|i| format!("read_rtlil {i}.il; ")).collect();
    let instances: String = cores.iter().map(|core| format!("(* keep *) harq_{0} {0} ();\n", core.name())).collect();
    ["synth_ecp5 -noflatten", "synth_xilinx -family xc7"].par_iter().for_each(|flow| {
        let folder = Folder::with([]);
        netlists.iter().enumerate().for_each(|(i, netlist)| folder.write(&format!("{i}.il"), netlist));
        folder.write("all.v", &format!("module all;\n{instances}endmodule\n"));
        // No cell may be left unmapped, and no core left out.
        let checks = format!("select -assert-none t:$*; select -assert-count {} all/t:harq_*", cores.len());
        yosys(&folder, &format!("{reads}read_verilog all.v; {flow} -top all -run :check; opt_clean; {checks}"));
    });
}
