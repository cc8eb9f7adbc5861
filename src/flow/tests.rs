//! What must hold with every version of yosys. `make test-all` runs the `any_yosys` tests on the newest too.

use super::chip::{Chip, yosys};
use super::compact::{COMPARE, COMPARE_FILE};
use super::tool::{IVERILOG, VVP};
use crate::export::verilog;
use crate::files;
use crate::model::signal::Polar;
use crate::rtl::parts::rom::Rom;
use crate::rtl::signal::tests::{phasors, to_cartesian};
use crate::spec::signal::Multiplier;
use serde_json::Value;

/// Eleven bits, so that a block RAM has five to spare.
fn words() -> Vec<u64> {
    (0..256).map(|i| i * 1237 % 2048).collect()
}

/// Each cell of the netlist that `script` writes to `top.json`.
fn cells(verilog: &str, script: &str) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    files::write(&folder.path().join("top.v"), verilog).unwrap();
    yosys(folder.path(), &format!("read_verilog top.v; {script}")).unwrap();
    let netlist: Value = serde_json::from_slice(&files::read(&folder.path().join("top.json")).unwrap()).unwrap();
    netlist["modules"]["top"]["cells"].as_object().unwrap().values().cloned().collect()
}

/// The 4,096 digits that the one block RAM starts with.
fn contents(cells: &[Value]) -> String {
    let rams: Vec<&Value> = cells.iter().filter(|cell| cell["type"] == "SB_RAM40_4K").collect();
    assert_eq!(rams.len(), 1);
    (0..16).map(|i| rams[0]["parameters"][format!("INIT_{i:X}")].as_str().unwrap()).collect()
}

#[test]
#[ignore = "needs yosys"]
fn any_yosys_keeps_a_roms_bits_and_writes_only_the_chips_cells() {
    let lines: String = words().iter().enumerate().map(|(i, word)| format!("words[{i}] = {word};\n")).collect();
    let verilog = format!(
        "module rom (input clock, input [7:0] address, output reg [10:0] data);\n\
         reg [10:0] words [0:255];\ninitial begin\n{lines}end\n\
         always @(posedge clock) data <= words[address];\nendmodule\n\
         module top (input clock, input [7:0] address, output [10:0] data);\n\
         rom rom (clock, address, data);\nendmodule\n"
    );
    let cells = cells(&verilog, &Chip::Hx8k.synthesis());
    let ones: u32 = words().iter().map(|word| word.count_ones()).sum();
    assert_eq!(contents(&cells).matches('1').count(), ones as usize);
    assert!(cells.iter().all(|cell| cell["type"].as_str().unwrap().starts_with("SB_")));
}

#[test]
#[ignore = "needs yosys"]
fn any_yosys_finds_no_undefined_bit_in_an_exported_rom() {
    let verilog = verilog::print(&mut <Rom>::new(11, words()), "top", &|_| None);
    assert!(!contents(&cells(&verilog, "synth_ice40 -top top -json top.json")).contains('x'));
}

#[test]
#[ignore = "needs yosys"]
fn any_yosys_gives_a_product_to_the_ecp5s_multiplier() {
    let verilog = "module top (input clock, input signed [15:0] a, b, output reg signed [31:0] product);\n\
                   always @(posedge clock) product <= a * b;\nendmodule\n";
    let cells = cells(verilog, &Chip::Ecp5.synthesis());
    assert_eq!(cells.iter().filter(|cell| cell["type"] == "MULT18X18D").count(), 1);
}

#[test]
#[ignore = "needs yosys"]
fn any_yosys_proves_the_compact_comparisons_equal_to_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let sides = ["a", "a[2:0]", "a[0]", "$signed(a)", "$signed(a[4:0])"];
    let others = ["b", "b[6:0]", "$signed(b)", "$signed(b[1:0])", "11'sd0", "-11'sd37"];
    let pairs = sides.iter().flat_map(|side| others.map(|other| (side, other)));
    let all: Vec<_> = pairs.flat_map(|(a, b)| ["<", "<=", ">", ">="].map(|op| format!("{a} {op} {b}"))).collect();
    let verilog = format!(
        "module top (input [10:0] a, b, output [{}:0] y);\nassign y = {{{}}};\nendmodule\n",
        all.len() - 1,
        all.join(", ")
    );
    files::write(&folder.path().join("top.v"), verilog).unwrap();
    files::write(&folder.path().join(COMPARE_FILE), COMPARE).unwrap();
    let script = format!(
        "read_verilog top.v; copy top own; techmap -map {COMPARE_FILE} top; \
         select -assert-none top/t:$lt top/t:$le top/t:$gt top/t:$ge; \
         miter -equiv -flatten -make_assert own top both; sat -verify -prove-asserts both"
    );
    yosys(folder.path(), &script).unwrap();
}

/// yosys has lost products where it packed what follows them into the DSP block.
#[test]
#[ignore = "needs yosys and iverilog"]
fn any_yosys_keeps_the_receivers_products_in_an_ice40s_dsp_blocks() {
    let (folder, inputs) = (tempfile::tempdir().unwrap(), phasors().into_iter().step_by(37).collect::<Vec<_>>());
    let mut part = to_cartesian(Multiplier::Dsp);
    files::write(&folder.path().join("top.v"), verilog::print(&mut part, "top", &|_| None)).unwrap();
    let script = "read_verilog top.v; synth_ice40 -dsp -top top; write_verilog -noattr gates.v; \
                  write_file cells.v +/ice40/cells_sim.v";
    yosys(folder.path(), script).unwrap();
    assert_eq!(files::read_text(&folder.path().join("gates.v")).unwrap().matches("SB_MAC16 #(").count(), 2);

    let step =
        |[x, y]: &[i64; 2]| format!("x = {x}; y = {y}; #1 clock = 1; #1 clock = 0; $display(\"> %0d %0d\", i, q);\n");
    let steps: String = inputs.iter().chain(&inputs[..part.latency()]).map(step).collect();
    let bench = format!(
        "module bench;\nreg clock = 0;\nreg [8:0] x, y;\nwire signed [{}:0] i, q;\n\
         top top (.clock(clock), .first(1'b0), .x_0(x), .x_1(y), .y_0(i), .y_1(q));\n\
         initial begin\n#1 {steps}end\nendmodule\n",
        part.y[0].width() - 1
    );
    files::write(&folder.path().join("bench.v"), bench).unwrap();
    let options = "-g2012 -DNO_ICE40_DEFAULT_ASSIGNMENTS -s bench -o bench bench.v gates.v cells.v";
    IVERILOG.run(folder.path(), "build.log", options.split(' ')).unwrap();
    let log = VVP.run(folder.path(), "run.log", ["-n", "bench"]).unwrap();
    let seen = log.lines().filter_map(|line| line.strip_prefix("> ")).skip(part.latency() - 1);
    let expected =
        inputs.iter().map(|&[level, angle]| Polar { level, angle }.cartesian()).map(|[i, q]| format!("{i} {q}"));
    assert_eq!(seen.take(inputs.len()).collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}
