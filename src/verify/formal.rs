//! Proofs of the shared stream parts and of the bus slaves, on their exported Verilog. `sim/formal` states the rules.

use crate::catalog::{Core, EncoderCore};
use crate::export::verilog;
use crate::files;
use crate::flow::tool::YOSYS;
use crate::rtl::bus::{AxiLite, Registers, Wishbone};
use crate::rtl::parts::gather::Gather;
use crate::rtl::parts::part::Part;
use crate::rtl::parts::skid::Skid;
use crate::spec::code::Code;

/// Whether yosys finds what the `sat` options ask for. Registers without an initial value may start as anything.
fn holds(dut: &str, rules: &str, options: &str) -> bool {
    let folder = tempfile::tempdir().unwrap();
    files::write(&folder.path().join("proof.v"), [dut, rules].concat()).unwrap();
    // From yosys 0.38 an assertion is a cell that `sat` cannot read until `async2sync` has lowered it.
    let script =
        format!("read_verilog -formal proof.v; proc; flatten; prep -top proof; async2sync; sat -set-assumes {options}");
    let log = YOSYS.run(folder.path(), "yosys.log", ["-p", &script]).unwrap();
    let (proved, refuted) =
        (log.contains("Induction step proven: SUCCESS"), log.contains("model found for base case: FAIL"));
    assert!(proved != refuted, "no verdict:\n{}", &log[log.len().saturating_sub(2000)..]);
    proved
}

/// The rules hold for ever, their goal can be reached, and they fail once `right` is replaced by `wrong`.
fn prove(mut part: impl Part, rules: &str, (right, wrong): (&str, &str)) {
    let dut = verilog::print(&mut part, "dut", &|_| None);
    let rules_hold = |dut: &str| holds(dut, rules, "-tempinduct -prove-asserts -maxsteps 40");
    assert!(rules_hold(&dut));
    assert!(!holds(&dut, rules, "-tempinduct -prove goal 0 -maxsteps 40"), "no transfer is reachable");
    assert!(dut.contains(right) && !rules_hold(&dut.replace(right, wrong)), "the proof cannot fail");
}

#[test]
#[ignore = "needs yosys"]
fn the_skid_buffer() {
    prove(Skid::new(2), include_str!("../../sim/formal/skid.v"), ("data_q <= spare_data_q", "data_q <= in_data"));
}

#[test]
#[ignore = "needs yosys"]
fn the_frame_adapter() {
    prove(Gather::new(3, 2), include_str!("../../sim/formal/gather.v"), ("if (!left_q[2]) ", ""));
}

fn small_core() -> Core {
    Core::custom("small", EncoderCore::new(Code::new(2, vec![3], 0)).into())
}

#[test]
#[ignore = "needs yosys"]
fn the_shell_round_a_core() {
    prove(
        small_core().hardware(),
        include_str!("../../sim/formal/shell.v"),
        ("fields_out_valid && !asleep_q", "fields_out_valid"),
    );
}

#[test]
#[ignore = "needs yosys"]
fn the_wishbone_slave() {
    let slave = Wishbone::new(Registers::new(small_core().hardware(), 0, false));
    prove(slave, include_str!("../../sim/formal/wishbone.v"), ("wb_ack_o = asked && ", "wb_ack_o = "));
}

#[test]
#[ignore = "needs yosys"]
fn the_axi_lite_slave() {
    let slave = AxiLite::new(Registers::new(small_core().hardware(), 0, false));
    prove(slave, include_str!("../../sim/formal/axi_lite.v"), ("!s_axi_bready", "1'b0"));
}
