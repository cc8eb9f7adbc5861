//! The public Rust interface, with rust-hdl as a user's design has it.

use harq_hdl::{Core, CoreBlock, Engine};
use rust_hdl::prelude::*;
use std::process::Command;

#[test]
fn a_session_refuses_bad_rows_and_carries_on() {
    let core = Core::new("indicator_mapper", &[]).unwrap();
    let mut session = core.start(Engine::Rtl).unwrap();
    assert_eq!(session.row(&[("state", "AB")]).unwrap_err().exit_status(), 2);
    assert!(session.row(&[("status", "AN")]).unwrap_err().to_string().contains("no column \"status\""));
    assert_eq!(session.row(&[("state", "AN")]).unwrap()["message"], "011");
}

#[test]
fn a_block_of_the_wrong_width_is_refused_with_the_right_one() {
    let error = Core::new("rm32_detector", &[]).unwrap().block::<8, 8>("x_").err().unwrap();
    assert!(error.to_string().contains("CoreBlock<216, 40>"), "{error}");
}

#[test]
fn a_block_decodes_in_the_rust_hdl_simulator() {
    let core = Core::new("rm32_detector", &[]).unwrap();
    let mut block: CoreBlock<216, 40> = core.block("x_").unwrap();
    // k = 1, and every soft value -1.
    block.s_axis_tdata.next =
        core.request_field("soft").unwrap().fold(1.into(), |data: Bits<216>, i| data.replace_bit(i, true));
    (block.s_axis_tvalid.next, block.m_axis_tready.next) = (true, true);
    for clock in 0..30 {
        block.aresetn.next = clock > 0;
        for level in [false, true] {
            block.aclk.next = level.into();
            assert!(simulate(&mut block, 10));
        }
    }
    let field = |name| block.m_axis_tdata.val().to_u64() >> core.result_field(name).unwrap().start & 0x7ff;
    assert!(block.m_axis_tvalid.val());
    assert_eq!((field("decoded"), field("metric")), (1, 32));
}

#[test]
#[ignore = "needs iverilog"]
fn the_embedding_example_is_the_same_in_rust_and_in_verilog() {
    let output = |command: &mut Command| {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let example = |arguments: &[&str]| {
        output(Command::new(env!("CARGO")).args(["run", "--quiet", "--example", "embed", "--"]).args(arguments))
    };
    let bench = "module bench; reg clock = 0, reset; wire valid; wire [19:0] codeword; integer i;
        top beacon (.clock(clock), .reset(reset), .valid(valid), .codeword(codeword));
        initial for (i = 0; i < 19; i = i + 1) begin
            #1 {clock, reset} = {1'b0, i == 0};
            #1 clock = 1;
            #1 if (valid) $display(\"%h\", codeword);
        end endmodule\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.v"), example(&["--verilog"]) + bench).unwrap();
    output(Command::new("iverilog").args(["-g2005", "-o", "bench", "all.v"]).current_dir(&folder));
    let codewords = example(&[]);
    assert!(codewords.starts_with("00000\nfffff\n") && codewords.lines().count() == 16);
    assert_eq!(output(Command::new("vvp").arg("bench").current_dir(&folder)), codewords);
}
