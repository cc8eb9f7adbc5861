//! What must hold with every version of yosys. `make test-all` runs the `any_yosys` tests on the newest too.

use super::chip::{Chip, yosys};
use crate::export::verilog;
use crate::files;
use crate::rtl::parts::rom::Rom;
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
